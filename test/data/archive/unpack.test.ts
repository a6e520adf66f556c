import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { unpackingAllowance } from '../../../src/data/limits.js';
import { workbookOf, zipOf } from '../formats/support.js';
import { failure, useReader } from '../support.js';

const { read } = useReader();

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
