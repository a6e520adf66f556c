// Runs Assay and its peers in turn on the same generated files.
// Usage: npm run bench -- [NAME...] [--repeats N] [--without-spark]
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { pythonWith } from '../scripts/python-env.mjs';
import { cli, dataFolder, FUND_ROWS, FUND_USERS, inProject, newLoans, sample } from './data.mjs';
import * as ours from './jobs.mjs';
import { figure, measure, median, node, printTable } from './measure.mjs';

const PACKAGES = [
  'scikit-learn',
  'imbalanced-learn',
  'pandas',
  'pyarrow',
  'lightgbm',
  'pyspark',
  'xgboost-cpu',
  'polars',
];
const options = { repeats: { type: 'string', default: '3' }, 'without-spark': { type: 'boolean' } };
const { values: flags, positionals: chosen } = parseArgs({ options, allowPositionals: true });
const python = pythonWith('bench', PACKAGES);
const peer = (script, ...args) => measure(python, [inProject(`bench/peers/${script}.py`), ...args.map(String)]);
const pandas = (...args) => peer('with_pandas', ...args);
const polars = (...args) => peer('whole_jobs', ...args);
// The JVM's memory is not that of the Python process.
const spark = (...args) => ({ ...peer('with_spark', ...args), megabytes: Number.NaN });

const loans = () => sample('loans', 300_000);
const orders = () => sample('orders', 5_000_000);

/** Trains on both sides when first asked, and gives Assay's model. The peer's stays in the work folder. */
function trainedOnce(trainOurs, trainTheirs) {
  let model;
  return () => {
    if (!model) trainTheirs(loans());
    model ??= trainOurs(300_000).model;
    return model;
  };
}
const trainedModel = trainedOnce(ours.loans, (file) => pandas('loans', file));
const boostedModel = trainedOnce(ours.boostedLoans, (file) => polars('train', file));

/** `peers` gives each peer's job in peers/fits.py. */
function fitting(name, peers) {
  const ready = (side, job) => (seed) => {
    if (!existsSync(join(dataFolder, 'points.f64'))) peer('fits', 'prepare', dataFolder, loans());
    return side(job, dataFolder, seed);
  };
  return {
    Assay: ready((...args) => node([inProject('bench/fits.mjs'), ...args]), name),
    ...Object.fromEntries(
      Object.entries(peers).map(([peerName, job]) => [peerName, ready((...args) => peer('fits', ...args), job)]),
    ),
  };
}

/** Each query is a process of its own; times and result rows add up. */
const allQueries = (side) => () => {
  const each = ours.FUND_QUERIES.map((query) =>
    side(query, sample('balance', FUND_ROWS), sample('profile', FUND_USERS)),
  );
  const total = (key) => each.reduce((sum, result) => sum + result[key], 0);
  return {
    seconds: total('seconds'),
    startedSeconds: total('startedSeconds'),
    quality: total('quality'),
    megabytes: Math.max(...each.map((one) => one.megabytes)),
  };
};

const CASES = {
  loans: {
    Assay: () => ours.loans(300_000),
    pandas: () => pandas('loans', loans()),
    PySpark: () => spark('loans', loans()),
  },
  forest: fitting('forest', { 'scikit-learn': 'forest', 'LightGBM rf': 'lightgbm_forest' }),
  gbt: fitting('gbt', { LightGBM: 'lightgbm', 'XGBoost hist': 'xgboost' }),
  'gbt-classes': fitting('gbtOfClasses', { LightGBM: 'lightgbm_of_classes', 'XGBoost hist': 'xgboost_of_classes' }),
  'csv-to-gbt': {
    Assay: () => ours.boostedLoans(300_000),
    'Polars and LightGBM': () => polars('train', loans()),
  },
  'score-gbt': {
    Assay: () => ours.score(boostedModel(), 900_000),
    'Polars and LightGBM': () => polars('score', newLoans(900_000)),
  },
  'daily-flows': {
    Assay: () => ours.fund('daily-flows', sample('balance', FUND_ROWS)),
    Polars: () => polars('daily_flows', sample('balance', FUND_ROWS)),
  },
  logistic: fitting('logistic', { 'scikit-learn': 'logistic' }),
  svm: fitting('svm', { 'scikit-learn': 'svm' }),
  smote: fitting('smote', { 'imbalanced-learn': 'smote' }),
  kmeans: fitting('kmeans', { 'scikit-learn': 'kmeans' }),
  fund: {
    Assay: allQueries(ours.fund),
    pandas: allQueries((...args) => pandas('fund', ...args)),
    PySpark: allQueries((...args) => spark('fund', ...args)),
  },
  rfm: {
    Assay: () => ours.rfm(orders()),
    pandas: () => pandas('rfm', orders()),
    PySpark: () => spark('rfm', orders()),
  },
  score: {
    Assay: () => ours.score(trainedModel(), 1_000_000),
    pandas: () => pandas('score', newLoans(1_000_000)),
  },
  'one-row': {
    Assay: () => node([inProject('bench/one-row.mjs'), trainedModel(), loans()]),
    pandas: () => pandas('one_row', loans()),
  },
  help: { Assay: () => node([cli, '--help']), 'node -e 0': () => node(['-e', '0']) },
  iris: { Assay: ours.iris, 'scikit-learn': () => pandas('iris') },
};

function compare(name) {
  if (!CASES[name]) throw new Error(`Choose from: ${Object.keys(CASES).join(', ')}.`);
  const sides = Object.entries(CASES[name]).filter(([side]) => side !== 'PySpark' || !flags['without-spark']);
  const rounds = Array.from({ length: Number(flags.repeats) }, (_, seed) => {
    console.error(`${name}, round ${seed + 1}`);
    return sides.flatMap(([side, run]) => {
      const result = run(seed);
      return side === 'PySpark' ? [result, { ...result, seconds: result.startedSeconds }] : result;
    });
  });
  const peers = sides.slice(1).flatMap(([side]) => (side === 'PySpark' ? [side, 'PySpark, once started'] : side));
  const middle = (side, key) => median(rounds.map((round) => round[side][key]));
  const both = (side, key, show) => [0, side].map((at) => show(middle(at, key))).join(' / ');
  return peers.map((peerName, at) => {
    const ratios = rounds.map((round) => round[at + 1].seconds / round[0].seconds);
    return {
      Work: name,
      Peer: peerName,
      'Times faster (range)': `${figure(median(ratios))} (${figure(Math.min(...ratios))}–${figure(Math.max(...ratios))})`,
      Seconds: both(at + 1, 'seconds', figure),
      'Peak MB': both(at + 1, 'megabytes', figure),
      Quality: both(at + 1, 'quality', (value) => (value === undefined ? '–' : Number(value.toPrecision(7)))),
    };
  });
}

printTable((chosen.length ? chosen : Object.keys(CASES)).flatMap(compare));
const listing = `import json, importlib.metadata as m; print(json.dumps({"all": [p + " " + m.version(p) for p in ${JSON.stringify(PACKAGES)}]}))`;
console.log(`\nEach pair is Assay / peer. ${cpus().length} × ${cpus()[0].model}; Node ${process.versions.node};`);
console.log(measure(python, ['-c', listing]).all.join(', '));
