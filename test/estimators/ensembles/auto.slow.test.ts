import { readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, it } from 'vitest';
import { selectWeights } from '../../../src/estimators/ensembles/selection.js';
import { exportModel, loadModel, runExperiment } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { scratch } from '../../support/index.js';
import { applicants, fromCsv, lateness, toCsv } from '../../support/rows.js';

const QUICK = { type: 'auto', effort: 'quick' };
const run = async (config, threads = 1) => (await runExperiment(config, { dir: scratch(), threads })).runs[0];
const blendOf = async ({ model }) => (await readModel(model)).body.pipeline.estimator.state;
const day = (index) => new Date(Date.UTC(2024, 0, 1 + index)).toISOString().slice(0, 10);

/** Generated orders. Their kind shows only in a word of `note` and in the days from `placed` to `sent`. */
function orders(count) {
  const random = createRandom(3, 'orders');
  const word = () => ['box', 'blue', 'shoes', 'gift', 'door', 'size', 'red', 'call'][random.below(8)];
  return Array.from({ length: count }, (_, id) => {
    const [placed, wait, isTorn] = [random.below(400), random.below(10), random.next() < 0.3];
    const note = [word(), word(), isTorn ? 'torn' : word(), word()].join(' ');
    return {
      id,
      placed: day(placed),
      sent: day(placed + wait),
      note,
      kind: isTorn ? 'broken' : wait > 5 ? 'late' : 'fine',
    };
  });
}

it('uses dates and words, and gives the same class probabilities in the run, the library and SQL', async () => {
  const rows = orders(300);
  const file = `${scratch({ 'orders.csv': toCsv(rows) })}/orders.csv`;
  const config = { name: 'orders', task: 'classification', data: { orders: file }, label: 'kind', id: ['id'] };
  const plain = await run({ ...config, model: { type: 'gbt', maxIter: 3 } });
  const unused = plain.findings.filter(({ code }) => code.startsWith('data.unused'));
  expect(Object.fromEntries(unused.map(({ code, columns }) => [code, columns]))).toEqual({
    'data.unused-text': ['note'],
    'data.unused-dates': ['placed', 'sent'],
  });
  const auto = await run({ ...config, model: QUICK });
  expect(auto.warnings).toEqual([]);
  expect(auto.metrics.accuracy).toBe(1);
  expect(readFileSync(auto.report, 'utf8')).toMatch(/What auto tried.*against its best member.*Scoring time/s);

  const names = ['broken', 'fine', 'late'].map((name) => `probability_${name}`);
  const model = await loadModel(auto.model);
  const predicted = await model.predict(rows);
  const [heldOut] = fromCsv(readFileSync(auto.outputs.predictions, 'utf8'));
  expect(names.map((name) => heldOut[name])).toEqual(names.map((name) => predicted[heldOut.id][name]));
  expect(names.reduce((total, name) => total + predicted[0][name], 0)).toBeCloseTo(1, 12);
  const [explained] = await model.predict(
    rows.filter(({ kind }) => kind === 'broken'),
    { reasons: 1 },
  );
  expect(explained.reason_1).toBe('note');

  const database = await DuckDBInstance.create(':memory:', { threads: '1' });
  const connection = await database.connect();
  await connection.run(`CREATE TABLE orders AS FROM '${file}' LIMIT 20`);
  const sql = await exportModel(auto.model, { dialect: 'duckdb', table: 'orders' });
  const found = (await connection.runAndReadAll(sql)).getRowObjectsJS();
  connection.closeSync();
  database.closeSync();
  expect(found.map((row) => names.map((name) => row[name]))).toEqual(
    predicted.slice(0, 20).map((row) => names.map((name) => expect.closeTo(row[name], 9))),
  );
});

it('gives the same model on one thread and on two, whose contributions add up to its log-odds', async () => {
  const rows = applicants(300);
  const config = lateness(rows, { model: 'auto', threshold: 'f1' });
  const [one, two] = [await run(config), await run(config, 2)];
  expect(await blendOf(two)).toEqual(await blendOf(one));
  const [{ probability, ...row }] = await (await loadModel(one.model)).predict([rows[0]], { contributions: true });
  const total = Object.entries(row).reduce(
    (sum, [name, value]) => sum + (name.startsWith('contribution_') ? value : 0),
    0,
  );
  expect(total).toBeCloseTo(Math.log(probability / (1 - probability)), 6);
});

it.each([
  ['auto', { model: QUICK }],
  ['target-encoder', { features: ['target-encoder'], model: { type: 'gbt', maxDepth: 4 } }],
])('%s scores as the baseline does on noise with an id-like column of 5,000 values', async (_, changes) => {
  const random = createRandom(1, 'noise');
  const rows = Array.from({ length: 10_000 }, (_, id) => ({
    id,
    code: `c${random.below(5000)}`,
    x: random.next(),
    late: random.below(2),
  }));
  const { metrics } = await run(lateness(rows, { ignore: [], ...changes }));
  expect(Math.abs(metrics.auc - 0.5)).toBeLessThan(0.04);
  expect(metrics.logLoss).toBeLessThan(Math.log(2) + 0.003);
});

it('does not judge members on rows of a group that they have seen', async () => {
  // Each customer has one label, and a number of its own that gives it away to a model that has met the customer.
  const random = createRandom(2, 'customers');
  const customers = Array.from({ length: 100 }, (_, customer) => ({
    customer,
    mark: random.next(),
    late: random.below(2),
  }));
  const rows = Array.from({ length: 600 }, (_, id) => ({ id, ...customers[id % 100] }));
  const { metrics } = await run(
    lateness(rows, { ignore: [], split: { type: 'group', column: 'customer' }, model: QUICK }),
  );
  expect(metrics.logLoss).toBeLessThan(0.8);
});

it('follows the weights, and the metric', async () => {
  const random = createRandom(4, 'skewed');
  // Nine rows in ten are 0, and the others 100: the median is 0, the mean 10, and the weighted mean 50.
  const rows = Array.from({ length: 500 }, (_, id) => ({
    x: random.below(2),
    y: id % 10 ? 0 : 100,
    w: id % 10 ? 1 : 9,
  }));
  const predicted = async (changes) => {
    const { model } = await run({
      name: 's',
      task: 'regression',
      data: { s: { rows } },
      label: 'y',
      split: 'none',
      model: QUICK,
      ...changes,
    });
    return (await (await loadModel(model)).predict([{ x: 1 }]))[0].prediction;
  };
  expect(await predicted({ ignore: ['w'], metric: 'mae' })).toBeLessThan(2);
  expect(Math.abs((await predicted({ weight: 'w' })) - 50)).toBeLessThan(10);
});

it('fits one model, and says so, where the rows are too few to compare any', async () => {
  const done = await run(lateness(applicants(30), { model: 'auto' }));
  expect(done.findings).toContainEqual(
    expect.objectContaining({ code: 'fit.no-blend', message: expect.stringContaining('smooth linear model') }),
  );
  expect((await blendOf(done)).members).toHaveLength(1);
});

it('finds the weights that cancel opposite errors, and drops a member that adds nothing', () => {
  const errors = [
    [3, 1],
    [-1, 1],
    [5, 9],
  ];
  const lossOf = (weights) => [
    Math.hypot(...[0, 1].map((row) => weights.reduce((sum, weight, at) => sum + weight * errors[at][row], 0))),
  ];
  expect(selectWeights(3, lossOf)).toEqual({ weights: [0.25, 0.75, 0], best: 1 });
});
