// A summary of contributions over some rows: how much each column moves the score, and which way.
import { pipelinesIn } from '../../core/stage/blend.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import type { Column, Table } from '../../core/table/table.js';
import { wallClockText } from '../../core/table/time.js';
import type { Ensemble } from '../../estimators/trees/state.js';
import { countBelow, present, sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps, stepwise } from '../../numeric/steps.js';

const MAX_CURVES = 6;
const MAX_GROUPS = 12;

export interface ColumnEffect {
  column: string;
  /** The mean absolute deviation of the column's contributions. */
  size: number;
  /**
   * Only for the largest effects: the mean contribution at some values of the column, minus the overall mean. Null is
   * a blank.
   */
  curve?: { value: number | string | null; effect: number }[];
}

/** The number of tree branches, which measures the cost of explaining one row. */
export const branchesIn = (pipeline: Pipeline): number =>
  sum(
    pipelinesIn(pipeline).flatMap(({ estimator }) =>
      ((estimator.state as Partial<Ensemble>)?.trees ?? []).map((tree) => 2 * (tree.feature?.length ?? 0)),
    ),
  );

/** Each row's category, or its quantile bin for numbers and times. A blank gives -1. */
function groupsOf(column: Column): Int32Array {
  if (column.kind === 'text') return column.codes;
  const sorted = present(column.values).sort();
  const tops = Array.from(
    { length: MAX_GROUPS },
    (_, at) => sorted[Math.ceil(((at + 1) * sorted.length) / MAX_GROUPS) - 1],
  );
  return Int32Array.from(column.values, (value) => (Number.isNaN(value) ? -1 : countBelow(tops, value)));
}

function curveOf(column: Column, shares: Float64Array, weights: Float64Array): ColumnEffect['curve'] {
  const totals = new Map<number, { weight: number; share: number; value: number; least: number }>();
  for (const [row, group] of groupsOf(column).entries()) {
    if (weights[row] === 0) continue;
    const total = totals.get(group) ?? { weight: 0, share: 0, value: 0, least: Number.POSITIVE_INFINITY };
    total.weight += weights[row];
    total.share += weights[row] * shares[row];
    if (column.kind !== 'text') {
      total.value += weights[row] * column.values[row];
      total.least = Math.min(total.least, column.values[row]);
    }
    totals.set(group, total);
  }
  const levels = column.kind === 'text' ? column.levels : undefined;
  const isTime = column.kind === 'date' || column.kind === 'timestamp';
  const largest = [...totals].sort(([, a], [, b]) => b.weight - a.weight).slice(0, MAX_GROUPS + 1);
  return largest
    .sort(([first, a], [second, b]) => (levels ? b.share / b.weight - a.share / a.weight : first - second))
    .map(([group, { weight, share, value, least }]) => ({
      value:
        group < 0 ? null : (levels?.[group] ?? (isTime ? `from ${wallClockText(least, 'minute')}` : value / weight)),
      effect: share / weight,
    }));
}

/** `shares` holds the contributions of each of the table's columns. The largest effect comes first. */
export const effectsOf = stepwise(function* (
  { columns, rowCount }: Table,
  shares: readonly Float64Array[],
  given?: Float64Array,
): Steps<ColumnEffect[]> {
  const weights = given ?? new Float64Array(rowCount).fill(1);
  const meanOf = (values: Float64Array): number => sum(values.map((value, row) => value * weights[row])) / sum(weights);
  const sized = yield* mapInSteps(shares, (values, at) => {
    const mean = meanOf(values);
    const centred = values.map((value) => value - mean);
    return { at, centred, size: meanOf(centred.map(Math.abs)) };
  });
  const largestFirst = sized.filter(({ size }) => size > 1e-12).sort((a, b) => b.size - a.size);
  return yield* mapInSteps(largestFirst, ({ at, centred, size }, place) => ({
    column: columns[at].name,
    size,
    curve: place < MAX_CURVES ? curveOf(columns[at], centred, weights) : undefined,
  }));
});
