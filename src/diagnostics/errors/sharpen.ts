// Narrows a slice to where its fault is. The quick pass holds large values back, so it favours slices that are too
// wide: for a fault in the old people of one region, it lists the whole region.
import { rowsWhere } from '../../core/table/table.js';
import { byStrength, type Candidate, type Part, sidesOf, symptomOf } from './candidate.js';
import { type BinnedColumn, MIN_ROWS, type Span } from './conditions.js';
import { INSIDE } from './contrast.js';
import { MAX_SHARE } from './scan.js';
import { momentsOf, type Symptoms } from './symptom.js';

/** A slice of one column is paired with this many others. */
const PARTNERS = 2;

/** Of the given rows, the span of a column in which a symptom stands out most from all other rows. */
type Narrower = (rows: Int32Array, column: BinnedColumn, spans: readonly Span[]) => Part & { z: number };

function narrowerOf(candidate: Candidate, symptoms: Symptoms, weights: Float64Array): Narrower {
  const { values } = symptomOf(candidate, symptoms);
  const [whole, total] = momentsOf(values, values, weights);
  return (rows, column, spans) => {
    const { bins, binCount } = column;
    // Before each bin: the rows, their weight, and the total of the symptom.
    const sums = new Float64Array(3 * (binCount + 1));
    for (let at = 0; at < rows.length; at++) {
      const row = rows[at];
      const to = 3 * bins[row] + 3;
      sums[to]++;
      sums[to + 1] += weights[row];
      sums[to + 2] += weights[row] * values[row];
    }
    for (let at = 3; at < sums.length; at++) sums[at] += sums[at - 3];
    let best = { column, span: spans[0], z: 0 };
    for (const span of spans) {
      const [from, to] = [3 * span[0], 3 * span[1]];
      const weight = sums[to + 1] - sums[from + 1];
      if (sums[to] - sums[from] < MIN_ROWS || weight > MAX_SHARE * whole) continue;
      const excess = sums[to + 2] - sums[from + 2] - (weight * total) / whole;
      const z = (Math.sign(candidate.z) * excess) / Math.sqrt(weight * (1 - weight / whole));
      if (z > best.z) best = { column, span, z };
    }
    return best;
  };
}

function rowsIn(part: Part): Int32Array {
  const sides = sidesOf([part]);
  return rowsWhere(sides.length, (row) => sides[row] === INSIDE);
}

/** Moves the ends of each condition in turn, with the other one held. */
function movedEnds(pair: Candidate, symptoms: Symptoms, weights: Float64Array): Candidate[] {
  const narrow = narrowerOf(pair, symptoms, weights);
  const moved = ({ column }: Part, held: Part): ReturnType<Narrower> => narrow(rowsIn(held), column, column.pairSpans);
  const first = moved(pair.parts[0], pair.parts[1]);
  const second = moved(pair.parts[1], first);
  return first.z > 0 && second.z > 0 ? [{ ...pair, parts: [first, second] }] : [];
}

/** A slice of one column: its best part by that column, and then its best parts by a second one. */
export function partsOf(
  single: Candidate,
  columns: readonly BinnedColumn[],
  symptoms: Symptoms,
  weights: Float64Array,
): Candidate[] {
  const [part] = single.parts;
  const [narrow, rows] = [narrowerOf(single, symptoms, weights), rowsIn(part)];
  const alone = narrow(rows, part.column, part.column.spans);
  const partners = columns
    .filter((column) => column !== part.column)
    .map((column) => narrow(rows, column, column.pairSpans))
    .filter(({ z }) => z > 0)
    .sort(byStrength)
    .slice(0, PARTNERS);
  return [...(alone.z > 0 ? [[alone]] : []), ...partners.map((partner) => [part, partner])].map((parts) => ({
    ...single,
    parts,
  }));
}

/** Slices near the candidate that may fit its fault better. Each is among those that the correction counts. */
export const sharpened = (
  candidate: Candidate,
  columns: readonly BinnedColumn[],
  symptoms: Symptoms,
  weights: Float64Array,
): Candidate[] =>
  (candidate.parts.length > 1 ? [candidate] : partsOf(candidate, columns, symptoms, weights)).flatMap((one) =>
    one.parts.length > 1 ? movedEnds(one, symptoms, weights) : one,
  );
