import { join } from 'node:path';
import { expect, test } from 'vitest';
import { initExperiment } from '../../src/init/index.js';
import { randomOrders, runOne } from '../support/events.js';
import { scratch, testContext } from '../support/index.js';

async function drafted(options, days = 250) {
  const lines = randomOrders(4, { days }).map(({ customer, at, amount }) => `${customer},${at},${amount}`);
  const folder = scratch({ 'orders.csv': ['Customer ID,Order Date,Amount: paid', ...lines].join('\n') });
  return initExperiment(
    { path: join(folder, 'orders.csv') },
    { output: join(folder, 'a.yaml'), ...options },
    testContext(),
  );
}

test('the three order tasks run as written, with a window that the history can bear', async () => {
  const last = {};
  for (const task of ['repeat-purchase', 'churn', 'spend']) {
    const { file, text } = await drafted({ task });
    expect(text).toContain('within: 60');
    last[task] = (await runOne(file)).details.cutoffs.cutoffs.at(-1);
  }
  expect(last['repeat-purchase'].total + last.churn.total).toBe(last.spend.rows);
  expect(last.spend).toMatchObject({ use: 'test', single: { value: expect.any(Number) } });
});

test('--horizon sets the window, unless the orders span too little', async () => {
  expect((await drafted({ task: 'churn', horizon: 100 })).text).toContain('within: 100');
  await expect(drafted({ task: 'churn', horizon: 100 }, 150)).rejects.toThrow(/too few to look 100 days ahead/);
});
