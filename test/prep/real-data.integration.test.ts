// The expected values were computed with pandas.
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { runExperiment } from '../../src/index.js';
import { describeRealData, realData, scratch } from '../support/index.js';

async function measured(file, stage) {
  const experiment = { task: 'query', data: { rows: realData(file) }, prep: [stage] };
  const [run] = (await runExperiment(experiment, { dir: scratch(), threads: 1 })).runs;
  const rows = parse(readFileSync(run.outputs.result), { from: 2 }).map((line) => line.map(Number));
  return {
    rows,
    of: (customer) => rows.find(([id]) => id === customer).slice(1),
    counts: Object.fromEntries(run.counts.map(({ what, count }) => [what, count])),
  };
}

const total = (rows, column) => rows.reduce((sum, row) => sum + row.at(column), 0);

describeRealData('customer measures on real files', () => {
  test.each([['2011-12-10'], [undefined]])('rfm on retail invoices with asOf %s', async (asOf) => {
    const stage = { type: 'rfm', customer: 'CustomerID', order: 'InvoiceNo', amount: 'Amount', time: 'InvoiceDate' };
    const { rows, of, counts } = await measured('orders/online_retail_invoices.csv', { ...stage, asOf });
    expect([rows.length, total(rows, 2)]).toEqual([4338, 18_532]);
    expect(counts).toMatchObject({ 'rows with no customer left out': 3710, 'customers with no purchase left out': 34 });
    expect(of(12346)).toEqual([326, 1, 0]);
    expect(of(12347)).toEqual([3, 7, 4310]);
    expect(of(17850)).toEqual([373, 34, 5288.63]);
    expect(rows.filter((row) => /\.\d{3}|e/.test(row[3]))).toEqual([]);
  });

  test('rfe on a web log', async () => {
    const { rows, of } = await measured('weblog/access.csv', {
      type: 'rfe',
      customer: 'visitor_id',
      page: 'url',
      time: 'time',
    });
    expect(rows).toHaveLength(1753);
    expect(of(4).slice(1)).toEqual([482, 327]);
  });

  test('psm on basket lines', async () => {
    const stage = {
      type: 'psm',
      customer: 'household_id',
      order: 'basket_id',
      amount: 'sales_value',
      discount: 'retail_disc',
    };
    const { rows, of } = await measured('orders/complete_journey_lines.csv', stage);
    expect(rows).toHaveLength(2377);
    expect(rows.filter((row) => row.at(-1) === 0)).toHaveLength(104);
    expect(total(rows, -1) / rows.length).toBeCloseTo(0.971495, 6);
    expect(of(1).at(-1)).toBeCloseTo(1.065868, 6);
  });
});
