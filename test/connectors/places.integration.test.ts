// biome-ignore-all lint/suspicious/noTemplateCurlyInString: experiments name variables so.
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { loadDriver } from '../../src/connectors/faults.js';
import { sqliteFile } from '../../src/connectors/place.js';
import { instantsIn } from '../../src/connectors/tables/clock.js';
import { mergeListed } from '../../src/connectors/tables/mapping.js';
import { openSession } from '../../src/data/session.js';
import { columnUseOf } from '../../src/experiment/column-use.js';
import { plansOf } from '../../src/library/run.js';
import { scratch } from '../support/index.js';
import { copy, faultOf, readCsv, rowsOf } from './support.js';

it.each([
  [{ url: 'mysql://a:hunter2@127.0.0.1:1/shop', table: 't' }, /data.t.url: This holds a secret/],
  [{ url: 'mysql://a:hunter2/x@127.0.0.1:1/shop', table: 't' }, /This holds a secret/],
  [{ url: '${NO_SUCH_URL:-mysql://a:hunter2@127.0.0.1:1/shop}', table: 't' }, /This holds a secret/],
  [{ url: 'postgres://127.0.0.1:1/shop?password=hunter2', table: 't' }, /This holds a secret/],
  [{ path: 'webhdfs://a:hunter2@127.0.0.1:1/x' }, /cannot hold a user or a password/],
  [{ url: '${NO_SUCH_URL}', table: 't' }, /NO_SUCH_URL is not set/],
  [{ url: 'postgress://127.0.0.1:1/x', table: 't' }, /Did you mean "postgres"/],
  [{ url: 'sqlite:x.db', tabel: 't' }, /Did you mean "table"/],
  [{ url: 'sqlite:x.db' }, /either `table` or `query`/],
  [{ url: 'hbase://127.0.0.1:1', query: 'x' }, /HBase takes no query/],
])('refuses the source %j', async (source, expected) => {
  const fault = await faultOf(rowsOf(source));
  expect(fault).toMatch(expected);
  expect(fault).not.toContain('hunter2');
});

it('renames columns for a file, which takes no upsert', async () => {
  const path = `${scratch()}/a.csv`;
  await copy([{ a: 1, b: 2 }], { path, columns: { total: 'b' } });
  expect(readCsv(path)).toEqual([{ total: '2' }]);
  expect(await faultOf(copy([{ a: 1 }], { path, mode: 'upsert' }))).toMatch(/mode cannot be upsert/);
  expect(await faultOf(copy([{ a: 1 }], { path, mode: 'create' }))).toMatch(/already exists/);
});

it('names a driver that is not installed', async () => {
  const name = 'a-driver-that-is-absent';
  expect(await faultOf(loadDriver('X', name, () => import(name)))).toContain(`npm install ${name}`);
});

it('leaves other ids in a listed cell, in order', () => {
  const own = new Set(['1', '2']);
  const id = fc.constantFrom('1', '2', '3', '11', '21');
  const holds = (before, given) => {
    const after = mergeListed(before.join(','), given, own).split(',');
    expect(after.filter((each) => own.has(each))).toEqual([given]);
    expect(after.filter((each) => !own.has(each))).toEqual(before.filter((each) => !own.has(each)));
  };
  fc.assert(fc.property(fc.array(id), fc.constantFrom('1', '2'), holds), { seed: 1 });
});

it.each([
  ['2024-03-10T01:59', '2024-03-10T06:59'],
  ['2024-03-10T03:00', '2024-03-10T07:00'],
  ['2024-11-03T00:59', '2024-11-03T04:59'],
  ['2024-11-03T01:30', '2024-11-03T06:30'],
])('takes %s in New York for %s in UTC', (wall, instant) => {
  expect(instantsIn('America/New_York')(Date.parse(`${wall}Z`))).toBe(Date.parse(`${instant}Z`));
});

it.each([
  [
    [
      { type: 'filter', where: '1 <\nprice' },
      { type: 'select', columns: ['qty'] },
    ],
    [],
    ['price', 'qty'],
  ],
  [[{ type: 'filter', where: 'price > 1' }], [], ['price', 'qty', 'memo']],
  [
    [
      { type: 'sql', query: 'SELECT DISTINCT * FROM orders' },
      { type: 'select', columns: ['qty'] },
    ],
    [],
    ['price', 'qty', 'memo'],
  ],
  [[{ type: 'select', columns: ['qty'] }], [{ table: 'orders', path: 'x.csv' }], ['price', 'qty', 'memo']],
])('needs only the columns that %j can touch', async (prep, outputs, needed) => {
  const [{ variants }] = await plansOf([{ task: 'query', data: { orders: 'a.csv' }, prep, outputs }], {});
  const session = await openSession({ threads: 1, timezone: 'UTC' });
  onTestFinished(() => session.close());
  for (const engine of [session, 'spark']) {
    const { isNeeded } = await columnUseOf(variants[0], 'orders', engine);
    expect(['price', 'qty', 'memo'].filter(isNeeded)).toEqual(needed);
  }
});

it.each([
  ['sqlite:///C:/data/shop.db', 'win32', 'C:/data/shop.db'],
  ['sqlite:C:\\data\\shop.db', 'win32', 'C:\\data\\shop.db'],
  ['sqlite:///C:/data/shop.db', 'linux', '/C:/data/shop.db'],
  ['sqlite:///data/shop.db?mode=ro&immutable=1', 'linux', '/data/shop.db'],
  ['sqlite:why?.db', 'linux', 'why?.db'],
])('takes %s on %s for the file %s', (url, platform, file) => {
  expect(sqliteFile(url, platform)).toBe(file);
});
