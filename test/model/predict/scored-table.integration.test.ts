import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkRun, monitorModel } from '../../../src/index.js';
import { dayAt, runOne } from '../../support/events.js';
import { scratch } from '../../support/index.js';

test('check and monitor ask a database for the weight and the time, which the model does not read', async () => {
  const dir = scratch();
  const rows = Array.from({ length: 60 }, (_, at) => ({ day: dayAt(at), x: at % 7, share: 1 + (at % 3), y: at % 5 }));
  const url = `sqlite:${join(dir, 'shop.db')}`;
  const experiment = {
    task: 'regression',
    data: { sales: { rows } },
    label: 'y',
    weight: 'share',
    ignore: ['day'],
    model: 'linear-regression',
    outputs: [{ table: 'sales', url, into: 'sales' }],
  };
  const run = await runOne(experiment, { dir });
  const source = `{ url: ${JSON.stringify(url)}, table: sales }`;
  const check = (data) => checkRun(run, { dir, threads: 1, require: ['rmse < 9'], data });
  expect(await check(source)).toMatchObject({
    scoredOn: '60 labelled rows, weighted by share',
    metrics: { rmse: expect.closeTo((await check(rows)).metrics.rmse, 12) },
  });
  const { periods } = await monitorModel(run, source, { dir, threads: 1, time: 'day' });
  expect(periods.map((period) => period.rows)).toEqual([31, 29]);
});
