import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { crossValidate, exportModel, fit, fitFeatures, loadModel, runExperiment } from '../../src/index.js';
import { createRandom } from '../../src/numeric/random.js';
import { projectRoot, scratch } from '../support/index.js';
import { applicants, lateness, without } from '../support/rows.js';

const peer = JSON.parse(readFileSync(join(projectRoot, 'test/fixtures/peers/blend-and-elimination.json'), 'utf8'));
const stage = (options) => ({ type: 'recursive-elimination', ...options });
const rows = applicants(300);
const LOSS = { task: 'regression', label: 'loss', id: 'id', ignore: 'late' };

it.each(Object.entries(peer.rankings))(
  "drops columns in scikit-learn's order, for the label %s",
  async (name, cases) => {
    const [task, type] =
      name === 'amount' ? ['regression', 'linear-regression'] : ['classification', 'logistic-regression'];
    for (const { k, step, ranking } of cases) {
      const features = [stage({ k, step, model: { type, regParam: 0 } })];
      const { learned } = await fitFeatures({ ...peer.features, y: peer.labels[name] }, { task, label: 'y', features });
      const rounds = Object.fromEntries(learned[0].rows);
      const found = Object.keys(peer.features).map((column) => rounds[column]);
      expect(found).toEqual(ranking.map((rank) => (rank === 1 ? 'kept' : Math.max(...ranking) + 1 - rank)));
    }
  },
);

it('keeps the fewest columns that do as well as any, and the model needs no others', async () => {
  const config = { ...lateness(rows), ...LOSS, features: ['vector-assembler', 'rfe'], model: 'linear-regression' };
  const [run] = (await runExperiment(config, { dir: scratch() })).runs;
  expect(readFileSync(run.report, 'utf8')).toMatch(/by linear-regression: 1 of 3 columns kept.*by number of columns/s);
  expect(readFileSync(run.report, 'utf8')).toContain('kept 1 of 3 columns for the saved model: debt.');
  const model = await loadModel(run.model);
  expect(await model.predict(without(rows, 'job', 'noise'))).toEqual(await model.predict(rows));
  for (const format of ['sql', 'js'])
    expect(JSON.stringify(await exportModel(run.model, { format }))).not.toMatch(/\b(noise|job)\b/);
});

it.each([[[]], [['one-hot']]])('keeps or drops a category whole, after the stages %j', async (before) => {
  const paid = rows.map((row) => ({ ...row, loss: row.loss + 200 * Number(row.job === 'driver') }));
  const { columns } = await fitFeatures(paid, {
    ...LOSS,
    features: [...before, stage({ k: 1, model: 'linear-regression' })],
  });
  const encoded = await fitFeatures(without(paid, 'debt', 'noise'), {
    ...LOSS,
    features: [...before, 'vector-assembler'],
  });
  expect(columns).toEqual(encoded.columns);
});

it('finds nothing in noise, because held-out rows have no say in the choice', async () => {
  const random = createRandom(2, 'noise');
  const column = () => Float64Array.from({ length: 60 }, () => random.next());
  const data = Object.fromEntries(Array.from({ length: 150 }, (_, at) => [`x${at}`, column()]));
  const model = { type: 'linear-regression', regParam: 1 };
  const config = { task: 'regression', label: 'x0', model, split: { type: 'kfold', folds: 3 } };
  const { metrics } = await crossValidate(data, { ...config, features: [stage({ k: 8, step: 20 })] });
  expect(metrics.r2).toBeLessThan(0);
  // Columns that were chosen on all the rows make the noise look predictable.
  const { columns } = await fitFeatures(data, { label: 'x0', features: [stage({ k: 8, step: 20, model })] });
  const chosenOnAllRows = Object.fromEntries(['x0', ...columns].map((name) => [name, data[name]]));
  expect((await crossValidate(chosenOnAllRows, config)).metrics.r2).toBeGreaterThan(0.05);
});

it('ranks by the model of each run of a grid, or by gbt where that has no importances', async () => {
  const grid = { model: ['linear-regression', { type: 'decision-tree' }, 'isotonic'] };
  const config = { ...lateness(rows), ...LOSS, features: [stage({ k: 1 })], grid };
  const { runs } = await runExperiment(config, { dir: scratch() });
  const rankers = runs.map(({ report }) => readFileSync(report, 'utf8').match(/elimination by ([\w-]+)/)[1]);
  expect(rankers.sort()).toEqual(['decision-tree', 'gbt', 'linear-regression']);
});

it.each([
  ['isotonic', 'features.0.model', 'no importances'],
  ['scorecard', 'features.0.model.type', 'cannot do regression'],
  [{ type: 'gbt', maxDept: 1 }, 'features.0.model.maxDept', 'Unknown key'],
  [{ type: 'gbt', lossType: 'logistic' }, 'features.0.model.lossType', 'logistic'],
])('refuses the model %j', async (model, key, words) => {
  const error = await fit(rows, { ...LOSS, features: [stage({ k: 1, model })] }).catch((fault) => fault);
  expect([error.path.join('.'), error.message]).toEqual([key, expect.stringContaining(words)]);
});
