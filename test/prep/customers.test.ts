import { describe, expect, test } from 'vitest';
import { finding, fromRows, prepare, refusal, typed } from './support.js';

describe('rfm', () => {
  const step = { type: 'rfm', customer: 'who', order: 'order', amount: 'amount', time: 'time' };
  const orders = fromRows(
    ['who', 'order', 'amount', 'time'],
    ['a', 'o1', 0.1, '2020-01-01 10:00:00'],
    ['a', 'o1', 0.2, '2020-01-01 10:00:00'],
    ['a', 'o2', 5, '2020-01-05 23:59:59'],
    ['a', 'r1', -5, '2020-01-09 00:00:00'],
    ['b', null, 1, '2020-01-10 08:00:00'],
    ['b', null, 2, '2020-01-10 09:00:00'],
    ['b', 'o3', null, '2020-01-10 09:00:00'],
    ['b', 'o4', 9, null],
    ['c', 'r2', -3, '2020-01-02 00:00:00'],
    [' ', 'o5', 7, '2020-01-02 00:00:00'],
    [null, 'o6', 7, '2020-01-02 00:00:00'],
  );

  test('counts lines of an order once, refunds in the amount only, and days from the day after the data', async () => {
    const { names, rows, counts, roles } = await prepare(orders, step);
    expect(names).toEqual(['who', 'recency', 'frequency', 'monetary']);
    expect(rows).toEqual([
      ['a', 6, 2, 0.3],
      ['b', 1, 2, 3],
    ]);
    expect(counts).toEqual({
      'rows with no customer left out': 2,
      'rows with no time left out': 1,
      'rows with no amount left out': 1,
      'customers with no purchase left out': 1,
      'customers measured as of 2020-01-11': 2,
    });
    expect(roles).toMatchObject({ id: ['who'], features: names.slice(1), lowerIsBetter: ['recency'] });
  });

  test('warns of one id that holds a large share of the orders', async () => {
    const withGuests = (guests) => {
      const ids = [...Array(100).keys(), ...Array(guests).fill(-1)];
      return fromRows(['who', 'order', 'amount', 'time'], ...ids.map((who, order) => [who, order, 1, '2020-01-01']));
    };
    expect((await prepare(withGuests(25), step)).findings).toEqual([finding('prep.dominant-customer', '20%', ['who'])]);
    expect((await prepare(withGuests(5), step)).findings).toEqual([]);
  });

  test('warns where the lines of orders repeat one amount', async () => {
    const findingsOf = async (amountsOf) => {
      const lines = [...Array(40).keys()].flatMap((order) =>
        amountsOf(order).map((amount) => [order % 7, order, amount, '2020-01-01']),
      );
      return (await prepare(fromRows(['who', 'order', 'amount', 'time'], ...lines), step)).findings;
    };
    const overlapping = (order) => Array(order < 15 ? 2 : 1).fill(order + 1);
    expect(await findingsOf(overlapping)).toEqual([finding('prep.repeated-amounts', /15 orders .* 100%/, ['amount'])]);
    const ordinary = (order) => [order + 1, order < 15 ? order + 1 : 0.5];
    const [onePrice, refunded] = [() => [5, 5], (order) => [order + 1, -order - 1]];
    for (const amountsOf of [ordinary, onePrice, refunded]) expect(await findingsOf(amountsOf)).toEqual([]);
  });

  test('asOf holds its own day, and leaves later rows out', async () => {
    const { rows, counts } = await prepare(orders, { ...step, asOf: 20200105 });
    expect(rows).toEqual([['a', 0, 2, 5.3]]);
    expect(counts['rows after 2020-01-05 left out']).toBe(3);
  });

  test('a saved stage keeps its day for the same data, moves on for newer data, and obeys --as-of', async () => {
    const { replayed } = await prepare(orders, { ...step, asOf: '2020-01-05' });
    expect((await prepare(orders, replayed, { replay: {} })).column('recency')).toEqual([0]);
    const newer = fromRows(['who', 'order', 'amount', 'time'], ['a', 'o9', 1, '2020-02-01 00:00:00']);
    const moved = await prepare(newer, replayed, { replay: {} });
    expect(moved.column('recency')).toEqual([1]);
    expect(moved.findings).toEqual([finding('time.as-of-assumed', 'as of 2020-02-02')]);
    expect((await prepare(newer, replayed, { replay: { asOf: '2020-02-11' } })).column('recency')).toEqual([10]);
  });

  test('warns when a stray late day would make everyone look lost', async () => {
    const stray = { who: [1, 2], order: [1, 2], amount: [1, 1], time: [20200101, 20290101] };
    expect((await prepare(stray, step)).findings).toEqual([finding('time.stray-last-day', '2029-01-01', ['time'])]);
  });

  test('says that a table has no rows, whatever its types', async () => {
    const empty = Object.fromEntries(Object.keys(orders).map((name) => [name, typed('STRING', [])]));
    expect(await refusal(empty, step)).toMatch(/No row has a time/);
  });

  test('roles outlive later stages', async () => {
    const { roles } = await prepare(orders, [step, { type: 'select', drop: 'recency' }]);
    expect(roles).toMatchObject({ features: ['frequency', 'monetary'], lowerIsBetter: [] });
  });

  test.each([
    [{ asOf: '2020-02-30' }, /asOf: Give a day that exists/],
    [{ amount: 'order' }, /amount: .*not numbers/],
    [{ amount: undefined }, /amount: This key is required/],
  ])('refuses %j', async (options, message) => {
    expect(await refusal(orders, { ...step, ...options })).toMatch(message);
  });
});

test('rfe counts visits and different pages', async () => {
  const visits = { who: [1, 1, 1, 2], url: ['/a', '/a', '/b', null], time: [20200101, 20200103, 20200102, 20200110] };
  const { rows } = await prepare(visits, { type: 'rfe', customer: 'who', page: 'url', time: 'time' });
  expect(rows.map(String)).toEqual(['1,8,3,2', '2,1,1,0']);
});

describe('psm', () => {
  const step = { type: 'psm', customer: 'who', order: 'order', amount: 'paid', discount: 'off' };
  const names = ['who', 'order', 'paid', 'off'];

  test('sums lines per order, and scores 0 for a customer who never had a discount', async () => {
    const lines = fromRows(names, [1, 1, 50, 15], [1, 1, 30, 5], [1, 2, 60, 0], [2, 3, 10, null], [3, 4, 0, 0]);
    const { rows, counts } = await prepare(lines, step);
    // One order in two had a discount, of 20; 160 was due in all, 80 an order.
    expect(rows).toEqual([
      [1, 1 / 2, 20 / 80, 20 / 160, 0.875],
      [2, 0, 0, 0, 0],
      [3, 0, 0, 0, 0],
    ]);
    expect(counts).toEqual({ 'off: blanks taken as no discount': 1 });
  });

  test('a discount column that is blank throughout is no discount', async () => {
    const { column } = await prepare({ who: [1], order: [1], paid: [5], off: typed('STRING', [null]) }, step);
    expect(column('psm')).toEqual([0]);
  });

  test('takes a discount written below zero by its size, and says so', async () => {
    const { column, findings } = await prepare(fromRows(names, [1, 1, 75, -25]), step);
    expect(column('psm')).toEqual([1.5]);
    expect(findings).toEqual([finding('prep.negative-discount', '1 row')]);
  });
});

describe('lifecycle', () => {
  const step = { type: 'lifecycle', customer: 'who', time: 'time', asOf: '2021-01-01' };
  const stages = async (histories, options) => {
    const rows = histories.flatMap((daysAgo, who) => daysAgo.map((days) => [who, Date.UTC(2021, 0, 1 - days) / 1000]));
    return (await prepare(fromRows(['who', 'time'], ...rows), { ...step, ...options })).column('lifecycle');
  };

  test('each rule ends on its limit, with no holes', async () => {
    const expected = [
      [[181], 'churned'],
      [[180], 'inactive'],
      [[61], 'inactive'],
      [[60], 'active'],
      [[31, 0], 'active'],
      [[30, 0], 'new'],
      [[0], 'new'],
      [[91, 30, 2], 'returning'],
      [[90, 30, 2], 'active'],
      [[92, 31, 2], 'active'],
      [[181, 140, 100, 60, 20], 'loyal'],
      [[180, 140, 100, 60, 20], 'active'],
      [[181, 130, 80, 30], 'active'],
    ];
    expect(await stages(expected.map(([days]) => days))).toEqual(expected.map(([, stage]) => stage));
  });

  test('the limits can be set', async () => {
    const limits = { churnedAfter: 20, inactiveAfter: 10, newWithin: 2, loyalAfter: 5, loyalOrders: 2 };
    expect(await stages([[21], [11], [2], [14, 3], [6, 1], [3]], limits)).toEqual(
      'churned inactive new returning loyal active'.split(' '),
    );
    const message = await refusal({ who: [1], time: [20200101] }, { ...step, churnedAfter: 30 });
    expect(message).toMatch(/inactiveAfter: This cannot be more than/);
  });
});
