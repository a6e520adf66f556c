import { describe, expect, it } from 'vitest';
import { failure, finding, useReader } from '../../support.js';
import { fixture } from '../support.js';

const { read, readPath } = useReader();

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
