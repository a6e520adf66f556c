// A join or oversampling can repeat rows before the split. The model can then memorise the held-out labels.

import { counted } from '../../core/errors.js';
import { classesOf, type LabelledTarget } from '../../core/stage/target.js';
import { readValues, valueReader } from '../../core/table/deferred.js';
import type { Table } from '../../core/table/table.js';
import type { CopyCensus, CopyCounts } from '../../experiment/labelled.js';
import { sum } from '../../numeric/stats.js';
import type { Steps } from '../../numeric/steps.js';
import { builtInCheck } from '../check.js';

/** With only a few combinations of values, many rows are equal by chance. */
const MIN_DISTINCT_SHARE = 0.1;
const [MIN_COPIES, MIN_COPIED_SHARE] = [8, 0.02];
/** Rows that are alike by chance often differ in their labels, unless nearly all rows are of one class. */
const [MIN_AGREEMENT, MAX_CLASS_SHARE, MAX_CHANCE] = [0.95, 0.8, 1e-3];

function mixCodes(hashes: Int32Array, words: Int32Array, stride: number): void {
  for (let row = 0; row < hashes.length; row++) {
    const word = words[row * stride] + Math.imul(words[(row + 1) * stride - 1], 0x85ebca6c);
    const mixed = Math.imul(hashes[row] ^ word, 0x9e3779b1);
    hashes[row] = mixed ^ (mixed >>> 15);
  }
}

/** A hash table of rows by their features: `firsts` holds a row at each place in use, and otherwise -1. */
interface RowPlaces {
  firsts: Int32Array;
  placeOf(row: number): number;
}

function* placesOf({ columns, rowCount }: Table, size: number): Steps<RowPlaces> {
  const hashes = new Int32Array(rowCount);
  const scratch = new Float64Array(rowCount);
  for (const column of columns) {
    const cells =
      column.kind === 'text' ? column.codes : column.kind === 'number' ? readValues(column, scratch) : column.values;
    const { buffer, byteOffset, byteLength, BYTES_PER_ELEMENT } = cells;
    mixCodes(hashes, new Int32Array(buffer, byteOffset, byteLength / 4), BYTES_PER_ELEMENT / 4);
    yield;
  }
  const firsts = new Int32Array(size).fill(-1);
  const readers = columns.map((column): ((row: number) => number) => {
    if (column.kind === 'number') return valueReader(column);
    const cells = column.kind === 'text' ? column.codes : column.values;
    return (row) => cells[row];
  });
  const areEqual = (a: number, b: number): boolean =>
    hashes[a] === hashes[b] && readers.every((read) => Object.is(read(a), read(b)));
  const placeOf = (row: number): number => {
    let place = hashes[row] & (size - 1);
    while (firsts[place] >= 0 && !areEqual(firsts[place], row)) place = (place + 1) & (size - 1);
    return place;
  };
  return { firsts, placeOf };
}

export function* countCopies(
  features: Table,
  target: LabelledTarget,
  { train, test }: Record<'train' | 'test', Int32Array>,
): Steps<CopyCensus> {
  const places = yield* placesOf(features, 2 ** Math.ceil(Math.log2(2 * train.length + 1)));
  return censusOf(places, target, train, test);
}

function censusOf(
  { firsts, placeOf }: RowPlaces,
  target: LabelledTarget,
  train: Int32Array,
  test: Int32Array,
): CopyCensus {
  const labels = target.values;
  const isMixed = new Uint8Array(firsts.length);
  let distinct = 0;
  for (let i = 0; i < train.length; i++) {
    const place = placeOf(train[i]);
    if (firsts[place] < 0) {
      firsts[place] = train[i];
      distinct++;
    } else if (labels[firsts[place]] !== labels[train[i]]) isMixed[place] = 1;
  }
  const classes = classesOf(target);
  const byClass = (classes ?? ['']).map(() => ({
    rows: 0,
    matched: 0,
    copies: 0,
  }));
  for (let i = 0; i < test.length; i++) {
    const label = labels[test[i]];
    if (!classes && label === 0) continue;
    const counts = byClass[classes ? label : 0];
    const place = placeOf(test[i]);
    counts.rows++;
    if (firsts[place] < 0) continue;
    counts.matched++;
    if (!isMixed[place] && labels[firsts[place]] === label) counts.copies++;
  }
  return { byClass, distinctShare: distinct / train.length };
}

/** The held-out rows that are copies; 0 if chance can explain them. */
function suspectCopies({ byClass, distinctShare }: CopyCensus): number {
  const total = (key: keyof CopyCounts): number => sum(byClass.map((counts) => counts[key]));
  const isSuspect = ({ rows, matched, copies }: CopyCounts): boolean => {
    const share = byClass.length === 1 ? 0 : rows / total('rows');
    const minCopies = Math.max(MIN_COPIES, MIN_COPIED_SHARE * rows, MIN_AGREEMENT * matched);
    return copies >= minCopies && share <= MAX_CLASS_SHARE && share ** copies < MAX_CHANCE;
  };
  return distinctShare < MIN_DISTINCT_SHARE || !byClass.some(isSuspect) ? 0 : total('copies');
}

export const copies = builtInCheck({
  type: 'copies',
  summary: 'Finds held-out rows that are copies of training rows.',
  phase: 'split',
  findings: {
    'split.copies': {
      severity: 'serious',
      meaning:
        'Many held-out rows equal a training row in every feature and in the label. The model can memorise them, so the metrics are too optimistic.',
      hint: 'If a join or oversampling repeated the rows, remove the repeats in prep. Otherwise use a group split.',
    },
  },
  async run({ run, data, partitions: [first] }) {
    if (!first) return undefined;
    const count = suspectCopies(
      await run.shared(['copies', first.train.key, first.test.key], () => data.countCopies(first)),
    );
    if (count === 0) return undefined;
    const message = `${counted(count, 'held-out row')} are copies of training rows, in every feature and the label, so the metrics are too optimistic. If a join or oversampling repeated them, remove the repeats in prep, or use a group split.`;
    return { findings: [{ code: 'split.copies', message }] };
  },
});
