import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { runExperiment } from '../../src/index.js';
import { initExperiment } from '../../src/init/index.js';
import { scratch, testContext } from '../support/index.js';
import { applicants, fromCsv, toCsv, without } from '../support/rows.js';

async function init(rows, options) {
  const dir = scratch({ 'my data.csv': toCsv(rows) });
  const context = testContext();
  const write = () =>
    initExperiment({ path: join(dir, 'my data.csv') }, { output: join(dir, 'sub/e.yaml'), ...options }, context);
  const { file, text } = await write();
  return {
    write,
    text,
    config: parse(text),
    findings: context.journal.findings,
    run: async (set) => (await runExperiment(file, { dir, set, threads: 1 })).runs,
  };
}
const quick = { 'split.folds': 2 };
const day = (index) => new Date(Date.UTC(2024, 0, 1 + index)).toISOString().slice(0, 10);

it('leaves out ids and constants, uses dates and text, flags a leak, and runs with no edits', async () => {
  const rows = applicants(300).map((row) => ({
    ...row,
    'no: #': 1,
    on: day(row.id),
    remark: `called ${row.job} on day ${row.id}`,
    cents: row.id * 977,
    letters: Number(row.late === 'yes'),
  }));
  const { config, text, findings, run, write } = await init(rows, { label: ['late'] });
  expect(config).toMatchObject({
    task: 'classification',
    id: ['id'],
    ignore: ['no: #'],
    features: [
      { type: 'date-parts', columns: ['on'] },
      { type: 'text', columns: ['remark'] },
    ],
    grid: { model: [{ type: 'logistic-regression' }, 'gbt', { type: 'auto' }] },
    split: { type: 'kfold' },
  });
  expect(text).toMatch(/# - letters # possible leak/);
  expect(findings).toMatchObject([{ code: 'leak.single-column', severity: 'serious', columns: ['letters'] }]);
  expect(await run(quick)).toHaveLength(3);
  await expect(write()).rejects.toThrow(/already exists/);
});

it('takes an amount for a regression, and keeps each customer on one side', async () => {
  const rows = applicants(450).map((row) => ({ ...row, customer_id: row.id % 150 }));
  const { config, run } = await init(rows, { label: ['loss'] });
  expect(config).toMatchObject({ task: 'regression', split: { type: 'group', column: 'customer_id' } });
  expect(config.limits).toEqual(rows.every(({ loss }) => loss >= 0) ? { min: 0 } : undefined);
  expect((await run(quick))[0].metrics.r2).toBeGreaterThan(0.99);
});

it("takes the data's own split, unless the test rows have no label", async () => {
  const rows = applicants(90).map((row, at) => ({ ...row, set: ['train', 'Test', 'train', 'valid'][at % 4] }));
  const splitOf = async (given) => (await init(given, { label: ['loss'] })).config.split;
  expect(await splitOf(rows)).toEqual({ type: 'column', column: 'set', test: ['Test', 'valid'] });
  expect((await splitOf(rows.map((row) => (row.set === 'train' ? row : { ...row, loss: '' })))).type).toBe('kfold');
});

it('sums rows by day for a forecast', async () => {
  const rows = Array.from({ length: 400 }, (_, index) => ({ sold_on: day(index >> 1), units: 5 }));
  const [{ outputs }] = await (await init(rows, { label: ['units'], horizon: 7 })).run();
  const forecast = fromCsv(readFileSync(outputs.forecast, 'utf8'));
  expect(forecast).toEqual(
    Array.from({ length: 7 }, (_, ahead) => ({ sold_on: day(200 + ahead), units: expect.closeTo(10, 6) })),
  );
});

it('finds the columns of RFM, or asks for the one that it cannot', async () => {
  const rows = applicants(400).map(({ id, loss, debt }) => ({
    InvoiceNo: id,
    CustomerID: Math.floor(debt),
    Amount: loss,
    InvoiceDate: day(id),
  }));
  const { config, run } = await init(rows, { task: 'rfm' });
  expect(config.prep).toEqual([
    { type: 'rfm', customer: 'CustomerID', order: 'InvoiceNo', amount: 'Amount', time: 'InvoiceDate' },
  ]);
  expect(new Set(fromCsv(readFileSync((await run())[0].outputs.assignments, 'utf8')).map(({ tag }) => tag)).size).toBe(
    5,
  );
  await expect(init(without(rows, 'CustomerID'), { task: 'rfm' })).rejects.toMatchObject({
    hint: expect.stringContaining('--customer'),
  });
});

it('groups by whichever id or long text repeats, and says when blanks prevent it', async () => {
  const listings = applicants(150).flatMap(({ id, debt, loss }) =>
    [0, 1, 2].map((copy) => ({ key: id, debt, loss: loss + copy })),
  );
  const splitOf = async (name, spell) => {
    const rows = listings.map(({ key, ...row }, at) => ({ [name]: spell(key, at), ...row }));
    const { config, findings } = await init(rows, { label: ['loss'] });
    return { ...config.split, warned: findings.some(({ code }) => code === 'split.repeated-ids') };
  };
  expect(await splitOf('item_no', (key) => key)).toMatchObject({ type: 'group', column: 'item_no' });
  expect(await splitOf('id', (key) => key % 30)).toMatchObject({ type: 'group', column: 'id' });
  expect(await splitOf('title', (key) => `lamp ${key}`)).toMatchObject({ type: 'group', column: 'title' });
  expect(await splitOf('title', (_, at) => `lamp ${at % 149}`)).toMatchObject({ type: 'kfold', warned: false });
  expect(await splitOf('account', (key) => 1000 + key)).toMatchObject({ type: 'group', column: 'account' });
  expect(await splitOf('owed', (_, at) => Math.round(10 * listings[at - (at % 3)].loss))).toMatchObject({
    type: 'kfold',
  });
  expect(await splitOf('sku', (key) => (key > 3 ? `S${key}` : ''))).toMatchObject({ type: 'kfold', warned: true });
});

it('says how it took a label of a few numbers, and fixes a positive class that comes from rarity', async () => {
  const rows = applicants(100).map(({ id, debt }) => ({
    debt,
    itemCount: id % 6,
    grade: id % 5,
    state: id % 4 ? 'kept' : 'lost',
    flag: ['1', 'no', 'TRUE', 'N/A'][id % 4],
  }));
  const draft = (label) => init(rows, { label: [label] });
  expect((await draft('itemCount')).text).toMatch(/task: regression.*--task classification/s);
  expect((await draft('grade')).text).toMatch(/task: classification.*--task regression/s);
  expect((await draft('state')).config.positive).toBe('lost');
  expect((await draft('flag')).text).toMatch(/label: flag\n(?!positive).*# threshold/s);
});
