import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { runExperiment } from '../../src/index.js';
import { createRandom } from '../../src/numeric/random.js';
import { readDetails } from '../../src/runs/store/run-files.js';
import { realData, scratch } from './index.js';

export const DAY = 86_400_000;
export const START = Date.UTC(2024, 0, 1);
export const dayAt = (day) => new Date(START + day * DAY).toISOString().slice(0, 10);
export const timeAt = (day) => new Date(START + Math.round(day * DAY)).toISOString().slice(0, 19).replace('T', ' ');

/** Orders in no order. A customer of a lower number orders more often, and some orders fall on a midnight exactly. */
export function randomOrders(seed, { count = 600, customers = 40, days = 200 } = {}) {
  const random = createRandom(seed, 'orders');
  return Array.from({ length: count }, () => ({
    customer: Math.floor(customers * random.next() ** 2),
    at: timeAt(random.below(days) + (random.next() < 0.2 ? 0 : random.below(96) / 96)),
    amount: (random.below(20_000) - 2000) / 100,
    channel: ['web', 'app', 'shop'][random.below(3)],
  }));
}

/** One run, with its details and its first table's rows. */
export async function runOne(experiment, options = {}) {
  const { runs, failures } = await runExperiment(experiment, { dir: scratch(), threads: 1, ...options });
  if (failures.length) throw failures[0].error;
  const [run] = runs;
  const table = (name) => parse(readFileSync(run.outputs[name]), { columns: true, cast: true });
  const folder = dirname(run.report);
  const { evaluation, counts } = JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8')).run;
  return { ...run, evaluation, counts, details: await readDetails({ ...run, folder }), table };
}

export const retail = () => ({ invoices: realData('orders/online_retail_invoices.csv') });

export const RETAIL_SNAPSHOTS = {
  type: 'snapshots',
  entity: 'CustomerID',
  time: 'InvoiceDate',
  where: 'Amount > 0',
  cutoffs: ['2011-03-14', '2011-04-13', '2011-05-13', '2011-06-12', '2011-09-10'],
  windows: [30, 90, 180],
  features: { orders: 'count(*)', spend: 'sum(Amount)', mean_order: { value: 'avg(Amount)', windows: [] } },
  labels: { buys: { within: 90, value: 'count(*) > 0' }, spends: { within: 90, value: 'sum(Amount)' } },
  with: [
    { where: 'Amount < 0', features: { refunds: { value: 'count(*)', windows: [] } } },
    { labels: { net: { within: 90, value: 'sum(Amount)' } } },
  ],
};

export const RETAIL_MOVES = [
  { ...RETAIL_SNAPSHOTS, cutoffs: ['2011-09-01', '2011-10-01'], windows: [], labels: {}, with: [] },
  {
    type: 'sql',
    query: `select *, case when recency > 180 then 'lost' when recency > 60 then 'lapsing' when orders >= 5 then 'loyal'
      else 'active' end as tag from input`,
  },
  { type: 'moves', entity: 'CustomerID', tag: 'tag' },
];
