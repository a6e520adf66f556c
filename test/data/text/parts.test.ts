import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { scratch } from '../../support/index.js';
import { failure, useReader } from '../support.js';

const { readPath } = useReader();
const readParts = (parts, source = {}) =>
  readPath(join(scratch(Object.fromEntries(parts.map((text, at) => [`${at}.csv`, text]))), '*.csv'), source);
const lastColumn = async (parts, source = {}) => (await readParts(parts, source)).rows.map((row) => row.at(-1));

test.each([
  [
    ['k;v\na;1,5\n', 'k,v\nc,2.125\n'],
    [1.5, 2.125],
  ],
  [
    ['k,v\nc,2.5\nd,7.25\n', 'k;v\na;1,5\nb;2.000\n'],
    [2.5, 7.25, 1.5, 2000],
  ],
  [
    ['k;v\na;1.234,5\n', 'k,v\nc,"1,00,000.5"\n'],
    [1234.5, 100_000.5],
  ],
  [
    ['k;v\na;1,5\n', 'k;v\nc;1,250\n'],
    [1.5, 1.25],
  ],
  [
    ['w;v\n1,5;1,5\n', 'w;v\n2.5;1,250\n'],
    [1.5, 1250],
  ],
  [
    ['k;v\na;1,5\n', '{"k":"b","v":2.125}\n'],
    [1.5, 2.125],
  ],
  [
    ['k,d\na,13/01/2024\nb,02/01/2024\n', 'k,d\nc,01/14/2024\nd,02/01/2024\n'],
    ['2024-01-13', '2024-01-02', '2024-01-14', '2024-02-01'],
  ],
  [
    ['k,d\na,13/01/2024\n', 'k,d\nc,02/01/2024\n'],
    ['2024-01-13', '2024-01-02'],
  ],
])('each of the files %j is read in its own way', async (parts, values) => {
  expect(await lastColumn(parts)).toEqual(values);
});

test('a file that cannot tell follows no sibling of another dialect, and no siblings that differ', async () => {
  const marks = await failure(readParts(['k;v\na;1,5\n', 'k;v\nb;2.5\n', 'k;v\nc;1,250\n']));
  expect(marks).toMatchObject({ code: 'AMBIGUOUS_DATA', file: expect.stringMatching(/2\.csv$/), line: 2 });
  const dates = ['k;d\na;13/01/2024\n', 'k,d\nb,01/04/2024\n'];
  expect((await failure(readParts(dates))).hint).toContain('`dateFormat`');
  expect(await lastColumn(dates, { dateFormat: 'MM/dd/yyyy' })).toEqual(['2024-01-13', '2024-01-04']);
});

test('random files give together what they were written from', async () => {
  const random = createRandom(1, 'parts');
  for (let trial = 0; trial < 8; trial++) {
    const expected = [];
    const parts = Array.from({ length: 3 }, () => {
      const [delimiter, mark, dayFirst] = [';\t|'[random.below(3)], '.,'[random.below(2)], random.below(2)];
      // The last row of each file shows how it is written.
      const lines = [0, 1, 2].map((row) => {
        const [day, month] = [row === 2 ? 20 : 1 + random.below(12), 1 + random.below(12)];
        const amount = (random.below(9000) / 1000 + 1).toFixed(row === 2 ? 2 : 3);
        expected.push([new Date(Date.UTC(2024, month - 1, day)).toISOString().slice(0, 10), Number(amount)]);
        return `${dayFirst ? `${day}/${month}` : `${month}/${day}`}/2024${delimiter}${amount.replace('.', mark)}\n`;
      });
      return `day${delimiter}amount\n${lines.join('')}`;
    });
    expect((await readParts(parts)).rows, parts.join('\n')).toEqual(expected);
  }
});
