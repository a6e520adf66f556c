import { expect, test } from 'vitest';
import { numberColumn, textColumn } from '../../../src/core/table/table.js';
import { createRandom } from '../../../src/numeric/random.js';
import { indexes } from '../../../src/numeric/stats.js';
import { overlapWith } from '../../../src/runs/seen/overlap.js';
import { keysOfIds } from '../../../src/runs/seen/row-hashes.js';
import { markRows } from '../../../src/runs/seen/row-marks.js';
import { isSameTest, testMarksOf } from '../../../src/runs/seen/test-marks.js';

/** Each row is its id, its label, and features with so many values each. */
function draw(count, levels, seed) {
  const { next } = createRandom(seed, 'rows');
  return Array.from({ length: count }, (_, at) => [
    at + 1,
    Number(next() < 0.3),
    ...levels.map((size) => Math.floor(next() * size)),
  ]);
}

function tableOf(rows, hasId = true) {
  const [id, label, ...features] = rows[0].map((_, at) =>
    numberColumn(
      `c${at}`,
      Float64Array.from(rows, (row) => row[at]),
    ),
  );
  return { features, truth: label.values, id: hasId ? [id] : [], rows: indexes(rows.length) };
}

const overlap = (test, seen, hasId) =>
  overlapWith(markRows(tableOf(test, hasId)), markRows(tableOf(seen, hasId)), () => false);
const renumbered = (rows, first = 1) => rows.map((row, at) => row.with(0, first + at));
const RICH = [1e6, 1e6, 50, 3, 2];

test.for([[[2, 2]], [[3, 4, 5]], [[10, 10, 10]], [[30, 30, 30]], [[100, 100, 100]], [RICH]])(
  'unrelated files, both numbered from 1, do not overlap, with features of %j values',
  ([levels]) => {
    const sorted = (rows) => renumbered(rows.toSorted((a, b) => a[1] - b[1] || a[2] - b[2]));
    for (let seed = 1; seed <= 4; seed++) {
      const [seen, fresh] = [draw(400, levels, seed), draw(100 * seed, levels, 100 + seed)];
      const found = [
        overlap(fresh, seen, true),
        overlap(fresh, seen, false),
        overlap(sorted(fresh), sorted(seen), true),
      ];
      expect(found.flatMap(({ copies, changed }) => [...copies, ...changed])).toEqual([]);
    }
  },
);

test('rows that share an id and their values are counted, however few or coarse', () => {
  for (const [levels, count] of [
    [RICH, 1],
    [RICH, 40],
    [[3, 4, 5], 40],
  ]) {
    const seen = draw(500, levels, 1);
    const found = overlap([...seen.slice(0, count), ...renumbered(draw(200, levels, 2), 1000)], seen, true);
    expect(found.copies).toEqual([...indexes(count)]);
  }
});

test('a row with a corrected value is still known by its id', () => {
  const seen = draw(500, RICH, 1);
  const { copies, changed } = overlap(
    seen.slice(0, 30).map((row) => row.with(2, -1)),
    seen,
    true,
  );
  expect([copies.length, changed.length]).toEqual([0, 30]);
});

test('copies are found with no id, and under new ids', () => {
  const seen = draw(500, RICH, 1);
  const rows = renumbered([...draw(200, RICH, 2), ...seen.slice(0, 25)]);
  expect([false, true].map((hasId) => overlap(rows, seen, hasId).copies.length)).toEqual([25, 25]);
});

test('on coarse features only the whole table is recognised', () => {
  const seen = draw(300, [2, 3], 1);
  expect(overlap(seen.toReversed(), seen, false).copies).toHaveLength(300);
  expect(overlap(seen.slice(0, 100), seen, false)).toMatchObject({ copies: [], isTooCoarse: true });
});

test('an id is the same as a number and as text, and a blank is none', () => {
  const keys = (column) => [...keysOfIds([column], indexes(3))];
  const [seven, padded, blank] = keys(textColumn('id', ['7', '007', null]));
  expect(keys(numberColumn('id', Float64Array.of(7, 2 ** 53 - 1, Number.NaN)))).toEqual([seven, expect.any(Number), 0]);
  expect([padded === seven, blank]).toEqual([false, 0]);
});

test('a test is the same in another order, and without an id or a column, but not with other rows', () => {
  const rows = draw(200, RICH, 1);
  const marks = testMarksOf(tableOf(rows));
  const narrower = rows.map((row) => row.slice(0, -1)).reverse();
  const sameLabels = draw(200, RICH, 2).map((row, at) => row.with(1, rows[at][1]));
  expect(isSameTest(marks, testMarksOf(tableOf(narrower, false)))).toBe(true);
  expect(isSameTest(marks, testMarksOf(tableOf(sameLabels)))).toBe(false);
});
