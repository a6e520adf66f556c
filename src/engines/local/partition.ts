// Splits and folds as lists of row numbers, ascending.

import { classesOf } from '../../core/stage/target.js';
import { asText, type Column, countBlanks, keepRows, type TextColumn, takeValues } from '../../core/table/table.js';
import { censusOf, innerStarts, outerStarts, type SplitShape } from '../../experiment/periods.js';
import type { Partition } from '../../experiment/row-set.js';
import { deriveSeed } from '../../numeric/random.js';
import { countBelow, indexes, selectRank, tally } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import { partsOfValues, shapeOfWholeValues } from '../../tasks/supervised/column-split.js';
import type { RowSplit } from '../../tasks/supervised/columns.js';
import {
  dealGroups,
  periodStarts,
  refuseUnplaced,
  shapeOf,
  timePartitions,
  tooFewForInnerFolds,
  tooFewToSplit,
} from '../../tasks/supervised/partition.js';
import { foldOfRank, heldOutCount } from '../../tasks/supervised/split-key.js';
import type { Dataset } from './dataset.js';

/**
 * Marks the training rows. The `heldOut` rows with the lowest keys stay unmarked; among equal keys, earlier rows come
 * first.
 */
function markTrainingRows(members: Int32Array, keys: Float64Array, heldOut: number, parts: Int32Array): void {
  if (members.length === 0) return;
  const ranked = takeValues(keys, members);
  const edge = selectRank(ranked, heldOut);
  let tiesHeldOut = ranked.subarray(0, heldOut).filter((key) => key === edge).length;
  for (let at = 0; at < members.length; at++) {
    const key = keys[members[at]];
    parts[members[at]] = Number(key > edge || (key === edge && tiesHeldOut-- <= 0));
  }
}

function markFolds(
  members: Int32Array,
  keys: Float64Array,
  { stratum, folds }: Record<'stratum' | 'folds', number>,
  parts: Int32Array,
): void {
  const sorted = takeValues(keys, members).sort();
  const taken = new Int32Array(members.length);
  for (const row of members) {
    const first = countBelow(sorted, keys[row]);
    parts[row] = foldOfRank(first + taken[first]++, members.length, stratum, folds);
  }
}

function* stratifiedParts(data: Dataset, rows: Int32Array, keys: Float64Array, shape: SplitShape): Steps<Int32Array> {
  const { target } = data;
  const strata = classesOf(target)?.length ?? 1;
  const parts = new Int32Array(data.rowCount);
  for (let stratum = 0; stratum < strata; stratum++) {
    yield;
    const members = strata === 1 ? rows : keepRows(rows, (row) => target.values[row] === stratum);
    if (shape.folds === undefined) markTrainingRows(members, keys, heldOutCount(members.length, shape.test), parts);
    else markFolds(members, keys, { stratum, folds: shape.folds }, parts);
  }
  return parts;
}

/** The number of these rows in each group. */
const sizesOf = ({ codes, levels }: TextColumn, rows: Int32Array): number[] =>
  tally(
    rows.map((row) => codes[row]),
    levels.length,
  );

function groupParts(column: Column, rows: Int32Array, seed: number, shape: SplitShape): Int32Array {
  const groups = asText(column);
  const partOfGroup = dealGroups(groups.levels, sizesOf(groups, rows), seed, shape);
  return groups.codes.map((code) => partOfGroup[code]);
}

const fromParts = (parts: Int32Array, rows: Int32Array, shape: SplitShape): Steps<Partition<Int32Array>[]> =>
  mapInSteps([...indexes(shape.folds ?? 1)], (part) => ({
    train: keepRows(rows, (row) => parts[row] !== part),
    test: keepRows(rows, (row) => parts[row] === part),
  }));

function* divide(
  data: Dataset,
  rows: Int32Array,
  split: RowSplit,
  shape: SplitShape,
  keys: Float64Array[],
  seed: number,
  isInner = false,
): Steps<Partition<Int32Array>[]> {
  const { splitBy, times, periods } = data;
  if (splitBy && split.type === 'column') {
    const values = asText(splitBy);
    const whole = shapeOfWholeValues(split, shape, sizesOf(values, rows).filter((size) => size > 0).length);
    if (whole) return yield* fromParts(groupParts(values, rows, seed, whole), rows, whole);
  }
  if (!splitBy || split.type === 'column') {
    const partitions: Partition<Int32Array>[] = [];
    for (const repeat of keys)
      partitions.push(...(yield* fromParts(yield* stratifiedParts(data, rows, repeat, shape), rows, shape)));
    return partitions;
  }
  refuseUnplaced(countBlanks(splitBy), split);
  const startsAmong = (sorted: Float64Array): number[] => {
    if (!periods) return periodStarts(rows.length, shape).map((position) => sorted[position]);
    return (isInner ? innerStarts : outerStarts)(censusOf(sorted), shape, periods);
  };
  if (times) return timePartitions(times, rows, startsAmong, periods?.gap);
  return yield* fromParts(groupParts(splitBy, rows, seed, shape), rows, shape);
}

const hasEmptySide = (partitions: Partition<Int32Array>[]): boolean =>
  partitions.some(({ train, test }) => !train.length || !test.length);

/** The experiment's own split; empty for `none`. */
export function* outerPartitions(data: Dataset, split: RowSplit, seed: number): Steps<Partition<Int32Array>[]> {
  if (split.type === 'none') return [];
  if (data.splitBy && data.heldOutValues) {
    const { codes, levels } = asText(data.splitBy);
    const partOfValue = partsOfValues(levels, data.heldOutValues);
    const parts = codes.map((code) => partOfValue[code]);
    return yield* fromParts(parts, indexes(data.rowCount), { folds: data.heldOutValues.length });
  }
  const partitions = yield* divide(data, indexes(data.rowCount), split, shapeOf(split), data.keys, seed);
  if (hasEmptySide(partitions)) throw tooFewToSplit(data.rowCount, split);
  return partitions;
}

/**
 * Folds inside the training rows, for choices that must not see held-out rows. They are of the same kind as the
 * experiment's split.
 */
export function* innerPartitions(
  data: Dataset,
  rows: Int32Array,
  split: RowSplit,
  folds: number,
  seed: number,
): Steps<Partition<Int32Array>[]> {
  // The outer split's keys are random among the training rows too, and they keep rows with the same id together.
  const partitions = yield* divide(
    data,
    rows,
    split,
    { folds },
    data.keys.slice(0, 1),
    deriveSeed(seed, 'inner'),
    true,
  );
  if (hasEmptySide(partitions)) throw tooFewForInnerFolds(rows.length, split, folds);
  return partitions;
}

/** As `RowSet.part`. These are the rows that a split would hold out, if it had no gap. */
export function* partOfRows(
  data: Dataset,
  rows: Int32Array,
  split: RowSplit,
  share: number,
  seed: number,
): Steps<Int32Array> {
  const [plain, keys] = [{ ...data, periods: undefined }, data.keys.slice(0, 1)];
  const [{ test }] = yield* divide(plain, rows, split, { test: share }, keys, deriveSeed(seed, 'part'), true);
  return test;
}
