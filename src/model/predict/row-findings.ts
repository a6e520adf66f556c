// Findings on how predictions match the rows that were given. Local prediction and Spark both raise them.
import { counted, listOf } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import { predictFinding } from '../findings.js';

export const missingIds = (columns: readonly string[]): RaisedFinding =>
  predictFinding(
    'predict.missing-id',
    `The data lacks the id ${listOf(columns)}. Predictions are in the order of its rows.`,
    { columns },
  );

export const unknownRowOrder = (): RaisedFinding =>
  predictFinding(
    'predict.row-order',
    "The model's SQL may change the order of the rows, and the predictions have no id. So do not match them to the rows by position. Copy a key column to them with --keep, or with `keep` in a program.",
  );

export const changedRowCount = (before: number, after: number): RaisedFinding =>
  predictFinding(
    'predict.row-count',
    `The model's prep turned ${counted(before, 'row')} into ${counted(after, 'row')}. Mark a stage trainOnly if it should apply to training alone.`,
  );
