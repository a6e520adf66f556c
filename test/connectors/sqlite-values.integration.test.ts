import { existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import Database from 'libsql';
import { expect, it } from 'vitest';
import { scratch } from '../support/index.js';
import { copy, faultOf, rowsOf } from './support.js';
import { checkNotSilent, checkRoundTrip, quoted, values } from './value-suite.js';

function database(setUp = '') {
  const path = join(scratch(), 'shop.db');
  const file = new Database(path);
  file.exec(`PRAGMA synchronous = OFF; ${setUp}`);
  const sql = (text) => (text.startsWith('SELECT') ? file.prepare(text).raw().all() : file.exec(text));
  return { path, url: `sqlite:${path}`, sql };
}

const text = values.text().map((value) => `CAST(X'${Buffer.from(value).toString('hex')}' AS TEXT)`);
const EXACT = 'typeof(?) || quote(?)';
const BYTES = 'typeof(?) || hex(?)';

it('gives back every type as it was', () =>
  checkRoundTrip(
    database(),
    [
      ['INTEGER', values.signed(64), EXACT],
      ['NUMERIC', values.signed(64), EXACT],
      ['REAL', values.double, EXACT],
      ['DECIMAL(12, 2)', values.decimal(12, 2), EXACT],
      ['BOOLEAN', fc.constantFrom('0', '1'), EXACT],
      ['TEXT', text, BYTES],
      ['BLOB', values.hex().map((hex) => `X'${hex}'`), BYTES],
      ['DATE', values.date('1000-01-01', '9999-12-31').map(quoted), EXACT],
      ['DATETIME', values.time('1900-01-01', '2200-01-01').map((time) => quoted(time.slice(0, 19))), EXACT],
      ['', values.signed(64), EXACT],
      ['', values.double, EXACT],
      ['', text, BYTES],
    ],
    { rows: 150, seed: 1 },
  ));

it.each([
  ['STRING', `'007'`, /^1 texts stored as numbers/],
  ['INTEGER', `'007'`, /^1 texts stored as numbers/],
  ['INTEGER', '12345678901234567890123::HUGEINT', /^1 numbers rounded/],
  ['REAL', '9007199254740993', /^1 numbers rounded/],
])('does not let a column of %s change %s in silence', (...change) => checkNotSilent(database(), 't', change));

it('reads text past a NUL, in UTF-16 too, and names text that is not UTF-8', async () => {
  for (const encoding of ['UTF-8', 'UTF-16be']) {
    const { url, path } = database(
      `PRAGMA encoding = '${encoding}'; CREATE TABLE t (note TEXT); INSERT INTO t VALUES ('a' || char(0) || 'é')`,
    );
    await copy({ url, table: 't' }, { path: `${path}.jsonl` });
    expect(JSON.parse(readFileSync(`${path}.jsonl`, 'utf8'))).toEqual({ note: 'a\0é' });
  }
  const { url } = database(`CREATE TABLE t (name TEXT); INSERT INTO t VALUES ('Ana'), (CAST(X'4a6f73e9' AS TEXT))`);
  expect(await faultOf(rowsOf({ url, table: 't' }))).toMatch(
    /In row 2 of t, the column "name" holds text that is not UTF-8/,
  );
});

it('upserts into a key with no type, whether it holds numbers or text', async () => {
  const { url, sql } = database(
    `CREATE TABLE u (id PRIMARY KEY, score); INSERT INTO u VALUES (1, 0), ('2', 0), ('03', 0)`,
  );
  const rows = [1, 2, 3].map((id) => ({ id, score: id + 0.5 }));
  await copy(rows, { url, into: 'u', mode: 'upsert', key: 'id' });
  expect(sql('SELECT * FROM u ORDER BY rowid')).toEqual([
    [1, 1.5],
    ['2', 2.5],
    ['03', 0],
    [3, 3.5],
  ]);
});

it.each(['IGNORE', 'REPLACE'])('loses no row to a table declared ON CONFLICT %s', async (policy) => {
  const { url, sql } = database(
    `CREATE TABLE t (id INT PRIMARY KEY ON CONFLICT ${policy}, n INT); INSERT INTO t VALUES (1, 0)`,
  );
  expect(await faultOf(copy([{ id: 1, n: 5 }], { url, into: 't', mode: 'append' }))).toMatch(
    /UNIQUE.*Nothing was written/,
  );
  expect(sql('SELECT * FROM t')).toEqual([[1, 0]]);
});

it('counts rows that a trigger drops, and keys that match in another spelling', async () => {
  const { url } = database(`CREATE TABLE t (code TEXT COLLATE NOCASE PRIMARY KEY, n INT); INSERT INTO t VALUES ('a', 0);
    CREATE TRIGGER picky BEFORE INSERT ON t WHEN NEW.n < 0 BEGIN SELECT RAISE(IGNORE); END`);
  const rows = [
    { code: 'A', n: 1 },
    { code: 'b', n: -1 },
    { code: 'c', n: 1 },
  ];
  const { counts, warnings } = await copy(rows, { url, into: 't', mode: 'upsert', key: 'code' });
  expect(counts).toMatchObject([{ count: 1, what: expect.stringContaining('another spelling') }]);
  expect(warnings).toEqual([expect.stringContaining('did not take 1 row')]);
});

it('knows its source under another letter case and another path', async () => {
  const { url, path } = database('CREATE TABLE orders (id INT); INSERT INTO orders VALUES (1)');
  symlinkSync(path, `${path}.link`);
  const target = { url: `${url}.link`, into: 'Orders', mode: 'overwrite' };
  expect(await faultOf(copy({ url: `${url}?mode=ro`, table: 'orders' }, target))).toMatch(/is also an input/);
  expect(await faultOf(copy([{ id: 1 }], { ...target, url: `${url}?mode=ro` }))).toMatch(/only for reading/);
  expect(existsSync(`${path}?mode=ro`)).toBe(false);
});

it('refuses an overwrite whose trigger deletes elsewhere, and not one that keeps a log', async () => {
  const { url, sql } = database(`CREATE TABLE a (id INT); CREATE TABLE b (id INT); CREATE TABLE log (id INT);
    INSERT INTO a VALUES (1); INSERT INTO b VALUES (1);
    CREATE TRIGGER spread AFTER DELETE /* tidy */ ON a BEGIN DELETE FROM b; END;
    CREATE TRIGGER noted AFTER DELETE ON b BEGIN INSERT INTO log VALUES (OLD.id); END`);
  expect(await faultOf(copy([{ id: 2 }], { url, into: 'a', mode: 'overwrite' }))).toMatch(/runs the trigger spread/);
  await copy([{ id: 2 }], { url, into: 'b', mode: 'overwrite' });
  expect(sql('SELECT * FROM b, log')).toEqual([[2, 1]]);
});
