import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { SILENT } from '../../../src/core/context.js';
import { FILE_FORMATS, formatNamed, WRITABLE_FORMATS } from '../../../src/data/formats/index.js';
import { fileSource, outputFile } from '../../../src/data/options.js';
import { writeRows } from '../../../src/data/write.js';
import { scratch } from '../../support/index.js';
import { failure, useReader } from '../support.js';
import { workbookOf, zipOf } from './support.js';

const { read, readPath, session } = useReader();

const TABLE = [
  ['label', 'f1'],
  [1, 0.5],
  [0, 2],
];

/** TABLE in each format that Assay cannot write. */
const SAMPLES = {
  xlsx: workbookOf({ Sheet: TABLE }),
  arff: '@relation r\n@attribute label numeric\n@attribute f1 numeric\n@data\n1,0.5\n0,2\n',
  libsvm: '1 1:0.5\n0 1:2\n',
};

/** Each of these would break the samples, or change them, if the format followed it. */
const DISRUPTIVE = { encoding: 'utf-16le', delimiter: '1', quote: '1', header: false, skip: 1, sheet: 'other' };

async function write(sql: string, name: string, options = {}): Promise<string> {
  const path = join(scratch(), name);
  await writeRows({ sql }, { path, ...options }, SILENT, session());
  return path;
}

async function sampleOf(format: string): Promise<Buffer> {
  if (!formatNamed(format)?.writer) return Buffer.from(SAMPLES[format]);
  return readFileSync(await write('FROM (VALUES (1, 0.5::DOUBLE), (0, 2)) AS t(label, f1)', 'sample', { format }));
}

async function tableIn(...given: Parameters<typeof read>): Promise<unknown[][]> {
  const { names, rows } = await read(...given);
  return [names, ...rows];
}

it('keeps the released values of the `format` options, in their order', () => {
  const [sources, outputs] = [fileSource, outputFile].map(({ shape }) => shape.format.unwrap().options);
  expect(sources.slice(0, 6)).toEqual(['csv', 'parquet', 'jsonl', 'xlsx', 'arff', 'libsvm']);
  expect(outputs.slice(0, 3)).toEqual(['csv', 'parquet', 'jsonl']);
});

it('gives each extension to one format', () => {
  const extensions = FILE_FORMATS.flatMap((format) => format.extensions);
  expect([...new Set(extensions)]).toEqual(extensions);
});

it('names every format when a file is in none of them', async () => {
  const { hint } = await failure(read(Buffer.from('28b52ffd0000', 'hex')));
  for (const { title } of FILE_FORMATS) expect(hint).toContain(title);
});

describe.each(FILE_FORMATS)('$name', ({ name: format, kind, extensions, options }) => {
  it('is detected by its content', async () => {
    const { names, rows, record } = await read(await sampleOf(format), { name: 'data' });
    expect([record.detected.format, [names, ...rows]]).toEqual([format, TABLE]);
  });

  it('is read under each of its extensions, and when `format` names it', async () => {
    const sample = await sampleOf(format);
    for (const extension of extensions) expect(await tableIn(sample, { name: `data.${extension}` })).toEqual(TABLE);
    expect(await tableIn(sample, { name: 'data.other', format })).toEqual(TABLE);
  });

  it('is read from gzip and zip', async () => {
    const [sample, name] = [await sampleOf(format), `data.${extensions[0]}`];
    expect(await tableIn(gzipSync(sample), { name: `${name}.gz` })).toEqual(TABLE);
    expect(await tableIn(zipOf({ [name]: sample }), { name: 'data.zip' })).toEqual(TABLE);
  });

  it('follows the options that it declares, and no others', async () => {
    const sample = await sampleOf(format);
    const followed = [];
    for (const [option, value] of Object.entries(DISRUPTIVE)) {
      const table = await tableIn(sample, { name: 'data', [option]: value }).catch(() => []);
      if (JSON.stringify(table) !== JSON.stringify(TABLE)) followed.push(option);
    }
    expect(followed).toEqual(Object.keys(DISRUPTIVE).filter((option) => options.some((own) => own === option)));
  });

  if (kind === 'text')
    it('is detected in UTF-16', async () => {
      const sample = iconv.encode(String(await sampleOf(format)), 'utf-16le');
      expect(await tableIn(sample, { name: 'data' })).toEqual(TABLE);
    });
});

describe.each(WRITABLE_FORMATS)('writing $name', ({ name: format, extensions, writer }) => {
  const sql = `FROM (VALUES ('007', '金融, "A"', 2.5::DOUBLE, DATE '2014-09-01', true), ('8', NULL, NULL, NULL, false))
    AS t(code, name, x, day, paid)`;

  it.each(extensions)('to .%s gives back what was written', async (extension) => {
    expect(await readPath(await write(sql, `out.${extension}`))).toMatchObject({
      record: { detected: { format } },
      types: ['text', 'text', 'number', 'date', 'boolean'],
      rows: [
        ['007', '金融, "A"', 2.5, '2014-09-01', true],
        ['8', null, null, null, false],
      ],
    });
  });

  it('refuses the options that it does not declare, and no others', async () => {
    const refused = [];
    const given = { delimiter: ';', template: '{x}', bom: true, dateFormat: 'yyyyMMdd' };
    for (const [option, value] of Object.entries(given))
      await write(sql, 'out', { format, [option]: value }).catch(({ path }) => refused.push(...path));
    expect(refused).toEqual(Object.keys(given).filter((option) => !writer.options.some((own) => own === option)));
  });
});

it('refuses to write a workbook', async () => {
  expect(await failure(write('SELECT 1', 'out.xlsx'))).toMatchObject({ code: 'INVALID_EXPERIMENT', path: ['path'] });
});
