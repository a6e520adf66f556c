import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { tableOfData } from '../../../src/data/memory/table.js';
import { findSentinels } from '../../../src/data/values/sentinels.js';
import { createRandom } from '../../../src/numeric/random.js';
import { failure, finding, useReader } from '../support.js';

const { read } = useReader();
const csv = (name, texts) => `k,${name}\n${texts.map((text, row) => `r${row},"${text}"\n`).join('')}`;

/** One column, which must come out the same from a file and from rows in memory. */
async function column(texts, { name = 'x', ...source } = {}, options = {}) {
  const { rows, types, journal, relation } = await read(csv(name, texts), source, options);
  const values = rows.map(([, value]) => value);
  if (['number', 'integer'].includes(types[1]) && journal.warnings.length === 0) {
    const objects = texts.map((text) => ({ [name]: text }));
    const { table } = await tableOfData(objects, new Journal(), {
      blanks: source.blanks,
      source: { asNumber: () => true, asText: () => false },
    });
    expect([...table.columns[0].values].map((value) => (Number.isNaN(value) ? null : value))).toEqual(values);
  }
  return { values, type: types[1], findings: journal.raised, schema: relation.columns[1] };
}

describe('ids and codes', () => {
  const asId = { ids: [{ name: 'x', use: 'copied' }] };

  test('an id comes out as it went in', async () => {
    const spellings = [
      '7',
      '-3',
      '-0',
      '+4',
      '1.50',
      '2.0',
      '3e2',
      '1,000',
      'NA',
      'True',
      '$5',
      '2020/1/2',
      '13.01.2020',
    ];
    await fc.assert(
      fc.asyncProperty(fc.array(fc.constantFrom(...spellings), { minLength: 1, maxLength: 3 }), async (ids) => {
        const { values, findings } = await column(ids, {}, asId);
        expect([values.map(String), findings]).toEqual([ids, []]);
      }),
      { seed: 1, numRuns: 25 },
    );
    expect((await column(['7', '8'], {}, asId)).values).toEqual([7, 8]);
  });

  test('an odd id is found at the end of a long file', async () => {
    const ids = [...Array.from({ length: 20_000 }, (_, at) => String(at)), '5.10'];
    expect((await column(ids, {}, asId)).values.slice(-2)).toEqual(['19999', '5.10']);
  });

  test('codes that would merge are text, or draw a warning', async () => {
    const lettered = await column(['400', '40E1', '9']);
    expect([lettered.values, lettered.findings]).toEqual([
      ['400', '40E1', '9'],
      [finding('data.codes-or-numbers', '"40E1"', { columns: ['x'] })],
    ]);
    expect((await column(['2.1', '2.10'], { name: 'appVersion' })).values).toEqual(['2.1', '2.10']);
    expect((await column(['2.1', '2.10'])).findings).toEqual([
      finding('data.codes-or-numbers', 'types: { x: text }', { columns: ['x'] }),
    ]);
    const { rows } = await read('{"v":"2.1","p":"2.50"}\n{"v":"2.10","p":"3.10"}\n', { name: 'data.jsonl' });
    expect(rows).toEqual([
      ['2.1', 2.5],
      ['2.10', 3.1],
    ]);
  });

  test('numbers as programs write them draw no warning', async () => {
    const { values, findings } = await column(['0', '0.00', '1e+05', '2.5E3', '1e5', '12.50']);
    expect([values, findings]).toEqual([[0, 0, 100_000, 2500, 100_000, 12.5], []]);
  });
});

test.each([
  [
    [' £   70.25 ', ' £ -   ', ' £ (4.50)', '-£1', '£2-'],
    [70.25, 0, -4.5, -1, -2],
  ],
  [
    ['1.070,25 €', '-   €', '(4,50) €', '5,- €', '–3,5 €', '2,5- €'],
    [1070.25, 0, -4.5, 5, -3.5, -2.5],
  ],
  [
    ['12.-', '7.50', '-.5'],
    [12, 7.5, -0.5],
  ],
  [
    [' 1,070.25 ', ' -   ', ' (4.50)'],
    [1070.25, 0, -4.5],
  ],
  [
    ['3', '-', '4'],
    [3, null, 4],
  ],
])('reads the amounts %j', async (texts, expected) => {
  expect((await column(texts)).values).toEqual(expected);
});

test('a boolean may be written 1.0 or 0.0 once it is known to be one', async () => {
  expect((await column(['1.0', '0.0', 'yes'], { types: { x: 'boolean' } })).values).toEqual([true, false, true]);
});

describe('sentinels', () => {
  const ages = Array.from({ length: 200 }, (_, at) => 20 + (at % 50));
  const found = (...values) => findSentinels(Float64Array.from(values.flat()));

  test('are found at either end', () => {
    expect(found(ages, -999)).toEqual([-999]);
    expect(found(ages, -2_147_483_648)).toEqual([-2_147_483_648]);
    const minusOnes = new Array(10).fill(-1);
    expect([found(ages, minusOnes), found(ages, 0, minusOnes)]).toEqual([[-1], []]);
    expect(
      found(
        ages.map((age) => age * 1000),
        -99,
        -99,
      ),
    ).toEqual([-99]);
    expect(found(ages, 998, 998, 999, 999, -9, -9)).toEqual([-9, 998, 999]);
    expect(found(ages, Array(20).fill(365_243))).toEqual([365_243]);
  });

  test('are not found among prices, zeros, flags or long tails', () => {
    expect(found(9, 19, 49, 49, 999, 999)).toEqual([]);
    expect(
      found(
        ages.map((age) => age + 5000),
        Array(50).fill(0),
      ),
    ).toEqual([]);
    expect(found(-1, -1, 1, 1, 1)).toEqual([]);
    for (let seed = 0; seed < 50; seed++) {
      const random = createRandom(seed);
      expect(found(Array.from({ length: 300 }, () => Math.round(1 / (1 - random.next()) ** 1.5)))).toEqual([]);
    }
  });

  test('draw a warning from the far end of a large file', async () => {
    const lines = Array.from({ length: 120_000 }, (_, at) => `${at},${at > 100_000 && at % 2 ? -9999 : at % 90}.0\n`);
    const { journal } = await read(`n,x\n${lines.join('')}`);
    expect(journal.raised).toEqual([
      finding('data.sentinel', '`blanks: ["-9999"]`', { columns: ['x'], values: [-9999] }),
    ]);
  });

  test('a date that stands for none draws a warning', async () => {
    const { findings } = await column(['2021-03-04', '9999-12-31', '2022-05-06']);
    expect(findings).toEqual([finding('time.sentinel', '`blanks: ["9999-12-31"]`', { columns: ['x'] })]);
  });

  test('a number under `blanks` is blank in any spelling', async () => {
    const blanks = ['-999'];
    expect(await column(['-999.0', '4.5', '-999,000', '-999.000'], { blanks })).toMatchObject({
      values: [null, 4.5, -999_000, null],
    });
    expect(await column(['-999,00', '4,5', '-999'], { blanks })).toMatchObject({
      values: [null, 4.5, null],
      findings: [],
    });
  });
});

describe('dates', () => {
  const days = async (...given) => (await column(...given)).values.map((time) => time.slice(0, 10));

  test('two-digit years go to the century that keeps them together, with a warning', async () => {
    const { values, findings, schema } = await column(['23/04/61', '24/04/75']);
    expect(values.map((time) => time.slice(0, 4))).toEqual(['1961', '1975']);
    expect(findings).toEqual([finding('time.two-digit-year', '1961 to 1975', { columns: ['x'] })]);
    expect(await days(['01/04/60'], {}, { expected: [schema] })).toEqual(['1960-04-01']);
    expect(await days(['04/23/61'], { name: 'date_of_birth', types: { date_of_birth: 'date' } })).toEqual([
      '1961-04-23',
    ]);
  });

  test('`from` in the format settles the century', async () => {
    const texts = ['23/04/61', '24/04/05'];
    expect(await days(texts, { dateFormat: 'dd/MM/yy from 1910' })).toEqual(['1961-04-23', '2005-04-24']);
    const ahead = await column(texts, { dateFormat: { x: 'dd/MM/yy from 2000' } });
    expect([ahead.values[0].slice(0, 4), ahead.findings]).toEqual(['2061', []]);
    expect((await column(['23/04/99', '24/04/05'])).findings).toEqual([]);
  });

  test('midnights with an offset are the days that they name', async () => {
    const texts = ['2023-03-25T00:00:00+01:00', '2023-03-27T00:00:00+02:00'];
    expect([(await column(texts)).type, await days(texts)]).toEqual(['date', ['2023-03-25', '2023-03-27']]);
    const { table } = await tableOfData([{ x: texts[0] }], new Journal(), {});
    expect(table.columns[0].values[0]).toBe(Date.UTC(2023, 2, 25));
    expect(await days([texts[0], '2023-03-27T01:00:00+02:00'])).toEqual(['2023-03-24', '2023-03-26']);
  });

  test('a month with a short year is refused with its format', async () => {
    const error = await failure(column(['Nov-14'], { types: { x: 'date' } }));
    expect(error.hint).toContain('MMM-yy');
    expect(await days(['Nov-14'], { dateFormat: 'MMM-yy' })).toEqual(['2014-11-01']);
  });
});

test('a whole number that loses digits among fractions draws a warning', async () => {
  const { journal } = await read('k,v\na,9007199254740993\nb,1.5\n');
  expect(journal.raised).toEqual([finding('data.lost-digits', /"9007199254740993" on line 2 .* rounded/)]);
});
