// The quick pass of the search. It adds the symptoms up by bin, and lists the slices that are worth a proper test.

import { sum } from '../../numeric/stats.js';
import { byStrength, type Candidate } from './candidate.js';
import { type BinnedColumn, MIN_ROWS, type Span } from './conditions.js';
import { type Symptom, spreadOfValues } from './symptom.js';

/** A slice holds at most this share of the weight. With more, it is the other rows that stand out. */
export const MAX_SHARE = 0.6;
/** For each symptom, this many slices of one column are listed, if they do not overlap. */
const PER_COLUMN = 3;

/** What each row adds to its bin. */
export interface Terms {
  /** Row after row: the weight, the loss, and each symptom. The last two are centred and weighted. */
  cells: Float64Array;
  width: number;
  rowCount: number;
  /** For each symptom, whether a low mean is a fault too. */
  isTwoSided: boolean[];
}

function setTerm(
  cells: Float64Array,
  width: number,
  term: number,
  weights: Float64Array,
  values: Float64Array,
  centre: number,
  scale: number,
): void {
  for (let row = 0; row < weights.length; row++)
    cells[row * width + term] = weights[row] * (values[row] - centre) * scale;
}

/** Each symptom is scaled to a variance of 1, and the weights to a mean of 1. */
export function termsOf(
  weights: Float64Array,
  losses: Float64Array,
  symptoms: readonly Pick<Symptom, 'values' | 'low'>[],
): Terms {
  const [width, rowCount] = [2 + symptoms.length, weights.length];
  const cells = new Float64Array(rowCount * width);
  const unit = rowCount / sum(weights);
  setTerm(cells, width, 0, weights, new Float64Array(rowCount).fill(1), 0, unit);
  for (const [at, values] of [losses, ...symptoms.map(({ values }) => values)].entries()) {
    const [centre, deviation] = spreadOfValues(values, weights);
    setTerm(cells, width, at + 1, weights, values, centre, deviation > 0 ? unit / deviation : 0);
  }
  return { cells, width, rowCount, isTwoSided: symptoms.map(({ low }) => low !== undefined) };
}

function addRows(
  totals: Float64Array,
  cells: Float64Array,
  width: number,
  down: Uint8Array,
  across: Uint8Array,
  line: number,
): void {
  for (let row = 0, from = 0; row < down.length; row++) {
    const to = (down[row] + 1) * line + (across[row] + 1) * width;
    for (let term = 0; term < width; term++) totals[to + term] += cells[from++];
  }
}

/** Adds to each total the one that is `step` before it. */
function accumulate(totals: Float64Array, from: number, to: number, step: number): void {
  for (let at = from + step; at < to; at++) totals[at] += totals[at - step];
}

/** The totals of the terms over the bins before each corner of the grid of two columns. */
function cornerTotals(
  { cells, width }: Terms,
  down: Uint8Array,
  across: Uint8Array,
  height: number,
  length: number,
): Float64Array {
  const line = (length + 1) * width;
  const totals = new Float64Array((height + 1) * line);
  addRows(totals, cells, width, down, across, line);
  for (let start = line; start < totals.length; start += line) accumulate(totals, start, start + line, width);
  accumulate(totals, 0, totals.length, line);
  return totals;
}

/** Calls `visit` for each symptom that stands out in a slice whose loss is above the mean. */
function eachSlice(
  { width, rowCount, isTwoSided }: Terms,
  totals: Float64Array,
  length: number,
  spans: readonly [readonly Span[], readonly Span[]],
  minZ: number,
  visit: (z: number, symptom: number, first: Span, second: Span) => void,
): void {
  const line = (length + 1) * width;
  for (let i = 0; i < spans[0].length; i++) {
    const first = spans[0][i];
    const top = first[0] * line;
    const bottom = first[1] * line;
    for (let j = 0; j < spans[1].length; j++) {
      const second = spans[1][j];
      const a = bottom + second[1] * width;
      const b = bottom + second[0] * width;
      const c = top + second[1] * width;
      const d = top + second[0] * width;
      const size = totals[a] - totals[b] - totals[c] + totals[d];
      // The proper test counts the rows. These are weights, and perhaps those of a sample.
      if (size < MIN_ROWS / 2 || size > MAX_SHARE * rowCount) continue;
      if (totals[a + 1] - totals[b + 1] - totals[c + 1] + totals[d + 1] <= 0) continue;
      const variance = size * (1 - size / rowCount);
      for (let term = 2; term < width; term++) {
        const total = totals[a + term] - totals[b + term] - totals[c + term] + totals[d + term];
        // A few rows with huge values are held back here, as they are in the proper test.
        const squared = (total * total) / (variance + (total * total * variance) / (size * size));
        if (squared > minZ * minZ && (total > 0 || isTwoSided[term - 2]))
          visit(Math.sign(total) * Math.sqrt(squared), term - 2, first, second);
      }
    }
  }
}

/** `within`, if given, replaces the last symptom: its mean in each bin, in standard deviations of a row. */
export function scanColumn(terms: Terms, column: BinnedColumn, minZ: number, within?: Float64Array): Candidate[] {
  const totals = cornerTotals(terms, new Uint8Array(terms.rowCount), column.bins, 1, column.binCount);
  if (within) {
    const { width, rowCount } = terms;
    const corners = totals.subarray(totals.length / 2);
    const sizes = within.map((_, bin) => corners[(bin + 1) * width] - corners[bin * width]);
    const centre = sum(within.map((mean, bin) => mean * sizes[bin])) / rowCount;
    for (let bin = 0; bin < within.length; bin++)
      corners[(bin + 2) * width - 1] = corners[(bin + 1) * width - 1] + sizes[bin] * (within[bin] - centre);
  }
  const found: Candidate[] = [];
  eachSlice(terms, totals, column.binCount, [[[0, 1]], column.spans], minZ, (z, symptom, _, span) =>
    found.push({ parts: [{ column, span }], symptom, z }),
  );
  const kept: Candidate[] = [];
  for (const candidate of found.sort(byStrength)) {
    const [from, to] = candidate.parts[0].span;
    const others = kept.filter(({ symptom }) => symptom === candidate.symptom);
    if (others.length < PER_COLUMN && others.every(({ parts: [{ span }] }) => span[1] <= from || span[0] >= to))
      kept.push(candidate);
  }
  return kept;
}

/** The strongest slice of two columns for each symptom and direction. `bins` are those of the rows of `terms`. */
export function scanPair(
  terms: Terms,
  columns: readonly [BinnedColumn, BinnedColumn],
  bins: readonly [Uint8Array, Uint8Array],
  minZ: number,
): Candidate[] {
  const [down, across] = columns;
  const totals = cornerTotals(terms, bins[0], bins[1], down.binCount, across.binCount);
  const best: Candidate[] = [];
  eachSlice(terms, totals, across.binCount, [down.pairSpans, across.pairSpans], minZ, (z, symptom, first, second) => {
    const place = 2 * symptom + +(z < 0);
    if (best[place] && Math.abs(z) <= Math.abs(best[place].z)) return;
    best[place] = {
      parts: [
        { column: down, span: first },
        { column: across, span: second },
      ],
      symptom,
      z,
    };
  });
  return best.filter(Boolean);
}
