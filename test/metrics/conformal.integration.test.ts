import { expect, it } from 'vitest';
import { loadModel, runExperiment } from '../../src/index.js';
import { fitIntervals } from '../../src/metrics/conformal.js';
import { createRandom } from '../../src/numeric/random.js';
import { scratch } from '../support/index.js';

/** The errors run from 1 - `prediction` to `count` - `prediction`. */
const errors = (count, prediction = 5) => ({
  truth: Float64Array.from({ length: count }, (_, row) => row + 1),
  predicted: new Float64Array(count).fill(prediction),
});

it('takes the errors at ranks (n + 1) × 0.1 and × 0.9, and none from too few rows', () => {
  expect(fitIntervals(errors(19), 0.8)).toEqual({ level: 0.8, edges: [], below: [-3], above: [13] });
  expect(fitIntervals(errors(9), 0.8)).toMatchObject({ below: [-4], above: [4] });
  expect(fitIntervals(errors(8), 0.8)).toBeUndefined();
});

it('widens an interval to hold its prediction', () => {
  expect(fitIntervals(errors(19, 0), 0.8)).toMatchObject({ below: [0], above: [18] });
  expect(fitIntervals(errors(19, 30), 0.8)).toMatchObject({ below: [-28], above: [0] });
});

it('follows the weights', () => {
  const weights = new Float64Array(100).fill(1).fill(0, 19);
  expect(fitIntervals({ ...errors(100), weights }, 0.8)).toMatchObject({ below: [-3], above: [13] });
  expect(fitIntervals({ ...errors(100), weights: weights.fill(1).fill(9, 50) }, 0.8).above).toEqual([90]);
});

const random = createRandom(1, 'sales');
/** Generated: the noise is uniform, and as wide as `size`. */
const rows = Array.from({ length: 6000 }, (_, day) => {
  const size = 1 + 9 * random.next();
  return { day, size, sales: 10 * size + size * (random.next() - 0.5) };
});
const sales = {
  name: 'sales',
  task: 'regression',
  data: { sales: { rows } },
  label: 'sales',
  ignore: ['day'],
  model: 'linear-regression',
};
const run = async (changes) => (await runExperiment({ ...sales, ...changes }, { dir: scratch(), threads: 1 })).runs[0];
const widths = async ({ model }) =>
  (await (await loadModel(model)).predict([{ size: 1.5 }, { size: 9.5 }], { intervals: true })).map(
    ({ lower, upper }) => upper - lower,
  );

it('covers the level of the held-out rows, more widely where errors are larger', async () => {
  const done = await run({ level: 0.9 });
  expect(Math.abs(done.metrics.coverage - 0.9)).toBeLessThan(0.025);
  expect(done.warnings.join()).not.toMatch(/intervals/);
  const [small, large] = await widths(done);
  expect(Math.abs(small - 0.9 * 1.5)).toBeLessThan(0.4);
  expect(Math.abs(large - 0.9 * 9.5)).toBeLessThan(0.7);
});

it('with no level, makes 80% intervals of the held-out errors and claims no coverage', async () => {
  const done = await run({});
  expect(done.metrics).not.toHaveProperty('coverage');
  expect(Math.abs((await widths(done))[1] - 0.8 * 9)).toBeLessThan(1);
  await expect(widths(await run({ split: 'none' }))).rejects.toThrow(/saved without intervals/);
});

it('warns where later rows fall outside', async () => {
  const drifting = rows.map((row) => ({ ...row, sales: row.sales + (row.day > 5000 ? 5 : 0) }));
  const split = { type: 'time', column: 'day' };
  const { warnings } = await run({ data: { sales: { rows: drifting } }, ignore: [], split, level: 0.8 });
  expect(warnings).toContainEqual(expect.stringMatching(/aim to cover 80% of rows, but covered/));
});
