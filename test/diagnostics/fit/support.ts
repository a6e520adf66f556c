import { readFileSync } from 'node:fs';
import { defineEstimator, z } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';

export const peer = JSON.parse(
  readFileSync(new URL('../../fixtures/peers/training-scores.json', import.meta.url), 'utf8'),
);

/** Generated rows, whose labels follow `a` with much noise. `b` and `c` tell nothing. */
export function noisy(count, seed = 1) {
  const random = createRandom(seed, 'noisy');
  return Array.from({ length: count }, (_, day) => {
    const [a, b, c] = [random.next(), random.next(), random.next()];
    const amount = a + 2 * random.next();
    const grade = amount < 1.1 ? 'low' : amount < 1.9 ? 'middle' : 'high';
    return { day, shop: day % 20, times: 1 + (day % 3), a, b, c, amount, late: Number(amount > 1.8), grade };
  });
}

/** An experiment on `noisy` rows, whose features are `a`, `b` and `c`. */
export function on(label, keys = {}) {
  const used = [label, keys.weight, keys.split?.column];
  const ignore = ['day', 'shop', 'times', 'amount', 'late', 'grade'].filter((name) => !used.includes(name));
  return { task: label === 'amount' ? 'regression' : 'classification', label, ignore, split: 'holdout', ...keys };
}

/** A model that learns nothing, and lists the rows and the seed of each fit. A row is known by its first feature. */
export function spy() {
  const fits = [];
  const plugin = defineEstimator({
    type: 'spy',
    summary: 'Lists its fits.',
    tasks: ['regression', 'classification'],
    options: z.strictObject({ level: z.number().default(0.5) }),
    accepts: { blanks: true },
    fit({ features, target }, { level }, { seed }) {
      fits.push({ seed, level, keys: [...features.columns[0].values] });
      return { level, classes: target.classes?.length };
    },
    load:
      ({ level, classes }) =>
      ({ rowCount }) =>
        (classes ? [1 - level, level] : [level]).map((value) => new Float64Array(rowCount).fill(value)),
  });
  return { fits, options: { plugins: [plugin] } };
}
