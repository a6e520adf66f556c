// Counts how often `fit.overfit` warns of default models, and of models that were made to overfit.
// node bench/overfit.mjs [SEEDS]. The tables are generated. ASSAY_REAL_DATA adds real ones.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fit } from '../dist/index.js';

const seeds = Number(process.argv[2] ?? 2);

function generated(task, count, noise, seed) {
  let state = seed * 7919 + count;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(next())) * Math.cos(2 * Math.PI * next());
  return Array.from({ length: count }, () => {
    const x = Array.from({ length: 10 }, normal);
    const value = x[0] + 0.7 * x[1] * x[2] + Math.sin(2 * x[3]) + noise * normal();
    const label = { regression: value, two: Number(value > 1), three: value > 1 ? 'a' : value > -1 ? 'b' : 'c' }[task];
    return { ...Object.fromEntries(x.map((one, at) => [`x${at}`, one])), label };
  });
}

function real(file, label, dropped, count) {
  const text = readFileSync(join(process.env.ASSAY_REAL_DATA, file), 'utf8');
  const [names, ...lines] = text
    .trim()
    .replaceAll('"', '')
    .split(/\r?\n/, count + 1)
    .map((line) => line.split(','));
  const cell = (value) => (value === '' ? null : Number.isNaN(Number(value)) ? value : Number(value));
  const kept = [...names.entries()].filter(([, name]) => !dropped.includes(name));
  return lines.map((cells) =>
    Object.fromEntries(kept.map(([at, name]) => [name === label ? 'label' : name, cell(cells[at])])),
  );
}

const tables = [];
for (const task of ['regression', 'two', 'three'])
  for (const [count, noise] of [
    [400, 0.3],
    [400, 2],
    [3000, 0.3],
    [3000, 2],
  ])
    tables.push({
      task,
      isNoisy: noise > 1,
      count,
      rows: (seed) => generated(task, count, noise, seed),
    });
if (process.env.ASSAY_REAL_DATA)
  for (const [file, label, task, dropped, count] of [
    ['loans/taiwan_cards.csv', 'default_payment_next_month', 'two', ['ID'], 5000],
    ['loans/taiwan_cards.csv', 'AGE', 'regression', ['ID'], 3000],
    ['loans/train_public.csv', 'isDefault', 'two', ['loan_id', 'user_id', 'issue_date', 'earlies_credit_mon'], 3000],
    ['campaigns/hillstrom.csv', 'visit', 'two', ['id', 'conversion', 'spend'], 5000],
  ])
    tables.push({
      task,
      isNoisy: true,
      count,
      rows: () => real(file, label, dropped, count),
    });

const defaults = (task) => [
  'gbt',
  'random-forest',
  'decision-tree',
  'gam',
  task === 'regression' ? 'linear-regression' : 'logistic-regression',
];
const OVERGROWN = {
  'tree of depth 30': { type: 'decision-tree', maxDepth: 30 },
  'gbt, 200 rounds of 0.3': { type: 'gbt', maxIter: 200, stepSize: 0.3 },
};

const totals = new Map();
for (const { task, isNoisy, count, rows } of tables) {
  const models = [...defaults(task).map((type) => [`default ${type}`, type]), ...Object.entries(OVERGROWN)];
  for (let seed = 1; seed <= seeds; seed++) {
    const data = rows(seed);
    for (const [label, model] of models) {
      const experiment = {
        task: task === 'regression' ? task : 'classification',
        label: 'label',
        model,
        seed,
        split: 'holdout',
      };
      const { findings } = await fit(data, experiment, { threads: 1 });
      const warns = findings.some(({ code, severity }) => code === 'fit.overfit' && severity === 'warning');
      const key = `${label}; ${isNoisy ? 'noisy' : 'clean'} labels; ${count < 1000 ? '400' : '3,000 or more'} rows`;
      const [warned, runs] = totals.get(key) ?? [0, 0];
      totals.set(key, [warned + Number(warns), runs + 1]);
    }
  }
}
for (const [key, [warned, runs]] of [...totals].sort()) console.log(`${key}: ${warned} of ${runs}`);
