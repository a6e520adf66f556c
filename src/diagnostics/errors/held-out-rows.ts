// The held-out rows of all folds, with their losses and their input columns.
import { type Column, joinRows, tableOf, takeColumn, textColumn } from '../../core/table/table.js';
import type { HeldOutFold } from '../../experiment/labelled.js';
import type { RowsWithFeatures } from '../../experiment/row-set.js';
import { MIN_PROBABILITY } from '../../metrics/classification.js';
import { countBelow, sum } from '../../numeric/stats.js';
import { pause } from '../../numeric/steps.js';
import { oncePer, type ScoredRun } from '../check.js';
import { firstRepeat, poolFolds } from '../review/held-out.js';
import { chancesOf } from './class-symptoms.js';
import type { WeightedRows } from './symptom.js';

/** What the mean of the rows' losses is. For `rmse`, it is the square. */
export type LossName = 'logLoss' | 'calibratedLogLoss' | 'errorRate' | 'rmse';

export interface Losses {
  lossName: LossName;
  losses: Float64Array;
  /** The probabilities of each class. Two-class scores that are none have been calibrated. */
  chances?: readonly Float64Array[];
}

export interface ExaminedFold extends RowsWithFeatures, Pick<HeldOutFold, 'pipeline'> {
  /** The position of its first row among all rows. */
  start: number;
  /** The features, then the other columns that `evaluate` names. */
  columns: readonly Column[];
}

/** Each held-out row once, fold after fold. */
export interface ExaminedRows extends Losses {
  rows: WeightedRows;
  isWeighted: boolean;
  /** How many rows were held out. A cluster may have sent fewer. */
  heldOut: number;
  folds: ExaminedFold[];
}

export function lossesOf(rows: WeightedRows): Losses {
  const { truth, predicted, scores, probabilities } = rows;
  if (!scores) return { lossName: 'rmse', losses: truth.map((value, row) => (predicted[row] - value) ** 2) };
  if (!probabilities && scores.length > 2)
    return { lossName: 'errorRate', losses: truth.map((label, row) => +(label !== predicted[row])) };
  const calibrated = probabilities ? undefined : chancesOf(rows);
  const chances = calibrated ? [calibrated.map((chance) => 1 - chance), calibrated] : scores;
  const losses = new Float64Array(truth.length);
  for (let row = 0; row < losses.length; row++)
    losses[row] = -Math.log(Math.min(Math.max(chances[truth[row]][row], MIN_PROBABILITY), 1 - MIN_PROBABILITY));
  return { lossName: calibrated ? 'calibratedLogLoss' : 'logLoss', losses, chances };
}

/** Undefined if no row is held out. */
export const examinedRows = oncePer(async (subject: ScoredRun): Promise<ExaminedRows | undefined> => {
  const folds: ExaminedFold[] = [];
  const tested = firstRepeat(subject);
  let start = 0;
  for (const { withFeatures, sample, id, evaluated, pipeline, rowCount } of tested) {
    await pause(subject.context.signal);
    const given = (await withFeatures()) ?? { scored: sample, id, features: tableOf<Column>([]) };
    const count = given.scored.truth.length;
    // A cluster samples rows with features apart from the others, so the two match only if both are whole.
    const isMatched = given.scored === sample || (count === rowCount && sample.truth.length === rowCount);
    const columns = [...given.features.columns];
    for (const column of isMatched ? evaluated : [])
      if (column.name !== subject.label.name && !columns.some(({ name }) => name === column.name)) columns.push(column);
    folds.push({ ...given, pipeline, start, columns });
    start += count;
  }
  if (start === 0) return undefined;
  const width = Math.min(...folds.map(({ columns }) => columns.length));
  for (const fold of folds) fold.columns = fold.columns.slice(0, width);
  const scored = poolFolds(folds.map((fold) => fold.scored));
  const rows = { ...scored, weights: scored.weights ?? new Float64Array(start).fill(1) };
  const heldOut = sum(tested.map(({ rowCount }) => rowCount));
  return { ...lossesOf(rows), rows, isWeighted: scored.weights !== undefined, heldOut, folds };
});

/** Some rows of one fold: their positions in the fold, and their places in the list that was asked for. */
export interface PickedRows {
  fold: ExaminedFold;
  rows: Int32Array;
  places: Int32Array;
}

export function byFold(folds: readonly ExaminedFold[], rows: Int32Array): PickedRows[] {
  const starts = folds.map(({ start }) => start);
  const lists = folds.map((): number[] => []);
  for (let place = 0; place < rows.length; place++) lists[countBelow(starts, rows[place] + 1) - 1].push(place);
  return folds.flatMap((fold, at) => {
    const places = Int32Array.from(lists[at]);
    return places.length > 0 ? { fold, rows: places.map((place) => rows[place] - fold.start), places } : [];
  });
}

/** One column for the picked rows, in the order in which they were asked for. */
export function gather(picked: readonly PickedRows[], columnOf: (fold: ExaminedFold) => Column): Column {
  const parts = picked.map(({ fold, rows }) => takeColumn(columnOf(fold), rows));
  const [first] = parts;
  const count = sum(picked.map(({ rows }) => rows.length));
  // Each fold from a cluster has its own codes. A long list of texts is also cut down to those that occur.
  if (
    first.kind === 'text' &&
    (first.levels.length > count || parts.some((part) => (part as typeof first).levels !== first.levels))
  ) {
    const texts = new Array<string | undefined>(count);
    for (const [at, { codes, levels }] of (parts as (typeof first)[]).entries())
      for (let row = 0; row < codes.length; row++) texts[picked[at].places[row]] = levels[codes[row]];
    return { ...first, ...textColumn(first.name, texts) };
  }
  if (parts.length === 1) return first;
  return joinRows(parts.map((part, at) => ({ table: tableOf([part]), positions: picked[at].places }))).columns[0];
}

/** The factor by which the errors of a model's own training sample raise the variance of a test on these many rows. */
export const inflationOf = ({ tested, evaluation: { trainRows } }: ScoredRun, rowCount: number): number =>
  // Folds test on the rows that trained each other, so those errors cancel.
  tested.length > 1 || !trainRows ? 1 : 1 + Math.min(1, rowCount / trainRows);
