// The longest time for which training holds the event loop, on 30,000 generated loans. Each case is the first call of a new process.
// Usage: node bench/event-loop.mjs [CASE...] [--call fit,crossValidate,fitFeatures,run,csv] [--columns 10,40] [--threads 0,1] [--cpu] [--why MS]
// The calls `run` and `csv` are runExperiment on rows and on a file. By default it measures `fit` and `csv` on 40 columns.
// --threads 0 is the default number. --cpu counts only the main thread's CPU time, for a busy Linux machine.
// --why names the functions in each hold of at least MS milliseconds.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { watchLoop } from './loop-watch.mjs';

const ROWS = 30_000;
const classify = (model, more) => ({ task: 'classification', label: 'late', ignore: ['loss'], model, ...more });
const regress = (model, more) => ({ task: 'regression', label: 'loss', ignore: ['late'], model, ...more });
const cluster = (model) => ({ task: 'clustering', ignore: ['late', 'loss'], model });
const forecast = (model) => ({ task: 'forecast', time: 'day', id: 'shop', label: 'sales', horizon: 14, model });
const quick = { type: 'gbt', maxIter: 10 };

const CASES = {
  gbt: classify('gbt'),
  'gbt-quantile': regress({ type: 'gbt', lossType: 'quantile', maxIter: 30 }),
  gam: classify('gam'),
  'decision-tree': classify('decision-tree'),
  'random-forest': classify('random-forest'),
  'logistic-regression': classify('logistic-regression'),
  'linear-svm': classify('linear-svm'),
  'linear-regression': regress('linear-regression'),
  glm: regress({ type: 'glm', family: 'tweedie' }),
  scorecard: classify('scorecard'),
  mlp: classify({ type: 'mlp', maxIter: 2 }),
  auto: classify('auto'),
  kmeans: cluster({ type: 'kmeans', k: 5 }),
  'bisecting-kmeans': cluster({ type: 'bisecting-kmeans', k: 5 }),
  'gaussian-mixture': cluster({ type: 'gaussian-mixture', k: 3, maxIter: 5 }),
  dbscan: {
    ...cluster({ type: 'dbscan', eps: 0.1 }),
    features: [{ type: 'vector-assembler', columns: ['x0', 'x1', 'x2'] }, 'standard-scaler'],
  },
  agglomerative: { ...cluster({ type: 'agglomerative', k: 5 }), prep: [{ type: 'filter', where: 'id < 5000' }] },
  'mljs-kmeans': cluster({ type: 'mljs-kmeans', k: 5, starts: 1 }),
  smote: classify(quick, { sampling: 'smote' }),
  oversample: classify(quick, { sampling: 'oversample' }),
  undersample: classify(quick, { sampling: 'undersample' }),
  features: classify(quick, {
    features: ['imputer', 'clip', 'target-encoder', 'standard-scaler', { type: 'select-top-k', k: 8 }],
  }),
  woe: classify('logistic-regression', { features: ['woe'] }),
  text: classify(quick, { features: ['text'] }),
  classes: { ...classify(quick), label: 'x3' },
  groups: classify(quick, { split: { type: 'group', column: 'customer' } }),
  tune: classify(quick, { tune: { params: { 'model.maxDepth': [2, 4] } } }),
  calibration: classify(quick, { calibration: 'isotonic', threshold: 'f1', importance: 'permutation' }),
  intervals: regress(quick),
  forecast: forecast('auto'),
  'forecast-holidays': { ...forecast({ type: 'gbt', maxIter: 20 }), holidays: 'US' },
};

function generator() {
  let state = 1;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 32;
  };
}

/** Every fourth column is a category, and every fifth has blanks. */
function loans(columns, name) {
  const next = generator();
  const cell = (at) => {
    if (at % 4 === 3) return `kind ${Math.floor(next() ** 2 * (3 + at / 3))}`;
    if (at % 5 === 4 && next() < 0.04) return null;
    return at % 4 === 2 ? Math.floor(next() * 12) : Math.round((next() + next()) * 5000) / 100;
  };
  return Array.from({ length: ROWS }, (_, id) => {
    const row = Object.fromEntries(Array.from({ length: columns }, (_, at) => [`x${at}`, cell(at)]));
    const risk = (row.x0 - row.x1) / 30 + (row.x2 > 8 ? 1 : 0) + (row.x3 === 'kind 1' ? 0.7 : 0) - 2;
    const late = next() < 1 / (1 + Math.exp(-risk)) ? 1 : 0;
    if (name === 'text') row.note = Array.from({ length: 8 }, () => `word${Math.floor(next() ** 3 * 3000)}`).join(' ');
    if (name === 'groups') row.customer = `customer ${id >> 1}`;
    return { id, ...row, late, loss: Math.round(Math.exp(risk / 2 + next()) * 1000) };
  });
}

/** Thirty shops, for a thousand days each. */
function sales() {
  const next = generator();
  return Array.from({ length: ROWS }, (_, at) => ({
    shop: `shop ${at % 30}`,
    day: new Date(Date.UTC(2022, 0, 1 + Math.floor(at / 30))).toISOString().slice(0, 10),
    sales: Math.round(100 + (Math.floor(at / 30) % 7) * 10 + next() * 20),
  }));
}

const csvOf = (rows) => [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => cells.join(',')).join('\n');

/** Each call prepares what it needs, and returns the work to measure. */
const CALLS = {
  fit: (assay, rows, experiment, options) => () => assay.fit(rows, experiment, options),
  crossValidate: (assay, rows, experiment, options) => () => assay.crossValidate(rows, experiment, options),
  fitFeatures:
    (assay, rows, { model, ...rest }, options) =>
    () =>
      assay.fitFeatures(rows, rest, options),
  run: (assay, rows, experiment, options, dir) => () =>
    assay.runExperiment({ name: 'bench', data: { rows: { rows } }, ...experiment }, { ...options, dir }),
  csv(assay, rows, experiment, options, dir) {
    const path = join(dir, 'rows.csv');
    writeFileSync(path, csvOf(rows.splice(0)));
    return () => assay.runExperiment({ name: 'bench', data: { rows: path }, ...experiment }, { ...options, dir });
  },
};

const text = (value) => ({ type: 'string', default: value });
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    call: text('fit,csv'),
    columns: text('40'),
    threads: text('0,1'),
    cpu: { type: 'boolean' },
    why: { type: 'string' },
    child: { type: 'boolean' },
  },
});

async function measure(name) {
  const assay = await import('../dist/index.js');
  const isForecast = CASES[name].task === 'forecast';
  const rows = isForecast ? sales() : loans(Number(values.columns), name);
  const experiment = isForecast ? CASES[name] : { id: 'id', ...CASES[name] };
  const dir = mkdtempSync(join(tmpdir(), 'assay-bench-'));
  try {
    const work = CALLS[values.call](assay, rows, experiment, { threads: Number(values.threads) || undefined }, dir);
    // Making the rows leaves garbage, which is not Assay's to collect.
    globalThis.gc();
    const { longest, reasons } = await watchLoop(work, { cpu: values.cpu, explainFrom: Number(values.why) });
    const where = `${name.padEnd(20)}${values.call.padEnd(14)}${values.columns.padStart(7)}${(values.threads === '0' ? 'default' : values.threads).padStart(9)}`;
    console.log([`${where}${longest.toFixed(0).padStart(9)}`, ...reasons].join('\n'));
  } finally {
    rmSync(dir, { recursive: true, force: true });
  }
}

function suits(call, { task, features, model }) {
  if (call === 'fitFeatures') return features !== undefined && task !== 'clustering';
  return call !== 'crossValidate' || (task !== 'clustering' && model !== 'auto');
}

function measureAll() {
  console.log(`${'case'.padEnd(20)}${'call'.padEnd(14)}columns  threads  held ms`);
  const flags = [...(values.cpu ? ['--cpu'] : []), ...(values.why ? ['--why', values.why] : [])];
  for (const name of positionals.length ? positionals : Object.keys(CASES)) {
    const widths = CASES[name].task === 'forecast' ? ['3'] : values.columns.split(',');
    for (const call of values.call.split(',').filter((call) => suits(call, CASES[name]))) {
      for (const [columns, threads] of widths.flatMap((width) => values.threads.split(',').map((n) => [width, n]))) {
        const one = [name, '--child', '--call', call, '--columns', columns, '--threads', threads, ...flags];
        execFileSync(process.execPath, ['--expose-gc', fileURLToPath(import.meta.url), ...one], { stdio: 'inherit' });
      }
    }
  }
}

if (values.child) await measure(positionals[0]);
else measureAll();
