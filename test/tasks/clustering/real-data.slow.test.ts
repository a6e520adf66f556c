import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { kmeans } from '../../../src/estimators/clustering/kmeans.js';
import { createRandom } from '../../../src/numeric/random.js';
import { train } from '../../estimators/clustering/support.js';
import { assay, describeRealData, realData, scratch } from '../../support/index.js';
import { cluster, parseCsv, profiles, readCsv } from './support.js';

const under = (stage, columns) =>
  Object.fromEntries(Object.entries(columns).map(([key, name]) => [`prep.${stage}.${key}`, name]));

const invoices = realData('orders/online_retail_invoices.csv');
const onInvoices = (name, orders = invoices) =>
  cluster(name, {
    data: { orders },
    set: under('rfm', { customer: 'CustomerID', order: 'InvoiceNo', amount: 'Amount', time: 'InvoiceDate' }),
  });
const tagsOf = (rows) => rows.map(({ CustomerID, tag_id, tag }) => [CustomerID, tag_id, tag]);

async function costsBySeed(columns, k) {
  const costs = [];
  for (let seed = 0; seed < 20; seed++) costs.push((await train(kmeans, columns, { k }, { seed })).wssse);
  return costs;
}

describeRealData('clustering on real data', () => {
  test('RFM gives seven tags, and none is beaten on all three measures by a lower one', async () => {
    const { rows, warnings } = await onInvoices('rfm-value-tags');
    expect([rows.length, warnings]).toEqual([4338, []]);
    const tags = profiles(rows, ['recency', 'frequency', 'monetary']);
    expect(tags.map(({ id }) => id)).toEqual([38, 39, 40, 41, 42, 43, 44]);
    const wins = (a, b) => [a.recency < b.recency, a.frequency > b.frequency, a.monetary > b.monetary].filter(Boolean);
    for (const [rank, tag] of tags.entries()) {
      expect(tag.size).toBeGreaterThan(0.05 * rows.length);
      for (const lower of tags.slice(rank + 1)) {
        expect(wins(tag, lower).length).toBeGreaterThanOrEqual(rank === 0 || lower.id === 44 ? 3 : 1);
      }
    }
  });

  test('neither shuffling the orders nor reloading the model changes a tag', async () => {
    const run = await onInvoices('rfm-value-tags');
    const [header, ...lines] = readFileSync(invoices, 'utf8').trim().split('\n');
    const random = createRandom(1);
    const keyed = lines.map((line) => ({ line, key: random.next() })).sort((a, b) => a.key - b.key);
    const folder = scratch({ 'shuffled.csv': [header, ...keyed.map(({ line }) => line)].join('\n') });
    expect((await onInvoices('rfm-value-tags', join(folder, 'shuffled.csv'))).rows).toEqual(run.rows);
    expect(tagsOf(parseCsv(assay(['predict', run.model, invoices]).stdout))).toEqual(tagsOf(run.rows));
  });

  test('bands made for another shop are called out', async () => {
    const { warnings } = await onInvoices('rfm-value-tags-fixed-bands');
    expect(warnings).toContainEqual(expect.stringContaining('99% of the rows land in one band of "frequency"'));
  });

  test('RFE tags every visitor, and the busiest as very active', async () => {
    const { rows } = await cluster('rfe-activity-tags', {
      data: { visits: realData('weblog/access.csv') },
      set: under('rfe', { customer: 'visitor_id', page: 'url', time: 'time' }),
    });
    expect(rows).toHaveLength(1753);
    expect(rows.find((row) => row.visitor_id === 4)).toMatchObject({ frequency: 482, engagement: 327, tag_id: 46 });
  });

  test('PSM comes within 0.5% of the best known WSSSE for each of 20 seeds', async () => {
    const { rows, metrics } = await cluster('psm-price-sensitivity-tags', {
      data: { orders: realData('orders/complete_journey_lines.csv') },
      set: under('psm', {
        customer: 'household_id',
        order: 'basket_id',
        amount: 'sales_value',
        discount: 'retail_disc',
      }),
    });
    expect(rows.filter(({ psm }) => psm === 0).map(({ tag }) => tag)).toEqual(Array(104).fill('insensitive'));
    for (const cost of [metrics.wssse, ...(await costsBySeed([rows.map(({ psm }) => psm)], 5))]) {
      expect(Math.abs(cost / 24.7547 - 1)).toBeLessThan(0.005);
    }
  });

  test("UCI's iris reaches its best WSSSE for at least 19 of 20 seeds", async () => {
    const iris = realData('iris/iris.csv');
    expect((await cluster('iris-clusters', { data: { iris } })).metrics.wssse).toBeCloseTo(6.9981140048, 9);
    const flowers = readCsv(iris).map(Object.values);
    const scaled = [0, 1, 2, 3].map((measure) => {
      const values = flowers.map((flower) => flower[measure]);
      return values.map((value) => (value - Math.min(...values)) / (Math.max(...values) - Math.min(...values)));
    });
    const best = (await costsBySeed(scaled, 3)).filter((cost) => Math.abs(cost - 6.9981140048) < 1e-9);
    expect(best.length).toBeGreaterThanOrEqual(19);
  });
});
