import { describe, expect, test } from 'vitest';
import { workbookOf } from '../formats/support.js';
import { failure, finding, useReader } from '../support.js';

const { read } = useReader();
const filler = (count, line) => Array.from({ length: count }, (_, at) => `${line(at)}\n`).join('');
const DAYS = filler(20, (at) => `2024-01-${at + 10},${at}`);
const MONTHS = filler(12, (at) => `2023年${at + 1}月,${at}`);
const NAMES = filler(12, (at) => `shop ${at},${at}`);
const leftOut = ({ counts }) =>
  counts.filter((count) => !/empty/.test(count)).reduce((sum, count) => sum + Number.parseInt(count, 10), 0);

describe('lines that are no rows are left out and counted', () => {
  test.each([
    [MONTHS, '注：本表数字为示例。,\n数据来源：示例,\n', 2],
    [MONTHS, 'Figures for 2023 are provisional and may change.,\n"Crown copyright, 2024",\n', 2],
    [MONTHS, '\nSpecial value,\n:,not available\np,provisional\n', 3],
    [DAYS, 'Source:,National office\nLast updated:,2024-05-14\n', 2],
    [DAYS, '==========,=====\nTotal,190\n', 2],
    [DAYS, filler(25, (at) => `[${at % 9}] Revised,`), 25],
    [NAMES, ',\nSource: our shops,\n', 1],
    [NAMES, ',\n,\nData from database: Our shops,\nLast Updated: 12/16/2024,\n', 2],
    [NAMES, ',\n"Applied filters:\nYear is 2024",\n', 1],
    [DAYS, 'Page 1 of 1,\n', 1],
    [DAYS, '__________\n© Amt 2024\nStand: 05.01.2024 / 10:11:12\n', 3],
  ])('case %#', async (rows, notes, count) => {
    const table = await read(`key,sales\n${rows}${notes}`);
    expect(table.rows.map(([, sales]) => sales)).toEqual(rows.match(/\d+$/gm).map(Number));
    expect(leftOut(table)).toBe(count);
  });

  test.each([
    [' a | b\n----+---\n', ' x | 1\n y | 2\n', '(2 rows)\n'],
    ['a,b\n---,---\n', 'x,1\ny,2\n', '\n(2 rows affected)\n'],
    ['| a | b |\n|---|---:|\n', '| x | 1 |\n| y | 2 |\n', ''],
    ['+----+---+\n| a  | b |\n+----+---+\n', '| x  | 1 |\n| y  | 2 |\n', '+----+---+\n'],
    ['a\tb\n', 'x\t1\n-----\t-----\ny\t2\n', ''],
  ])('the rules of %j', async (...pieces) => {
    expect((await read(pieces.join(''))).rows).toEqual([
      ['x', 1],
      ['y', 2],
    ]);
  });
});

test.each([
  [NAMES, 'Source Logistics Ltd,'],
  [NAMES, '\nThe shop at the end of the road,'],
  [MONTHS, 'Dec 2024 (p),'],
  [MONTHS, '\n2024年1月,'],
  [DAYS, 'not known at the time of export,7'],
  [DAYS, 'pending,'],
  [NAMES, '--,--'],
])('a row is never taken for a note, case %#', async (rows, last) => {
  const table = await read(`key,sales\n${rows}${last}\n`);
  expect(table.rows.length).toBe(rows.split('\n').length);
});

test('a line among names that may be a note is kept, with advice that works', async () => {
  const text = `key,sales\n${NAMES}Source: our shops,\n`;
  expect((await read(text)).journal.raised).toEqual([finding('data.doubtful-row', '`lastLine`')]);
  const cut = await read(text, { lastLine: 13 });
  expect([cut.rows.length, cut.counts, cut.journal.raised]).toEqual([12, ['1 lines under the table left out'], []]);
});

describe('a second table', () => {
  const FIRST = 'City,Users\nAlpha,53\nBeta,40\nGamma,18\n';

  test.each([2, 100])('of another width and %i rows is left out, and `skip` reads it', async (count) => {
    const text = `${FIRST}\n# By day\nDay,Users,New\n${filler(count, (at) => `d${at},5,4`)}`;
    const { rows, journal } = await read(text);
    const chosen = count === 2 ? [text, { skip: 6 }] : [text, { skip: 0, lastLine: 4 }];
    expect(journal.raised).toEqual([finding('data.several-tables', count === 2 ? '`skip: 6`' : '`lastLine: 4`')]);
    expect([rows.length, (await read(...chosen)).rows.length]).toEqual(count === 2 ? [3, 2] : [100, 3]);
  });

  test.each([
    ['data.csv', `${FIRST}\nDevice,Sessions\nmobile,70\n`],
    ['data.csv', `${FIRST},\nDevice,Sessions\nmobile,70\n`],
    [
      'data.xlsx',
      workbookOf({
        one: [
          ['City', 'Users'],
          ['Alpha', 53],
          ['Beta', 40],
          ['Gamma', 18],
          [],
          ['Device', 'Sessions', 'New'],
          ['mobile', 70, 1],
        ],
      }),
    ],
  ])('that could be rows is refused in %s, and both options work', async (name, content) => {
    const { line, hint } = await failure(read(content, { name }));
    expect([line, hint]).toEqual([6, expect.stringMatching(/`lastLine: 4`.*`skip: 5`/)]);
    expect((await read(content, { name, lastLine: 4 })).rows).toEqual([
      ['Alpha', 53],
      ['Beta', 40],
      ['Gamma', 18],
    ]);
    expect((await read(content, { name, skip: 5 })).rows[0].slice(0, 2)).toEqual(['mobile', 70]);
  });

  test('is not seen in a word of a file that has an empty line after every row', async () => {
    const { rows } = await read(`key,sales\n${NAMES}Cy,absent\nDee,4\n`.replaceAll('\n', '\n\n'));
    expect(rows.length).toBe(14);
  });
});
