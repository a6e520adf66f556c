// A slice that the search is looking at, and the rows and the symptom by which it is tested.
import { oncePer } from '../check.js';
import type { BinnedColumn, Span } from './conditions.js';
import { INSIDE, OUTSIDE } from './contrast.js';
import type { Symptom, Symptoms, SymptomWithin } from './symptom.js';

export interface Part {
  column: BinnedColumn;
  span: Span;
}

export interface Candidate {
  parts: Part[];
  /** The symptom's position. The one after the last is the symptom within the bins of the slice's columns. */
  symptom: number;
  /** As if every row had the same variance. */
  z: number;
}

export const byStrength = (a: { z: number }, b: { z: number }): number => Math.abs(b.z) - Math.abs(a.z);

/** Gives `mark` to the rows that are outside the span. */
export function markOutside(sides: Uint8Array, { column: { bins }, span }: Part, mark: number): Uint8Array {
  const marks = new Uint8Array(256).fill(1).fill(0, span[0], span[1]);
  for (let row = 0; row < sides.length; row++) sides[row] += marks[bins[row]] * (mark - sides[row]);
  return sides;
}

export function sidesOf(parts: readonly Part[]): Uint8Array {
  const sides = new Uint8Array(parts[0].column.bins.length).fill(INSIDE);
  for (const part of parts) markOutside(sides, part, OUTSIDE);
  return sides;
}

function withinBins(within: SymptomWithin, [first, second]: readonly BinnedColumn[]): Symptom {
  if (!second) return within.of(first.bins, first.binCount);
  const cells = new Uint16Array(first.bins.length);
  for (let row = 0; row < cells.length; row++) cells[row] = first.bins[row] * second.binCount + second.bins[row];
  return within.of(cells, first.binCount * second.binCount);
}

/** Many candidates have the same columns. */
const knownWithin = oncePer((_: SymptomWithin) => new Map<string, Symptom>());

export function symptomOf({ parts, symptom }: Candidate, { common, within }: Symptoms): Symptom {
  if (symptom < common.length || !within) return common[symptom];
  const columns = parts.map(({ column }) => column);
  const [known, key] = [knownWithin(within), JSON.stringify(columns.map(({ source }) => source.name).sort())];
  if (!known.has(key)) known.set(key, withinBins(within, columns));
  return known.get(key) as Symptom;
}
