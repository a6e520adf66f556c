import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toRows } from '../../../src/core/table/table.js';
import { runExperiment } from '../../../src/index.js';
import { scratch } from '../../support/index.js';
import { fromCsv } from '../../support/rows.js';
import { useReader } from '../support.js';

const { read } = useReader();

const digits = (most) => fc.stringMatching(new RegExp(`^[1-9][0-9]{0,${most - 1}}$`));
const signed = (size) => fc.tuple(fc.constantFrom('', '-'), size).map((parts) => parts.join(''));
const fraction = fc.tuple(fc.oneof(fc.constant('0'), digits(12)), fc.stringMatching(/^[0-9]{1,20}$/));
const line = fc.tuple(
  fc.option(signed(digits(15))),
  fc.option(
    signed(
      fc.oneof(
        digits(9),
        fraction.map((parts) => parts.join('.')),
        fc.constant('1.5e-7'),
      ),
    ),
  ),
  fc.option(fc.string({ unit: fc.constantFrom(...'ab,"\n金'), maxLength: 20 }).map((text) => `x${text}y`)),
);

it('reads straight from the file what DuckDB reads, to the last bit, across blocks', async () => {
  const form = fc.record({
    lineEnd: fc.constantFrom('\n', '\r\n'),
    quoteAll: fc.boolean(),
    repeats: fc.constantFrom(1, 1, 900),
  });
  const property = fc.asyncProperty(
    fc.array(line, { minLength: 1 }),
    form,
    async (lines, { lineEnd, quoteAll, repeats }) => {
      const cell = (value) => (quoteAll || /[",\n]/.test(value) ? `"${value.replaceAll('"', '""')}"` : value);
      const body = lines.map((cells, at) => `${[String(at), ...cells].map((value) => cell(value ?? ''))}${lineEnd}`);
      const text = `id,whole,amount,note${lineEnd}${body.join('').repeat(repeats)}`;
      const { relation, names, rows } = await read(text, { types: { note: 'text' } }, { lazy: true });
      const unsigned = (cells) => cells.map((value) => (value === 0 ? 0 : value));
      const direct = toRows(relation.direct.collect(names)).map((row) => unsigned(Object.values(row)));
      expect(direct).toEqual(rows.map(unsigned));
      expect(rows).toHaveLength(lines.length * repeats);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 40 });
});

it('counts the lines inside quotes when it names a bad value far down', async () => {
  const text = `note,n\n${'"two\nlines",1\n'.repeat(20_000)}last,oops\n`;
  await expect(read(text, { types: { n: 'integer' } })).rejects.toMatchObject({ line: 40_002 });
});

it('does not take two stray quotes for one long field', async () => {
  expect((await read('id,size,n\n1,5" pipe,7\n2,6" pipe,8\n')).rows).toEqual([
    [1, '5" pipe', 7],
    [2, '6" pipe', 8],
  ]);
});

it('reads the columns that seemed not to be needed once a query needs them', async () => {
  const text = 'first,second,third\n-9007199254740,a,0.5\n,b,\n';
  expect((await read(text, {}, { isLikelyNeeded: (name) => name === 'first' })).rows).toEqual([
    [-9_007_199_254_740, 'a', 0.5],
    [null, 'b', null],
  ]);
});

describe('a file large enough for a second thread', () => {
  const ROWS = 700_000;
  const lines = Array.from({ length: ROWS }, (_, row) => `${row},${row % 7},${'x'.repeat(90)}\n`);
  const withLast = (last) => `id,amount,padding\n${lines.join('')}${last}\n`;
  const summed = async (text, source) => {
    const dir = scratch({ 'large.csv': text });
    const prep = [{ type: 'aggregate', measures: { ids: { sum: 'id' }, total: { sum: 'amount' } } }];
    const config = { task: 'query', data: { large: { path: join(dir, 'large.csv'), ...source } }, prep };
    return fromCsv(readFileSync((await runExperiment(config, { dir, threads: 2 })).runs[0].outputs.result, 'utf8'));
  };

  it.each([2, 12.5])('gives every row once, with %d as its last value', async (last) => {
    const expected = { ids: (ROWS * (ROWS - 1)) / 2, total: 3 * ROWS + last };
    expect(await summed(withLast(`0,${last},x`))).toEqual([expected]);
  });

  it('names the line of a bad value at its end', async () => {
    await expect(summed(withLast('0,oops,x'), { types: { amount: 'integer' } })).rejects.toMatchObject({
      line: ROWS + 2,
    });
  });
});
