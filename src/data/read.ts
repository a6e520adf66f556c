import { createHash } from 'node:crypto';
import type { Notes } from '../core/context.js';
import { quoteValue, type Relation } from '../core/sql.js';
import type { ColumnSchema } from '../core/table/columns.js';
import { findFiles, type InputFile } from './files.js';
import { holdSource } from './keep.js';
import type { FileSource, ReadRecord } from './options.js';
import type { ReadJob } from './part.js';
import { scanFiles } from './scan-files.js';
import type { LocalSession } from './session.js';
import type { IdColumn } from './values/rules.js';
import { checkAll, watchFile, withChangeChecks } from './watch.js';

export interface ReadOptions {
  /**
   * A model's columns. Their types override detection, and their formats decide values that are ambiguous in this file.
   */
  expected?: readonly ColumnSchema[];
  /** The delimiter of the file that the model was trained on. */
  trainingDelimiter?: string;
  /** Columns that keep their spelling. */
  ids?: readonly IdColumn[];
  /**
   * True when the values themselves are the result, as in a query. Values that reading would round are then kept exact,
   * or counted. This can cost another pass.
   */
  exact?: boolean;
  /** How the columns are used. A column that is only copied may get an exact type that is unsuitable for arithmetic. */
  use?: ReadJob['use'];
  isUsed?: ReadJob['isUsed'];
  /** Reads the file again for each query, in place of storing its rows. */
  lazy?: boolean;
  /** Picks the columns that queries are likely to need. The others are read only when a query needs them. */
  isLikelyNeeded?(column: string): boolean;
  /** Working copies of the files that the source's path stands for. */
  copies?: readonly InputFile[];
}

/** Makes a file, a glob or a folder of part files a table of the session. */
export async function readFile(
  session: LocalSession,
  name: string,
  source: FileSource,
  notes: Notes,
  { lazy = false, isLikelyNeeded, copies, ...known }: ReadOptions = {},
): Promise<{ relation: Relation; record: ReadRecord }> {
  const scratch = (extension: string): string => session.scratchPath(extension);
  const job = { session, source, ...known, notes, step: `read ${name}`, scratch };
  const files = copies ?? findFiles(source.path);
  const checks = new Map(files.map(({ path }) => [path, watchFile(path)]));
  const { filled, scanned } = await scanFiles(files, job).finally(() => checkAll(checks.values()));
  // A file that was unpacked or tidied is read from its copy from here on.
  const inUse = [...checks].filter(([path]) => scanned.paths.includes(path));
  for (const [path, check] of inUse) session.watched.set(quoteValue(path, 'duckdb'), [check]);
  scanned.direct &&= withChangeChecks(scanned.direct, [...checks.values()]);
  const { sql, paths, columns, rows, direct, detected, whyText } = scanned;
  session.allowFiles(paths);
  await (lazy ? session.define(name, sql) : holdSource(session, name, scanned, isLikelyNeeded));

  const fingerprint = createHash('sha256');
  for (const { survey, partition } of filled) fingerprint.update(`${survey.fingerprint}${partition}`);
  const formats = columns.flatMap((column) => (column.format ? [[`format of ${column.name}`, column.format]] : []));
  const record = {
    name,
    origin: source.path,
    files: files.map(({ origin, path }) => origin ?? path),
    rows,
    fingerprint: fingerprint.digest('hex'),
    detected: {
      ...detected,
      ...(filled[0].compression && { compression: filled[0].compression }),
      ...Object.fromEntries(formats),
    },
  };
  return { relation: { name, columns, direct, ...(whyText?.size && { whyText }) }, record };
}
