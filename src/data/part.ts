import { copyFileSync } from 'node:fs';
import type { Notes } from '../core/context.js';
import type { DirectRows } from '../core/sql.js';
import type { ColumnSchema } from '../core/table/columns.js';
import type { Unpacked } from './archive/unpack.js';
import type { Scratch, Survey } from './bytes.js';
import type { SourceOptions } from './option-schemas.js';
import type { LocalSession } from './session.js';
import type { IdColumn } from './values/rules.js';

export interface ReadJob {
  session: LocalSession;
  source: SourceOptions;
  expected?: readonly ColumnSchema[];
  ids?: readonly IdColumn[];
  trainingDelimiter?: string;
  exact?: boolean;
  use?: Record<'isNeeded' | 'isOnlyCopied', (column: string) => boolean> & { keepsInstants?(column: string): boolean };
  /** False for a column whose values have no effect on the result, so that they may be as odd as they like. */
  isUsed?(column: string): boolean;
  notes: Notes;
  /** For counts, such as `read loans`. */
  step: string;
  scratch: Scratch;
}

/** One file of a source. */
export interface FilePart extends Unpacked {
  survey: Survey;
}

/** A query that returns a source's rows with their types. */
export interface Scanned {
  sql: string;
  /** The files that the query reads. */
  paths: string[];
  columns: ColumnSchema[];
  rows: number;
  direct?: DirectRows;
  whyText?: ReadonlyMap<string, string>;
  detected: Record<string, string | number | boolean>;
}

/** A path to the same content that DuckDB will not treat as a glob. */
export function literalPath(path: string, scratch: Scratch): string {
  if (!/[*?[]/.test(path)) return path;
  const copy = scratch('bin');
  copyFileSync(path, copy);
  return copy;
}
