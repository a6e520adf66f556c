import { expect, it, onTestFinished } from 'vitest';
import { openSession } from '../../src/data/session.js';

it('keeps the order of rows through a long IN list, on several threads', async () => {
  const session = await openSession({ threads: 4, timezone: 'UTC' });
  onTestFinished(() => session.close());
  // DuckDB gives each thread 122,880 rows at a time.
  await session.define('t', `SELECT n, (n % 9)::VARCHAR AS word FROM range(500000) r(n)`, { keep: true });
  const query = `SELECT n, word IN ('1', '2', '3', '4', '5', '6', '7') AS is_listed FROM t`;
  const whole = (await session.collect(query)).columns[0].values;
  const streamed = [];
  for await (const { columns } of session.stream(query)) streamed.push(Array.from(columns[0].values));
  for (const values of [whole, streamed.flat()])
    expect([values.length, values.findIndex((n, at) => n !== at)]).toEqual([500_000, -1]);
});
