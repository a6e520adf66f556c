import { createHash } from 'node:crypto';
import type { ColumnSchema } from '../core/columns.js';
import type { Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { Relation } from '../core/sql.js';
import { findFiles, unreadable } from './files.js';
import { keepSource } from './keep.js';
import type { FileSource, ReadRecord } from './options.js';
import { readParquet } from './parquet.js';
import { openPart, type Part, type ReadJob } from './part.js';
import type { LocalSession } from './session.js';
import { readText } from './text/read-text.js';

export interface ReadOptions {
  /** Saved columns: their types rule, and their formats settle what the file leaves open. */
  expected?: readonly ColumnSchema[];
  /** Never hold the rows: read the file again for each query. */
  lazy?: boolean;
  /** Text that names the columns which queries are likely to need. */
  mentions?: string;
}

async function openParts(job: ReadJob): Promise<Part[]> {
  const parts: Part[] = [];
  for (const file of findFiles(job.source.path)) {
    parts.push(await openPart(file, job).catch((error) => Promise.reject(unreadable(file.path, error))));
  }
  return parts;
}

/** Makes a file, a glob or a folder of part files a table of the session. */
export async function readFile(
  session: LocalSession,
  name: string,
  source: FileSource,
  notes: Notes,
  { expected, lazy = false, mentions }: ReadOptions = {},
): Promise<{ relation: Relation; record: ReadRecord }> {
  const scratch = (extension: string): string => session.scratchPath(extension);
  const job = { session, source, expected, notes, step: `read ${name}`, scratch };
  const parts = await openParts(job);
  const filled = parts.filter(({ survey }) => survey.size > 0);
  if (filled.length === 0) throw new AssayError('INVALID_DATA', 'The file is empty.', { file: parts[0].file });
  const isParquet = ({ format }: Part): boolean => format === 'parquet';
  const stranger = filled.find((part) => isParquet(part) !== isParquet(filled[0]));
  if (stranger) {
    const message = `${filled[0].file} and ${stranger.file} are in different formats.`;
    throw new AssayError('INVALID_DATA', message, { hint: 'Narrow the path with a glob, such as data/*.parquet.' });
  }
  const scanned = await (isParquet(filled[0]) ? readParquet : readText)(filled, job);
  const { sql, paths, columns, rows, direct, detected } = scanned;
  session.allowFiles(paths);
  await (lazy ? session.define(name, sql) : keepSource(session, name, scanned, mentions));

  const fingerprint = createHash('sha256');
  for (const { survey, partition } of filled) fingerprint.update(`${survey.fingerprint}${partition}`);
  const formats = columns.flatMap((column) => (column.format ? [[`format of ${column.name}`, column.format]] : []));
  const record = {
    name,
    origin: source.path,
    files: parts.map(({ file }) => file),
    rows,
    fingerprint: fingerprint.digest('hex'),
    detected: { ...detected, ...(filled[0].gzip && { compression: 'gzip' }), ...Object.fromEntries(formats) },
  };
  return { relation: { name, columns, direct }, record };
}
