// Stores a small two-class model of each kind that needs format version 3, on generated rows, with what it predicts.
// Usage: node scripts/make-fixtures-v3.mjs test/fixtures/v3
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { loadModel, runExperiment } from '../dist/index.js';

const dir = process.argv[2];
if (!dir || existsSync(dir)) throw new Error('Name a new folder: stored fixtures are never made again.');
mkdirSync(dir, { recursive: true });

function loan(id) {
  const [debt, job] = [(id * 37) % 100, ['clerk', 'driver', 'nurse'][id % 3]];
  const bad = Number((id * id * 13 + id * 7) % 101 < debt * 0.7 + (job === 'driver' ? 15 : 0));
  const [exposure, margin] = [500 + ((id * 53) % 40) * 100, 300 + ((id * 29) % 9) * 100];
  return { id, debt, job, sex: id % 5 < 2 ? 'female' : 'male', exposure, margin, bad };
}

const cases = {
  'priced-scorecard': {
    model: 'scorecard',
    threshold: { cost: { falsePositive: 'margin', falseNegative: 'exposure' } },
    grades: { A: 0.2, B: 0.5, C: 1 },
    protected: { sex: { reference: 'male' } },
    evaluate: { top: 10, amount: 'exposure' },
  },
  'cut-off-in-points': { model: 'scorecard', threshold: { points: 505 }, calibration: 'platt' },
  'one-cost-column': {
    model: 'logistic-regression',
    threshold: { cost: { falsePositive: 900, falseNegative: 'exposure' } },
  },
  'anchored-and-floored': {
    model: { type: 'gbt', maxIter: 5 },
    calibration: { type: 'isotonic', rate: 0.1, floor: 0.03 },
    grades: 3,
  },
  'amount-alone': { model: 'logistic-regression', evaluate: { amount: 'exposure' } },
};

const fresh = Array.from({ length: 12 }, (_, at) => {
  const { bad: _bad, sex: _sex, ...row } = loan(1000 + at);
  return row;
});
const expected = { rows: fresh, models: {}, runs: [] };
for (const [name, keys] of Object.entries(cases)) {
  const data = { loans: { rows: Array.from({ length: 400 }, (_, id) => loan(id)) } };
  const ignore = ['exposure', 'margin', 'sex'];
  const [run] = (
    await runExperiment({ name, task: 'classification', data, label: 'bad', id: 'id', ignore, ...keys }, { dir })
  ).runs;
  const isKept = name === 'priced-scorecard';
  if (isKept) expected.runs.push({ id: run.id, experiment: name, metrics: run.metrics });
  else rmSync(dirname(run.report), { recursive: true });
  const file = `${isKept ? run.id : name}.assay`;
  expected.models[file] = await (await loadModel(run.model)).predict(fresh);
  renameSync(run.model, join(dir, 'models', file));
}
for (const page of readdirSync(join(dir, 'reports')).filter((name) => name.endsWith('.html')))
  rmSync(join(dir, 'reports', page));
writeFileSync(join(dir, 'expected.json'), `${JSON.stringify(expected)}\n`);
