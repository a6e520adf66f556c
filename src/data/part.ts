import { copyFileSync, statSync } from 'node:fs';
import type { Notes } from '../core/context.js';
import type { DirectRows } from '../core/sql.js';
import type { ColumnSchema } from '../core/table/columns.js';
import { startThreads } from '../numeric/parallel.js';
import { type Unpacked, unpack } from './archive/unpack.js';
import { type Scratch, type Survey, survey } from './bytes.js';
import type { InputFile } from './files.js';
import { formatOf } from './formats/detect.js';
import type { FileSource } from './options.js';
import type { LocalSession } from './session.js';
import { WORTH_THREADS_BYTES } from './text/scan.js';
import type { IdColumn } from './values/rules.js';

export interface ReadJob {
  session: LocalSession;
  source: FileSource;
  expected?: readonly ColumnSchema[];
  ids?: readonly IdColumn[];
  trainingDelimiter?: string;
  exact?: boolean;
  use?: Record<'isNeeded' | 'isOnlyCopied', (column: string) => boolean>;
  notes: Notes;
  /** For counts, such as `read loans`. */
  step: string;
  scratch: Scratch;
}

/** One file of a source. */
export interface FilePart extends Unpacked {
  /** Text that turns out to be JSON is still `csv` here. */
  format: NonNullable<FileSource['format']>;
  survey: Survey;
}

/** A query that gives a source's rows, typed. */
export interface Scanned {
  sql: string;
  /** The files that the query reads. */
  paths: string[];
  columns: ColumnSchema[];
  rows: number;
  direct?: DirectRows;
  detected: Record<string, string | number | boolean>;
}

/** The tables in a file: itself, or what an archive holds. */
export async function openParts(input: InputFile, { session, source, scratch }: ReadJob): Promise<FilePart[]> {
  const parts: FilePart[] = [];
  for (const unpacked of await unpack(input, source.member, scratch)) {
    const { path, file } = unpacked;
    if (statSync(path).size > WORTH_THREADS_BYTES) await startThreads(session.threads);
    parts.push({ ...unpacked, format: source.format ?? formatOf(path, file), survey: survey(path) });
  }
  return parts;
}

/** A path to the same content that DuckDB will not take for a glob. */
export function literalPath(path: string, scratch: Scratch): string {
  if (!/[*?[]/.test(path)) return path;
  const copy = scratch('bin');
  copyFileSync(path, copy);
  return copy;
}
