import { runInNewContext } from 'node:vm';
import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { toRows } from '../../../src/core/table/table.js';
import { openData } from '../../../src/data/memory/fields.js';
import { tableOfData } from '../../../src/data/memory/table.js';
import { tableForModel } from '../../../src/model/predict/rows.js';
import { atOnce } from '../../../src/numeric/steps.js';

async function read(data, rules = {}) {
  const journal = new Journal();
  const { table, columns } = await tableOfData(data, journal, rules);
  const counts = journal.counts.map(({ count, what }) => `${count} ${what}`);
  return { table, columns, rows: toRows(table), counts, codes: journal.findings.map(({ code }) => code), journal };
}

async function column(values, rules = {}, name = 'x') {
  const { columns, rows, counts, codes } = await read({ [name]: values }, rules);
  return { type: columns[0].type, values: rows.map((row) => row[name]), counts, codes };
}

const failure = (data, rules) => read(data, rules).then(expect.unreachable, (error) => error);
const quietly = (type, values, counts = []) => ({ type, values, counts, codes: [] });
const many = (length, each) => Array.from({ length }, (_, at) => each(at));
const asId = { ids: [{ name: 'x', use: 'copied' }] };

class Decimal {
  constructor(private readonly digits) {}
  toNumber = () => Number(this.digits);
  toString = () => this.digits;
}

describe('a value keeps its type', () => {
  it.each([
    [['10115', '50667', '007']],
    [['true', 'false']],
    [['NA', 'DE', 'null']],
    [[' x ', 'x', ' ']],
    [['1', '2', '3']],
    [['2024-01-05', 'soon']],
  ])('the strings %j stay text', async (values) => {
    expect(await column(values)).toEqual(quietly('text', values));
  });

  it('numbers, booleans, bigints and Dates have their own types, with three kinds of blank', async () => {
    const blanks = [null, undefined, Number.NaN];
    const nulls = [null, null, null];
    expect(await column([1, ...blanks])).toEqual(quietly('integer', [1, ...nulls]));
    expect(await column([1, 0.5])).toEqual(quietly('number', [1, 0.5]));
    expect(await column([false, true, ...blanks])).toEqual(quietly('boolean', [false, true, ...nulls]));
    expect(await column([-3n, ...blanks])).toEqual(quietly('integer', [-3n, ...nulls]));
    expect(await column([new Date('2024-02-29'), ...blanks])).toEqual(quietly('date', ['2024-02-29', ...nulls]));
    const foreign = runInNewContext("new Date('2024-02-29T23:30:00Z')");
    expect(await column([foreign], { timezone: 'Asia/Tokyo' })).toEqual(quietly('timestamp', ['2024-03-01T08:30:00']));
  });

  it('the empty string is a counted blank, among any values', async () => {
    const counts = ['1 empty strings read as blank'];
    expect(await column(['a', ''])).toEqual(quietly('text', ['a', null], counts));
    expect(await column([1, ''])).toEqual(quietly('integer', [1, null], counts));
  });

  it('strings that all start with the year are dates, unless they are the label', async () => {
    const days = ['2024-01-05', '2016/10/1', null];
    expect(await column(days)).toEqual(
      quietly('date', ['2024-01-05', '2016-10-01', null], ['2 strings read as dates']),
    );
    expect((await column(['2024-01-05T10:00:00+02:00'])).values).toEqual(['2024-01-05T08:00:00']);
    expect(await column(days, { labels: ['x'] })).toEqual(quietly('text', days));
    expect((await column(['2024-02-30', '2024-02-01'])).codes).toEqual(['time.dates-in-strings']);
  });

  it('an id comes back as it was given', async () => {
    const objectId = { toString: () => '65a1' };
    const lists = [['007', '7'], [1, 'a'], [2n ** 63n, 1n], [new Date(5), new Date(0)], ['2024-01-05'], ['2016/10/1']];
    for (const values of [...lists, [objectId], [true, false], [new Decimal('1.50')]])
      expect(await column(values, asId)).toMatchObject({ values, codes: [] });
  });

  it('a decimal object is a number, and a bigint that a number would round is text', async () => {
    const counts = ['1 decimal objects read with toNumber()'];
    expect(await column([new Decimal('12.50'), 3n, 1])).toEqual(quietly('number', [12.5, 3, 1], counts));
    const long = [2n ** 53n + 1n, 2n ** 53n];
    expect(await column(long)).toMatchObject({ type: 'text', values: long, codes: ['data.codes-or-numbers'] });
    expect(await column(long, { types: { x: 'number' } })).toEqual(quietly('number', [2 ** 53, 2 ** 53]));
  });

  it('several kinds of value are converted with a count, or are text with a finding', async () => {
    expect(await column([1, '2.5', 'NA'])).toEqual(
      quietly(
        'number',
        [1, 2.5, null],
        ['1 values "NA" read as blank', '1 strings converted to match the other values'],
      ),
    );
    expect((await column([new Date('2024-01-01'), '2024-01-02'])).type).toBe('date');
    expect(await column([true, 0])).toMatchObject({ values: ['true', '0'], codes: ['data.mixed-values'] });
    const { journal } = await read({ x: [...many(20, Number), 'ten'] });
    expect(journal.findings).toMatchObject([{ code: 'data.read-as-text', severity: 'serious' }]);
    expect(journal.warnings[0]).toContain('0 in row 1 and "ten" in row 21');
  });

  it.each([
    [Number.POSITIVE_INFINITY, 1, 'is Infinity'],
    [new Date('x'), new Date(0), 'is Invalid Date'],
    [{ city: 'Bonn' }, null, 'is a value of type object'],
    [[1], 'a', 'is a list'],
    [Symbol('a'), 'a', 'is a value of type symbol'],
    [new URL('file:///a'), null, 'is a value of type object'],
  ])('%s is refused by its row and field, unless the experiment leaves the field out', async (odd, usual, words) => {
    const rows = [usual, odd].map((x) => ({ x }));
    const error = await failure(rows);
    expect(error).toMatchObject({ code: 'INVALID_DATA', path: [1, 'x'], message: `In row 2, "x" ${words}.` });
    expect((await read(rows, { isNeeded: () => false })).columns).toEqual([{ name: 'x', type: 'text', unread: true }]);
  });
});

describe('`types`', () => {
  const as = async (type, values) => (await column(values, { types: { X: type } })).values;

  it('converts', async () => {
    expect(await as('text', [10115, true, 5n])).toEqual(['10115', 'true', '5']);
    expect(await as('number', ['12.50', '1,200.5', 'NA'])).toEqual([12.5, 1200.5, null]);
    expect(await as('boolean', [1, 'no'])).toEqual([true, false]);
    expect(await as('date', ['31/12/2024'])).toEqual(['2024-12-31']);
    expect(await as('date', [new Date('2024-12-31T10:00Z')])).toEqual(['2024-12-31']);
    expect(await as('timestamp', [1_700_000_000])).toEqual(['2023-11-14T22:13:20']);
  });

  it('names a value or a column that does not fit', async () => {
    expect(await failure({ x: [1, 1.5] }, { types: { x: 'integer' } })).toMatchObject({ path: [1, 'x'] });
    expect((await failure({ x: ['01/02/2024'] }, { types: { x: 'date' } })).code).toBe('AMBIGUOUS_DATA');
    expect(await failure({ zip: ['a'] }, { types: { zap: 'text' } })).toMatchObject({ path: ['types', 'zap'] });
  });
});

describe('strings that look like something else', () => {
  it.each([
    ['paid', ['12.50', '3.00'], 'data.numbers-in-strings'],
    ['share', ['12%', '3%'], 'data.numbers-in-strings'],
    ['visits', many(90, (at) => String((at * 7) % 40)), 'data.numbers-in-strings'],
    ['salary', ['41000', '52000'], 'data.numbers-in-strings'],
    ['born', ['31/12/1990', '01/02/1985'], 'time.dates-in-strings'],
    ['area', many(90, (at) => String(10_115 + 701 * at))],
    ['area', many(90, (at) => String(7 * at).padStart(3, '0'))],
    ['zipCode', many(90, (at) => String(501 + 701 * at))],
    ['customer_id', many(90, (at) => String((at * at) % 41))],
    ['customer', many(90, (at) => String(at + 1))],
    ['version', ['1.1', '1.10']],
  ])('%s (%#)', async (name, values, ...codes) => {
    expect(await column(values, {}, name)).toEqual({ type: 'text', values, counts: [], codes });
    expect((await column(values, { types: { [name]: 'text' } }, name)).codes).toEqual([]);
  });
});

describe('the shape of the data', () => {
  const expected = [1, 2].map((age) => ({ age, late: age > 1 }));

  it('takes frozen rows, instances, getters and rows with no prototype', async () => {
    class Entity {
      constructor(fields) {
        Object.assign(this, { dataValues: fields, _changed: 1 });
      }
      get age() {
        return this.dataValues.age;
      }
    }
    class Customer extends Entity {
      get late() {
        return this.dataValues.late;
      }
      save() {}
    }
    const bare = (row) => Object.assign(Object.create(null), row);
    for (const make of [(row) => Object.freeze({ ...row }), bare, (row) => new Customer(row), Object.create])
      expect((await read(Object.freeze(expected.map((row) => make(row))))).rows).toEqual(expected);
  });

  it('takes columns of any array, and leaves them as they were', async () => {
    const data = { a: Float64Array.of(-999, Number.NaN), b: BigInt64Array.of(1n, 2n), c: Uint8Array.of(3, 4) };
    expect((await read(data, { blanks: ['-999'] })).rows).toEqual([
      { a: null, b: 1n, c: 3 },
      { a: null, b: 2n, c: 4 },
    ]);
    expect(data.a[0]).toBe(-999);
  });

  it.each([
    [{ a: [1, 2], b: [1] }, 'Column "b" has 1 value, and "a" has 2.'],
    [{ a: 1 }, 'put it in an array'],
    [new Set([{ a: 1 }]), 'Array.from'],
    [Promise.resolve([]), 'Await it'],
    ['loans.csv', 'an array of objects'],
    [[], 'no rows'],
    [[{ a: 1 }, null], 'Row 2 is not an object'],
    [[new Map([['a', 1]])], 'Object.fromEntries'],
    [[{}], 'no fields'],
    [[{ age: 1, Age: 2 }], 'differ only in case'],
  ])('refuses %o', async (data, words) => {
    const { message, hint } = await failure(data);
    expect(`${message} ${hint}`).toContain(words);
  });

  it('counts a key that only some rows have, and one that some rows spell in another case', async () => {
    const { rows, counts, columns } = await read([{ age: 1 }, { Age: 2, job: 'a' }]);
    expect(rows).toEqual([
      { age: 1, job: null },
      { age: 2, job: 'a' },
    ]);
    expect(counts).toEqual(['1 fields named "Age" read as this column', '1 missing fields read as blank']);
    expect(columns.map(({ optional }) => optional)).toEqual([undefined, true]);
  });

  it('treats `__proto__` and `constructor` as any other name', async () => {
    const { rows } = await read(JSON.parse('[{ "__proto__": 1, "constructor": "a" }, { "b": 2 }]'));
    expect(JSON.stringify(rows)).toBe(
      '[{"__proto__":1,"constructor":"a","b":null},{"__proto__":null,"constructor":null,"b":2}]',
    );
  });
});

describe('Dates at midnight', () => {
  afterEach(() => vi.unstubAllEnvs());
  const codesIn = async (zone, days, rules) => {
    vi.stubEnv('TZ', zone);
    return (await column(days(), rules)).codes;
  };
  const local = () => [new Date(2018, 0, 1), new Date(2018, 6, 1), new Date(2018, 10, 4), null];
  const utc = () => [new Date('2018-01-01'), new Date('2018-07-01')];
  const FOUND = ['time.local-midnight'];

  it.each(['Europe/Berlin', 'Europe/London', 'America/Sao_Paulo'])(
    'of %s draw a finding, unless it is stated',
    async (zone) => {
      expect(await codesIn(zone, local)).toEqual(FOUND);
      expect(await codesIn(zone, () => JSON.parse(JSON.stringify(local())))).toEqual(FOUND);
      expect(await codesIn(zone, local, { timezone: zone })).toEqual([]);
      expect(await codesIn(zone, utc)).toEqual([]);
      expect(await codesIn(zone, () => [...local(), new Date(2018, 0, 1, 9)])).toEqual([]);
    },
  );

  it('of UTC draw one only where they become the day before', async () => {
    expect(await codesIn('UTC', local)).toEqual([]);
    expect(await codesIn('UTC', utc, { timezone: 'Asia/Shanghai' })).toEqual([]);
    expect(await codesIn('UTC', utc, { timezone: 'America/New_York' })).toEqual(FOUND);
  });
});

it('prediction reads each row, alone, as training read it', async () => {
  const texts = fc.constantFrom('', ' ', 'NA', ' x ', 'x', '007', '7', 'true', '#N/A', ' #N/A', '2024-01-05', '1.50');
  const dates = fc.date({ min: new Date('1900-01-01'), max: new Date('2100-01-01'), noInvalidDate: true });
  const kinds = [
    texts,
    dates,
    fc.boolean(),
    fc.integer(),
    fc.double({ noDefaultInfinity: true }),
    fc.bigInt(-99n, 99n),
  ];
  const columns = [...kinds, fc.bigInt(), fc.oneof(texts, fc.nat(), fc.boolean())].map((kind) =>
    fc.array(fc.option(kind), { minLength: 1, maxLength: 5 }),
  );
  const cells = ({ columns: [one] }) =>
    one.kind === 'text' ? [...one.codes].map((code) => one.levels[code]) : [...one.values];
  await fc.assert(
    fc.asyncProperty(fc.oneof(...columns), fc.constantFrom('UTC', 'America/New_York'), async (x, timezone) => {
      const trained = await read({ x }, { timezone });
      const again = x.flatMap((value) =>
        cells(atOnce(tableForModel(openData([{ x: value }]), trained.columns, new Journal(), { timezone }, true))),
      );
      expect(again).toEqual(cells(trained.table));
    }),
    { seed: 1, numRuns: 300 },
  );
});
