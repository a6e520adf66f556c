// Finds the slices of one or two columns where a model has a fault, with p-values that allow for the whole search.
import { type Column, spreadRows, takeValues } from '../../core/table/table.js';
import { normalCdf, normalQuantile } from '../../numeric/distributions.js';
import { sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import { classSymptoms } from './class-symptoms.js';
import { type BinnedColumn, binColumn, type Condition, MIN_ROWS } from './conditions.js';
import { contrast, INSIDE } from './contrast.js';
import { regressionSymptoms } from './regression-symptoms.js';
import { scanColumn, scanPair, termsOf } from './scan.js';
import { sharpened } from './sharpen.js';
import { byStrength, type Candidate, markOutside, sidesOf, symptomOf } from './candidate.js';
import { momentsOf, type Symptom, type Symptoms, type WeightedRows } from './symptom.js';

/** The chance of reporting any slice where there is none. Half goes to single columns, and half to pairs. */
export const RISK = 0.05;
export const MAX_SLICES = 5;
/** Pairs are made of this many columns, and are screened on this many rows. */
const [MAX_PAIRED, MAX_PAIR_ROWS] = [24, 3000];
/** This many slices of one column, and as many of two, get a proper test. One column is in at most 4 of those pairs. */
const [SHORTLIST, MAX_PAIRS_A_COLUMN] = [12, 4];
/** Of those, this many of each kind are also sharpened. */
const [SHARPENED_SINGLES, SHARPENED_PAIRS] = [6, 3];
/** A slice is listed if its rough z is this share of what the proper test needs. One column may be half of a pair. */
const [SINGLE_SLACK, PAIR_SLACK] = [0.55, 0.75];
/** A pair must differ by this many standard errors from the other rows of each of its two conditions. */
const MIN_Z_OVER_PARENT = 2.5;
/** A slice of one column is easier to act on, so it goes before a pair that is more prominent by less than this factor. */
const SINGLE_BONUS = 1.15;

export interface SearchInput {
  rows: WeightedRows;
  classes?: readonly string[];
  losses: Float64Array;
  columns: readonly Column[];
  /**
   * The model has errors from its own training sample, which the held-out rows see as bias. They raise the variance
   * of a test for bias by this factor.
   */
  inflation: number;
}

export interface FoundSlice {
  conditions: Condition[];
  problem: string;
  /** As `Symptom.about`. */
  about?: number;
  pValue: number;
}

export interface SearchResult {
  slices: FoundSlice[];
  /** How many slices were tried, and how many columns went into pairs. */
  tried: number;
  paired: number;
  /** The columns that can be cut, and those among them with categories that were not tried. */
  columns: number;
  capped: string[];
}

export const symptomsOf = (rows: WeightedRows, classes?: readonly string[]): Symptoms =>
  classes ? classSymptoms(rows, classes) : { common: regressionSymptoms(rows) };

function takeBins(bins: Uint8Array, rows: Int32Array): Uint8Array {
  const taken = new Uint8Array(rows.length);
  for (let at = 0; at < rows.length; at++) taken[at] = bins[rows[at]];
  return taken;
}

/** `needed` is the z that passes the proper test, for one column and for two. */
function* shortlist(
  input: SearchInput,
  columns: readonly BinnedColumn[],
  symptoms: Symptoms,
  needed: readonly number[],
): Steps<Candidate[]> {
  const { common, within } = symptoms;
  const {
    rows: { weights },
    losses,
  } = input;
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
  // Pairs are named in the order of the table's columns, however they were reached.
  const all = [...alone, ...varied, ...near.flat()].map((one) => ({
    ...one,
    parts: one.parts.toSorted((a, b) => columns.indexOf(a.column) - columns.indexOf(b.column)),
  }));
  const keyOf = ({ parts, symptom, z }: Candidate): string =>
    `${symptom} ${Math.sign(z)} ${parts.map(({ column, span }) => [columns.indexOf(column), span])}`;
  return [...new Map(all.map((one) => [keyOf(one), one])).values()];
}

/** Whether the pair stands out among the rows that meet only one of its conditions. */
const addsToParents = ({ parts, z }: Candidate, symptom: Symptom, sides: Uint8Array, rows: WeightedRows): boolean =>
  parts.every(
    (part) =>
      Math.sign(z) * contrast(symptom, markOutside(sides.slice(), part, INSIDE + 1), rows).z > MIN_Z_OVER_PARENT,
  );

function hasHigherLoss(losses: Float64Array, sides: Uint8Array, weights: Float64Array): boolean {
  const [restWeight, restLoss, , , weight, loss] = momentsOf(losses, losses, weights, sides, 2);
  return loss / weight > restLoss / restWeight;
}

/** The number of slices of one column, and of two. Pairs are counted among all columns, as the data chose which were paired. */
function countSlices(columns: readonly BinnedColumn[]): [singles: number, pairs: number] {
  const spans = columns.map(({ pairSpans }) => pairSpans.length);
  return [sum(columns.map(({ spans }) => spans.length)), (sum(spans) ** 2 - sum(spans.map((count) => count ** 2))) / 2];
}

/**
 * Takes the strongest slice, sets its rows aside, and tests the others again on the rows that are left. So a slice is
 * not listed for rows that an earlier one explains. The p-values have Bonferroni's correction.
 */
export function* searchSlices(input: SearchInput): Steps<SearchResult> {
  const { classes, inflation, losses } = input;
  const columns = (yield* mapInSteps(input.columns, binColumn)).filter(({ spans }) => spans.length > 0);
  let { rows } = input;
  let symptoms = symptomsOf(rows, classes);
  const counts = countSlices(columns);
  const directions = sum(symptoms.common.map(({ low }) => (low ? 2 : 1))) + (symptoms.within ? 1 : 0);
  const tests = counts.map((count) => count * directions);
  const needed = tests.map((count) => -normalQuantile(RISK / 2 / Math.max(1, count)));
  const listed = yield* shortlist(input, columns, symptoms, needed);
  let open = listed.map((one) => ({ ...one, sides: sidesOf(one.parts), pValue: 0 }));
  const slices: FoundSlice[] = [];
  while (open.length > 0) {
    const tested = yield* mapInSteps(open, (candidate) => {
      const { parts, sides } = candidate;
      if (!hasHigherLoss(losses, sides, rows.weights)) return [];
      const measured = symptomOf(candidate, symptoms);
      const { z, prominence, matters, rows: size } = contrast(measured, sides, rows);
      const strength = (Math.sign(candidate.z) * z) / Math.sqrt(measured.low ? inflation : 1);
      if (!matters || size < MIN_ROWS || strength < needed[parts.length - 1]) return [];
      const pValue = Math.max(candidate.pValue, 2 * tests[parts.length - 1] * normalCdf(-strength));
      return { ...candidate, z: prominence * (parts.length > 1 ? 1 : SINGLE_BONUS), measured, pValue };
    });
    const ranked = tested.flat().sort(byStrength);
    const place = ranked.findIndex(
      (one) => one.parts.length === 1 || addsToParents(one, one.measured, one.sides, rows),
    );
    if (place < 0) break;
    const { parts, sides, measured, z, pValue } = ranked[place];
    const conditions = parts.map(({ column, span }) => column.conditionOf(span));
    slices.push({ conditions, problem: (z < 0 && measured.low) || measured.high, about: measured.about, pValue });
    rows = { ...rows, weights: rows.weights.map((weight, row) => weight * (INSIDE - sides[row])) };
    open = slices.length < MAX_SLICES && sum(rows.weights) > 0 ? ranked.toSpliced(place, 1) : [];
    if (open.length > 0) symptoms = symptomsOf(rows, classes);
  }
  const paired = Math.min(columns.length, MAX_PAIRED);
  return {
    slices,
    tried:
      counts[0] + Math.round((counts[1] * paired * (paired - 1)) / Math.max(1, columns.length * (columns.length - 1))),
    paired,
    columns: columns.length,
    capped: columns.filter(({ isCapped }) => isCapped).map(({ source }) => source.name),
  };
}
