// Stores a small model of every estimator and a run of every task, on generated rows, with what they predict.
// Usage: node scripts/make-fixtures.mjs test/fixtures/vN. Run it once for each new format version.
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadModel, runExperiment, stages } from '../dist/index.js';

const dir = process.argv[2];
if (!dir || existsSync(dir)) throw new Error('Name a new folder: stored fixtures are never made again.');
mkdirSync(dir, { recursive: true });

const rows = Array.from({ length: 84 }, (_, id) => {
  const [debt, job] = [(id * 37) % 100, ['clerk', 'driver', '工人'][id % 3]];
  const day = new Date(Date.UTC(2024, 0, 1 + id)).toISOString().slice(0, 10);
  const loss = 20 + debt / 4 + ((id * 11) % 7) + (job === 'driver' ? 5 : 0);
  return {
    id,
    day,
    debt,
    job,
    age: id % 10 ? 20 + ((id * 7) % 40) : null,
    customer: id % 17,
    loss,
    late: loss > 38 !== (id % 8 === 0) ? 'yes' : 'no',
  };
});
const newRows = [...rows.slice(0, 5), { ...rows[5], job: 'unseen', debt: null }];

const BY_TASK = {
  classification: { label: 'late', id: 'id', ignore: ['loss', 'customer'] },
  regression: { label: 'loss', id: 'id', ignore: ['late', 'customer'] },
  clustering: { id: 'id', ignore: ['late', 'job', 'customer', 'age'] },
  forecast: { time: 'day', label: 'loss', horizon: 3, holidays: 'CN' },
};
const SMALL = { numTrees: 3, maxDepth: 3, hiddenLayers: [4], units: 2, k: 3 };
const small = ({ type, options }) => ({
  type,
  ...Object.fromEntries(Object.entries(SMALL).filter(([key]) => key in options.shape)),
  ...(['gbt', 'mlp', 'lstm'].includes(type) && { maxIter: 4 }),
});

const cases = {};
for (const stage of stages.filter(({ kind }) => kind === 'estimator' || kind === 'forecaster')) {
  for (const task of stage.tasks ?? ['forecast'])
    cases[`${stage.type}-${task}`] = { task, ...BY_TASK[task], model: small(stage) };
}
const variant = (name, keys) => ({ ...cases[name], ...keys });
Object.assign(cases, {
  'feature-stages': variant('linear-svm-classification', {
    features: [
      'string-indexer',
      { type: 'select-top-k', k: 3 },
      'one-hot',
      'imputer',
      'min-max-scaler',
      'vector-assembler',
    ],
    sampling: 'smote',
    calibration: 'platt',
    threshold: 'f1',
  }),
  prep: variant('logistic-regression-classification', {
    prep: [
      { type: 'filter', where: 'loss > 21', trainOnly: true },
      { type: 'derive', columns: { burden: 'debt / age' } },
      { type: 'sql', query: 'select * exclude (job) from input' },
    ],
    calibration: 'isotonic',
    split: { type: 'kfold', folds: 2 },
  }),
  tags: {
    task: 'clustering',
    prep: [{ type: 'rfm', customer: 'customer', amount: 'loss', time: 'day' }],
    tags: [
      { id: 38, name: 'high' },
      { id: 39, name: 'low' },
    ],
  },
  'forecast-features': variant('auto-forecast', {
    model: 'linear-regression',
    features: ['day-index', 'weekday', 'month-part', 'holidays', 'lags', 'rolling-mean'],
  }),
  query: { task: 'query', prep: [{ type: 'aggregate', by: 'job', measures: { loss: { sum: 'loss' } } }] },
});
const WITH_RUN = ['feature-stages', 'glm-regression', 'tags', 'auto-forecast', 'query'];

const expected = { rows: newRows, models: {}, runs: [] };
for (const [name, config] of Object.entries(cases)) {
  const [run] = (await runExperiment({ name, data: { rows: { rows } }, ...config }, { dir })).runs;
  const isKept = WITH_RUN.includes(name);
  if (isKept) expected.runs.push({ id: run.id, experiment: name, metrics: run.metrics });
  else rmSync(dirname(run.report), { recursive: true });
  if (!run.model) continue;
  const file = `${isKept ? run.id : name}.assay`;
  const model = await loadModel(run.model);
  expected.models[file] = await (config.task === 'forecast'
    ? model.predict([], { intervals: true })
    : model.predict(newRows));
  renameSync(run.model, join(dir, 'models', file));
}
for (const page of readdirSync(join(dir, 'reports')).filter((name) => name.endsWith('.html')))
  rmSync(join(dir, 'reports', page));
writeFileSync(join(dir, 'expected.json'), `${JSON.stringify(expected)}\n`);
