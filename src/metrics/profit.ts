// Profit against the approval rate. A row is approved when it is not flagged.
import { sum } from '../numeric/stats.js';
import { type Book, earningsOf, totalOf, withMargin } from './book.js';
import type { MistakeCosts } from './policy.js';
import { placeOfWeight, RunningTotals, totalAt } from './running-totals.js';
import type { Figure } from './segments.js';

/** A curve has a point at each hundredth of the rows. */
const STEPS = 100;

/** What one choice of approved rows gives. */
export interface ProfitPoint {
  /** By weight. */
  approvalRate: number;
  rows: number;
  weight: number;
  /** By weight, among the approved. Null if there are none. */
  badRate: number | null;
  profit: number;
}

export interface ProfitCurve {
  /** From approving none to approving all. `best` is among them. */
  points: ProfitPoint[];
  /** The most profitable of all cut-offs. Of equal ones, it is the strictest. */
  best: ProfitPoint;
  /** The highest risk that `best` approves, and the lowest that it refuses. */
  bestBetween: [number | undefined, number | undefined];
  /** The profit at any approval rate. Rows that tie at the cut-off count in proportion. */
  profitAt(approvalRate: number): number;
}

/** The expected cost of approving each row, divided by that of refusing it. The rule flags a row where it is above 1. */
export const costRatios = (probabilities: Float64Array, costs: MistakeCosts<Float64Array>): Float64Array =>
  // Where both costs are 0, the rule approves.
  probabilities.map((p, row) => (p * costs.falseNegative[row]) / ((1 - p) * costs.falsePositive[row]) || 0);

/** Rows are approved from the lowest `risk` up. Those with no risk are left out. */
export function profitCurve({ truth, weights, copies }: Book, risk: Float64Array, earnings: Float64Array): ProfitCurve {
  const totals = new RunningTotals(risk, weights);
  const [weight, bads, profit] = [() => 1, (row: number) => truth[row], (row: number) => earnings[row]].map((of) =>
    totals.weighted(of),
  );
  const rows = totals.unweighted((row) => copies[row]);
  const all = weight[weight.length - 1];
  const pointAt = (at: number): ProfitPoint => ({
    ...{ approvalRate: weight[at] / all, rows: rows[at], weight: weight[at] },
    ...{ badRate: at > 0 ? bads[at] / weight[at] : null, profit: profit[at] },
  });
  const kept = [0];
  let [reached, best] = [0, 0];
  for (let at = 1; at < weight.length; at++) {
    const step = Math.floor((STEPS * weight[at]) / all + 1e-9);
    if (step > reached || at === weight.length - 1) kept.push(at);
    reached = step;
    if (profit[at] > profit[best]) best = at;
  }
  const places = [...new Set([...kept, best])].sort((a, b) => a - b);
  const points = places.map(pointAt);
  return {
    points,
    best: points[places.indexOf(best)],
    bestBetween: [totals.risks[best - 1], totals.risks[best]],
    profitAt: (approvalRate) => totalAt(profit, placeOfWeight(weight, approvalRate * all)),
  };
}

export interface ProfitInUse {
  point: ProfitPoint;
  profit: Figure;
  /** The profit less that of approving all rows. */
  gain: Figure;
}

/** What the model's own decisions earn. */
export function profitInUse(book: Book, costs: MistakeCosts<Float64Array>): ProfitInUse {
  const { truth, predicted, weights, copies } = book;
  const earnings = earningsOf(truth, costs);
  const ofApproved = (values: Float64Array): Float64Array => values.map((value, row) => (predicted[row] ? 0 : value));
  const profit = withMargin(totalOf(book, ofApproved(earnings)));
  const avoided = earnings.map((value, row) => (predicted[row] ? -value : 0));
  const approved = ofApproved(weights);
  const weight = sum(approved);
  const badRate = weight > 0 ? sum(approved.map((own, row) => own * truth[row])) / weight : null;
  return {
    point: {
      approvalRate: weight / sum(weights),
      rows: sum(ofApproved(copies)),
      weight,
      badRate,
      profit: profit.value,
    },
    profit,
    gain: withMargin(totalOf(book, avoided)),
  };
}
