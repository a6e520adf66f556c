// Each shipped query against the same result worked out in plain JavaScript, from the text of the input.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { sampleQuery } from '../../src/connectors/sample/index.js';
import { openSession } from '../../src/data/session.js';
import { runExperiment } from '../../src/index.js';
import { describeRealData, realData, scratch } from '../support/index.js';

const SHOP_COLUMNS = 'user_id item_id cat_id merchant_id brand_id month day action age_range gender province'.split(
  ' ',
);
const DAY = 86_400_000;

const cellOf = (text) => (text === '' ? null : /^-?[\d.]+$/.test(text) ? Number(text) : text);
const readLines = (path) => parse(readFileSync(path), { bom: true }).map((line) => line.map(cellOf));

/** `names` are for a file with no header. */
function readCsv(path, names) {
  const lines = readLines(path);
  const header = names ?? lines.shift();
  return lines.map((line) => Object.fromEntries(header.map((name, at) => [name, line[at]])));
}

async function generated(sample, columns = '*') {
  const session = await openSession({ threads: 1, timezone: 'UTC' });
  const rows = await session.rows(`SELECT ${columns} FROM (${(await sampleQuery({ sample })).sql})`);
  await session.close();
  return rows;
}

async function run(name, options = {}) {
  const dir = scratch();
  const { runs, files } = await runExperiment(name, { dir, threads: 1, ...options });
  const [{ outputs, counts, warnings }] = runs;
  return { rows: readLines(outputs.result).slice(1), counts, warnings, files };
}

const fileOf = (text) => join(scratch({ 'data.csv': text }), 'data.csv');
const sum = (values) => values.reduce((total, value) => total + value, 0);
const compare = (a, b) => (a < b ? -1 : Number(a > b));

/** Pairs of a key and its rows, in ascending order of the key. */
function groups(rows, key) {
  const byKey = new Map();
  for (const row of rows) (byKey.get(row[key]) ?? byKey.set(row[key], []).get(row[key])).push(row);
  return [...byKey].sort(([a], [b]) => compare(a, b));
}

const mostFirst = (rows, key) =>
  groups(rows, key)
    .map(([value, members]) => [value, members.length])
    .sort((a, b) => b[1] - a[1]);

const topTen = (rows, key) =>
  mostFirst(
    rows.filter((row) => row[key] !== null),
    key,
  )
    .slice(0, 10)
    .map((row, at) => [...row, at + 1]);

const YEARS = { '6 years': 6, '7 years': 7, '8 years': 8, '9 years': 9, '10+ years': 10 };
const longServing = (loans) => loans.filter((loan) => loan.work_year in YEARS);
/** Amounts have at most nine decimals, so in billionths the arithmetic is exact. */
const billionths = (amount) => BigInt(amount.toFixed(9).replace('.', ''));

const LOANS = {
  'loans-per-industry': (loans) => mostFirst(loans, 'industry'),
  'employer-type-shares': (loans) => mostFirst(loans, 'employer_type').map(([type, n]) => [type, n / loans.length, n]),
  'loan-amount-histogram'(loans) {
    const bins = loans.map((loan) => Math.floor(loan.total_loan / 1000));
    return Array.from({ length: Math.max(...bins) + 1 }, (_, bin) => [
      bin * 1000,
      bin * 1000 + 1000,
      bins.filter((own) => own === bin).length,
    ]);
  },
  'interest-per-user': (loans) =>
    groups(loans, 'user_id').map(([user, own]) => {
      const owed = own.map(
        (loan) => BigInt(loan.year_of_loan * 12) * billionths(loan.monthly_payment) - billionths(loan.total_loan),
      );
      return [user, Number(`${owed.reduce((a, b) => a + b)}e-9`)];
    }),
  'long-serving-borrowers': (loans) =>
    longServing(loans)
      .map((loan) => [loan.user_id, loan.censor_status, YEARS[loan.work_year]])
      .sort((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2]),
  'long-serving-censor-shares'(loans) {
    const kept = longServing(loans);
    return groups(kept, 'censor_status').map(([status, { length }]) => [status, length / kept.length, length]);
  },
};

const topPerProvince = (key) => (events) =>
  groups(
    events.filter(({ action }) => action === 2),
    'province',
  ).flatMap(([province, own]) => topTen(own, key).map((row) => [province, ...row]));

const SHOP = {
  'top-categories-per-province': topPerProvince('cat_id'),
  'top-items-per-province': topPerProvince('item_id'),
  'top-brands-on-singles-day': (events) =>
    topTen(
      events.filter(({ month, day, action }) => month === 11 && day === 11 && action === 0),
      'brand_id',
    ),
};

const inAugust = (balance) => balance.filter((row) => Math.floor(row.report_date / 100) === 201408);
const activeUsers = (rows) =>
  groups(inAugust(rows), 'user_id')
    .map(([user, own]) => [user, new Set(own.map((row) => row.report_date)).size])
    .filter(([, days]) => days >= 5);

function byCity(rows, profile) {
  const cities = new Map(profile.map((user) => [user.user_id, user.city]));
  return groups(
    rows.map((row) => ({ ...row, city: cities.get(row.user_id) })),
    'city',
  );
}

const FUND = {
  'daily-flows': (balance) =>
    groups(balance, 'report_date').map(([day, own]) => [
      String(day).replace(/(....)(..)/, '$1-$2-'),
      sum(own.map((row) => row.total_purchase_amt)),
      sum(own.map((row) => row.total_redeem_amt)),
    ]),
  'active-users-by-records': activeUsers,
  'active-users-by-trades': (balance) =>
    activeUsers(balance.filter((row) => row.direct_purchase_amt > 0 || row.total_redeem_amt > 0)),
  'average-balance-per-city': (balance, profile) =>
    byCity(
      balance.filter((row) => row.report_date === 20140301),
      profile,
    )
      .map(([city, own]) => [city, sum(own.map((row) => row.tBalance)) / own.length])
      .sort((a, b) => b[1] - a[1]),
  'top-users-per-city': (balance, profile) =>
    byCity(inAugust(balance), profile).flatMap(([city, own]) => {
      const flows = groups(own, 'user_id')
        .map(([user, days]) => [user, sum(days.map((row) => row.total_purchase_amt + row.total_redeem_amt))])
        .sort((a, b) => b[1] - a[1]);
      return flows
        .map(([user, flow]) => [city, user, flow, 1 + flows.findIndex(([, other]) => other === flow)])
        .filter(([, , , rank]) => rank <= 3);
    }),
};

/** Orders have `customer`, `day` (counted from 1970) and `amount`; each row is one order. */
function lifecycles(orders) {
  const asOf = orders.reduce((last, { day }) => Math.max(last, day), 0) + 1;
  const purchases = orders.filter(({ customer, amount }) => customer !== null && amount > 0);
  return groups(purchases, 'customer').map(([customer, own]) => {
    const ago = own.map(({ day }) => asOf - day).sort((a, b) => a - b);
    const [recency, tenure] = [ago[0], ago.at(-1)];
    const rules = {
      churned: recency > 180,
      inactive: recency > 60,
      new: tenure <= 30,
      returning: ago.some((days, at) => days <= 30 && ago[at + 1] - days > 60),
      loyal: tenure > 180 && ago.length >= 5,
      active: true,
    };
    return [customer, recency, tenure, ago.length, Object.keys(rules).find((stage) => rules[stage])];
  });
}

/** Runs each query, and compares every row. An empty result would prove nothing. */
function checkAll(queries, load, options) {
  let tables = null;
  test.each(Object.keys(queries))('%s', async (name) => {
    tables ??= await load();
    const { rows, warnings } = await run(name, options);
    expect(rows.length).toBeGreaterThan(1);
    expect(rows).toEqual(queries[name](...tables));
    expect(warnings).toEqual([]);
  });
}

describe('as shipped, on generated data', () => {
  const balance = 'user_id, report_date, tBalance, total_purchase_amt, direct_purchase_amt, total_redeem_amt';
  checkAll(LOANS, async () => [await generated('loans')]);
  checkAll(SHOP, async () => [await generated('shop')]);
  checkAll(FUND, async () => [await generated('balance', balance), await generated('profile')]);

  test('customer-lifecycle', async () => {
    const orders = await generated('orders', 'memberId AS customer, finishTime // 86400 AS day, orderAmount AS amount');
    const { rows } = await run('customer-lifecycle');
    expect(rows).toEqual(lifecycles(orders));
    expect(new Set(rows.map((row) => row.at(-1))).size).toBe(6);
  });
});

describe('traps', () => {
  const on = (name, table, text) => run(name, { data: { [table]: fileOf(text) } });

  test('equal counts are all kept', async () => {
    const { rows } = await on('loans-per-industry', 'loans', 'id,industry\n1,mining\n2,retail\n3,farming\n4,retail\n');
    expect(rows.map(String)).toEqual(['retail,2', 'farming,1', 'mining,1']);
  });

  test('the top amount has its own bin, in the file of lines too', async () => {
    const { files } = await on('loan-amount-histogram', 'loans', 'id,total_loan\n1,1999.5\n2,3000\n');
    expect(readFileSync(files[0], 'utf8')).toBe('((0,1000),0)\n((1000,2000),1)\n((2000,3000),0)\n((3000,4000),1)\n');
  });

  test('money has no binary noise', async () => {
    expect(3 * 12 * 106.85 - 3000).not.toBe(846.6);
    const text = 'user_id,year_of_loan,monthly_payment,total_loan\n1,3,106.85,3000\n2,1,0.1,1\n2,1,0.1,1.1\n';
    expect((await on('interest-per-user', 'loans', text)).rows.map(String)).toEqual(['1,846.6', '2,0.3']);
  });

  test('ten years are more than five, and a blank is counted', async () => {
    const text = 'user_id,censor_status,work_year\n1,0,10+ years\n2,1,5 years\n3,1,< 1 year\n4,2,\n5,2,6 years\n';
    const { rows, counts } = await on('long-serving-borrowers', 'loans', text);
    expect(rows.map(String)).toEqual(['1,0,10', '5,2,6']);
    expect(counts).toContainEqual({
      step: 'filter',
      what: 'rows with a blank in the condition left out',
      one: 'row with a blank in the condition left out',
      dropped: true,
      count: 1,
    });
  });

  test('the first row of a file with no header is data, and sums pass 2^31', async () => {
    const { rows } = await run('daily-flows', {
      data: { balance: fileOf('20140801,2147483647,1\n20140801,2147483647,2\n20140802,5,0\n') },
      set: { 'data.balance.columns': ['report_date', 'total_purchase_amt', 'total_redeem_amt'] },
    });
    expect(rows.map(String)).toEqual(['2014-08-01,4294967294,3', '2014-08-02,5,0']);
  });

  test('several records of one day are one active day', async () => {
    const days = { 1: [801, 801, 802, 803, 804, 731, 901], 2: [801, 802, 803, 804, 831] };
    const lines = Object.entries(days).flatMap(([user, own]) => own.map((day) => `${user},20140${day}\n`));
    expect((await on('active-users-by-records', 'balance', `user_id,report_date\n${lines.join('')}`)).rows).toEqual([
      [2, 5],
    ]);
  });

  test('users tied for third place all stay', async () => {
    const flows = [9, 8, 7, 7, 6];
    const header = 'user_id,report_date,total_purchase_amt,total_redeem_amt\n';
    const balance = fileOf(header + flows.map((flow, user) => `${user},20140815,${flow - user},${user}\n`).join(''));
    const profile = fileOf(`user_id,city\n${flows.map((_, user) => `${user},Xian\n`).join('')}`);
    const { rows } = await run('top-users-per-city', { data: { balance, profile } });
    expect(rows.map(String)).toEqual(['Xian,0,9,1', 'Xian,1,8,2', 'Xian,2,7,3', 'Xian,3,7,3']);
  });

  test.each([
    ['with', `${SHOP_COLUMNS}\n`],
    ['without', ''],
  ])('a blank brand is not brand 0, and ids tie as numbers, %s a header', async (_, header) => {
    const lines = ['10', '', '', '9', '0'].map((brand) => `1,2,3,4,${brand},11,11,0,1,1,四川\n`);
    const { rows, counts } = await on('top-brands-on-singles-day', 'shop', header + lines.join(''));
    expect(rows.map(String)).toEqual(['0,1,1', '9,1,2', '10,1,3']);
    expect(counts).toContainEqual({
      step: 'filter',
      what: 'rows with a blank in the condition left out',
      dropped: true,
      count: 2,
    });
  });
});

describeRealData('on real files', () => {
  describe.each(['train_public.csv', 'train_internet_4248.csv'])('%s', (name) => {
    const loans = realData(`loans/${name}`);
    checkAll(LOANS, () => [readCsv(loans)], { data: { loans } });
  });

  describe.each([
    ['user_log_head.csv', undefined],
    ['user_log_nov11.csv', SHOP_COLUMNS],
  ])('%s', (name, columns) => {
    const shop = realData(`shop/${name}`);
    checkAll(SHOP, () => [readCsv(shop, columns)], { data: { shop } });
  });

  test('customer-lifecycle', async () => {
    const orders = realData('orders/online_retail_invoices.csv');
    const columns = { customer: 'CustomerID', order: 'InvoiceNo', amount: 'Amount', time: 'InvoiceDate' };
    const set = Object.fromEntries(Object.entries(columns).map(([key, name]) => [`prep.0.${key}`, name]));
    const invoices = readCsv(orders).map((row) => ({
      customer: row.CustomerID,
      day: Date.parse(row.InvoiceDate.slice(0, 10)) / DAY,
      amount: row.Amount,
    }));
    expect((await run('customer-lifecycle', { data: { orders }, set })).rows).toEqual(lifecycles(invoices));
  });
});
