import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { Journal } from '../../src/core/context.js';
import { numberColumn, tableOf } from '../../src/core/table/table.js';
import { writeRows } from '../../src/data/write.js';
import { runExperiment } from '../../src/index.js';
import { scratch } from '../support/index.js';
import { failure, useReader } from './support.js';

const { readPath, session } = useReader();
const ORDERS = `SELECT * FROM (VALUES
  (9007199254740993, '金融, "A"', 321000000000000000000000.0::DOUBLE, DATE '2014-09-01', true),
  (-2, NULL, 0.0000001::DOUBLE, NULL, false)) AS t(id, name, amount, day, paid)`;

async function write(sql, { name = 'out.csv', ...options } = {}) {
  const [path, journal] = [join(scratch(), name), new Journal()];
  await writeRows({ sql }, { path, ...options }, journal, session());
  return { path, text: readFileSync(path, 'utf8'), counts: journal.counts };
}

it('writes CSV with exact whole numbers, ISO dates and no scientific notation', async () => {
  expect((await write(ORDERS)).text).toBe(
    'id,name,amount,day,paid\n9007199254740993,"金融, ""A""",321000000000000000000000,2014-09-01,true\n-2,,0.0000001,,false\n',
  );
});

it.each([
  [{ header: false, dateFormat: 'yyyyMMdd', decimals: 0 }, '20140901,3,7\n'],
  [{ delimiter: ';', columns: ['n', 'x'], decimals: { x: 3 } }, 'n;x\n7;2.660\n'],
  [{ template: '(({n},{x}),{{{day}}})' }, '((7,2.66),{2014-09-01})\n'],
  [{ bom: true, columns: ['n'] }, '\ufeffn\n7\n'],
  [{ name: 'out.jsonl' }, '{"day":"2014-09-01","x":2.66,"n":7}\n'],
])('follows %o', async (options, expected) => {
  expect((await write("SELECT DATE '2014-09-01' AS day, 2.66::DOUBLE AS x, 7 AS n", options)).text).toBe(expected);
});

it('escapes and counts formulas, unless told not to', async () => {
  const sql = "SELECT unnest(['=1+1', '@sum', '-5', '+cmd', 'plain']) AS note";
  const { text, counts } = await write(sql);
  expect(text).toBe("note\n'=1+1\n'@sum\n-5\n'+cmd\nplain\n");
  expect(counts).toMatchObject([{ column: 'note', count: 3 }]);
  expect((await write(sql, { escapeFormulas: false })).text).toBe('note\n=1+1\n@sum\n-5\n+cmd\nplain\n');
});

it.each(['out.parquet', 'out.jsonl', 'out.tsv', 'out.csv.gz'])('reads back what it wrote to %s', async (name) => {
  const { path } = await write("SELECT '007' AS code, '金融' AS name, 2.5::DOUBLE AS x, DATE '2014-09-01' AS day", {
    name,
  });
  expect(await readPath(path)).toMatchObject({
    names: ['code', 'name', 'x', 'day'],
    types: ['text', 'text', 'number', 'date'],
    rows: [['007', '金融', 2.5, '2014-09-01']],
  });
});

it('counts a column that Parquet gets under another name', async () => {
  const [path, journal] = [join(scratch(), 'out.parquet'), new Journal()];
  const table = tableOf(['Grade', 'grade'].map((name) => numberColumn(name, Float64Array.of(1))));
  await writeRows(table, { path }, journal);
  expect((await readPath(path)).names).toEqual(['Grade', 'grade_2']);
  expect(journal.counts).toMatchObject([{ column: 'grade', count: 1 }]);
});

it('writes the header of a result with no rows', async () => {
  expect((await write('SELECT 1 AS a, 2 AS b WHERE false')).text).toBe('a,b\n');
});

it('refuses an option that the format cannot follow', async () => {
  expect(await failure(write(ORDERS, { name: 'out.parquet', bom: true }))).toMatchObject({ path: ['bom'] });
});

it('never overwrites an input', async () => {
  const dir = scratch({ 'in.csv': 'a\n1\n' });
  const path = join(dir, 'in.csv');
  const config = { task: 'query', data: { t: path }, outputs: [{ table: 'result', path, header: false }] };
  await expect(runExperiment(config, { dir })).rejects.toThrow('input');
  expect(readFileSync(path, 'utf8')).toBe('a\n1\n');
});
