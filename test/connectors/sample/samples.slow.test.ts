import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generators, sampleQuery } from '../../../src/connectors/sample/index.js';
import { openSession } from '../../../src/data/session.js';
import { assay, scratch } from '../../support/index.js';

async function ask(source, question, threads = 1) {
  const session = await openSession({ threads, timezone: 'UTC' });
  try {
    return await session.rows(`WITH t AS (${(await sampleQuery(source)).sql}) ${question}`);
  } finally {
    await session.close();
  }
}

describe.each(generators)('$name', ({ name, real, maxRows = 1000 }) => {
  test('has the rows asked for, which follow from the seed alone', async () => {
    const source = { sample: name, rows: Math.min(maxRows, 1000) };
    const rows = await ask(source, 'FROM t');
    expect(rows).toHaveLength(source.rows);
    expect(await ask(source, 'FROM t', 2)).toEqual(rows);
    expect(JSON.stringify(await ask({ ...source, seed: 2 }, 'FROM t')) === JSON.stringify(rows)).toBe(Boolean(real));
    expect(await ask({ sample: name, rows: 1 }, 'FROM t')).toHaveLength(1);
  });
});

test('balance has the shape of the real table at full size', async () => {
  const question = 'SELECT count(*) AS rows, max(user_id) AS users, count(DISTINCT report_date) AS days FROM t';
  expect(await ask({ sample: 'balance', rows: 2_840_421 }, question)).toEqual([
    { rows: 2_840_421, users: 28_041, days: 427 },
  ]);
});

test('the books of balance add up, one row a user and day', async () => {
  const [found] = await ask(
    { sample: 'balance', rows: 20_000 },
    `SELECT count(DISTINCT (user_id, report_date)) AS keys, avg((category1 IS NULL)::INT) AS blank,
      bool_and(tBalance = yBalance + total_purchase_amt - total_redeem_amt
        AND total_purchase_amt = purchase_bal_amt + purchase_bank_amt + share_amt
        AND total_redeem_amt = consume_amt + tftobal_amt + tftocard_amt) AS sound FROM t`,
  );
  expect(found).toEqual({ keys: 20_000, blank: expect.closeTo(0.94, 1), sound: true });
});

test('about a fifth of the loans default', async () => {
  const [{ rate }] = await ask({ sample: 'loans', rows: 10_000 }, 'SELECT avg(is_default) AS rate FROM t');
  expect(rate).toBeCloseTo(0.2, 1);
});

describe('assay sample', () => {
  test('lists the generators', () => {
    const { status, stdout } = assay(['sample']);
    expect(status).toBe(0);
    for (const { name } of generators) expect(stdout).toMatch(new RegExp(`^${name} `, 'm'));
  });

  test('writes the same CSV to a file and to standard output', () => {
    const cwd = scratch();
    const written = assay(['sample', 'shop', '--rows', '5', '-o', 'new/shop.csv', '--json'], { cwd });
    expect(JSON.parse(written.stdout)).toMatchObject({ sample: 'shop', rows: 5, generated: true });
    const text = readFileSync(join(cwd, 'new/shop.csv'), 'utf8');
    expect(text).toMatch(/^user_id,item_id,.*\n(\d.*\n){5}$/);
    expect(assay(['sample', 'shop', '--rows', '5']).stdout).toBe(text);
  });

  test.each([
    [['lons'], /Did you mean "loans"/],
    [['iris', '--rows', '151'], /from 1 to 150 rows/],
    [['-o', 'loans.csv'], /Name the sample/],
  ])('refuses %j', (args, message) => {
    expect(assay(['sample', ...args], { cwd: scratch() })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });
});
