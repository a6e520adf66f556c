// Totals over the rows that a cut-off approves, for every cut-off at once.
import { countBelow } from '../numeric/stats.js';

/** Rows of equal risk are approved together, so no total depends on the order of the rows. */
export class RunningTotals {
  /** The distinct risks of the rows that have any weight, ascending. */
  readonly risks: Float64Array;
  private readonly placeOfRow: Int32Array;

  /** A row whose risk is NaN is left out. */
  constructor(
    risk: Float64Array,
    private readonly weights?: Float64Array,
  ) {
    const counts = (row: number): boolean => weights?.[row] !== 0 && !Number.isNaN(risk[row]);
    const sorted = risk.filter((_, row) => counts(row)).sort();
    this.risks = sorted.filter((value, at) => value !== sorted[at - 1]);
    this.placeOfRow = new Int32Array(risk.length).map((_, row) =>
      counts(row) ? countBelow(this.risks, risk[row]) : -1,
    );
  }

  /** Entry `n` is the sum over the rows of the `n` lowest risks, so the first is 0 and the last is that of all rows. */
  unweighted(valueOfRow: (row: number) => number): Float64Array {
    const { placeOfRow } = this;
    const totals = new Float64Array(this.risks.length + 1);
    for (let row = 0; row < placeOfRow.length; row++)
      if (placeOfRow[row] >= 0) totals[placeOfRow[row] + 1] += valueOfRow(row);
    for (let at = 1; at < totals.length; at++) totals[at] += totals[at - 1];
    return totals;
  }

  /** As `unweighted`, but each row counts by its weight. */
  weighted(valueOfRow: (row: number) => number): Float64Array {
    const { weights } = this;
    return this.unweighted(weights ? (row) => weights[row] * valueOfRow(row) : valueOfRow);
  }
}

/** Where running weights reach `weight`: the entries before `place` in full, and this share of the next step. */
export function placeOfWeight(weights: Float64Array, weight: number): { place: number; share: number } {
  const last = weights.length - 1;
  // Sums of the same weights differ in their last digits when their order does.
  const slack = 1e-12 * weights[last];
  const place = Math.min(Math.max(countBelow(weights, weight - slack), 1), last) - 1;
  const [over, under] = [weight - weights[place], weights[place + 1] - weight];
  return { place, share: under <= slack ? 1 : over <= slack ? 0 : over / (over + under) };
}

/** The entry of `totals` at such a place. Rows that tie there count in proportion. */
export const totalAt = (totals: Float64Array, { place, share }: ReturnType<typeof placeOfWeight>): number =>
  totals[place] + share * (totals[place + 1] - totals[place]);
