// Chooses the few slices, of all that are tried, that get a proper test.
import { spreadRows, takeValues } from '../../core/table/table.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import { byStrength, type Candidate } from './candidate.js';
import type { BinnedColumn } from './conditions.js';
import { scanColumn, scanPair, termsOf } from './scan.js';
import { sharpened } from './sharpen.js';
import type { Symptoms } from './symptom.js';

/** Pairs are made of this many columns, and are screened on this many rows. */
export const [MAX_PAIRED, MAX_PAIR_ROWS] = [24, 3000];
/** This many slices of one column, and as many of two, get a proper test. One column is in at most 4 of those pairs. */
const [SHORTLIST, MAX_PAIRS_A_COLUMN] = [12, 4];
/** Of those, this many of each kind are also sharpened. */
const [SHARPENED_SINGLES, SHARPENED_PAIRS] = [6, 3];
/** A slice is listed if its rough z is this share of what the proper test needs. One column may be half of a pair. */
const [SINGLE_SLACK, PAIR_SLACK] = [0.55, 0.75];

function takeBins(bins: Uint8Array, rows: Int32Array): Uint8Array {
  const taken = new Uint8Array(rows.length);
  for (let at = 0; at < rows.length; at++) taken[at] = bins[rows[at]];
  return taken;
}

/** `needed` is the z that passes the proper test, for one column and for two. */
export function* shortlist(
  weights: Float64Array,
  losses: Float64Array,
  columns: readonly BinnedColumn[],
  symptoms: Symptoms,
  needed: readonly number[],
): Steps<Candidate[]> {
  const { common, within } = symptoms;
  const overall = within?.of(new Uint8Array(weights.length), 1);
  const terms = termsOf(weights, losses, overall ? [...common, overall] : common);
  const deviation = Math.sqrt(overall?.variances[0] || 1);
  const singles = yield* mapInSteps(columns, (column) =>
    scanColumn(
      terms,
      column,
      SINGLE_SLACK * needed[0],
      within?.meansOf(column.bins, column.binCount).map((mean) => mean / deviation),
    ),
  );
  const strength = (at: number): number => Math.abs(singles[at][0]?.z ?? 0);
  const paired = [...columns.keys()]
    .sort((a, b) => strength(b) - strength(a))
    .slice(0, MAX_PAIRED)
    .sort((a, b) => a - b)
    .map((at) => columns[at]);
  const sample = spreadRows(weights.length, MAX_PAIR_ROWS);
  const take = (values: Float64Array): Float64Array => takeValues(values, sample);
  const pairTerms = termsOf(
    take(weights),
    take(losses),
    common.map(({ values, low }) => ({ values: take(values), low })),
  );
  const bins = paired.map((column) => takeBins(column.bins, sample));
  const minZ = PAIR_SLACK * needed[1] * Math.sqrt(sample.length / weights.length);
  const pairs = yield* mapInSteps(paired, (first, a) =>
    paired
      .slice(a + 1)
      .flatMap((second, after) => scanPair(pairTerms, [first, second], [bins[a], bins[a + 1 + after]], minZ)),
  );
  // One bad slice makes every pair that it is in look bad. Those must not crowd out the others.
  const varied: Candidate[] = [];
  const uses = new Map(paired.map((column) => [column, 0]));
  for (const pair of pairs.flat().sort(byStrength)) {
    if (varied.length === SHORTLIST) break;
    if (pair.parts.some(({ column }) => uses.get(column) === MAX_PAIRS_A_COLUMN)) continue;
    for (const { column } of pair.parts) uses.set(column, (uses.get(column) ?? 0) + 1);
    varied.push(pair);
  }
  const alone = singles.flat().sort(byStrength).slice(0, SHORTLIST);
  const near = yield* mapInSteps([...alone.slice(0, SHARPENED_SINGLES), ...varied.slice(0, SHARPENED_PAIRS)], (one) =>
    sharpened(one, columns, symptoms, weights),
  );
  const all = [...alone, ...varied, ...near.flat()];
  const keyOf = ({ parts, symptom, z }: Candidate): string =>
    `${symptom} ${Math.sign(z)} ${parts.map(({ column, span }) => [columns.indexOf(column), span]).sort()}`;
  return [...new Map(all.map((one) => [keyOf(one), one])).values()];
}
