import { describe, expect, test } from 'vitest';
import { describeCounts } from '../../../src/core/counts.js';
import { failure, finding, useReader } from '../support.js';

const { read } = useReader();
const lines = (...texts) => `${texts.join('\n')}\n`;
const filler = (count, line) => Array.from({ length: count }, (_, at) => line(at));
/** Keeps the odd row far from the end, where notes and totals are looked for anyway. */
const REST = filler(12, (at) => `West,shop ${at},1`);

describe('subtotals', () => {
  test.each([
    'North Total,,11',
    'Subtotal,,11',
    'Total for North,,11',
    ',Sub-total:,11',
    'North Ergebnis,,11',
    '小计,,11',
  ])('%s is left out', async (total) => {
    const { rows, journal } = await read(lines('area,shop,sales', 'North,a,4', 'North,b,7', total, ...REST));
    expect(rows.reduce((sum, row) => sum + row[2], 0)).toBe(23);
    expect(journal.raised).toEqual([finding('data.line-left-out', 'Line 4 ')]);
    expect(describeCounts(journal.counts)).toEqual(['read t: 1 subtotal left out']);
  });

  test('a grade called Average is a row like any other', async () => {
    const { rows, journal } = await read(lines('grade,sales', 'Poor,4', 'Good,7', 'Poor,9', 'Average,5'));
    expect([rows.length, journal.warnings]).toEqual([4, []]);
  });

  test('a label among dates is left out', async () => {
    const days = filler(12, (at) => `2020-02-${10 + at},1`);
    const { rows, types } = await read(lines('day,n', '2020-01-30,4', '2020-01-31,7', 'January total,11', ...days));
    expect([rows.length, types]).toEqual([14, ['date', 'integer']]);
  });

  test.each([
    [['North,a,4', 'North,b,7', 'North,Total,11', ...REST], 4],
    [['North Total,,11', 'North,a,4', 'North,b,7', ...REST], 2],
    [['North,a,4', 'North,b,7', ',,11'], 4],
    [['North,a,4', 'North,b,7', 'West,c,9', 'Average,,6.67'], 5],
  ])('one that could be a row stays, with a warning: %#', async (body, line) => {
    const { rows, journal } = await read(lines('area,shop,sales', ...body));
    expect(rows).toHaveLength(body.length);
    expect(journal.raised).toEqual([finding('data.doubtful-row', `Line ${line} `)]);
  });

  test('names with the word in them are rows', async () => {
    const body = ['North,Soap,4', 'North,Paste Total,7', 'North,Total Gym,3', 'North,Total,5', ...REST];
    const { rows, journal } = await read(lines('area,product,sales', ...body));
    expect([rows.length, journal.warnings]).toEqual([16, []]);
  });

  test('one is found deep in a large file', async () => {
    const body = [...filler(1100, (at) => `North,${'shop '.repeat(200)}${at},2`), 'North Total,,2200', ...REST];
    expect((await read(lines('area,shop,sales', ...body))).rows).toHaveLength(1112);
  });
});

test.each([[['', 'Older loans']], [['Older loans']], [['Older loans,,']]])('leaves out the title %j', async (title) => {
  const { rows, types, journal } = await read(
    lines('n,a,b', '1,x,2', '2,x,3', ...title, ...filler(12, (at) => `${at},y,4`)),
  );
  expect([rows.length, types[0]]).toEqual([14, 'integer']);
  expect(journal.raised).toEqual([finding('data.line-left-out', '"Older loans"')]);
});

test('a row that was cut short is no title', async () => {
  expect((await failure(read(lines('area,shop,sales', 'North,a,4', 'North', ...REST)))).line).toBe(3);
});

describe('a stray quote', () => {
  test.each([',', ';', '\t'])('that swallows rows draws a warning, with the delimiter %j', async (delimiter) => {
    const text = lines('n,item,cost', '1,Lamp,3', '2,"Pipe,4', '3,Rod 12",5', '4,Nail,6').replaceAll(',', delimiter);
    expect((await read(text)).journal.raised).toEqual([finding('data.stray-quote', /line 3 .*`quote: ""`/)]);
    expect((await read(text, { quote: '' })).rows).toHaveLength(4);
  });

  test('is not seen in an address of several lines', async () => {
    const { journal } = await read(lines('n,address,cost', '1,"Flat 2, High Street\nLeeds, England",3', '2,x,4'));
    expect(journal.warnings).toEqual([]);
  });
});

describe('headers', () => {
  test.each([',', ' ', '\t'])("R's row names get a column, with the delimiter %j", async (delimiter) => {
    const { names, rows } = await read(
      lines('"mpg","cyl"', '"Fiat",32.4,4', '"Volvo",21.4,6').replaceAll(',', delimiter),
    );
    expect([names, rows[1]]).toEqual([
      ['row_name', 'mpg', 'cyl'],
      ['Volvo', 21.4, 6],
    ]);
  });

  test('a header that is one name short is refused where decimal commas could be the cause', async () => {
    expect((await failure(read(lines('n,rate', '1,0,5', '2,1,25')))).message).toContain('one name short');
  });

  test('values under empty headers draw a warning', async () => {
    const { journal } = await read(lines('n,rate,ok,', '1,2,yes,', '2,3,5,no'));
    expect(journal.raised).toContainEqual(finding('data.unnamed-values', '"no" on line 3'));
    expect((await read(lines(',rate,ok,', '0,2,yes,', '1,3,no,'))).journal.warnings).toEqual([]);
  });

  test('a repeated name draws a warning, and is refused where a model would have to choose', async () => {
    const text = lines('a,b,B', '1,2,3');
    const { relation, journal } = await read(text);
    expect(journal.raised).toEqual([finding('data.repeated-name', '"B" is read as "B_2"', { columns: ['B_2'] })]);
    expect((await failure(read(text, {}, { expected: relation.columns.slice(0, 2) }))).code).toBe('AMBIGUOUS_DATA');
    expect((await read(text, {}, { expected: relation.columns })).journal.warnings).toEqual([]);
  });
});

test.each([
  ['data.csv', 'a,b\n1,2\n\n3,4\n', '1 empty row left out'],
  ['data.csv', 'a,b\n1,2\n3,NA\n5,6\n', '1 value "NA" read as blank (b)'],
  ['data.csv', 'a,b\n1,2\n3,4,5\n6,7\n8,9\n', '1 row with the wrong number of fields left out'],
  ['data.jsonl', '{"a":1}\n7\n{"a":2}\n', '1 line that is not a JSON object left out'],
])('a count of one is in the singular: %s, %j', async (name, text, told) => {
  const { journal } = await read(text, { name, badRows: 'skip' });
  expect(describeCounts(journal.counts)).toEqual([`read t: ${told}`]);
});
