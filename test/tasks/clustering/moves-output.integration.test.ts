import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { dayAt, randomOrders, runOne } from '../../support/events.js';
import { scratch } from '../../support/index.js';

test('outputs can name the table of moves', async () => {
  const path = join(scratch(), 'moves.csv');
  const run = await runOne({
    task: 'clustering',
    data: { orders: { rows: randomOrders(5) } },
    prep: [{ type: 'rfm', customer: 'customer', time: 'at', amount: 'amount' }],
    model: { type: 'kmeans', k: 2 },
    moves: [100, 200].map(dayAt),
    outputs: [{ table: 'moves', path }],
  });
  expect(readFileSync(path, 'utf8')).toBe(readFileSync(run.outputs.moves, 'utf8'));
});
