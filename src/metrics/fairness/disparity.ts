// The decisions of a two-class model in each protected group, and in each crossing of two groups.
import { keepRows, takeValues } from '../../core/table/table.js';
import { normalQuantile } from '../../numeric/distributions.js';
import { sum } from '../../numeric/stats.js';
import { atOnce, type Steps } from '../../numeric/steps.js';
import { CONFIDENCE, type Interval } from '../intervals.js';
import type { Scored } from '../metrics.js';
import { type Figure, meanOf, shareOf, weighingOf } from '../segments.js';
import type { GroupedRows } from './groups.js';
import {
  approvalsOf,
  candidatesOf,
  type GroupTotals,
  LEAST_FAIR_RATIO,
  presentGroups,
  ratioBetween,
  referenceOf,
} from './impact.js';
import { type Rate, rateOf, ratioInterval, scoreOfRatio } from './ratio-interval.js';

/** The score test is too bold with fewer effective rows than this. */
const MIN_TESTED_ROWS = 10;

/** The group that another is compared with, and the other's ratio to it. */
export interface Comparison {
  names: string[];
  approvalRate: Figure;
  ratio: Figure;
}

export interface GroupFigures extends GroupTotals {
  /** One name, or two for a crossing. */
  names: string[];
  approvalRate: Figure;
  isReference: boolean;
  /** Null if the reference has no approved row. The reference's own has no interval. */
  ratio: Figure | null;
  /** Set if the group is approved at under four fifths of another's rate, by more than chance explains. */
  clearlyUnder?: Comparison;
  /** The share of the goods that are flagged, and of the bads that are approved. Null where there are none. */
  falsePositiveRate: Figure | null;
  falseNegativeRate: Figure | null;
  /** Of the rows that have a label. */
  badRate: Figure | null;
  /** Null where scores are margins. */
  meanProbability: number | null;
}

export interface Disparity {
  /** One column, or two that are crossed. */
  columns: string[];
  groups: GroupFigures[];
}

type Measured = Omit<GroupFigures, 'isReference' | 'ratio'> & { rate: Rate };

function measure(scored: Scored, rows: Int32Array, names: string[]): Measured {
  const { truth, predicted, scores, probabilities } = scored;
  const part = weighingOf(scored, rows);
  const approved = takeValues(predicted, rows).map((flag) => 1 - flag);
  /** Among the rows with one of these labels, the share whose value is `wanted`. */
  const shareAmong = (labels: readonly number[], values: Float64Array, wanted: number): Figure | null => {
    const own = keepRows(rows, (row) => labels.includes(truth[row]));
    const flags = takeValues(values, own).map((value) => Number(value === wanted));
    return own.length > 0 ? shareOf(flags, weighingOf(scored, own)) : null;
  };
  return {
    names,
    rows: rows.length,
    weight: sum(part.weights),
    approved: sum(approved.map((flag, at) => flag * part.weights[at])),
    approvalRate: shareOf(approved, part),
    rate: rateOf(approved, part),
    falsePositiveRate: shareAmong([0], predicted, 1),
    falseNegativeRate: shareAmong([1], predicted, 0),
    badRate: shareAmong([0, 1], truth, 1),
    meanProbability: scores && probabilities ? meanOf(takeValues(scores[1], rows), part).value : null,
  };
}

const comparisonOf = (own: Measured, other: Measured): Comparison => ({
  names: other.names,
  approvalRate: other.approvalRate,
  ratio: { value: ratioBetween(own, other), interval: ratioInterval(own.rate, other.rate) },
});

interface Compared extends GroupedRows {
  reference: number;
  /** The groups that could have been the reference. */
  candidates: number[];
  /** The groups that a reference which the experiment names is itself tested against. */
  rivals: number[];
}

function comparedIn(scored: Scored): Compared[] {
  return (scored.protected ?? []).flatMap((column): Compared[] => {
    const totals = approvalsOf(column, scored);
    const candidates = column.reference === undefined ? candidatesOf(totals) : [column.reference];
    const rivals = column.reference === undefined ? [] : candidatesOf(totals);
    return presentGroups(totals).length > 1 ? [{ ...column, reference: referenceOf(totals), candidates, rivals }] : [];
  });
}

/** The groups of one column, or of a pair. */
interface Cells {
  columns: string[];
  all: Measured[];
  reference?: Measured;
  candidates: Measured[];
  rivals: Measured[];
}

function* cellsOf(scored: Scored, columns: readonly Compared[]): Steps<Cells> {
  const lists = new Map<number, number[]>();
  for (let row = 0; row < scored.truth.length; row++) {
    if (scored.weights?.[row] === 0) continue;
    const cell = columns.reduce((place, { groups, codes }) => place * groups.length + codes[row], 0);
    if (!lists.get(cell)?.push(row)) lists.set(cell, [row]);
  }
  const cells: Cells = { columns: columns.map(({ name }) => name), all: [], candidates: [], rivals: [] };
  for (const [, rows] of [...lists].sort(([a], [b]) => a - b)) {
    yield;
    const [first] = rows;
    const names = columns.map(({ groups, codes }) => groups[codes[first]]);
    const measured = measure(scored, Int32Array.from(rows), names);
    cells.all.push(measured);
    if (columns.every(({ codes, reference }) => codes[first] === reference)) cells.reference = measured;
    if (columns.every(({ codes, candidates }) => candidates.includes(codes[first]))) cells.candidates.push(measured);
    if (columns.length === 1 && columns[0].rivals.includes(columns[0].codes[first])) cells.rivals.push(measured);
  }
  return cells;
}

const isTestable = ({ rate }: Measured): boolean => Math.round(rate.trials) >= MIN_TESTED_ROWS;

/** With several candidates, the worst case compares each of one half of them with each of the other half. */
const comparisonsIn = ({ all, candidates }: Cells): number =>
  Math.max(all.filter(isTestable).length - 1, Math.floor(candidates.filter(isTestable).length ** 2 / 4));

/**
 * A small group can become the reference by luck, and its wide interval would then hide a gap between two large groups.
 * So a group is also tested against the other candidates: the highest true rate is at least theirs.
 */
function clearlyUnder(
  own: Measured,
  { reference, candidates }: Pick<Cells, 'reference' | 'candidates'>,
  critical: number,
): Comparison | undefined {
  const scoreOf = ({ rate }: Measured): number => scoreOfRatio(own.rate, rate, LEAST_FAIR_RATIO);
  const above = candidates.filter((other) => isTestable(own) && isTestable(other) && scoreOf(other) < critical);
  const other = above.find((one) => one === reference) ?? above.sort((a, b) => scoreOf(a) - scoreOf(b)).at(0);
  return other && comparisonOf(own, other);
}

/** The risk of one end of an interval is shared among all comparisons of the family (Bonferroni). */
function judged(family: readonly Cells[], tables: number): Disparity[] {
  const critical = normalQuantile((1 - CONFIDENCE) / 2 / tables / Math.max(1, sum(family.map(comparisonsIn))));
  const figuresOf = (own: Measured, cells: Cells): GroupFigures => {
    const { rate: _, ...figures } = { ...own, isReference: own === cells.reference };
    if (!cells.reference?.approved) return { ...figures, ratio: null };
    if (figures.isReference) {
      // A reference that the experiment names may itself be the group that fares worst.
      const lagging = clearlyUnder(own, { candidates: cells.rivals }, critical);
      return { ...figures, ratio: { value: 1, interval: null }, clearlyUnder: lagging };
    }
    const { ratio } = comparisonOf(own, cells.reference);
    return {
      ...figures,
      ratio,
      clearlyUnder: ratio.value < LEAST_FAIR_RATIO ? clearlyUnder(own, cells, critical) : undefined,
    };
  };
  return family.map((cells) => ({ columns: cells.columns, groups: cells.all.map((own) => figuresOf(own, cells)) }));
}

/**
 * The single columns first, and then each pair. A column whose rows are all in one group is left out. `tables` is the
 * number of sets of rows that are tested in this way, such as the periods of a monitoring.
 */
export function* disparitiesOf(scored: Scored, tables = 1): Steps<Disparity[]> {
  const columns = comparedIn(scored);
  const [single, crossed]: Cells[][] = [[], []];
  for (const [at, column] of columns.entries()) {
    single.push(yield* cellsOf(scored, [column]));
    for (const other of columns.slice(at + 1)) crossed.push(yield* cellsOf(scored, [column, other]));
  }
  // Two families, so that the many small crossed groups do not hide a gap between single ones.
  return [...judged(single, tables), ...judged(crossed, tables)];
}

/**
 * Luck lowers the least of several ratios, and a bootstrap lowers it again, so its interval ends too low where groups are
 * alike. This raises that end to the least of the ratios' simultaneous upper limits.
 * A group that is approved in full is so in every resample, which can leave the lower end at 1. That end is then the
 * least of the ratios' lower limits.
 */
export function withEndsOfLeast({ low, high }: Interval, scored: Scored): Interval {
  const pairs = comparedIn(scored).flatMap((column) => {
    const { all, candidates } = atOnce(cellsOf(scored, [column]));
    return all.flatMap((own) =>
      candidates.filter((other) => other !== own && other.approved > 0).map((other) => [own, other]),
    );
  });
  // Two candidates are a pair in either order, and only one order can give the least ratio.
  const count = pairs.filter(([own, other]) => own.rate.value <= other.rate.value).length;
  const critical = -normalQuantile((1 - CONFIDENCE) / 2 / Math.max(1, count));
  const least = Math.min(...pairs.map(([own, other]) => ratioInterval(own.rate, other.rate, critical).high));
  const lows = low < 1 ? [] : pairs.map(([own, other]) => ratioInterval(own.rate, other.rate).low);
  return { low: Math.min(low, ...lows), high: Math.max(high, least) };
}
