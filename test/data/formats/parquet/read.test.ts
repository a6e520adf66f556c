import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { failure, useReader } from '../../support.js';
import { fixture } from '../support.js';

const { read, readPath, session } = useReader('America/New_York');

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
