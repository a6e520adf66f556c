// Marks the rows that a run's model was trained on, and those that it was tested on.
import { classesOf } from '../core/stage/target.js';
import { type Column, takeValues } from '../core/table/table.js';
import { classWeights, weightedMean } from '../metrics/weighted.js';
import { markRows, type RowMarks, type SeenRows } from '../runs/seen/row-marks.js';
import type { ModelRows, RowSet, Selection } from './row-set.js';

/** What a run stores takes a few milliseconds and at most 270 kB, whatever the size of its data. */
const [MAX_ROWS, MAX_CELLS] = [10_000, 400_000];

/** A cluster sends the ids beside its sample. Local rows have them in their data. */
const idOf = (selection: Selection): readonly Column[] =>
  (selection as { id?: Column[] }).id ?? (selection.data as { id?: Column[] }).id ?? [];

function priorOf({ data: { target, weights, weightsAreCounts }, rows }: Selection): number[] {
  const truth = takeValues(target.values, rows);
  const counted = weights && weightsAreCounts ? takeValues(weights, rows) : undefined;
  const classes = classesOf(target);
  return classes ? classWeights(truth, classes.length, counted) : [weightedMean(truth, counted)];
}

/** A calibration, a chosen threshold, chosen grades and tuning also learn from the training rows that `split.train` removed. */
export function rowsLearnedFrom(
  train: RowSet,
  { calibration, threshold, grades, tune }: Partial<Record<'calibration' | 'threshold' | 'grades' | 'tune', unknown>>,
): RowSet {
  const isChosen = (threshold !== undefined && typeof threshold !== 'number') || typeof grades === 'number';
  return (calibration && calibration !== 'none') || isChosen || tune ? train.unfiltered : train;
}

/** `read` are the columns that the model reads. Unless `isWhole`, only an even sample of many rows is marked. */
export async function seenRowsOf(
  { train, test, sample }: ModelRows,
  idNames: readonly string[],
  read: readonly { name: string }[],
  isWhole = false,
): Promise<SeenRows> {
  const training = await sample(train);
  const isRead = new Set(read.map(({ name }) => name));
  const featuresOf = ({ data }: Selection): Column[] => data.features.columns.filter(({ name }) => isRead.has(name));
  const columns = featuresOf(training).map(({ name }) => name);
  const budget = Math.min(MAX_ROWS, MAX_CELLS / columns.length);
  const share = isWhole ? 1 : budget / (train.rowCount + (test?.rowCount ?? 0));
  const mark = (selection: Selection, { rowCount }: RowSet): RowMarks => {
    const id = idNames.length > 0 ? idOf(selection) : [];
    const rows = { features: featuresOf(selection), truth: selection.data.target.values, id, rows: selection.rows };
    return { ...markRows(rows, Math.ceil(share * rowCount)), rowCount };
  };
  return {
    columns,
    trained: mark(training, train),
    ...(test && { heldOut: mark(await sample(test), test) }),
    prior: priorOf(await sample(train.unfiltered)),
  };
}
