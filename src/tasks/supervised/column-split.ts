// A split that the user has made, and written in a column. Both engines follow these rules.

import { AssayError, counted, listOf } from '../../core/errors.js';
import { type ColumnSchema, isTime } from '../../core/table/columns.js';
import type { SplitShape } from '../../experiment/periods.js';
import { MAX_FOLDS, type Split } from '../../experiment/split.js';
import { parseMoment } from '../../prep/moment.js';

type ColumnSplit = Extract<Split, { type: 'column' }>;
type Written = string | number | boolean;

/** The values that each partition holds out, as `asText` spells them. */
export type HeldOutValues = readonly (readonly string[])[];

/** Up to this many values may be the numbers of another tool's folds. More are surely groups, such as shops. */
const MAX_NUMBERED_FOLDS = 10;

/** True if early stopping, the leak check and intervals are to treat each value as a group. */
export const areGroups = (heldOut: HeldOutValues = []): boolean => heldOut.length > MAX_NUMBERED_FOLDS;

/** Compares by meaning: 1 is "1" and 1.0, a day is every time on that day, and a month is its first day. */
function matches(written: Written, value: string, { type }: ColumnSchema): boolean {
  const text = String(written);
  // Such a number has lost digits, so it could equal an id that was not meant.
  if (Number.isInteger(written) && !Number.isSafeInteger(written)) return false;
  if (text === value) return true;
  if (isTime(type)) {
    const { day, clock } = parseMoment(written) ?? parseMoment(`${text}-01`) ?? {};
    return day !== undefined && `${value}T00:00:00`.startsWith(clock ? `${day}T${clock}` : day);
  }
  if (type === 'boolean' || typeof written === 'boolean') return text.toLowerCase() === value.toLowerCase();
  if (type === 'text' && typeof written === 'string') return false;
  const number = Number(text);
  return value.trim() !== '' && Math.abs(number) <= Number.MAX_SAFE_INTEGER && Number(value) === number;
}

const inOrder = (values: readonly string[], { type }: ColumnSchema): string[] =>
  values.toSorted((a, b) => (type === 'integer' || type === 'number' ? Number(a) - Number(b) : 0) || (a < b ? -1 : 1));

function testedValues(values: readonly string[], test: Written | Written[], column: ColumnSchema): string[] {
  const refuse = (message: string): never => {
    const found = listOf(
      values.map((value) => (column.type === 'text' ? `"${value}"` : value)),
      20,
    );
    throw new AssayError('INVALID_EXPERIMENT', message, {
      path: ['split', 'test'],
      hint: `Under this split, \`test\` names the values to hold out. The rows with a label have: ${found}.`,
    });
  };
  const tested = new Set<string>();
  for (const written of [test].flat()) {
    const found = values.filter((value) => matches(written, value, column));
    if (found.length === 0)
      refuse(`No row with a label has ${JSON.stringify(written)} in the column "${column.name}".`);
    for (const value of found) tested.add(value);
  }
  if (tested.size === values.length) refuse('Every row would be held out, so none is left to train on.');
  return values.filter((value) => tested.has(value));
}

/** `found` are the different values of the column, among the labelled rows. */
export function heldOutValuesOf(found: readonly string[], { test }: ColumnSplit, column: ColumnSchema): HeldOutValues {
  const values = inOrder(found, column);
  if (test !== undefined) return [testedValues(values, test, column)];
  const path = ['split', 'column'];
  if (values.length < 2) {
    throw new AssayError(
      'TOO_FEW_ROWS',
      `Every row with a label has "${values[0]}" in the column "${column.name}", so there is only one fold.`,
      { path, hint: 'Name a column with two or more values, or use "split: kfold".' },
    );
  }
  if (values.length <= MAX_FOLDS) return values.map((value) => [value]);
  throw new AssayError(
    'LIMIT_EXCEEDED',
    `The column "${column.name}" has ${counted(values.length, 'different value')}, and each would be a fold. The limit is ${MAX_FOLDS}.`,
    {
      path,
      hint: 'Name the values to hold out under `test`, or deal them into a few folds with "type: group, folds: 5".',
    },
  );
}

/** For each of `levels`, the partition that holds it out, or else -1. */
export function partsOfValues(levels: readonly string[], heldOut: HeldOutValues): Int32Array {
  const partOf = new Map(heldOut.flatMap((values, part) => values.map((value) => [value, part])));
  return Int32Array.from(levels, (level) => partOf.get(level) ?? -1);
}

/**
 * Where each value is a fold, inner folds take whole values too, and so may be fewer than asked for.
 * Undefined where they are to be random: under `test`, with one value left, and for a share of the rows.
 */
export const shapeOfWholeValues = (
  { test }: ColumnSplit,
  { folds }: SplitShape,
  values: number,
): SplitShape | undefined =>
  test === undefined && folds !== undefined && values > 1 ? { folds: Math.min(folds, values) } : undefined;
