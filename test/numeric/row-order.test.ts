import fc from 'fast-check';
import { expect, test } from 'vitest';
import { orderByContent } from '../../src/numeric/row-order.js';

// The large values are equal once rounded, so their hashes collide.
const value = fc.constantFrom(0, -0, 1, 1e12, 1e12 + 1, 1e12 + 2, Number.NaN, Number.POSITIVE_INFINITY);

function runsOf(table) {
  const columns = [0, 1].map((column) => Float64Array.from(table, (row) => row[column]));
  const { rows, starts } = orderByContent(columns, table.length);
  return Array.from(starts.slice(1), (end, run) =>
    Array.from(rows.slice(starts[run], end), (row) => String(table[row])),
  );
}

test('gives one run for each distinct row, in an order that the input order does not change', () => {
  const property = fc.property(fc.array(fc.tuple(value, value), { maxLength: 80, size: 'max' }), (table) => {
    const runs = runsOf(table);
    expect(runs.flat().sort()).toEqual(table.map(String).sort());
    expect(runs.flatMap((run) => [...new Set(run)])).toHaveLength(runs.length);
    expect(runs).toHaveLength(new Set(table.map(String)).size);
    expect(runsOf(table.toReversed())).toEqual(runs);
  });
  fc.assert(property, { seed: 1 });
});
