import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { unpackingAllowance } from '../../../src/data/limits.js';
import { failure, finding, useReader } from '../support.js';
import { fixture, workbookOf, zipOf } from './support.js';

const { read, readPath, session } = useReader('America/New_York');

describe('a zip archive', () => {
  const name = 'data.zip';

  it.each([
    ['a.csv', 'x,y\n1,2\n'],
    ['in/a.csv.gz', gzipSync('x,y\n1,2\n')],
    ['a.json', '[{"x":1,"y":2}]'],
    [
      'a.xlsx',
      workbookOf({
        S: [
          ['x', 'y'],
          [1, 2],
        ],
      }),
    ],
  ])('gives its one table, %s', async (member, content) => {
    const zip = zipOf({ [member]: content, 'README.txt': 'Hello', '__MACOSX/._a.csv': '\0' });
    expect((await read(zip, { name })).rows).toEqual([[1, 2]]);
  });

  it('joins part files, but not tables that only look alike', async () => {
    const parts = zipOf({ 't/k=b/part-0.csv': 'x\n2\n', 't/k=a/part-0.csv': 'x\n1\n', 't/_SUCCESS': '' });
    expect((await read(parts, { name })).rows).toEqual([
      [1, 'a'],
      [2, 'b'],
    ]);
    const two = zipOf({ 'train.csv': 'x\n1\n', 'test.csv': 'x\n2\n' });
    expect(await failure(read(two, { name }))).toMatchObject({
      code: 'AMBIGUOUS_DATA',
      hint: expect.stringContaining('member'),
    });
    expect((await read(two, { name, member: 'train.csv' })).rows).toEqual([[1]]);
    expect((await read(two, { name, member: '*.csv' })).rows).toEqual([[2], [1]]);
  });

  it('is refused when damaged', async () => {
    const zip = zipOf({ 'a.csv': 'x\n1234\n' });
    expect((await failure(read(zip.subarray(0, -30), { name }))).message).toContain('not a whole zip');
    zip.write('9', zip.indexOf('1234'));
    expect((await failure(read(zip, { name }))).message).toContain('checksum');
  });

  it('is refused before it is unpacked when it is past the limit', async () => {
    const zip = zipOf({ 'table.csv': gzipSync('x') });
    const entry = zip.lastIndexOf('table.csv') - 46;
    zip.writeUInt16LE(8, entry + 10);
    zip.writeUInt32LE(2 ** 30, entry + 24);
    expect((await failure(read(zip, { name }))).code).toBe('LIMIT_EXCEEDED');
    const take = unpackingAllowance(10 * 2 ** 20, name);
    take(2000 * 2 ** 20);
    expect(() => take(1)).toThrow('200 times');
  });
});

describe('ARFF', () => {
  const head = `% loans\r\n@RELATION loans\n\n@attribute 'loan size' REAL\n@attribute grade {1, 2,'3, or worse'} % a code\n@ATTRIBUTE note string\n@attribute day date "dd/MM/yyyy"\n@data\n`;

  it('is read with its types, quotes, blanks and sparse rows', async () => {
    const { names, types, rows } = await read(
      `${head}1.234, 2, 'it\\'s 5%',01/02/2024\n% gap\n?,'3, or worse','?',? % why\n{2 "a b"}\n`,
    );
    expect(names).toEqual(['loan size', 'grade', 'note', 'day']);
    expect(types).toEqual(['number', 'text', 'text', 'date']);
    expect(rows).toEqual([
      [1.234, '2', "it's 5%", '2024-02-01'],
      [null, '3, or worse', '?', null],
      [0, '1', 'a b', null],
    ]);
  });

  it.each(['1,2', 'x,1,a,?', '1,7,a,?', '{9 1}', '1,1,a,?,{2}'])('refuses the row %s, or skips it', async (row) => {
    expect(await failure(read(`${head}${row}\n`))).toMatchObject({ code: 'INVALID_DATA', line: 9 });
    const { rows, counts } = await read(`${head}${row}\n1,1,a,?\n`, { badRows: 'skip' });
    expect([rows.length, counts]).toEqual([1, ['1 rows that cannot be read left out']]);
  });
});

describe('libsvm', () => {
  it('is read as scikit-learn writes it', async () => {
    const { names, rows } = await readPath(fixture('sklearn.txt'));
    expect([names, ...rows]).toEqual([
      ['label', 'f0', 'f1', 'f2'],
      [1, 0, 1.234, 0],
      [-1, 2, 0, 0.5],
    ]);
  });

  it("gives a model's features that no row mentions", async () => {
    const expected = ['f1', 'f2', 'f3'].map((name) => ({ name, type: 'number' }));
    expect((await read('+1 qid:4 2:1e2 # note\r\n', {}, { expected })).rows).toEqual([[1, 4, 0, 100, 0]]);
  });

  it('gives back any matrix', async () => {
    const value = fc.oneof(
      fc.constant(0),
      fc.integer({ min: -9999, max: 9999 }).map((n) => n / 1000),
    );
    const matrices = fc.array(fc.tuple(fc.integer({ min: 0, max: 3 }), value, value, fc.constant(1)), { minLength: 1 });
    const line = ([label, ...values]) => [label, ...values.flatMap((x, at) => (x ? `${at + 1}:${x}` : []))].join(' ');
    const property = fc.asyncProperty(matrices, async (rows) => {
      expect((await read(rows.map(line).join('\n'))).rows).toEqual(rows);
    });
    await fc.assert(property, { seed: 1, numRuns: 10 });
  });

  it('is not seen in a table of times, and a bad pair is an error', async () => {
    expect((await read('5 12:30\n6 13:45\n7 14:00\n')).record.detected.format).toBe('csv');
    expect(await failure(read('1 1:2\n0 2:x\n', { name: 'a.svm' }))).toMatchObject({ code: 'INVALID_DATA', line: 2 });
  });
});

describe('a JSON object', () => {
  const name = 'data.json';

  it.each(['columns', 'index', 'split', 'table'])('is a table in the pandas layout %s', async (orient) => {
    const { names, rows, journal } = await readPath(fixture(`pandas-${orient}.json`));
    expect([names, ...rows]).toEqual([
      ['index', 'amount', 'city'],
      [30, 1.5, 'a'],
      [10, null, 'b'],
      [20, 3.25, 'c'],
    ]);
    expect(journal.warnings).toEqual([]);
  });

  it.each([
    '{"x":[1,2]}',
    '{"x":{"0":1,"1":2}}',
    '{"code":0,"errors":[],"data":{"total":2,"list":[{"x":1},{"x":2}]}}',
    '{"loans": [\n{"x":1}\n,{"x":2}\n]}',
    '{"loans": [{"x":1}\n,{"x":2}]}',
    '{"x":1}\n{"x":2}',
  ])('gives the rows of %s', async (text) => {
    const { rows, journal } = await read(text, { name });
    expect([rows, journal.warnings]).toEqual([[[1], [2]], []]);
  });

  it('that could be a row draws a warning, unless its columns are known', async () => {
    const order = '{"id":7,"lines":[{"x":1},{"x":2}]}';
    expect((await read(order, { name })).journal.raised).toEqual([finding('data.json-layout', 'taken from "lines"')]);
    expect((await read(order, { name }, { expected: [{ name: 'id', type: 'integer' }] })).names).toEqual([
      'id',
      'lines',
    ]);
    expect((await failure(read('{"train":[{"x":1}],"test":[{"x":2}]}', { name }))).code).toBe('AMBIGUOUS_DATA');
  });
});

describe('a nested JSON value', () => {
  const deep = `{"a":2,"b":${'['.repeat(20_000)}${']'.repeat(20_000)}}`;

  it('keeps every digit of its numbers', async () => {
    const nested = '{"id":12345678901234567891,"sums":[123456789.123456789012,0.5],"code":"12345678901234567891"}';
    expect((await read(`{"b":${nested}}\n{"b":[NaN]}`, { name: 'a.jsonl' }, { exact: true })).rows).toEqual([
      [nested],
      ['["NaN"]'],
    ]);
  });

  it.each([
    ['a.jsonl', `{"a":1}\n${deep}\n`, { line: 2, path: ['b', 0, 0], hint: expect.stringContaining('badRows') }],
    ['a.json', `[{"a":1},${deep}]`, { path: [1, 'b', 0], hint: 'Flatten or remove that field.' }],
    ['b.json', deep, { path: ['b', 0, 0] }],
  ])('that is too deep is refused in %s', async (name, text, details) => {
    const error = await failure(read(text, { name }));
    expect(error).toMatchObject({ code: 'INVALID_DATA', file: expect.stringContaining(name), ...details });
  });

  it('that is too deep is left out and counted on request', async () => {
    const { rows, counts } = await read(`{"a":1}\n${deep}\n`, { name: 'a.jsonl', badRows: 'skip' });
    expect([rows, counts]).toEqual([[[1]], [expect.stringMatching(/^1 lines .* left out$/)]]);
  });
});

describe('Parquet', () => {
  it('from Hive has instants in UTC, and text as bare bytes', async () => {
    const { rows } = await readPath(fixture('hive.parquet'));
    expect(rows).toEqual([
      ['2023-06-30T16:15:00', '重庆', '\\xFF\\x00'],
      [null, 'Lyon', 'ab'],
    ]);
  });

  it('with an encoding that cannot be read fails only the queries that need it', async () => {
    const error = await failure(readPath(fixture('byte-stream-split.parquet'), {}, { lazy: true }));
    expect(error).toMatchObject({
      code: 'INVALID_DATA',
      message: expect.stringContaining('split.parquet: Column "whole"'),
    });
    expect(await session().rows('SELECT sum(float) AS sum FROM t')).toEqual([{ sum: 2 }]);
  });

  it('with a damaged page is not blamed on SQL', async () => {
    const bytes = readFileSync(fixture('hive.parquet')).fill(0xff, 5, 40);
    expect((await failure(read(bytes, { name: 'a.parquet' }))).code).toBe('INVALID_DATA');
  });
});
