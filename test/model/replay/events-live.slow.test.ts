import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { checkRun, monitorModel, predictFile, serveModel } from '../../../src/index.js';
import { dayAt, randomOrders, runOne } from '../../support/events.js';
import { scratch } from '../../support/index.js';

const orders = randomOrders(5);
const asOf = dayAt(120);
let dir;
let run;
let people;

beforeEach(async () => {
  dir = scratch();
  const path = join(dir, 'people.csv');
  const lines = Array.from({ length: 40 }, (_, customer) => `${customer},${customer === 3 ? 'N/A' : 20 + customer}`);
  writeFileSync(path, ['customer,age', ...lines].join('\n'));
  people = `{ path: ${JSON.stringify(path)}, delimiter: "," }`;
  const labels = { buys: { within: 20, value: 'count(*) > 0' } };
  const experiment = {
    task: 'classification',
    data: { orders: { rows: orders }, people: path },
    prep: [
      { type: 'snapshots', entity: 'customer', time: 'at', cutoffs: [60, 90, 120].map(dayAt), labels },
      { type: 'join', with: 'people', on: 'customer' },
    ],
    label: 'buys',
    model: { type: 'decision-tree', maxDepth: 4 },
    split: { type: 'time', column: 'cutoff', from: asOf },
  };
  run = await runOne(experiment, { dir });
});

test('check and monitor measure a snapshots model as of a day, with a further table given by its keys', async () => {
  const options = { dir, threads: 1, tables: { people } };
  const gate = { ...options, require: ['auc > 0'], data: orders };
  expect((await checkRun(run, { ...gate, asOf })).metrics.auc).toBeCloseTo(run.metrics.auc, 12);
  await expect(checkRun(run, gate)).rejects.toMatchObject({ hint: expect.stringContaining('--as-of') });
  await expect(checkRun(run, { ...gate, data: undefined, asOf })).rejects.toThrow('none was given');
  const { periods } = await monitorModel(run, orders, { ...options, time: 'cutoff', asOf });
  expect(periods.map(({ metrics }) => metrics.auc)).toEqual([expect.closeTo(run.metrics.auc, 12)]);
});

test("a prediction's counts name the table as the experiment does", async () => {
  const path = join(dir, 'orders.json');
  writeFileSync(path, JSON.stringify(orders));
  const { counts } = await predictFile(run.model, path, () => {}, { data: { people }, threads: 1 });
  expect(counts).toContainEqual(expect.objectContaining({ step: 'read new rows of people', column: 'age' }));
});

test("a server's log gives no row the answer of another", async () => {
  const log = join(dir, 'requests.jsonl');
  const server = await serveModel(run.model, { dir, port: 0, data: { people }, log });
  const ask = async (customers) => {
    const rows = customers.map((customer) => ({ ...orders[0], customer, at: dayAt(100) }));
    const answer = await fetch(`${server.url}/predict`, { method: 'POST', body: JSON.stringify({ rows, asOf }) });
    return (await answer.json()).predictions.map(({ customer, cutoff }) => [customer, cutoff]);
  };
  const answers = [await ask([1, 2]), await ask([2, 1])];
  await server.close();
  expect(answers[0]).toEqual([1, 2].map((customer) => [customer, asOf]));
  expect(answers[1]).toEqual(answers[0]);
  const lines = readFileSync(log, 'utf8').trim().split('\n');
  expect(lines.map((line) => 'assay_probability' in JSON.parse(line))).toEqual([true, true, false, false]);
});
