import { createWriteStream, existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { listening, type Notes, raise } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { SqlSession } from '../core/sql.js';
import { replaceFile } from '../core/system/atomic.js';
import type { Table } from '../core/table/table.js';
import { delimiterNamed } from './delimiters.js';
import { refuseWriteIntoTable } from './files.js';
import type { OutputFile } from './options.js';
import { countRepeatedHours, exactQuery } from './output/exact.js';
import { ESCAPED, LineWriter } from './output/lines.js';

type Rows = Table | { sql: string } | AsyncIterable<Table>;
type Format = NonNullable<OutputFile['format']>;

const STANDARD_OUTPUT = '-';
const NOT_FOR: Record<Format, (keyof OutputFile)[]> = {
  csv: [],
  jsonl: ['delimiter', 'template', 'bom'],
  parquet: ['delimiter', 'template', 'bom', 'dateFormat'],
};

function formatOf(output: OutputFile): Format {
  const extension = /\.(\w+)(?:\.gz)?$/.exec(output.path.toLowerCase())?.[1] ?? '';
  const refuse = (key: string, message: string, hint: string): never => {
    throw new AssayError('INVALID_EXPERIMENT', message, { path: [key], hint });
  };
  if (!output.format && /^xlsx?$/.test(extension)) {
    refuse('path', 'Workbooks cannot be written.', 'Write a .csv file with `bom: true`, which Excel opens.');
  }
  if (!output.format && /^(?:ya?ml|assay)$/.test(extension) && existsSync(output.path)) {
    refuse('path', `${output.path} is an experiment or a model, and would be overwritten.`, 'Write to another file.');
  }
  const format =
    output.format ?? (extension === 'parquet' ? extension : /^(?:nd)?jsonl?$/.test(extension) ? 'jsonl' : 'csv');
  const idle = NOT_FOR[format].find((key) => output[key] !== undefined && output[key] !== false);
  if (idle) refuse(idle, `\`${idle}\` does not apply to the ${format} format.`, 'Remove it, or write CSV.');
  if (/["\r\n]/.test(output.delimiter ?? ''))
    refuse('delimiter', 'A delimiter cannot hold a quote or a line break.', 'Use a comma or a tab.');
  return format;
}

/** A closed pipe is raised too, so that nothing is reported of rows that were only partly made. */
async function toStandardOutput(text: AsyncIterable<string | Buffer>): Promise<void> {
  const ignore = (): void => {};
  process.stdout.on('error', ignore);
  for await (const piece of text) {
    const cause = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      process.stdout.write(piece, done),
    );
    if (!cause) continue;
    const code = cause.code === 'EPIPE' ? 'ABORTED' : 'WRITE_FAILED';
    throw new AssayError(code, `Could not write the output: ${cause.message}.`, { cause });
  }
  process.stdout.off('error', ignore);
}

function batchesOf(rows: Rows, session: SqlSession | undefined): AsyncIterable<Table> | Iterable<Table> {
  if (!('sql' in rows)) return 'columns' in rows ? [rows] : rows;
  if (!session) throw new Error('Writing a query needs its session.');
  return session.stream(rows.sql);
}

export function checkOutputPath(path: string): void {
  if (path !== STANDARD_OUTPUT) refuseWriteIntoTable(path);
}

/** A run may write one table to several places, and the others may keep what this file loses. */
function namingFile(notes: Notes, path: string): Notes {
  if (path === STANDARD_OUTPUT) return notes;
  const inFile = (text: string): string => `${text} in ${basename(path)}`;
  return listening(
    (finding) => raise(notes, finding),
    (count) => notes.count({ ...count, what: inFile(count.what), ...(count.one && { one: inFile(count.one) }) }),
  );
}

/** Writes rows as one file, which appears whole or not at all, or to standard output for `-`. Gives the row count. */
export async function writeRows(rows: Rows, output: OutputFile, notes: Notes, session?: SqlSession): Promise<number> {
  const format = formatOf(output);
  const { path } = output;
  checkOutputPath(path);
  if (format === 'parquet') {
    if (path === STANDARD_OUTPUT)
      throw new AssayError('INVALID_ARGUMENT', 'Parquet cannot go to standard output.', { hint: 'Give a file.' });
    const { writeParquet } = await import('./formats/parquet/write.js');
    const source = 'sql' in rows && session ? { sql: rows.sql, session } : { batches: batchesOf(rows, session) };
    return replaceFile(path, (target) => writeParquet(source, output, target));
  }

  const usual = /\.tsv(?:\.gz)?$/i.test(path) ? '\t' : ',';
  const delimiter = format === 'csv' ? delimiterNamed(output.delimiter ?? usual) : undefined;
  const exact = 'sql' in rows && session ? await exactQuery(session, rows.sql) : undefined;
  const types = exact?.columns.map(({ type }) => type);
  let writer: LineWriter | undefined;
  let rowCount = 0;
  async function* text(): AsyncIterable<string | Buffer> {
    for await (const batch of batchesOf(exact ? { sql: exact.sql } : rows, session)) {
      if (!writer) {
        writer = new LineWriter(batch.columns, output, delimiter, types);
        yield (output.bom ? '\ufeff' : '') + (writer.form.header ?? '');
      }
      yield* writer.lines(batch);
      rowCount += batch.rowCount;
    }
  }
  if (path === STANDARD_OUTPUT) await toStandardOutput(text());
  else {
    await replaceFile(path, (target) => {
      const file: Writable = createWriteStream(target, { highWaterMark: 2 ** 20 });
      return /\.gz$/i.test(path) ? pipeline(text(), createGzip(), file) : pipeline(text(), file);
    });
  }
  const inFile = namingFile(notes, path);
  for (const change of writer?.changes.counts ?? []) (change.what === ESCAPED.what ? notes : inFile).count(change);
  if (exact && session && writer) {
    const written = writer.form.columns.map((column) => exact.columns[column]);
    await countRepeatedHours(session, exact.from, written, inFile, 'write');
  }
  return rowCount;
}
