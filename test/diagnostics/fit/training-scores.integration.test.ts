import { expect, test } from 'vitest';
import { compareRuns, crossValidate, defineMetric, fit, runExperiment } from '../../../src/index.js';
import { mean } from '../../../src/numeric/stats.js';
import { scratch } from '../../support/index.js';
import { noisy, on, peer } from './support.js';

const brierOf = (rows, predictions) => mean(rows.map(({ late }, at) => (predictions[at].probability - late) ** 2));

test("equal scikit-learn's, with the weights and the threshold", async () => {
  const { trainMetrics } = await fit(peer.columns, {
    ...{ task: 'classification', label: 'late', ignore: ['amount'], weight: 'times', threshold: 0.3 },
    ...{ model: 'logistic-regression', split: { type: 'time', column: 'day' } },
  });
  for (const [name, value] of Object.entries(peer.classification)) expect(trainMetrics[name]).toBeCloseTo(value, 6);
});

test('are of the real training rows, after calibration', async () => {
  const rows = noisy(200);
  const split = { type: 'time', column: 'day' };
  const model = await fit(
    rows,
    on('late', { split, model: 'decision-tree', sampling: 'oversample', calibration: 'platt' }),
  );
  const training = rows.slice(0, 160);
  expect(model.trainMetrics.brier).toBeCloseTo(brierOf(training, await model.predict(training)), 12);
});

test('are the mean over the folds, and not those of the saved model', async () => {
  const rows = noisy(60);
  const keys = { model: { type: 'decision-tree', maxDepth: 0 }, split: { type: 'kfold', folds: 3 } };
  const { trainMetrics, predictions } = await crossValidate(rows, on('amount', keys));
  const deviationWithout = (fold) => {
    const amounts = predictions.filter((row) => row.fold !== fold).map(({ amount }) => amount);
    return Math.sqrt(mean(amounts.map((amount) => (amount - mean(amounts)) ** 2)));
  };
  expect(trainMetrics.rmse).toBeCloseTo(mean([1, 2, 3].map(deviationWithout)), 9);
});

test('a stored run with no split has them beside null metrics, and fit with no split has none', async () => {
  const [rows, dir] = [noisy(50), scratch()];
  const experiment = on('late', { model: 'logistic-regression', split: 'none' });
  const model = await fit(rows, experiment);
  expect(model).not.toHaveProperty('trainMetrics');
  const { runs } = await runExperiment({ ...experiment, name: 'all', data: { rows: { rows } } }, { dir });
  expect(runs[0].metrics.auc).toBeNull();
  expect(runs[0].trainMetrics.brier).toBeCloseTo(brierOf(rows, await model.predict(rows)), 12);
  const [compared] = (await compareRuns([runs[0].id], { dir })).runs;
  expect(compared).toMatchObject({ verdict: 'not-comparable', trainMetrics: runs[0].trainMetrics });
});

test("a metric of the user's own that fails on training rows is null there", async () => {
  const picky = defineMetric({
    name: 'picky',
    better: 'lower',
    compute({ truth }) {
      if (truth.length === 77) throw new Error('Too many rows.');
      return 1;
    },
  });
  const { metrics, trainMetrics } = await fit(noisy(96), on('amount', { model: 'linear-regression' }), {
    plugins: [picky],
  });
  expect([metrics.picky, trainMetrics.picky]).toEqual([1, null]);
  expect(trainMetrics.rmse).toBeGreaterThan(0);
});
