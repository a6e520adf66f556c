import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { finding, prepare, refusal, typed } from './support.js';

describe('derive', () => {
  const derived = async (data, formula, options) =>
    (await prepare(data, { type: 'derive', columns: { out: formula }, ...options })).column('out');

  test('replaces a column where it stands, and lets later columns use earlier ones', async () => {
    const step = { type: 'derive', columns: { a: 'a + b', c: 'a * 2', d: 1, e: "'x'" } };
    const { names, rows } = await prepare({ a: [1], b: [2] }, step);
    expect(names).toEqual(['a', 'b', 'c', 'd', 'e']);
    expect(rows).toEqual([[3, 2, 6, 1, 'x']]);
  });

  test('money equals the same sum done in whole cents', async () => {
    const loan = fc.tuple(fc.integer({ min: 1, max: 30 }), fc.nat(500_000), fc.nat(50_000_000));
    const loans = [[3, 38_500, 1_001_400], ...fc.sample(loan, { seed: 1, numRuns: 300 })];
    const data = {
      years: loans.map(([years]) => years),
      payment: loans.map(([, cents]) => cents / 100),
      lent: loans.map(([, , cents]) => cents / 100),
    };
    const exact = loans.map(([years, payment, lent]) => (years * 12 * payment - lent) / 100);
    expect(await derived(data, 'years * 12 * payment - lent')).toEqual(exact);
  });

  test('leaves digits that are not noise', async () => {
    const x = [1e-12, 1 / 3, 1.0000000001, 1e300, -2.5e-7];
    expect(await derived({ x }, 'x * 1')).toEqual(x);
  });

  test('rounds halves away from zero, as written in decimals', async () => {
    const x = [1.005, -1.005, 2.675, 0.125, 1.00499, -0.001, 1e300];
    expect(await derived({ x }, 'x', { decimals: 2 })).toEqual([1.01, -1.01, 2.68, 0.13, 1, 0, 1e300]);
  });

  test('a ratio over zero is blank, and counted', async () => {
    const step = { type: 'derive', columns: { out: { divide: ['a', 'b'] } } };
    const { column, counts } = await prepare({ a: [1, 1, 0, null], b: [4, 0, 0, 0] }, step);
    expect(column('out')).toEqual([0.25, null, null, null]);
    expect(counts).toEqual({ 'out: results that are infinite or undefined made blank': 2 });
  });

  test('an infinite result is blank, and counted', async () => {
    const { column, counts } = await prepare({ x: [0, 1000] }, { type: 'derive', columns: { out: 'exp(x)' } });
    expect(column('out')).toEqual([1, null]);
    expect(counts).toEqual({ 'out: results that are infinite or undefined made blank': 1 });
  });

  test('takes the parts of a time', async () => {
    const parts = {
      timestamp: '2014-08-31T23:30:00',
      date: '2014-08-31',
      weekStart: '2014-08-25',
      monthStart: '2014-08-01',
      year: 2014,
      quarter: 3,
      month: 8,
      day: 31,
      weekday: 7,
      hour: 23,
    };
    const columns = Object.fromEntries(Object.keys(parts).map((part) => [part, { time: 'at', part }]));
    const { rows } = await prepare({ at: [1409527800] }, { type: 'derive', columns });
    expect(rows[0].slice(1)).toEqual(Object.values(parts));
  });

  test('a window leaves the rows in their order', async () => {
    const data = { shop: [3, 1, 2, 1, 3], amount: [1, 2, 3, 4, 5] };
    expect(await derived(data, 'sum(amount) over (partition by shop)')).toEqual([6, 6, 3, 6, 6]);
    expect(await derived(data, 'amount / count(*) over (order by amount desc)')).toEqual([0.2, 0.5, 1, 2, 5]);
  });

  test('the first case that holds wins', async () => {
    const cases = [
      { when: { x: { above: 10 } }, value: 'high' },
      { when: 'x > 0', value: 1 },
    ];
    expect(await derived({ x: [11, 1, 0, null] }, { cases, otherwise: 'low' })).toEqual(['high', '1', 'low', 'low']);
    expect(await derived({ x: [0] }, { cases })).toEqual([null]);
  });

  test.each(['current_date', 'now()', 'random()'])('warns that %s changes from run to run', async (formula) => {
    const { findings } = await prepare({ x: [1] }, { type: 'derive', columns: { out: `${formula} is null` } });
    expect(findings).toEqual([finding('prep.unrepeatable-sql')]);
  });

  test('refuses an aggregate, which would make one row of many', async () => {
    const message = await refusal({ x: [1, 2] }, { type: 'derive', columns: { out: 'sum(x)' } });
    expect(message).toMatch(/prep\.0\.columns\.out: .*\n.*aggregate stage/);
  });
});

describe('extract-number', () => {
  const extracted = (text, options) => prepare({ text }, { type: 'extract-number', column: 'text', ...options });

  test('reads numbers as people write them', async () => {
    const expected = {
      '< 1 year': 0,
      '1 year': 1,
      '10+ years': 10,
      '>10': 11,
      '<= 5': 5,
      '< 0.5': 0.5,
      ' 36 months': 36,
      '$1,200.50': 1200.5,
      '-$3': -3,
      '($1,200.50)': -1200.5,
      '(3.5) EUR': -3.5,
      '40.25-': -40.25,
      '–8 °C': -8,
      '- USD 5': -5,
      '-₹9': -9,
      'EUR-6': -6,
      'minus 2': -2,
      '余额-20元': -20,
      '(36 months)': 36,
      'Term - 60': 60,
      '7,-': 7,
      'A-3': 3,
      'No.5': 5,
      'ቁ.5': 5,
      '.5%': 0.5,
      '5年以上': 5,
      '１２个月': 12,
      '1.5e3 m': 1500,
    };
    const { column, findings } = await extracted(Object.keys(expected));
    expect(column('text')).toEqual(Object.values(expected));
    expect(findings).toEqual([]);
  });

  test('counts text with no number, and takes listed values', async () => {
    const { rows, counts } = await extracted(['none', 'unknown', null], { into: 'n', values: { none: 0 } });
    expect(rows).toEqual([
      ['none', 0],
      ['unknown', null],
      [null, null],
    ]);
    expect(counts).toEqual({ 'text: values with no number made blank': 1 });
  });

  test('warns of several numbers in one value', async () => {
    const { column, findings } = await extracted(['3-5 years', '1,5', '2']);
    expect(column('text')).toEqual([3, 1, 2]);
    expect(findings).toEqual([finding('prep.ambiguous-number', '2 values with more than one number')]);
  });

  test('warns of a multiplier that it does not apply', async () => {
    const { findings } = await extracted(['5k', '1.2万', '3 million', '5 km', '7 months', '2M'], {
      values: { '2M': 2e6 },
    });
    expect(findings).toEqual([finding('prep.ambiguous-number', '3 values with a multiplier')]);
  });

  test('leaves numbers as they are', async () => {
    expect((await extracted([-1.5, null])).column('text')).toEqual([-1.5, null]);
  });
});

describe('select', () => {
  const data = { a: [1], b: typed('DATE', ['2020-01-02']), c: ['x'] };

  test('orders, drops and renames', async () => {
    const step = { type: 'select', columns: ['c', 'B', 'a'], drop: 'a', rename: { b: 'c', c: 'b' } };
    expect(await prepare(data, step)).toMatchObject({ names: ['b', 'c'], rows: [['x', '2020-01-02']] });
  });

  test.each([
    [{ rename: { a: 'B' } }, /two columns named/],
    [{ drop: ['a', 'b', 'c'] }, /No column is left/],
    [{ columns: 'a', rename: { b: 'x' } }, /renamed but not kept/],
  ])('refuses %j', async (options, message) => {
    expect(await refusal(data, { type: 'select', ...options })).toMatch(message);
  });
});
