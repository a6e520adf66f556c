// What a run keeps of its rows, so that a later test can tell whether it repeats them. It holds hashes, and no values.
import { type Column, spreadRows, takeColumn, takeValues } from '../../core/table/table.js';
import { hashesOfCells, hashesOfNumbers, keysOfIds, mix, RowHashes } from './row-hashes.js';

/** Some rows of a table in memory. */
export interface RowsToMark {
  features: readonly Column[];
  /** Class positions, or values. */
  truth: Float64Array;
  /** Empty if the rows have no id. */
  id: readonly Column[];
  rows: Int32Array;
}

export interface RowMarks {
  /** The number of rows that the marks stand for. The arrays may cover only an even sample of them. */
  rowCount: number;
  /** Of the features and the label together. */
  contents: Float64Array;
  ids?: Float64Array;
  /** Two bits for each of a few columns. They show whether two rows with one id are alike, even if a value was corrected. */
  outlines?: Int32Array;
}

/** The rows that a run's saved model has met. */
export interface SeenRows {
  /** The features that the marks cover, in order. */
  columns: string[];
  trained: RowMarks;
  /** Absent where the saved model was trained on every row. */
  heldOut?: RowMarks;
  /** The weight of each class among the training rows, or the mean of their label. It gives a later test its baseline. */
  prior: number[];
}

export const OUTLINE_COLUMNS = 16;

export const isWhole = (marks: RowMarks | undefined): boolean => !marks || marks.contents.length === marks.rowCount;

/** Marks at most `limit` of the rows. */
export function markRows({ features, truth, id, rows }: RowsToMark, limit = rows.length): RowMarks {
  const taken = spreadRows(rows.length, limit).map((at) => rows[at]);
  const contents = new RowHashes(taken.length);
  contents.add(hashesOfNumbers(takeValues(truth, taken)));
  const outlines = new Int32Array(taken.length);
  const outlined = spreadRows(id.length > 0 ? features.length : 0, OUTLINE_COLUMNS);
  for (const [at, column] of features.entries()) {
    const words = hashesOfCells(takeColumn(column, taken));
    contents.add(words);
    const place = outlined.indexOf(at);
    if (place < 0) continue;
    for (let row = 0; row < words.length; row++) outlines[row] |= (mix(1, words[row]) >>> 30) << (2 * place);
  }
  return {
    rowCount: rows.length,
    contents: contents.keys,
    ...(id.length > 0 && { ids: keysOfIds(id, taken), outlines }),
  };
}
