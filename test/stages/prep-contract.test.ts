// What every prep stage must do. A stage's own declarations choose the tests that it gets.
import { beforeAll, describe, expect, test } from 'vitest';
import { AssayError } from '../../src/core/errors.js';
import { duckName } from '../../src/core/sql.js';
import { effectsOf } from '../../src/prep/effects/index.js';
import { builtInStages } from '../../src/stages/built-in.js';
import { prepBench, sorted, stepsOf } from '../prep/effects/support.js';

const ORDERS = `SELECT i AS id, 'c' || i % 3 AS who, DATE '2020-01-01' + (i * 10)::INT AS placed_on,
  (i * 37 % 11 + 0.1)::DOUBLE AS amount, CASE WHEN i <> 4 THEN i % 2 END AS discount, i % 4 || ' years' AS term,
  'memo ' || i * 7 % 5 AS memo, i * i AS spare FROM range(6) AS numbers(i)`;
const PLANS = `SELECT 'c' || i % 3 AS who, DATE '2019-12-25' + (i * 12)::INT AS placed_on, 'plan ' || i AS plan FROM range(5) AS numbers(i)`;
const IDS = [0, 1, 2, 3, 4, 5];
/** Four orders and three plans come before this day. */
const MIDDLE = '2020-02-01';

const history = { customer: 'who', time: 'placed_on', asOf: '2020-03-01' };
/** `refusesNoRows` is the code of the error, for a stage that has no result without rows. */
const EXAMPLES = {
  filter: { options: { where: 'amount > 1', any: [{ discount: 1 }, { who: 'c2' }] } },
  derive: {
    options: {
      columns: {
        net: 'amount / (discount + 1)',
        weekday: { time: 'placed_on', part: 'weekday' },
        who: { cases: [{ when: { who: 'c1' }, value: 'one' }] },
      },
    },
  },
  'extract-number': { options: { column: 'term', into: 'years' } },
  select: { options: { drop: ['term'], rename: { amount: 'paid' } } },
  join: { options: { with: 'plans', on: 'who', columns: ['plan'] } },
  aggregate: { options: { by: 'who', measures: { paid: { sum: 'amount', where: 'discount = 1' } } } },
  'top-n': { options: { n: 1, by: 'discount desc', per: 'who' } },
  histogram: { options: { column: 'amount', width: 4 } },
  sort: { options: { by: 'who desc' } },
  sql: { options: { query: 'SELECT *, amount * 2 AS twice FROM input WHERE discount IS NOT NULL' } },
  rfm: { options: { ...history, amount: 'amount' } },
  rfe: { options: { ...history, page: 'term' } },
  psm: { options: { ...history, amount: 'amount', discount: 'discount' } },
  lifecycle: { options: history },
  snapshots: {
    options: {
      entity: 'who',
      time: 'placed_on',
      cutoffs: ['2020-01-25', '2020-03-01'],
      features: { paid: 'sum(amount)' },
    },
    time: 'cutoff',
    refusesNoRows: 'TOO_FEW_ROWS',
  },
  'as-of-join': { options: { with: 'plans', on: 'who', time: 'placed_on' } },
  moves: { options: { entity: 'who', tag: 'term', time: 'placed_on' }, refusesNoRows: 'INVALID_DATA' },
};

const bench = prepBench({ orders: ORDERS, plans: PLANS });
const stages = builtInStages.ofKind('prep');
const inOrders = (change) => (sql, name, columns) => (name === 'orders' ? change(sql, columns) : sql);

test('every prep stage has an example, and declares its effects', () => {
  expect(stages.map(({ type }) => type).sort()).toEqual(Object.keys(EXAMPLES).sort());
  expect(stages.filter((stage) => !stage.effects)).toEqual([]);
});

describe.each(Object.keys(EXAMPLES))('%s', (type) => {
  const { options, time = 'placed_on', refusesNoRows } = EXAMPLES[type];
  const config = { type, ...options };
  const [step] = stepsOf(config);
  const declared = step.stage.effects(step.options);
  let [expected, names, effects] = [];
  beforeAll(async () => {
    const result = await bench.run(config);
    [expected, names] = [await bench.rowsOf(result.relation), result.names];
    [effects] = await bench.effects(config);
    expect(expected.length).toBeGreaterThan(1);
  });

  test('gives the same result twice, and leaves its inputs and options untouched', async () => {
    const written = structuredClone(config);
    const { relation, sources } = await bench.run(config);
    expect(await bench.rowsOf(relation)).toEqual(expected);
    expect(await bench.rowsOf(sources.get('orders'))).toEqual(await bench.query(ORDERS));
    expect(await bench.rowsOf(sources.get('plans'))).toEqual(await bench.query(PLANS));
    expect(config).toEqual(written);
  });

  test('gives the same rows whatever the order of its input', async () => {
    expect(sorted(await bench.rows(config, (sql) => `${sql} ORDER BY placed_on DESC`))).toEqual(sorted(expected));
  });

  test('reads and writes only what it declares', async () => {
    await bench.expectTrueReads(config, expected);
    await bench.expectTrueWrites(config, expected, 'id');
    if (effects.others === 'dropped')
      expect(names.filter((name) => !effects.reads(name) && !effects.writes(name))).toEqual([]);
  });

  test('declares no less for Spark', async () => {
    const [onSpark] = await effectsOf([step], 'spark');
    const [order] = await bench.query(ORDERS);
    expect(Object.keys(order).filter((name) => effects.reads(name) && !onSpark.reads(name))).toEqual([]);
  });

  if (declared.rowWise) {
    test('gives the same rows one at a time', async () => {
      expect(effects.rowWise).toBe(true);
      await bench.expectSameInParts(
        config,
        expected,
        IDS.map((id) => `id = ${id}`),
      );
    });
  }

  if (declared.pointInTime ?? declared.rowWise) {
    test('ignores later rows', async () => {
      expect(effects.pointInTime).toBe(true);
      const isEarly = (row) => row[time] < MIDDLE;
      const early = await bench.rows(config, (sql) => `${sql} WHERE placed_on < DATE '${MIDDLE}'`);
      expect(expected.filter(isEarly)).not.toEqual([]);
      expect(early.filter(isEarly)).toEqual(expected.filter(isEarly));
    });
  }

  test('names a column that is missing', async () => {
    const missing = ['amount', 'who', 'term'].find(effects.reads);
    const without = inOrders((sql) => `SELECT * EXCLUDE (${duckName(missing)}) FROM (${sql})`);
    const error = await bench.run(config, without).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(AssayError);
    expect(error).toMatchObject({ code: 'MISSING_COLUMN', message: expect.stringContaining(`"${missing}"`) });
    expect(error.path.slice(0, 2)).toEqual(['prep', 0]);
  });

  test(refusesNoRows ? 'explains that it needs rows' : 'gives the same columns and no rows for no rows', async () => {
    const running = bench.run(
      config,
      inOrders((sql) => `${sql} WHERE false`),
    );
    if (refusesNoRows)
      return expect(running).rejects.toMatchObject({ code: refusesNoRows, path: expect.arrayContaining(['prep']) });
    const result = await running;
    expect(result.names).toEqual(names);
    expect(await bench.rowsOf(result.relation)).toEqual([]);
  });
});
