import { createWriteStream, realpathSync, statSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { writeAtomically } from '../core/atomic.js';
import type { ColumnType } from '../core/columns.js';
import type { Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { SqlSession } from '../core/sql.js';
import type { Table } from '../core/table.js';
import { delimiterNamed } from './delimiters.js';
import type { OutputFile } from './options.js';
import { LineWriter } from './output/lines.js';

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
  const format =
    output.format ?? (extension === 'parquet' ? extension : /^(?:nd)?jsonl?$/.test(extension) ? 'jsonl' : 'csv');
  const idle = NOT_FOR[format].find((key) => output[key] !== undefined && output[key] !== false);
  if (idle) refuse(idle, `\`${idle}\` does not apply to the ${format} format.`, 'Remove it, or write CSV.');
  if (/["\r\n]/.test(output.delimiter ?? ''))
    refuse('delimiter', 'A delimiter cannot hold a quote or a line break.', 'Use a comma or a tab.');
  return format;
}

/** Writes through a link rather than over it, and straight into a device or a pipe, which cannot be replaced. */
function toPath<T>(path: string, write: (target: string) => Promise<T>): Promise<T> {
  let kind: ReturnType<typeof statSync> | undefined;
  try {
    kind = statSync(path);
  } catch {
    return writeAtomically(path, write);
  }
  if (kind.isDirectory())
    throw new AssayError('INVALID_ARGUMENT', `${path} is a folder.`, { hint: 'Give the path of a file.' });
  return kind.isFile() ? writeAtomically(realpathSync(path), write) : write(path);
}

/** Stops quietly when the reader, such as `head`, has had enough. */
async function toStandardOutput(text: AsyncIterable<string>): Promise<void> {
  const ignore = (): void => {};
  process.stdout.on('error', ignore);
  for await (const piece of text) {
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((done) =>
      process.stdout.write(piece, done),
    );
    if (error?.code === 'EPIPE') return;
    if (error) throw new AssayError('WRITE_FAILED', `Could not write the output: ${error.message}.`, { cause: error });
  }
  process.stdout.off('error', ignore);
}

function batchesOf(rows: Rows, session: SqlSession | undefined): AsyncIterable<Table> | Iterable<Table> {
  if (!('sql' in rows)) return 'columns' in rows ? [rows] : rows;
  if (!session) throw new Error('Writing a query needs its session.');
  return session.stream(rows.sql);
}

let queries = 0;

/** Writes rows as one file, which appears whole or not at all, or to standard output for `-`. Gives the row count. */
export async function writeRows(rows: Rows, output: OutputFile, notes: Notes, session?: SqlSession): Promise<number> {
  const format = formatOf(output);
  const { path } = output;
  if (format === 'parquet') {
    if (path === STANDARD_OUTPUT)
      throw new AssayError('INVALID_ARGUMENT', 'Parquet cannot go to standard output.', { hint: 'Give a file.' });
    const { writeParquet } = await import('./output/parquet.js');
    const source = 'sql' in rows && session ? { sql: rows.sql, session } : { batches: batchesOf(rows, session) };
    return toPath(path, (target) => writeParquet(source, output, target));
  }

  const usual = /\.tsv(?:\.gz)?$/i.test(path) ? '\t' : ',';
  const delimiter = format === 'csv' ? delimiterNamed(output.delimiter ?? usual) : undefined;
  let types: ColumnType[] | undefined;
  if ('sql' in rows)
    types = (await session?.define(`_assay_output_${queries++}`, rows.sql))?.columns.map(({ type }) => type);
  let writer: LineWriter | undefined;
  let rowCount = 0;
  async function* text(): AsyncIterable<string> {
    for await (const batch of batchesOf(rows, session)) {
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
    await toPath(path, (target) => {
      const file: Writable = createWriteStream(target, { highWaterMark: 2 ** 20 });
      return /\.gz$/i.test(path) ? pipeline(text(), createGzip(), file) : pipeline(text(), file);
    });
  }
  for (const [column, count] of writer?.escaped ?? []) {
    notes.count({
      step: 'write',
      column,
      count,
      what: 'texts that a spreadsheet would run escaped with an apostrophe',
    });
  }
  return rowCount;
}
