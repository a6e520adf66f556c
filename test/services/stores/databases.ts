import { describe, expect, it, onTestFinished } from 'vitest';
import { databaseSuite } from '../../connectors/database-suite.js';
import { overwriteSuite } from '../../connectors/overwrite-suite.js';
import { copy, faultOf, rowsOf } from '../../connectors/support.js';
import { mariadb, oracle, otherUrl, postgres } from './support.js';

export function databaseTests() {
  describe.each([
    ['MariaDB', mariadb],
    ['MySQL', oracle],
    ['PostgreSQL', postgres],
  ])('%s', (_, db) => {
    databaseSuite(() => db);
    overwriteSuite(() => db);
    const one = (url) => rowsOf({ url, query: 'SELECT 1 AS n' });

    it('names a wrong password without showing it', async () => {
      const fault = await faultOf(one(otherUrl(db.variable, { password: 'hunter2' })));
      expect(fault).toMatch(/SERVICE_FAILED.*\nCheck the user, the password/);
      expect(fault).not.toContain('hunter2');
    });

    it('counts the values that a column rounds', async () => {
      await db.sql('CREATE TABLE coarse (amount DECIMAL(5, 2), day DATE)');
      const rows = [
        { amount: 1.005, day: '2024-01-01 10:00:00' },
        { amount: 1.5, day: '2024-01-02 00:00:00' },
      ];
      const { counts } = await copy(rows, { url: db.url, into: 'coarse', mode: 'append' });
      expect(counts.map(({ column, count }) => [column, count])).toEqual([
        // Reading the two strings as times is counted first.
        ['day', 2],
        ['amount', 1],
        ['day', 1],
      ]);
    });

    it.skipIf(db === oracle)('lets no function of a query write', async () => {
      await db.sql('CREATE SEQUENCE counter');
      const query = db === mariadb ? 'SELECT nextval(counter)' : `SELECT nextval('counter')`;
      expect(await faultOf(rowsOf({ url: db.url, query }))).toMatch(/read.only/i);
    });
  });

  it('reads the odd types of MariaDB', async () => {
    await mariadb.sql(
      'CREATE TABLE odd (flag TINYINT(1), bits BIT(9), span TIME, bytes BLOB, single FLOAT, born DATE)',
    );
    await mariadb.sql(`INSERT INTO odd VALUES (7, 257, '-838:59:59', X'00ff', 0.1, '2024-05-00')`);
    await mariadb.sql('CREATE TABLE odd_again LIKE odd');
    const source = { url: mariadb.url, table: 'odd' };
    await copy(source, { url: mariadb.url, into: 'odd_again', mode: 'append' });
    const query = (table) => mariadb.sql(`SELECT flag, bits + 0, span, hex(bytes), single, born FROM ${table}`);
    expect(await query('odd_again')).toEqual(await query('odd'));
    const { counts } = await copy(source, null, { prep: [{ type: 'derive', columns: { y: 'year(born)' } }] });
    expect(counts).toContainEqual(
      expect.objectContaining({ column: 'born', what: 'zero or infinite dates read as blank', count: 1 }),
    );
  });

  it('refuses an engine that cannot undo', async () => {
    await mariadb.sql('CREATE TABLE fragile (id INT) ENGINE = MyISAM');
    expect(await faultOf(copy([{ id: 1 }], { url: mariadb.url, into: 'fragile', mode: 'append' }))).toMatch(/MyISAM/);
  });

  it('reads PostgreSQL whatever its own settings, and a line of any length', async () => {
    await postgres.sql(`ALTER ROLE assay SET DateStyle = 'SQL, DMY'`);
    onTestFinished(() => postgres.sql('ALTER ROLE assay RESET ALL'));
    const query = `SELECT DATE '2024-03-01' AS day, 'NaN'::numeric AS x, 1.25::numeric AS y, repeat(E'a"\\n', 900000) AS long`;
    const prep = [{ type: 'sql', query: 'SELECT day + 1 AS day, x, y, length(long) AS n FROM t' }];
    expect(await rowsOf({ url: postgres.url, query }, { prep })).toEqual([
      { day: '2024-03-02', x: '', y: '1.25', n: '2700000' },
    ]);
    expect(await faultOf(copy([{ ['名'.repeat(22)]: 1 }], { url: postgres.url, into: 'long' }))).toMatch(
      /would cut the name/,
    );
  });
}
