// The search cuts a column near its tenths. This moves the ends of a found slice to where its fault really starts.
import { rowsWhere, takeValues } from '../../core/table/table.js';
import { type BinnedColumn, type Condition, MIN_ROWS, type Range, testOf } from './conditions.js';
import { contrast, INSIDE, OUTSIDE } from './contrast.js';
import { finerEdges } from './edges.js';
import type { Symptom, WeightedRows } from './symptom.js';

/** An end moves only if that raises the square of the slice's prominence by this much. Less may be chance. */
const MIN_GAIN = 6;
/** A second end makes a slice harder to read, so it must also raise that square by this factor. */
const NEW_END_FACTOR = 1.25;

interface Cut {
  column: BinnedColumn;
  condition: Condition;
}

export function sidesOfCuts(cuts: readonly Cut[]): Uint8Array {
  const [first, second = first] = cuts.map(({ column, condition }) => testOf(condition, column.source));
  const sides = new Uint8Array(cuts[0].column.bins.length);
  for (let row = 0; row < sides.length; row++) sides[row] = first(row) && second(row) ? INSIDE : OUTSIDE;
  return sides;
}

/** The values to try for an end. They lie in the two bins that meet at it. */
function endsNear({ source, bins, edges }: BinnedColumn, end: number): number[] {
  if (source.kind === 'text') return [];
  const below = edges.indexOf(end);
  const near = rowsWhere(
    bins.length,
    (row) => (bins[row] === below || bins[row] === below + 1) && Number.isFinite(source.values[row]),
  );
  return finerEdges(takeValues(source.values, near).sort(), source.kind !== 'number');
}

/** `sign` is that of the symptom in the slice. */
export function withFineEnds(
  found: readonly Cut[],
  symptom: Symptom,
  sign: number,
  rows: WeightedRows,
): readonly Cut[] {
  // Prominence does not depend on the groups, which are slow to add up.
  const ungrouped = { ...rows, groups: undefined };
  const scoreOf = (cuts: readonly Cut[]): number => {
    const { prominence, rows: size } = contrast(symptom, sidesOfCuts(cuts), ungrouped);
    return size < MIN_ROWS ? 0 : Math.max(0, sign * prominence) ** 2;
  };
  let best = found;
  const move = (at: number, side: 'from' | 'below', values: Iterable<number>, factor: number): void => {
    const held = best;
    let bar = factor * scoreOf(held) + MIN_GAIN;
    for (const value of values) {
      const moved = held.with(at, { ...held[at], condition: { ...held[at].condition, [side]: value } });
      const score = scoreOf(moved);
      if (score > bar) [best, bar] = [moved, score];
    }
  };
  for (const [at, { column, condition }] of found.entries()) {
    for (const side of 'is' in condition ? [] : (['from', 'below'] as const)) {
      const endNow = (): number | undefined => (best[at].condition as Range)[side];
      // The search gives the ranges of a pair only one end.
      if (endNow() === undefined && found.length > 1) move(at, side, column.edges, NEW_END_FACTOR);
      const end = endNow();
      if (end !== undefined) move(at, side, endsNear(column, end), 1);
    }
  }
  return best;
}
