import type { Target } from '../core/stage.js';
import { type Column, type Table, takeColumn, takeValues } from '../core/table.js';
import { createRandom } from '../numeric/random.js';
import { countBelow, indexes, mean, present, sampleVariance } from '../numeric/stats.js';
import { rank, rankingMetrics } from './ranking.js';

const MOST_ROWS = 4000;
const FEWEST_ROWS = 40;
const MOST_BINS = 64;
const SUSPICIOUS = 0.98;

type Supervised = Exclude<Target, { task: 'clustering' }>;

export interface Leak {
  column: string;
  /** How well the column alone predicts rows that it was not fitted on. */
  evidence: string;
}

/** A group for each row: its category or its quantile, with blanks as a group of their own. */
function groupsOf(column: Column): Int32Array {
  if (column.kind === 'text') return column.codes;
  const sorted = present(column.values).sort();
  const bins = Math.min(MOST_BINS, Math.ceil(column.values.length / 10));
  // Equal values share a group, and a rare flag still gets its own.
  const distinct = sorted.filter((value, i) => value !== sorted[i - 1]);
  const scale = distinct.length <= MOST_BINS ? distinct : sorted;
  const width = scale === distinct ? 1 : sorted.length / bins;
  return Int32Array.from(column.values, (value) => (Number.isNaN(value) ? -1 : countBelow(scale, value) / width));
}

/** Each row's group mean, taken from the other rows, so that a column of ids predicts nothing. */
function meansOfOthers(groups: Int32Array, values: Float64Array): Float64Array {
  const totals = new Map<number, { sum: number; rows: number }>();
  const totalOfRow = Array.from(groups, (group, row) => {
    const total = totals.get(group) ?? { sum: 0, rows: 0 };
    totals.set(group, total);
    total.sum += values[row];
    total.rows++;
    return total;
  });
  const overall = mean(values);
  return values.map((value, row) => {
    const { sum, rows } = totalOfRow[row];
    return rows > 1 ? (sum - value) / (rows - 1) : overall;
  });
}

function strengthOf(groups: Int32Array, target: Supervised): number {
  if (target.task === 'regression') {
    const predicted = meansOfOthers(groups, target.values);
    return 1 - mean(predicted.map((value, row) => (value - target.values[row]) ** 2)) / sampleVariance(target.values);
  }
  const classes = target.classes.length === 2 ? [1] : [...target.classes.keys()].slice(0, 10);
  const areas = classes.map((k) => {
    const member = target.values.map((value) => (value === k ? 1 : 0));
    return rankingMetrics(rank(meansOfOthers(groups, member), member)).auc ?? 0;
  });
  return Math.min(...areas);
}

/** The columns that nearly give the label away on their own. */
export function findLeaks(table: Table, target: Supervised, among: Int32Array = indexes(table.rowCount)): Leak[] {
  if (among.length < FEWEST_ROWS) return [];
  const random = createRandom(0, 'leaks');
  const rows = among.filter(() => random.next() * among.length < MOST_ROWS);
  let values = takeValues(target.values, rows);
  if (target.task === 'regression') {
    // Ranks, so that a few huge values neither hide a leak nor fake one.
    const sorted = values.toSorted();
    values = values.map((value) => countBelow(sorted, value));
  }
  return table.columns.flatMap((column) => {
    const strength = strengthOf(groupsOf(takeColumn(column, rows)), { ...target, values });
    const evidence = `${target.task === 'regression' ? 'R² of ranks' : 'AUC'} ${strength.toFixed(3)}`;
    return strength >= SUSPICIOUS ? [{ column: column.name, evidence }] : [];
  });
}
