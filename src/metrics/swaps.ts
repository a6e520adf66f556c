// The swap set: the rows that a model and the incumbent score decide differently, when both approve the same share.
import { takeValues } from '../core/table/table.js';
import { sum } from '../numeric/stats.js';
import { type Book, totalOf, withMargin } from './book.js';
import { placeOfWeight, RunningTotals } from './running-totals.js';
import { type Figure, shareOf } from './segments.js';

export const SWAP_SETS = ['approved by both', 'newly approved', 'newly refused', 'refused by both'] as const;

export interface SwapSet {
  name: (typeof SWAP_SETS)[number];
  /** How much of each row is in the set. It is 0 or 1, but for the rows at the incumbent's cut-off. */
  members: Float64Array;
  rows: number;
  weight: number;
  /** By weight. Null for an empty set. */
  badRate: Figure | null;
}

export interface Swaps {
  /** By weight, of the model and of the incumbent alike. */
  approvalRate: number;
  /** In the order of `SWAP_SETS`. */
  sets: SwapSet[];
  /** The incumbent's last risk that is approved at all, how many rows have it, and how much of each is approved. */
  cutOff: { risk: number; rows: number; share: number };
  /** The model's bad rate among the approved, less the incumbent's. Null if no row is approved. */
  badRateChange: Figure | null;
  /** What a value of each row adds up to in the model's approved rows, less what it does in the incumbent's. */
  changeIn(values: Float64Array): Figure;
}

function setOf({ truth, weights: all, copies, groups }: Book, name: SwapSet['name'], members: Float64Array): SwapSet {
  const rows = Int32Array.from(members.keys()).filter((row) => members[row] > 0);
  const weights = Float64Array.from(rows, (row) => all[row] * members[row]);
  const part = { weights, groups: groups && rows.map((row) => groups[row]) };
  return {
    ...{ name, members, weight: sum(weights), rows: sum(members.map((share, row) => share * copies[row])) },
    badRate: rows.length > 0 ? shareOf(takeValues(truth, rows), part) : null,
  };
}

/** `risk` is the incumbent's. Rows where it is NaN are left out, and the result is undefined if no other is left. */
export function swapsOf(all: Book, risk: Float64Array): Swaps | undefined {
  const book = { ...all, weights: all.weights.map((weight, row) => (Number.isNaN(risk[row]) ? 0 : weight)) };
  const { truth, predicted, weights } = book;
  const totals = new RunningTotals(risk, weights);
  if (totals.risks.length === 0) return undefined;
  const approved = sum(weights.map((weight, row) => (predicted[row] ? 0 : weight)));
  const { place, share } = placeOfWeight(
    totals.weighted(() => 1),
    approved,
  );
  const last = totals.risks[place];
  // No order of the tied rows is the right one. Taking the same share of each gives the mean over all orders.
  const before = risk.map((own) => (own < last ? 1 : own === last ? share : 0));
  const sets = SWAP_SETS.map((name, at) => {
    const [isFlagged, wasApproved] = [at >> 1, at % 2 === 0];
    const members = weights.map((weight, row) =>
      weight > 0 && predicted[row] === isFlagged ? (wasApproved ? before[row] : 1 - before[row]) : 0,
    );
    return setOf(book, name, members);
  });
  const [, gained, lost] = sets;
  const changeIn = (values: Float64Array): Figure =>
    withMargin(
      totalOf(
        book,
        values.map((value, row) => value * (gained.members[row] - lost.members[row])),
      ),
    );
  // Both sets have the same weight in any sample, so only the distance from their common bad rate adds to the spread.
  const common = ((gained.badRate?.value ?? 0) + (lost.badRate?.value ?? 0)) / 2;
  return {
    approvalRate: approved / sum(weights),
    sets,
    cutOff: { risk: last, rows: sum(book.copies.filter((_, row) => risk[row] === last)), share },
    badRateChange: approved > 0 ? changeIn(truth.map((isBad) => (isBad - common) / approved)) : null,
    changeIn,
  };
}
