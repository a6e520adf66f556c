import { expect, it } from 'vitest';
import { runExperiment } from '../../../src/index.js';
import { scratch } from '../../support/index.js';
import { noisyRows } from '../linear/support.js';

const { a, b } = noisyRows(800);
const metricsOf = async (task, labelOf) => {
  const rows = a.map((x, row) => ({ x, y: b[row], label: labelOf(x, b[row]) }));
  const config = { task, data: { points: { rows } }, label: 'label', model: { type: 'mlp', maxIter: 40 } };
  return (await runExperiment(config, { dir: scratch() })).runs[0].metrics;
};

it('tells apart classes that no line can', async () => {
  const metrics = await metricsOf('classification', (x, y) => (x * y < 0 ? 'mixed' : x > 0 ? 'high' : 'low'));
  expect(metrics.accuracy).toBeGreaterThan(0.93);
});

it('learns a curve on the scale of its label', async () => {
  expect((await metricsOf('regression', (x, y) => 1e6 * (5 + x * x - x * y))).r2).toBeGreaterThan(0.95);
});
