// Finds the slices of one or two columns where a model has a fault, with p-values that allow for the whole search.
import type { Column } from '../../core/table/table.js';
import { normalCdf, normalQuantile } from '../../numeric/distributions.js';
import { sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import { byStrength, type Candidate, markOutside, sidesOf, symptomOf } from './candidate.js';
import { classSymptoms } from './class-symptoms.js';
import { type BinnedColumn, binColumn, type Condition, MIN_ROWS } from './conditions.js';
import { contrast, INSIDE } from './contrast.js';
import { sidesOfCuts, withFineEnds } from './fine-ends.js';
import { regressionSymptoms } from './regression-symptoms.js';
import { partsOf } from './sharpen.js';
import { MAX_PAIRED, shortlist } from './shortlist.js';
import { momentsOf, type Symptom, type Symptoms, type WeightedRows } from './symptom.js';

/** The chance of reporting any slice where there is none. Half goes to single columns, and half to pairs. */
const RISK = 0.05;
const MAX_SLICES = 5;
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
  /** Where the problem is a bias: 1 if the model predicts too low, and -1 if too high. Otherwise 0. */
  direction: number;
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

interface TestedSlice extends Candidate {
  sides: Uint8Array;
  measured: Symptom;
  pValue: number;
}

/**
 * The part of a significant slice that holds its fault, if a second column shows one. The fault itself is no longer in
 * doubt, so this test is corrected only for the ways of cutting this one slice.
 */
function faultyPart(
  single: TestedSlice,
  columns: readonly BinnedColumn[],
  symptoms: Symptoms,
  rows: WeightedRows,
  losses: Float64Array,
): TestedSlice | undefined {
  const cuts = sum(columns.map(({ pairSpans }) => pairSpans.length));
  const found = partsOf(single, columns, symptoms, rows.weights).flatMap((pair) => {
    if (pair.parts.length < 2) return [];
    const [sides, measured, sign] = [sidesOf(pair.parts), symptomOf(pair, symptoms), Math.sign(single.z)];
    const { prominence, matters, rows: size } = contrast(measured, sides, rows);
    const pValue =
      cuts * normalCdf(-sign * contrast(measured, markOutside(sides.slice(), single.parts[0], INSIDE + 1), rows).z);
    const isBetter = pValue < RISK && sign * prominence > Math.abs(single.z) && matters && size >= MIN_ROWS;
    return isBetter && hasHigherLoss(losses, sides, rows.weights)
      ? { ...pair, z: prominence, sides, measured, pValue: Math.max(pValue, single.pValue) }
      : [];
  });
  return found.sort(byStrength)[0];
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
  const listed = yield* shortlist(rows.weights, losses, columns, symptoms, needed);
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
    const best = ranked[place];
    const { parts, measured, z, pValue } =
      (best.parts.length === 1 && faultyPart(best, columns, symptoms, rows, losses)) || best;
    // A pair is named in the order of the table's columns, however it was reached.
    const coarse = parts
      .toSorted((a, b) => columns.indexOf(a.column) - columns.indexOf(b.column))
      .map(({ column, span }) => ({ column, condition: column.conditionOf(span) }));
    yield;
    const cuts = withFineEnds(coarse, measured, Math.sign(z), rows);
    const [conditions, sides] = [cuts.map(({ condition }) => condition), sidesOfCuts(cuts)];
    slices.push({
      conditions,
      problem: (z < 0 && measured.low) || measured.high,
      about: measured.about,
      direction: measured.low ? Math.sign(z) : 0,
      pValue,
    });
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
