import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { dayAt, randomOrders, runOne } from '../../support/events.js';
import { scratch } from '../../support/index.js';
import { toCsv } from '../../support/rows.js';

const random = createRandom(1, 'lineage');
const loans = Array.from({ length: 160 }, (_, at) => ({
  id: at + 1,
  funded: dayAt(100 + at),
  shop: at % 7,
  debt: random.below(50),
  bad: Number(random.next() < 0.4),
}));
/** Each loan has a balance from 60 days before it was funded, and a lower one from `days` before. */
const balances = (days) =>
  loans.flatMap(({ id }, at) => [
    { id, posted: dayAt(40 + at), balance: 500 + random.below(100) },
    { id, posted: dayAt(100 + at - days), balance: random.below(400) },
  ]);

function run(tables, keys) {
  const dir = scratch(Object.fromEntries(Object.entries(tables).map(([name, rows]) => [`${name}.csv`, toCsv(rows)])));
  const data = Object.fromEntries(Object.keys(tables).map((name) => [name, join(dir, `${name}.csv`)]));
  return runOne({ task: 'classification', data, label: 'bad', model: 'logistic-regression', ...keys });
}
const columnsOf = ({ findings }, code) => findings.filter((one) => one.code === code).flatMap(({ columns }) => columns);

describe('the check for look-ahead, where prep makes the time', () => {
  const lowest = { type: 'aggregate', from: 'trans', by: 'id', measures: { low: { min: 'balance' } }, as: 'lows' };
  const derived = (name) => [
    lowest,
    { type: 'derive', from: 'loans', columns: { [name]: 'funded - 30' } },
    { type: 'join', with: 'lows', on: 'id' },
  ];
  const query = 'select id, bad, funded - 30 as applied, low from loans join lows using (id)';
  const keys = (prep, column) => ({ prep, id: ['id'], split: { type: 'time', column, test: 0.4 } });

  it.each([
    ['applied', derived('applied')],
    ['funded', derived('funded')],
    ['applied', [lowest, { type: 'sql', query }]],
  ])('finds a balance from 25 days after %s', async (column, prep) => {
    expect(columnsOf(await run({ loans, trans: balances(5) }, keys(prep, column)), 'leak.future-in-prep')).toEqual([
      'low',
    ]);
  });

  it('finds nothing where every balance is earlier', async () => {
    const { findings } = await run({ loans, trans: balances(31) }, keys(derived('applied'), 'applied'));
    expect(findings.filter(({ code }) => code.startsWith('leak.'))).toEqual([]);
  });

  it('says which feature it could not look at', async () => {
    const trans = balances(5).map(({ id, balance }) => ({ id, balance }));
    const undated = await run(
      { loans, trans },
      keys([lowest, { type: 'join', from: 'loans', with: 'lows', on: 'id' }], 'funded'),
    );
    expect(columnsOf(undated, 'leak.not-checked')).toEqual(['low']);
    const columns = { applied: 'funded - 30', earlier: 'count(*) over (partition by shop order by funded)' };
    const alone = await run({ loans }, keys([{ type: 'derive', columns }], 'applied'));
    expect(alone.findings.find(({ code }) => code === 'leak.not-checked').message).toContain('only in part');
  });
});

describe('a role', () => {
  it('of the label is followed to another name, and to another source', async () => {
    const rate = { type: 'derive', columns: { rate: 'avg(outcome) over (partition by shop)' } };
    const rename = { type: 'select', rename: { outcome: 'bad' } };
    const outcomes = loans.map(({ id, bad }) => ({ id, outcome: bad }));
    const facts = loans.map(({ id, shop, debt }) => ({ id, shop, debt }));
    const prep = [{ type: 'join', with: 'outcomes', on: 'id' }, rate, rename];
    expect(columnsOf(await run({ facts, outcomes }, { prep, id: ['id'] }), 'leak.label-in-prep')).toEqual(['rate']);
  });

  it('of a customer who repeats is known by its old name', async () => {
    const rows = loans.map(({ id, debt, bad }) => ({ customer_id: id % 40, debt, bad }));
    const prep = [{ type: 'select', rename: { customer_id: 'who' } }];
    expect(columnsOf(await run({ rows }, { prep, ignore: ['who'] }), 'split.repeated-ids')).toEqual(['who']);
  });

  it('is not escaped by a copy', async () => {
    const prep = [{ type: 'derive', columns: { owed: 'debt', ref: 'id + 0', twice: 'shop * 2', branch: 'shop' } }];
    const found = await run({ loans }, { prep, id: ['id'], ignore: ['debt', 'funded', 'branch'] });
    expect(columnsOf(found, 'prep.role-copied')).toEqual(['owed', 'debt']);
    expect(columnsOf(found, 'prep.role-derived')).toEqual(['ref', 'id']);
    expect(columnsOf(found, 'data.id-like-number')).toEqual(['ref']);
  });

  it.each([
    { type: 'select', rename: { customer: 'who', cutoff: 'day', spends: 'Spent' } },
    { type: 'sql', query: 'select customer as who, cutoff as day, spends as Spent, buys, recency from input' },
  ])('that snapshots gave survives a change of name by $type', async (rename) => {
    const labels = { buys: { within: 20, value: 'count(*) > 0' }, spends: { within: 20, value: 'sum(amount)' } };
    const snapshots = { type: 'snapshots', entity: 'customer', time: 'at', cutoffs: { every: 20, count: 6 }, labels };
    const found = await run(
      { orders: randomOrders(2) },
      {
        prep: [{ ...snapshots, features: { orders: 'count(*)' } }, rename],
        label: 'buys',
        split: { type: 'time', column: 'day' },
      },
    );
    expect(Object.keys(found.table('predictions')[0]).slice(0, 2)).toEqual(['who', 'day']);
    expect(found.findings.filter(({ code }) => code.startsWith('leak.'))).toEqual([]);
  });
});

it('names an id that is left as a feature, but no amount or small code', async () => {
  const rows = loans.map(({ id, shop, bad }) => ({ loan_id: id, shop_id: shop, cents: 977 * id, bad }));
  expect(columnsOf(await run({ rows }, {}), 'data.id-like-number')).toEqual(['loan_id']);
});

it('gives no credit to a column whose coefficient is 0', async () => {
  const rows = Array.from({ length: 600 }, () => {
    const [arrears, ...noise] = Array.from({ length: 13 }, () => random.next());
    const bad = Number(arrears + 0.6 * noise[11] > 0.8);
    return { ...noise.slice(0, 10), arrears, old: arrears + 0.2 * noise[10], bad };
  });
  const model = { type: 'logistic-regression', regParam: 0.15, elasticNetParam: 1 };
  expect(columnsOf(await run({ rows }, { model }), 'leak.few-columns')).toEqual(['arrears']);
});
