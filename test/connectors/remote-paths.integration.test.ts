import { join, relative, sep } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { checkTarget, connectorOf } from '../../src/connectors/index.js';
import { refuseReplacingFile } from '../../src/connectors/remote-files/index.js';
import { locate } from '../../src/connectors/remote-files/locate.js';
import { mayOverlap } from '../../src/connectors/remote-files/overlap.js';
import { open } from '../../src/connectors/remote-files/s3.js';
import { filesAt } from '../../src/connectors/remote-files/source-files.js';
import { findFiles } from '../../src/data/files.js';
import { scratch, testContext } from '../support/index.js';
import { fakeS3, refusal } from './fake-s3.js';
import { copy, faultOf, rowsOf } from './support.js';

const ROW = 'id,n\n1,2\n';
const filesOf = (keys) => Object.fromEntries(keys.map((key) => [key, ROW]));
const found = async (path) => filesAt(await locate(open, { path: `s3://b/${path}` }));
const keysAt = async (path) => (await found(path)).map(({ file }) => file.path);
const probe = (path, more) => connectorOf({ path: 's3://b' }).probe({ path: `s3://b/${path}`, ...more });
const onSpark = (path) => connectorOf({ path: 's3://b' }).onSpark({ path: `s3://b/${path}` }, testContext());

describe('keys that are no file names', () => {
  it('reads every one, with its partition values', async () => {
    const keys = [
      'ev/c=US/p.csv',
      'ev/c=us/p.csv',
      'ev//c=de//2024-01-01T00:00:00.csv',
      `ev/c=a\\b/${'x'.repeat(300)}.csv`,
      'ev/c=x%2Fy/NUL',
    ];
    await fakeS3(Object.fromEntries(keys.map((key, id) => [key, `id,n\n${id},0\n`])));
    const rows = await rowsOf({ path: 's3://b/ev/' });
    expect(rows.map(({ id, c }) => `${id} ${c}`).sort()).toEqual(['0 US', '1 us', '2 de', '3 a\\b', '4 x/y']);
  });

  it.each([1000, 1])('takes a doubled slash for one, with %i keys a page', async (pageSize) => {
    const keys = ['ev/d//part-3.csv', 'ev/part-1.csv', 'ev//part-2.csv'];
    await fakeS3(filesOf([...keys, 'a//b/x.csv', 'two/x.csv', 'two//x.csv']), { pageSize });
    expect(await keysAt('ev')).toEqual(keys);
    expect(await keysAt('ev//part-*')).toEqual(keys.slice(1));
    expect(await keysAt('ev//part-1.csv')).toEqual(['ev/part-1.csv']);
    expect(await keysAt('a//b/')).toEqual(['a//b/x.csv']);
    expect(await keysAt('two//x.csv')).toEqual(['two//x.csv']);
    expect(await keysAt('two')).toHaveLength(2);
    expect(await onSpark('ev/part-*')).toBeUndefined();
  });

  it('tells a folder from an object of the same name', async () => {
    await fakeS3({ ...filesOf(['a/1.csv', 'b', 'b/1.csv', 'c/d', 'c/d/1.csv']), a: '', 'a/': '', 'a/e_$folder$': '' });
    expect(await keysAt('a')).toEqual(['a/1.csv']);
    expect(await keysAt('b')).toEqual(['b']);
    expect(await keysAt('b/')).toEqual(['b/1.csv']);
    expect(await keysAt('c')).toEqual(['c/d', 'c/d/1.csv']);
  });

  it('names the key in messages', async () => {
    await fakeS3({
      ...filesOf(['a/1.csv', 'dots/./1.csv']),
      'a/2.csv': 'id,other\n1,2\n',
      'p/$&.parquet': 'no parquet here',
    });
    expect(await faultOf(rowsOf({ path: 's3://b/a' }))).toContain(
      's3://b/a/2.csv: This file and s3://b/a/1.csv differ',
    );
    const broken = await faultOf(rowsOf({ path: 's3://b/p' }));
    expect(broken.split('s3://b/p/$&.parquet')).toHaveLength(3);
    expect(await faultOf(keysAt('dots'))).toContain('s3://b/dots/./1.csv: This key has "."');
    expect(await faultOf(keysAt('a/3.csv'))).toMatch(/There is no file s3:\/\/b\/a\/3.csv.\nDid you mean "1.csv"/);
  });

  it('writes to one, in the format of its extension', async () => {
    const { objects } = await fakeS3(filesOf(['a/x.csv', 'a//x.csv']));
    const key = `12:00 ${'x'.repeat(300)}.jsonl`;
    const outputs = [key, 'a//x.csv'].map((path) => ({ table: 'result', path: `s3://b/${path}`, mode: 'overwrite' }));
    await copy([{ a: 1 }], null, { outputs });
    expect([key, 'a//x.csv', 'a/x.csv'].map((each) => `${objects.get(each).body}`)).toEqual([
      '{"a":1}\n',
      'a\n1\n',
      ROW,
    ]);
  });
});

describe('globs', () => {
  it('match what they match on disk, in the same order', async () => {
    const folders = ['', 'a/', 'a/k=1/', 'a/k=10/', 'a/k=2/', 'a/k=2/b/', 'b/', '_tmp/', 'a/_tmp/', 'a[1]/'];
    const keys = folders.flatMap((folder) => ['p2.csv', 'p10.csv', 'q.txt', '_done'].map((name) => folder + name));
    const root = scratch(filesOf(keys));
    await fakeS3(filesOf(keys), { pageSize: 7 });
    const segment = fc.constantFrom(
      '*',
      '**',
      '**',
      'a',
      'a',
      '{a,b}',
      'k=?',
      'k=*',
      '_tmp',
      'p*.csv',
      'q.txt',
      'a[1]',
    );
    const glob = fc.array(segment, { minLength: 1, maxLength: 3 }).map((segments) => segments.join('/'));
    const onDisk = async (path) =>
      findFiles(join(root, path)).map((file) => [relative(root, file.path).replaceAll(sep, '/'), file.partition]);
    const inStore = async (path) => (await found(path)).map(({ file, partition }) => [file.path, partition]);
    const outcome = (work) => work.catch(({ code }) => code);
    await fc.assert(
      fc.asyncProperty(glob, async (path) => {
        expect(await outcome(inStore(path))).toEqual(await outcome(onDisk(path)));
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  it('list no folder that they cannot match', async () => {
    const s3 = await fakeS3(filesOf(['a.csv', ...Array.from({ length: 5000 }, (_, at) => `deep/${at}.csv`)]));
    expect(await keysAt('*.csv')).toEqual(['a.csv']);
    expect(s3.calls.map(({ query }) => query.get('delimiter'))).toEqual(['/']);
  });

  it('need no right to list more than their prefix', async () => {
    const s3 = await fakeS3(filesOf(['team/2024-01.csv', 'team/2025-01.csv']));
    s3.intercept = ({ query }) =>
      query.has('prefix') && !query.get('prefix').startsWith('team/2024') ? refusal(403, 'AccessDenied') : undefined;
    expect(await keysAt('team/2024*')).toEqual(['team/2024-01.csv']);
    expect(await faultOf(keysAt('team/*'))).toContain('AccessDenied');
  });
});

describe.each([
  ['Delta Lake', '_delta_log/00000000000000000000.json'],
  ['Hudi', '.hoodie/hoodie.properties'],
  ['Iceberg', 'metadata/v1.metadata.json'],
])('a table of %s', (format, marker) => {
  it.each([1000, 1])('is neither read nor written, with %i keys a page', async (pageSize) => {
    const inside = ['-first/p.parquet', 'data/k=1/p.parquet', 'metadata/0a.avro', marker].map((key) => `lake/t/${key}`);
    await fakeS3(filesOf([...inside, 'lake/t2/p.parquet']), { pageSize });
    const named = new RegExp(`s3://b/lake/t is an? ${format} table, which Assay cannot`);
    for (const path of ['lake', 'lake/t', 'lake/t/data/k=1/', 'lake/*/data/*/*.parquet'])
      expect(await faultOf(keysAt(path)), path).toMatch(named);
    expect(await faultOf(onSpark('lake/t/data'))).toMatch(named);
    expect(await faultOf(probe('lake/t/', { mode: 'append' }))).toMatch(named);
    for (const path of ['lake/t', 'lake/t/data/k=1/p.parquet', 'lake/t/data/k=2/new.parquet'])
      expect(await faultOf(probe(path, { mode: 'overwrite' })), path).toMatch(named);
    expect(await keysAt('lake/t2')).toEqual(['lake/t2/p.parquet']);
    await probe('lake/t2/new.parquet');
  });
});

it('refuses a target that would hide or spoil what is there', async () => {
  await fakeS3(filesOf(['parts/1.parquet', 'parts/_SUCCESS', 'one.csv']));
  expect(await faultOf(probe('parts', { mode: 'overwrite' }))).toContain('s3://b/parts is a folder');
  expect(await faultOf(probe('parts/'))).toContain('already exists');
  expect(await faultOf(probe('parts/', { mode: 'append' }))).toContain('Set format: parquet');
  expect(await faultOf(probe('one.csv/', { mode: 'append' }))).toContain('is a file');
  expect(() => checkTarget({ path: 's3://b', mode: 'overwrite' })).toThrow('cannot be replaced in one step');
});

describe('an overwrite of its own source', () => {
  it.each([
    ['s3://b/d/a.csv', 'S3A://B//d/', true],
    ['s3://b/d/a.csv', 's3://b/*/?.csv', true],
    ['s3://b/d/a.csv', 's3://b/d/*.parquet', false],
    ['s3://b/d/a.csv', 's3://c/d/a.csv', false],
    ['s3://b/d2/a.csv', 's3://b/d', false],
    ['hdfs://nn:8020/d', 'hdfs:///d/k=1/*.csv', true],
    ['hdfs://nn:8020/d', 'hdfs://NN/d', true],
    ['hdfs://nn/d', 'hdfs://backup/d', false],
    ['hdfs://nn/d', 'swebhdfs://knox/gateway/x/webhdfs/v1/d/a.csv', true],
    ['hdfs://nn/d', '/d', false],
  ])('may be %s for the source %s: %s', (target, source, expected) => {
    expect(mayOverlap(target, source)).toBe(expected);
  });

  it('is refused for a source that only a cluster reads, once the file is there', async () => {
    await fakeS3(filesOf(['d/a.csv']));
    const check = (key) => refuseReplacingFile({ path: `s3://b/${key}`, mode: 'overwrite' }, [{ path: 's3a://b/d' }]);
    expect(await faultOf(check('d/a.csv'))).toContain('may also be an input, by way of s3a://b/d');
    await check('d/new.csv');
  });
});
