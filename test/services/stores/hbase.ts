import { closeSync, openSync, readdirSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { copy, faultOf, readCsv, rowsOf } from '../../connectors/support.js';
import { assay, scratch } from '../../support/index.js';
import { HBASE, hbase, RUN, servers } from './support.js';

export function hbaseTests() {
  it('joins rows that are split across pages, and finds a column in the last row', async () => {
    const table = `${RUN}_wide`;
    await hbase.create(table, 'detail', 'other');
    const rows = Array.from({ length: 7001 }, (_, at) => [
      `k${10000 + at}`,
      { 'detail:a': `${at}`, 'detail:b': '1.5', 'detail:c': 'x' },
    ]);
    await hbase.put(table, { ...Object.fromEntries(rows), z: { 'detail:late': '2024-03-01', 'other:raw': '\0\0' } });
    const source = { url: HBASE, table, family: 'detail' };
    const prep = [
      {
        type: 'sql',
        query: 'SELECT count(*) AS n, sum(a) AS a, sum(b) AS b, count(c) AS c, max(late) + 1 AS late FROM t',
      },
    ];
    expect(await rowsOf(source, { prep })).toEqual([
      { n: '7002', a: '24503500', b: '10501.5', c: '7001', late: '2024-03-02' },
    ]);
    expect(await rowsOf({ ...source, columns: ['late'] })).toHaveLength(7002);
    expect(await faultOf(rowsOf({ ...source, family: 'detial' }))).toMatch(
      /no family "detial".*\nDid you mean "detail"/,
    );
    expect(await faultOf(rowsOf({ ...source, family: 'other' }))).toMatch(/not UTF-8 text/);
    expect(await faultOf(rowsOf({ ...source, table: 'absent' }))).toMatch(/has no table absent/);
  });

  it('writes in each mode, with any key, and leaves other families alone', async () => {
    const into = `${RUN}_modes`;
    await hbase.create(into, 'user', 'other');
    await hbase.put(into, {
      schema: { 'user:tag': 'old', 'user:ids': '7,38', 'user:city': 'Xian', 'other:x': '1' },
      'a*': { 'user:tag': 'old' },
    });
    const write = (rows, more) => copy(rows, { url: HBASE, into, family: 'user', key: 'id', ...more });
    expect(await faultOf(write([{ id: 'n', tag: 'gold' }]))).toMatch(/already exists/);
    expect(
      await faultOf(
        write(
          [
            { id: 'n', tag: 'gold' },
            { id: 'a*', tag: 'gold' },
          ],
          { mode: 'append' },
        ),
      ),
    ).toMatch(/"a\*" is in/);
    expect(
      await faultOf(
        write(
          [
            { id: 'n', tag: 'a' },
            { id: 'n', tag: 'b' },
          ],
          { mode: 'upsert' },
        ),
      ),
    ).toMatch(/appears twice/);
    expect(await faultOf(write([{ id: 'n', tag: 'a' }], { mode: 'upsert', family: 'usr' }))).toMatch(/no family "usr"/);
    await write([{ id: '张/三', tag: 'gold' }], { mode: 'append' });
    const columns = { tag: 'tag', ids: { listed: 'n', among: [38, 39] } };
    await write(
      [
        { id: 'schema', tag: null, n: 39 },
        { id: 'a*', tag: 'new', n: 38 },
      ],
      { mode: 'upsert', columns },
    );
    expect(await hbase.all(into)).toEqual({
      schema: { 'user:ids': '7,39', 'user:city': 'Xian', 'other:x': '1' },
      'a*': { 'user:tag': 'new', 'user:ids': '38' },
      '张/三': { 'user:tag': 'gold' },
    });
    await write([{ id: 'a*', tag: 'only' }], { mode: 'overwrite' });
    expect(await hbase.all(into)).toEqual({ schema: { 'other:x': '1' }, 'a*': { 'user:tag': 'only' } });

    for (const tag of ['first', 'second', null]) await write([{ id: 'plain', tag, n: 1 }], { mode: 'upsert' });
    expect((await hbase.all(into)).plain).toEqual({ 'user:n': '1' });

    await hbase.put(into, { ahead: { 'user:tag': 'old' } }, Date.now() + 86_400_000);
    expect(await faultOf(write([{ id: 'ahead', tag: 'new' }], { mode: 'upsert' }))).toMatch(/timestamp in the future/);
  });

  it('loses no tag when two jobs change one cell at once', async () => {
    const into = `${RUN}_shared`;
    await hbase.create(into, 'user');
    const rows = (tag) => Array.from({ length: 40 }, (_, id) => ({ id, tag }));
    const job = (tag) =>
      copy(rows(tag), {
        url: HBASE,
        into,
        mode: 'upsert',
        key: 'id',
        columns: { ids: { listed: 'tag', among: [tag] } },
      });
    await Promise.all([job(1), job(2)]);
    const cells = Object.values(await hbase.all(into)).map((row) => row['user:ids'].split(',').sort().join());
    expect(cells).toEqual(Array(40).fill('1,2'));
  });

  it('upserts under keys and column names that a URL would change', async () => {
    const into = `${RUN}_odd`;
    await hbase.create(into, 'f');
    await hbase.put(into, {
      '+ &=': { 'f:a ': 'old', 'f:a': 'other' },
      '+ &=0': { 'f:a': 'other' },
      '😀': { 'f:b': '1' },
    });
    const write = (rows, columns) => copy(rows, { url: HBASE, into, key: 'id', mode: 'upsert', columns });
    await write(
      ['+ &=', '+ &=1'].map((id) => ({ id, v: 'new' })),
      { 'a ': 'v' },
    );
    await write(
      ['+', '😀😀'].map((id) => ({ id, v: '2' })),
      { b: 'v' },
    );
    expect(await hbase.all(into)).toEqual({
      '+': { 'f:b': '2' },
      '+ &=': { 'f:a ': 'new', 'f:a': 'other' },
      '+ &=0': { 'f:a': 'other' },
      '+ &=1': { 'f:a ': 'new' },
      '😀': { 'f:b': '1' },
      '😀😀': { 'f:b': '2' },
    });
  });

  it('does not overwrite its source under another address and spelling', async () => {
    const table = `${RUN}_own`;
    await hbase.create(table, 'f', 'g');
    await hbase.put(table, { a: { 'f:n': '1' }, b: { 'f:n': '2' } });
    const url = process.env.HBASE_URL.replace('127.0.0.1', 'localhost');
    const prep = [{ type: 'filter', where: 'n > 1' }];
    const overwrite = (into, family) =>
      copy({ url: HBASE, table, family: 'f' }, { url, into, family, mode: 'overwrite' }, { prep });
    expect(await faultOf(overwrite(`default:${table}`, 'f'))).toContain('is also an input');
    await overwrite(table, 'g');
    await overwrite(`${table}_new`, 'f');
    expect(await hbase.all(table)).toEqual({ a: { 'f:n': '1' }, b: { 'f:n': '2', 'g:n': '2' } });
  });

  // These change the server's files and processes.
  describe.skipIf(process.env.ASSAY_TEST_STORES)('with a further gateway', () => {
    it('does not take a damaged file for the end of the table', async () => {
      const table = `${RUN}_damaged`;
      // By default the gateway tries a read again for 50 seconds.
      const url = await servers.hbase.startGateway({ more: { 'hbase.client.retries.number': 1 } });
      const schema = {
        name: table,
        MEMSTORE_FLUSHSIZE: `${2 ** 20}`,
        ColumnSchema: [{ name: 'f', BLOCKCACHE: 'false' }],
      };
      const headers = { 'content-type': 'application/json' };
      await fetch(`${url.replace('hbase', 'http')}/${table}/schema`, {
        method: 'PUT',
        headers,
        body: JSON.stringify(schema),
      });
      const rows = Array.from({ length: 8000 }, (_, at) => [`k${10000 + at}`, { 'f:a': 'x'.repeat(100) }]);
      await hbase.put(table, Object.fromEntries(rows));
      const folder = join(servers.hbase.tables, table);
      const flushed = () => readdirSync(folder, { recursive: true }).find((name) => /^\w+\/f\/\w+$/.test(name));
      const path = join(folder, await vi.waitUntil(flushed, { timeout: 60_000 }));
      expect(await rowsOf({ url, table, columns: ['rowkey'] })).toHaveLength(8000);
      const file = openSync(path, 'r+');
      writeSync(file, Buffer.alloc(70_000), 0, 70_000, statSync(path).size >> 1);
      closeSync(file);

      const cut = /^SERVICE_FAILED.*ended the scan of \w+ after the row "k1\d+", though there are more rows/;
      expect(await faultOf(rowsOf({ url, table }))).toMatch(cut);
      const clashing = ['a', 'k17999'].map((rowkey) => ({ rowkey, a: 'new' }));
      expect(await faultOf(copy(clashing, { url, into: table, mode: 'append' }))).toMatch(cut);
      const inDamage = [{ rowkey: 'k14200', a: 'new' }];
      expect(await faultOf(copy(inDamage, { url, into: table, mode: 'append' }))).toMatch(/answered 500/);
    });

    it('reads and writes over TLS, if it trusts the certificate', async () => {
      const url = await servers.hbase.startGateway({ tls: servers.tls });
      const target = `{table: result, url: "${url}", family: f, key: id, into: ${RUN}_secure}`;
      const cwd = scratch({
        'write.yaml': `{task: query, data: {t: {rows: [{id: 1, a: 2}]}}, outputs: [${target}]}`,
        'read.yaml': `{task: query, data: {t: {url: "${url}", table: ${RUN}_secure}}, outputs: [{table: result, path: out.csv}]}`,
      });
      expect(await faultOf(rowsOf({ url, table: 'any' }))).toMatch(/certificate is not trusted/);
      expect(await faultOf(rowsOf({ url: url.replace('hbases', 'hbase'), table: 'any' }))).toMatch(/^SERVICE_FAILED/);
      const env = { NODE_EXTRA_CA_CERTS: servers.tls.certificate };
      for (const file of ['write.yaml', 'read.yaml'])
        expect(assay(['run', file], { cwd, env })).toMatchObject({ status: 0 });
      expect(readCsv(join(cwd, 'out.csv'))).toEqual([{ rowkey: '1', a: '2' }]);
    });
  });
}
