import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Matrix } from '../../../src/estimators/linear/matrix.js';
import { createRandom } from '../../../src/numeric/random.js';
import { atOnce } from '../../../src/numeric/steps.js';

const shape = fc.record({
  rowCount: fc.integer({ min: 1, max: 200 }),
  sparse: fc.array(fc.boolean(), { minLength: 1, maxLength: 14 }),
  seed: fc.nat(),
});

it('the kernels give what plain loops give, for any mix of dense and sparse columns', () => {
  fc.assert(
    fc.property(shape, ({ rowCount, sparse, seed }) => {
      const random = createRandom(seed, 'matrix');
      const draw = (length, usual, share) =>
        Float64Array.from({ length }, () => (random.next() < share ? usual : random.next() * 4 - 2));
      const columns = sparse.map((isSparse) => {
        const values = draw(rowCount, 0.5, isSparse ? 0.8 : 0);
        const rows = isSparse ? Int32Array.from(values.keys()).filter((row) => values[row] !== 0.5) : undefined;
        return { values, centre: 0.5, scale: 1 + random.next(), rows };
      });
      const matrix = atOnce(Matrix.of(columns, rowCount));
      const kept = [...columns.keys()].filter((j) => j % 5 !== 3);
      matrix.keepColumns(kept);
      const plain = kept.map((j) => [...columns[j].values].map((value) => (value - 0.5) / columns[j].scale));
      const [vector, factors] = [draw(kept.length, 0, 0), draw(rowCount, 0, 0.3)];
      const overRows = (term) => factors.reduce((total, factor, row) => total + factor * term(row), 0);
      const near = (values) => values.map((value) => expect.closeTo(value, 10));

      const products = [...factors.keys()].map((row) => plain.reduce((sum, x, j) => sum + x[row] * vector[j], 0));
      expect([...matrix.times(vector)]).toEqual(near(products));
      expect([...matrix.combine(factors)]).toEqual(near(plain.map((x) => overRows((row) => x[row]))));
      const gram = plain.flatMap((x) => plain.map((y) => overRows((row) => x[row] * y[row])));
      expect([...atOnce(matrix.gram(factors))]).toEqual(near(gram));
    }),
    { seed: 1, numRuns: 60 },
  );
});
