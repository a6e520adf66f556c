// The rules of a split, which both engines follow.

import { AssayError, counted, listOf, wholePercent } from '../../core/errors.js';
import { keepRows, takeValues } from '../../core/table/table.js';
import type { SplitShape } from '../../experiment/periods.js';
import { gapText, type PeriodRule, timeText } from '../../experiment/periods.js';
import type { Partition } from '../../experiment/row-set.js';
import { deriveSeed } from '../../numeric/random.js';
import { sum } from '../../numeric/stats.js';
import type { HeldOutValues } from './column-split.js';
import type { RowSplit } from './columns.js';

/** Assigns each group to a part, given the groups' names and their numbers of rows. */
export function dealGroups(
  levels: readonly string[],
  sizes: ArrayLike<number>,
  seed: number,
  shape: SplitShape,
): Int32Array {
  const rowCount = sum(sizes);
  // Ordered by a hash of its own name, so a group's side does not depend on the order of the rows.
  const hashes = levels.map((level) => deriveSeed(seed, 'group', level));
  const groups = [...levels.keys()].filter((group) => sizes[group] > 0).sort((a, b) => hashes[a] - hashes[b]);
  const filled = new Array<number>(shape.folds ?? 2).fill(0);
  const partOfGroup = new Int32Array(levels.length);
  for (const group of groups) {
    const wanted =
      shape.folds === undefined && (filled[0] === 0 || filled[0] + sizes[group] / 2 <= rowCount * shape.test);
    const part = shape.folds === undefined ? Number(!wanted) : filled.indexOf(Math.min(...filled));
    partOfGroup[group] = part;
    filled[part] += sizes[group];
  }
  return partOfGroup;
}

/** Among rows in order of time, the position at which each tested period starts. */
export function periodStarts(rowCount: number, shape: SplitShape): number[] {
  const { folds } = shape;
  const shares =
    folds === undefined ? [1 - shape.test] : Array.from({ length: folds }, (_, fold) => (fold + 1) / (folds + 1));
  return shares.map((share) => Math.min(Math.round(rowCount * share), rowCount - 1));
}

/** Each period is tested on a model of all that came before it. Rows of equal time stay together. */
export function timePartitions(
  times: Float64Array,
  rows: Int32Array,
  startsAmong: (sorted: Float64Array) => number[],
  gap = 0,
): Partition<Int32Array>[] {
  const starts = startsAmong(takeValues(times, rows).sort());
  return starts.map((start, index) => ({
    train: keepRows(rows, (row) => times[row] < start && times[row] + gap <= start),
    test: keepRows(rows, (row) => times[row] >= start && !(times[row] >= starts[index + 1])),
  }));
}

export function refuseUnplaced(blanks: number, split: RowSplit): void {
  if (blanks === 0) return;
  const lacked = split.type === 'column' ? `value in "${split.column}"` : split.type;
  throw new AssayError(
    'INVALID_DATA',
    `${counted(blanks, 'row')} cannot be split, because ${blanks === 1 ? 'it has' : 'they have'} no ${lacked}.`,
    {
      path: ['split', 'column'],
      hint: 'Fill or filter them in prep.',
    },
  );
}

const units = (split: RowSplit): string =>
  split.type === 'group' || split.type === 'time' ? `different ${split.type}s` : 'rows';

export const shapeOf = (split: RowSplit): SplitShape =>
  'folds' in split && split.folds
    ? { folds: split.folds }
    : { test: 'test' in split && split.type !== 'column' ? split.test : 0 };

export function tooFewToSplit(rowCount: number, split: RowSplit): AssayError {
  const shape = shapeOf(split);
  const goal = shape.folds === undefined ? `hold out ${wholePercent(shape.test)}` : `make ${shape.folds} folds`;
  return new AssayError(
    'TOO_FEW_ROWS',
    `Among ${counted(rowCount, 'row')} there are too few ${units(split)} to ${goal}.`,
    {
      path: ['split'],
      hint: 'Add rows, or train without measuring: with "split: none" in an experiment, or with `fit` in a program.',
    },
  );
}

export const tooFewForInnerFolds = (rowCount: number, split: RowSplit, folds: number): AssayError =>
  new AssayError(
    'TOO_FEW_ROWS',
    `Among ${counted(rowCount, 'training row')} there are too few ${units(split)} for ${folds} inner folds.`,
    { hint: 'Add rows, or remove what needs inner folds, such as tune, calibration or a chosen threshold.' },
  );

/** Inner folds in which `split.train` leaves nothing to learn from are of no use. Throws if all are so. */
export function trainableFolds<Rows extends { rowCount: number }>(folds: Partition<Rows>[]): Partition<Rows>[] {
  const kept = folds.filter(({ train }) => train.rowCount > 0);
  if (kept.length > 0) return kept;
  throw new AssayError('TOO_FEW_ROWS', 'The condition leaves no row to train on in any inner fold.', {
    path: ['split', 'train'],
    hint: 'Loosen it, or remove what needs inner folds, such as tune, calibration or a chosen threshold.',
  });
}

export function describeSplit(
  split: RowSplit,
  stratified: boolean,
  testRows: number,
  periods?: PeriodRule,
  heldOutValues: HeldOutValues = [],
): string {
  if (split.type === 'none') return 'no rows held out';
  if (split.type === 'column') {
    const values = heldOutValues.flat();
    return split.test === undefined
      ? `${values.length}-fold cross-validation, one fold for each value of ${split.column} (${listOf(values, 5)})`
      : `${counted(testRows, 'held-out row')}, where ${split.column} is ${values.length > 1 ? 'one of ' : ''}${listOf(values, 5)}`;
  }
  const from = periods?.from === undefined ? '' : ` from ${timeText(periods.from, periods)}`;
  const gap = periods?.gap ? `, after a gap of ${gapText(periods.gap)}` : '';
  const how =
    'column' in split
      ? `${split.type === 'time' ? 'in order of' : 'grouped by'} ${split.column}${from}${gap}`
      : stratified
        ? 'stratified'
        : 'random';
  if (!('folds' in split) || !split.folds) return `${counted(testRows, 'held-out row')}, ${how}`;
  return `${split.folds}-fold cross-validation${'repeats' in split && split.repeats > 1 ? `, ${split.repeats} times` : ''}, ${how}`;
}
