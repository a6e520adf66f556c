import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Database from 'libsql';
import { afterAll, afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { checkRun, runExperiment } from '../../src/index.js';
import { scratch } from '../support/index.js';
import { databaseSuite } from './database-suite.js';
import { overwriteSuite } from './overwrite-suite.js';
import { copy, faultOf, readCsv, rowsOf, runOf, TAG_STEPS, tagsFromFiles } from './support.js';

const folder = mkdtempSync(join(tmpdir(), 'assay-test-'));
const url = `sqlite:${join(folder, 'shop.db')}`;
const file = new Database(join(folder, 'shop.db'));
file.exec('PRAGMA journal_mode = WAL');
afterAll(() => rmSync(folder, { recursive: true }));

async function sql(text) {
  if (!text.startsWith('SELECT')) return file.exec(text);
  const rows = file.prepare(text).safeIntegers().raw().all();
  return rows.map((row) => row.map((cell) => (cell === null ? null : String(cell))));
}
const insert = (table, values) => file.prepare(`INSERT INTO ${table} VALUES (?, ?, ?)`).run(values);

describe('SQLite', () => {
  databaseSuite(() => ({ url, sql, insert }));
  overwriteSuite(() => ({ url, sql }));

  it('keeps text that stands in a column of whole numbers', async () => {
    await sql(`CREATE TABLE loose (n INTEGER); INSERT INTO loose VALUES (9007199254740993), ('unknown')`);
    expect(await rowsOf({ url, table: 'loose' })).toEqual([{ n: '9007199254740993' }, { n: 'unknown' }]);
  });

  it('warns of a check on the table that a model was trained on, and not on another', async () => {
    const numbers = 'WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t WHERE n < 80)';
    for (const [table, step] of Object.entries({ trained: 3, later: 4 }))
      await sql(`CREATE TABLE ${table} AS ${numbers} SELECT n AS x, n % 7 AS spare, n % ${step} = 0 AS y FROM t`);
    const dir = scratch();
    const keys = { task: 'classification', label: 'y', model: 'decision-tree' };
    const [run] = (await runExperiment({ ...keys, data: { t: { url, table: 'trained' } } }, { dir })).runs;
    await sql('INSERT INTO trained VALUES (81, 4, 1)');
    const flattered = async (table) => {
      const { warnings } = await checkRun(run, { dir, data: { url, table }, require: ['auc > 0'] });
      return warnings.filter((text) => text.includes('was trained on'));
    };
    expect(await flattered('trained')).toEqual([expect.stringContaining('This is the table')]);
    expect(await flattered('later')).toEqual([]);
  });

  it('does not take a query that fails halfway for a short one', async () => {
    const numbers = 'WITH RECURSIVE t(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM t WHERE n < 500)';
    const query = `${numbers} SELECT abs(CASE WHEN n = 400 THEN -9223372036854775807 - 1 ELSE n END) AS n FROM t`;
    expect(await faultOf(rowsOf({ url, query }))).toMatch(/overflow/);
  });

  it('says that a file is missing or locked', async () => {
    expect(await faultOf(rowsOf({ url: `${url}2`, table: 't' }))).toMatch(/There is no SQLite file/);
    expect(existsSync(join(folder, 'shop.db2'))).toBe(false);
    await sql('BEGIN IMMEDIATE');
    const fault = await faultOf(copy([{ a: 1 }], { url, into: 'late', timeout: 0.1 }));
    await sql('ROLLBACK');
    expect(fault).toMatch(/another program has locked/);
  });

  it("gives a new table the rows of a grid's best run, and checks its target before any fit", async () => {
    const output = { table: 'predictions', url, into: 'best' };
    const grid = { 'model.maxDepth': [1, 3] };
    const experiment = {
      task: 'classification',
      data: { t: { sample: 'iris' } },
      label: 'class',
      model: 'decision-tree',
      grid,
    };
    const dir = scratch();
    const { runs } = await runExperiment({ ...experiment, outputs: [output] }, { dir, threads: 1 });
    expect(await rowsOf({ url, table: 'best' })).toEqual(readCsv(runs[1].outputs.predictions));
    expect(await faultOf(runOf({ ...experiment, outputs: [output] }))).toMatch(
      /outputs.0: The table best .* already exists/,
    );
    expect(await faultOf(runOf({ ...experiment, outputs: [{ ...output, mode: 'append' }] }))).toMatch(
      /Several runs of the grid/,
    );
  });

  it('counts the long decimals that a numeric column rounds', async () => {
    await sql('CREATE TABLE short (x DECIMAL(30, 10))');
    const prep = [{ type: 'sql', query: 'SELECT unnest([12345678901234567890.25, 0.5])::DECIMAL(30, 10) AS x' }];
    const { counts } = await copy([{ a: 1 }], { url, into: 'short', mode: 'append' }, { prep });
    expect(counts).toMatchObject([{ column: 'x', count: 1 }]);
  });
});

describe('the tag job without servers', () => {
  beforeEach(() => {
    for (const name of ['HBASE_URL', 'MYSQL_URL', 'HDFS_URL']) vi.stubEnv(name, undefined);
  });
  afterEach(() => vi.unstubAllEnvs());

  it('gives the tags of the same rows as files, and then loads its models', async () => {
    const dir = scratch();
    await runOf('tag-job-trial-data', { dir });
    for (const step of TAG_STEPS) expect((await runOf(step, { dir })).params.reuse).toBe('fitted');
    expect((await runOf(TAG_STEPS[0], { dir })).params.reuse).toBe('loaded');
    const profile = await rowsOf({ url: `sqlite:${dir}/out/shop.db`, table: 'tbl_profile' });
    expect(Object.fromEntries(profile.map(({ userId, tagIds }) => [userId, tagIds]))).toEqual(await tagsFromFiles());
    expect(await faultOf(runOf(TAG_STEPS[0], { dir, set: { seed: 1 } }))).toMatch(
      /rfm.assay was fitted with other settings: seed/,
    );
  });
});
