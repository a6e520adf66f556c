// The search cuts a column near its tenths. This moves the ends of a found slice to where its fault really starts.
import { rowsWhere, takeValues } from '../../core/table/table.js';
import { type BinnedColumn, type Condition, MIN_ROWS, testOf } from './conditions.js';
import { contrast, INSIDE, OUTSIDE } from './contrast.js';
import { finerEdges } from './edges.js';
import type { Symptom, WeightedRows } from './symptom.js';

/** An end moves only if that raises the square of the slice's prominence by this much. Less may be chance. */
const MIN_GAIN = 6;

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
  for (const [at, { column, condition }] of found.entries()) {
    for (const side of ['from', 'below'] as const) {
      const end = 'is' in condition ? undefined : condition[side];
      if (end === undefined) continue;
      const held = best;
      let bar = scoreOf(held) + MIN_GAIN;
      for (const value of endsNear(column, end)) {
        const moved = held.with(at, { column, condition: { ...held[at].condition, [side]: value } });
        const score = scoreOf(moved);
        if (score > bar) [best, bar] = [moved, score];
      }
    }
  }
  return best;
}
