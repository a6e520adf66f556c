import { afterAll, beforeAll, expect, test } from 'vitest';
import { readCsv, runsOf, startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

test('a sql stage counts its rows in and out on Spark, and a grouped result keeps its order', async () => {
  const prep = [
    { type: 'sql', query: 'select * from loans where years > 1' },
    { type: 'sql', query: 'select years, count(*) as n from input group by years order by years desc' },
  ];
  const rows = [1, 3, 5, 3, 3].map((years) => ({ years }));
  const [run] = await runsOf({ task: 'query', data: { loans: { rows } }, prep }, { spark: server.address });
  const fewer = 'row fewer out than in (5 in loans; 4 out)';
  expect(run.counts).toEqual([
    { step: 'sql', count: 1, what: fewer, one: fewer, dropped: true },
    { step: 'sql', count: 2, what: 'rows fewer out than in (4 in input; 2 out)' },
  ]);
  expect(readCsv(run.outputs.result)).toEqual([
    { years: 5, n: 1 },
    { years: 3, n: 3 },
  ]);
});
