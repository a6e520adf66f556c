import { describe, expect, it } from 'vitest';
import { deferredColumn, deferringRows, readValues, valueReader } from '../../../src/core/table/deferred.js';
import { Packer } from '../../../src/core/table/packed.js';
import { countBlanks, numberColumn, tableOf, takeColumn } from '../../../src/core/table/table.js';
import { createRandom } from '../../../src/numeric/random.js';

function packedFrom(...batches) {
  const packer = new Packer(batches.flat().length);
  for (const batch of batches) packer.add(Float64Array.from(batch));
  return packer.packed;
}
const columnOf = (packed) => deferredColumn({ kind: 'number', name: 'x' }, packed);

describe('packing', () => {
  it.each([
    [1, [0, 127, -127, Number.NaN], [3]],
    [2, [1, Number.NaN], [-128]],
    [2, [1], [13.65, 0.07]],
    [4, [30_000, Number.NaN], [0.5]],
    [4, [0.5], [40_000]],
    [4, [2 ** 31 - 1], [1 - 2 ** 31]],
    [8, [2 ** 31 - 1], [0.5]],
    [8, [1], [-(2 ** 31)]],
    [8, [Number.NaN, 1], [0.1 + 0.2]],
    [8, [1], [-0]],
    [8, [1], [Number.POSITIVE_INFINITY, 5e-324]],
  ])('takes %i bytes a cell for %j and then %j, and loses nothing', (bytes, first, second) => {
    const packed = packedFrom(first, second);
    expect(packed.cells.BYTES_PER_ELEMENT).toBe(bytes);
    expect([...columnOf(packed).values]).toEqual([...first, ...second]);
  });
});

describe('a deferred column', () => {
  it.each([1, 100, 7])('of values over %i gives the rows of rows that a plain one gives', (divisor) => {
    const random = createRandom(divisor);
    const values = Array.from({ length: 200 }, () => (random.below(5) ? random.below(999) / divisor : Number.NaN));
    const [outer, inner] = [200, 90].map((size) => new Int32Array(90).map(() => random.below(size)));
    const some = takeColumn(numberColumn('x', Float64Array.from(values)), outer);
    const fewer = takeColumn(some, inner);
    const blanks = fewer.values.filter(Number.isNaN).length;
    const view = deferringRows(outer)(columnOf(packedFrom(values)));
    // Once before its values are made, and once after.
    for (const _ of [0, 1]) {
      const nested = deferringRows(inner)(view);
      expect(tableOf([view]).rowCount).toBe(90);
      expect(takeColumn(view, inner)).toEqual(fewer);
      expect(readValues(nested)).toEqual(fewer.values);
      expect([...inner].map(valueReader(view))).toEqual([...fewer.values]);
      expect([countBlanks(view, inner), countBlanks(nested)]).toEqual([blanks, blanks]);
      expect({ ...view }).toEqual(some);
    }
  });
});
