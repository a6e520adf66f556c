// Time and peak memory at ten times the rows, on generated data. With --spark ADDRESS, the client's side of a Spark run.
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { FUND_ROWS, FUND_USERS, sample } from './data.mjs';
import { fund, loans, score } from './jobs.mjs';
import { assay, figure, printTable } from './measure.mjs';

const { spark } = parseArgs({ options: { spark: { type: 'string' } } }).values;

function smote(rows) {
  const { timings, megabytes } = loans(rows, '--set', 'sampling=smote', '--set', 'model.numTrees=1');
  return { seconds: timings.sampling, megabytes };
}

function onSpark(rows) {
  const settings = [
    'grid=null',
    'model.numTrees=3',
    'model.maxDepth=4',
    `data.loans=${pathToFileURL(sample('loans', rows))}`,
  ];
  return assay(['run', 'loan-default', '--spark', spark, ...settings.flatMap((setting) => ['--set', setting])]);
}

const limited = (query) => (rows) =>
  fund(query, sample('balance', rows), sample('profile', (rows / FUND_ROWS) * FUND_USERS), {
    ASSAY_MEMORY_LIMIT: '2GB',
  });

const CASES = spark
  ? { 'Spark client': [300_000, onSpark] }
  : {
      loans: [300_000, loans],
      smote: [100_000, smote],
      score: [300_000, (rows) => score(loans(30_000).model, rows)],
      'daily-flows in 2 GB': [FUND_ROWS, limited('daily-flows')],
      'top-users-per-city in 2 GB': [FUND_ROWS, limited('top-users-per-city')],
    };

printTable(
  Object.entries(CASES).map(([name, [rows, run]]) => {
    const [small, large] = [run(rows), run(10 * rows)];
    const growth = (key) => `${figure(small[key])} → ${figure(large[key])} (${figure(large[key] / small[key])} ×)`;
    return {
      Work: name,
      'Rows, then ten times as many': rows.toLocaleString('en'),
      Seconds: growth('seconds'),
      'Peak MB': growth('megabytes'),
    };
  }),
);
