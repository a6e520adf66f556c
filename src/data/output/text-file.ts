// Writes rows as lines of text, to a file, a gzip file or standard output.
import { createWriteStream } from 'node:fs';
import { basename } from 'node:path';
import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { listening, type Notes, raise } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { replaceFile } from '../../core/system/atomic.js';
import type { ColumnType } from '../../core/table/columns.js';
import type { Table } from '../../core/table/table.js';
import type { WriteJob } from '../formats/format.js';
import { countRepeatedHours, exactQuery } from './exact.js';
import { LineWriter } from './lines.js';
import { batchesOf, STANDARD_OUTPUT } from './rows.js';

/** A closed pipe is an error too, so that no summary is printed for output that was only partly written. */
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

/**
 * Adds the file's name to each count, because a run may write one table to several places that lose different values.
 */
function namingFile(notes: Notes, path: string): Notes {
  if (path === STANDARD_OUTPUT) return notes;
  const inFile = (text: string): string => `${text} in ${basename(path)}`;
  return listening(
    (finding) => raise(notes, finding),
    (count) => notes.count({ ...count, what: inFile(count.what), ...(count.one && { one: inFile(count.one) }) }),
  );
}

/** Writes delimited text, or JSON Lines if there is no delimiter. Returns the number of rows. */
export async function writeLines(
  { rows, output, notes, session }: WriteJob,
  delimiter: string | undefined,
  onBatch?: (batch: Table, types?: readonly ColumnType[]) => void,
): Promise<number> {
  const { path } = output;
  const exact = 'sql' in rows && session ? await exactQuery(session, rows.sql) : undefined;
  const types = exact?.columns.map(({ type }) => type);
  let writer: LineWriter | undefined;
  let rowCount = 0;
  async function* text(): AsyncIterable<string | Buffer> {
    for await (const batch of batchesOf({ rows: exact ? { sql: exact.sql } : rows, session })) {
      if (!writer) {
        writer = new LineWriter(batch.columns, output, delimiter, types);
        yield (output.bom ? '\ufeff' : '') + (writer.form.header ?? '');
      }
      onBatch?.(batch, types);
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
  writer?.escaped.replayInto(notes);
  writer?.losses.replayInto(inFile);
  if (exact && session && writer) {
    const written = writer.form.columns.map((column) => exact.columns[column]);
    await countRepeatedHours(session, exact.from, written, inFile, 'write');
  }
  return rowCount;
}
