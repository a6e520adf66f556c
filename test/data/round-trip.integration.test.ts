// A value that a query only copies comes back as it was, between any two formats. What cannot be kept is refused or counted.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Journal } from '../../src/core/context.js';
import { readFile } from '../../src/data/read.js';
import { writeRows } from '../../src/data/write.js';
import { runExperiment } from '../../src/index.js';
import { scratch } from '../support/index.js';
import { fixture } from './formats/support.js';
import { failure, useReader } from './support.js';

const { read, readPath, session } = useReader('America/New_York');
const COPIED = { exact: true, use: { isNeeded: () => true, isOnlyCopied: () => true } };
const COMPUTED = { exact: true, use: { isNeeded: () => true, isOnlyCopied: () => false } };
const FORMATS = ['csv', 'jsonl', 'parquet'];

const whole = (min, max) => fc.bigInt({ min, max }).map(String);
const decimal = (digits, scale) =>
  fc.bigInt({ min: 1n - 10n ** BigInt(digits), max: 10n ** BigInt(digits) - 1n }).map((units) => {
    const text = String(units < 0n ? -units : units).padStart(scale + 1, '0');
    return `${units < 0n ? '-' : ''}${text.slice(0, -scale)}.${text.slice(-scale)}`.replace(/\.?0*$/, '');
  });
const iso = (from, to) =>
  fc.date({ min: new Date(from), max: new Date(to), noInvalidDate: true }).map((date) => date.toISOString());
const day = iso('0001-01-01', '9999-12-31').map((text) => text.slice(0, 10));
const time = (digits, from, to) =>
  fc.tuple(iso(from, to), fc.nat(10 ** digits - 1)).map(([text, part]) => {
    const fraction = String(part).padStart(digits, '0');
    return `${text.slice(0, 19)}.${fraction}`.replace(/(?:000)+$/, '').replace(/\.$/, '');
  });
const double = fc
  .tuple(fc.double({ min: 1e-5, max: 1e15, noNaN: true }), fc.constantFrom(1, -1))
  .map(([size, sign]) => String(sign * size));
const letters = fc.constantFrom(...'ab ,;|"\'\\\n\r\t=é金😀\u00a0\u2028\ufeff\x01', 'NA', '007', '1.50');
const text = fc.string({ unit: letters, maxLength: 6 }).map((inner) => ` x${inner}`);

/** Each type's values, as a text file should spell them. `bare` ones have no quotes in JSON. */
const TYPES = [
  { sql: 'BOOLEAN', values: fc.boolean().map(String), bare: true },
  { sql: 'TINYINT', values: whole(-128n, 127n), bare: true },
  { sql: 'UINTEGER', values: whole(0n, 2n ** 32n - 1n), bare: true },
  { sql: 'BIGINT', values: whole(1n - 2n ** 53n, 2n ** 53n - 1n), bare: true },
  { sql: 'BIGINT', values: whole(-(2n ** 63n), 2n ** 63n - 1n), bare: true },
  { sql: 'UBIGINT', values: whole(0n, 2n ** 64n - 1n), bare: true },
  { sql: 'DECIMAL(38, 0)', values: whole(1n - 10n ** 38n, 10n ** 38n - 1n), bare: true },
  { sql: 'DECIMAL(9, 2)', values: decimal(9, 2), bare: true },
  { sql: 'DECIMAL(15, 7)', values: decimal(15, 7), bare: true },
  { sql: 'DECIMAL(20, 2)', values: decimal(20, 2), bare: true },
  { sql: 'DECIMAL(38, 18)', values: decimal(38, 18), bare: true },
  { sql: 'FLOAT', values: decimal(6, 2), bare: true },
  { sql: 'DOUBLE', values: double, bare: true },
  { sql: 'DATE', values: day },
  { sql: 'TIMESTAMP', values: time(6, '0001-01-01', '9999-12-31') },
  { sql: 'TIMESTAMP_MS', values: time(3, '1900-01-02', '2200-01-01') },
  { sql: 'TIMESTAMP_NS', values: time(9, '1700-01-01', '2200-01-01') },
  { sql: 'TIME', values: iso(0, 86_399_999).map((clock) => clock.slice(11, 19)) },
  { sql: 'UUID', values: fc.uuid() },
  { sql: 'VARCHAR', values: text },
  { sql: 'VARCHAR', values: fc.nat(99_999).map((code) => `0${code}`) },
];
const NAMES = TYPES.map((_, at) => `c${at}`);
const table = fc.array(fc.tuple(...TYPES.map(({ values }) => fc.option(values, { freq: 8 }))), {
  minLength: 1,
  maxLength: 40,
  size: 'max',
});

const jsonCell = (value, { bare }) => (value === null || bare ? String(value) : JSON.stringify(value));
const csvCell = (value, { bare }) => (value === null || bare ? (value ?? '') : `"${value.replaceAll('"', '""')}"`);
const sqlCell = (value, { sql }) => `${value === null ? 'NULL' : `'${value.replaceAll("'", "''")}'`}::${sql}`;
const cells = (row, spell) => row.map((value, at) => spell(value, TYPES[at]));
const valuesSql = (rows) => `FROM (VALUES ${rows.map((row) => `(${cells(row, sqlCell)})`)}) AS t(${NAMES})`;
const jsonLine = (row) => `{${cells(row, jsonCell).map((cell, at) => `"${NAMES[at]}":${cell}`)}}\n`;

/** Writes and reads the files with no code of Assay's. */
const SAVE = {
  csv: (path, rows) => writeFileSync(path, `${NAMES}\n${rows.map((row) => `${cells(row, csvCell)}\n`).join('')}`),
  jsonl: (path, rows) => writeFileSync(path, rows.map(jsonLine).join('')),
  parquet: (path, rows) => session().run(`COPY (${valuesSql(rows)}) TO '${path}'`),
};
const textsOf = async (from) => (await session().rows(`SELECT COLUMNS(*)::VARCHAR ${from}`)).map(Object.values);
const asTexts = `columns = {${NAMES.map((name) => `${name}: 'VARCHAR'`)}}`;
const LOAD = {
  csv: (path) => textsOf(`FROM read_csv('${path}', header = true, auto_detect = false, ${asTexts})`),
  jsonl: (path) => {
    const quoted = readFileSync(path, 'utf8').replace(/"(?:[^"\\]|\\.)*"|(-?\d[\d.]*|true|false)/g, (all, bare) =>
      bare ? `"${bare}"` : all,
    );
    return quoted.match(/[^\n]+/g).map((line) => Object.values(JSON.parse(line)));
  },
  parquet: (path) => textsOf(`FROM (SELECT ${TYPES.map(({ sql }, at) => `c${at}::VARCHAR::${sql}`)} FROM '${path}')`),
};

async function copy(from, to, options = {}) {
  const journal = new Journal();
  await readFile(session(), 't', { path: from }, journal, COPIED);
  for (const path of to) await writeRows({ sql: 'FROM t' }, { path, ...options }, journal, session());
  return journal;
}

it.each(FORMATS)('copies every type from %s to every format', async (source) => {
  const nano = TYPES.findIndex(({ sql }) => sql === 'TIMESTAMP_NS');
  const hasNanoseconds = (value) => source !== 'parquet' && /\.\d{9}$/.test(value);
  const cut = (value) =>
    hasNanoseconds(value)
      ? value
          .slice(0, -3)
          .replace(/(?:000)+$/, '')
          .replace(/\.$/, '')
      : value;
  const property = fc.asyncProperty(table, async (rows) => {
    const folder = scratch();
    const [input, outputs] = [join(folder, `in.${source}`), FORMATS.map((format) => join(folder, `out.${format}`))];
    await SAVE[source](input, rows);
    const { counts } = await copy(input, outputs);

    const count = rows.filter((row) => hasNanoseconds(row[nano])).length;
    expect(counts).toMatchObject(count ? [{ column: NAMES[nano], what: 'values cut to microseconds', count }] : []);
    const expected = rows.map((row) => row.with(nano, cut(row[nano])));
    expect(await LOAD.csv(outputs[0])).toEqual(expected);
    expect(LOAD.jsonl(outputs[1])).toEqual(expected);
    expect(await LOAD.parquet(outputs[2])).toEqual(await textsOf(valuesSql(expected)));
    if (source === 'parquet') expect(readFileSync(outputs[1], 'utf8')).toBe(rows.map(jsonLine).join(''));
  });
  await fc.assert(property, { seed: 1, numRuns: 2, endOnFailure: true });
});

async function written(sql, name, options) {
  const [path, journal] = [join(scratch(), name), new Journal()];
  await writeRows({ sql }, { path, header: false, ...options }, journal, session());
  return { path, text: readFileSync(path, 'utf8'), counts: journal.counts };
}

describe('writing', () => {
  const LEDGER = "SELECT -123456789012345678.905 AS x, TIMESTAMP '2024-03-10 02:30:00.123456' AS t";

  it('rounds and formats from every digit', async () => {
    const options = { decimals: 2, dateFormat: 'yyyyMMdd HH:mm:ss.SSSSSS' };
    expect((await written(LEDGER, 'a.csv', options)).text).toBe('-123456789012345678.91,20240310 02:30:00.123456\n');
  });

  it('keeps dates outside the years 1 to 9999, unless a format cannot show them', async () => {
    const sql = "SELECT unnest(['0044-03-15 (BC)', '5000000-01-02', 'infinity'])::DATE AS day";
    expect((await written(sql, 'a.csv')).text).toBe('-000043-03-15\n+5000000-01-02\ninfinity\n');
    expect((await failure(written(sql, 'a.csv', { dateFormat: 'yyyyMMdd' }))).message).toContain('"day" holds 0044');
  });

  it('counts what CSV cannot tell apart', async () => {
    const sql =
      "SELECT unnest(['', NULL]) AS note, unnest(['2024-11-03 05:30:00Z', '2024-11-03 06:30:00Z'])::TIMESTAMPTZ AS t";
    expect(await written(sql, 'a.csv')).toMatchObject({
      text: ',2024-11-03T01:30:00\n,2024-11-03T01:30:00\n',
      counts: [
        { step: 'write', what: 'empty texts written as blanks in a.csv', column: 'note', count: 1 },
        { step: 'write', column: 't', count: 1 },
      ],
    });
  });
});

describe('a long number in text', () => {
  const nativeOfX = async () => (await session().columnsOf('SELECT x FROM t'))[0].native;

  it('is kept by a query that copies it, however late it stands', async () => {
    const text = `n,x\n${'1,0.25\n'.repeat(2000)}2,99999999999999.99\n`;
    const dir = scratch({ 'in.csv': text });
    const outputs = [{ table: 'result', path: join(dir, 'out.csv') }];
    await runExperiment({ task: 'query', data: { t: join(dir, 'in.csv') }, outputs }, { dir });
    expect(readFileSync(join(dir, 'out.csv'), 'utf8')).toBe(text);
  });

  it.each([
    ['is computed with', 'x\n0.5\n99999999999999.99\n', COMPUTED],
    ['needs over 38 digits', `x\n0.5\n0.${'123456789'.repeat(5)}\n`, COPIED],
    ['is a double that C printed', 'x\n0.5\n0.10000000000000001\n', COPIED],
  ])('is rounded and counted if it %s', async (_, text, options) => {
    const { counts, journal } = await read(text, {}, options);
    expect([counts, journal.warnings]).toEqual([['1 values rounded to about 16 digits in x'], []]);
    expect(await nativeOfX()).toBe('DOUBLE');
  });

  it('is kept among numbers with exponents', async () => {
    await read('x\n99999999999999.99\n1E-18\n-1.25e+17\n125.5e-3\n0E-10\n', {}, COPIED);
    expect((await written('FROM t', 'a.csv')).text).toBe(
      '99999999999999.99\n0.000000000000000001\n-125000000000000000\n0.1255\n0\n',
    );
  });

  it('is kept with a decimal comma and thousands separators', async () => {
    await read('n;x\n1;-123.456.789.012.345.678,91\n2;NA\n', {}, COPIED);
    expect(await textsOf('FROM (SELECT x FROM t)')).toEqual([['-123456789012345678.91'], [null]]);
  });
});

it('copies the strings of JSON as strings, and counts those that change', async () => {
  const text = '{"zip":"12345","ok":"true","note":"=\\"a\\"","odd":""}\n{"zip":"1.50","odd":"a\\ud83d"}\n';
  const { rows, counts } = await read(text, { name: 'a.jsonl' }, COPIED);
  expect(rows).toEqual([
    ['12345', 'true', '="a"', null],
    ['1.50', null, null, 'a\ufffd'],
  ]);
  expect(counts).toEqual(['1 empty texts read as blank in odd', expect.stringMatching(/^1 .*U\+FFFD in odd$/)]);
});

it('computes with the strings of JSON where SQL takes every column', async () => {
  const dir = scratch({ 'in.jsonl': '{"amount":"1.5"}\n{"amount":"2"}\n' });
  const prep = [{ type: 'sql', query: 'SELECT sum(COLUMNS(*)) FROM t' }];
  const outputs = [{ table: 'result', path: join(dir, 'out.csv'), header: false }];
  await runExperiment({ task: 'query', data: { t: join(dir, 'in.jsonl') }, prep, outputs }, { dir });
  expect(readFileSync(join(dir, 'out.csv'), 'utf8')).toBe('3.5\n');
});

describe('Parquet', () => {
  const INSTANT = "TIMESTAMPTZ '2024-11-03 05:30:00Z' AS instant";
  const saved = async (sql) => (await written(sql, 'a.parquet')).path;

  it('keeps the types that Assay knows only as text, and instants', async () => {
    const sql = `SELECT [1, NULL] AS list, {a: 'x'} AS fields, MAP {'k': 1} AS pairs, '\\xFF'::BLOB AS bytes, ${INSTANT}`;
    const output = join(scratch(), 'out.parquet');
    expect((await copy(await saved(sql), [output])).counts).toEqual([]);
    expect(await session().columnsOf(`FROM '${output}'`)).toEqual(await session().columnsOf(sql));
    expect(await session().rows(`FROM '${output}' EXCEPT ${sql}`)).toEqual([]);
  });

  it('counts the times that change when they are computed with', async () => {
    const path = await saved(`SELECT '2024-01-01 00:00:00.000000001'::TIMESTAMP_NS AS fine, ${INSTANT}`);
    expect((await readPath(path)).counts).toEqual([
      '1 values cut to microseconds in fine',
      expect.stringMatching(/^1 values in an hour that the clock repeats.* in instant$/),
    ]);
  });

  it('gives ids as text where a double or milliseconds would change them', async () => {
    const path = await saved(`SELECT 123456789012345678.91 AS a, TIMESTAMP '2024-03-10 02:30:00.123456' AS b,
      1.5::DECIMAL(20, 2) AS c`);
    const ids = [...'abc'].map((name) => ({ name, use: 'copied' }));
    expect((await readPath(path, {}, { ids })).rows).toEqual([
      ['123456789012345678.91', '2024-03-10 02:30:00.123456', 1.5],
    ]);
  });

  it('keeps long decimals when `blanks` is given', async () => {
    await readPath(await saved('SELECT unnest([123456789012345678.91, -999]) AS x'), { blanks: ['-999'] });
    expect(await textsOf('FROM t')).toEqual([['123456789012345678.91'], [null]]);
  });

  it('with decimals of over 38 digits fails only the queries that need them', async () => {
    await failure(readPath(fixture('wide-decimals.parquet'), {}, { lazy: true }));
    for (const name of ['wide', 'nested'])
      expect((await failure(session().rows(`SELECT ${name} FROM t`))).message).toContain(`"${name}" has decimals`);
    expect(await session().rows('SELECT n FROM t')).toEqual([{ n: 7 }]);
  });
});
