// Turns each open file into plain CSV that DuckDB can read, and collects the evidence for its columns' types.
import { createReadStream, createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { Journal } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { quoteValue } from '../../core/sql.js';
import { LEFT_OUT } from '../count-labels.js';
import type { SourceOptions } from '../option-schemas.js';
import { literalPath, type ReadJob } from '../part.js';
import type { TextColumnProfile } from '../values/profile.js';
import { startProfiles } from '../values/rules.js';
import type { OpenFile } from './open.js';
import type { Agreement, Respell } from './parts.js';
import { type ByteRange, type Scan, scanPlainText } from './scan.js';
import type { TextSource } from './source.js';
import { tidy } from './tidy.js';

export interface PreparedFile extends OpenFile {
  /** The plain CSV file: the original, or a working copy. */
  path: string;
  rows: number;
  /** Arguments for DuckDB's `read_csv`. */
  options: string;
  tidied: boolean;
  ranges?: ByteRange[];
}

/**
 * Makes a file readable by DuckDB, and adds its values to the profiles. Undefined if the quick scan finds that it must
 * be tidied.
 */
async function prepare(
  open: OpenFile,
  profiles: TextColumnProfile[],
  mustTidy: boolean,
  respellings: Map<number, Respell> | undefined,
  job: ReadJob,
): Promise<PreparedFile | undefined> {
  const { part, text } = open;
  const { notes, step, scratch } = job;
  const own = open.columns.map((column) => profiles[column]);
  for (const [at, [, value]] of part.partition.entries())
    own[text.width + at].add(value, true, { file: part.file, line: 0 });
  own.length = text.width;
  notes.count({ step, ...LEFT_OUT.above, count: text.layout?.skipped ?? 0 });
  const skipBadRows = job.source.badRows === 'skip';
  const { plain } = text;
  if (!plain || mustTidy || respellings) {
    const target = scratch('csv');
    const tidyJob = {
      file: part.file,
      target,
      layout: text.layout,
      delimiter: text.delimiter,
      profiles: own,
      respell: respellings && open.columns.map((column) => respellings.get(column)),
      skipBadRows,
      notes,
      step,
    };
    const rows = await tidy(text.records(), tidyJob);
    return { ...open, path: target, rows, options: "delim = ',', header = false, new_line = '\\n'", tidied: true };
  }
  let scanned: Scan | undefined;
  try {
    scanned = await scanPlainText(plain, own, job.session.threads);
  } catch (error) {
    if (!(skipBadRows && error instanceof AssayError)) throw error;
  }
  // DuckDB cannot distinguish quoted spaces from unquoted ones, so a column with both must be tidied.
  if (!scanned || own.some(({ padded }) => padded.bare > 0 && padded.quoted > 0)) return undefined;
  notes.count({ step, ...LEFT_OUT.empty, count: scanned.emptyRows });
  let { path } = plain;
  if (!plain.headed && plain.offset > 0) {
    path = scratch('csv');
    await pipeline(createReadStream(plain.path, { start: plain.offset }), createWriteStream(path));
  }
  const options = `delim = ${quoteValue(plain.delimiter, 'duckdb')}, header = ${plain.headed}, new_line = '${plain.crlf ? '\\r\\n' : '\\n'}'`;
  const { ranges } = scanned;
  const rows = ranges.reduce((sum, range) => sum + range.rows, 0);
  return { ...open, path: literalPath(path, scratch), rows, options, tidied: false, ranges };
}

/** Adds the types and date formats that the file declares. The user's options override them. */
function withDeclared(source: SourceOptions, { declared }: TextSource): SourceOptions {
  if (!declared) return source;
  const dateFormat =
    typeof source.dateFormat === 'string' ? source.dateFormat : { ...declared.dateFormat, ...source.dateFormat };
  return { ...source, types: { ...declared.types, ...source.types }, dateFormat };
}

/**
 * A failed quick scan leaves the profiles half filled, so everything starts again with that file marked as `irregular`.
 */
export async function prepareAll(
  opened: OpenFile[],
  names: string[],
  job: ReadJob,
  respellings?: Agreement['respellings'],
  irregular = new Set<OpenFile>(),
): Promise<{ files: PreparedFile[]; profiles: TextColumnProfile[] }> {
  const journal = new Journal();
  const profiles = startProfiles(names, withDeclared(job.source, opened[0].text), job.expected, job.ids);
  const files: PreparedFile[] = [];
  for (const open of opened) {
    if (opened.length > 1) for (const profile of profiles) profile.startPart();
    const ready = await prepare(open, profiles, irregular.has(open), respellings?.get(open), {
      ...job,
      notes: journal,
    });
    if (ready) files.push(ready);
    else irregular.add(open);
  }
  if (files.length < opened.length) return prepareAll(opened, names, job, respellings, irregular);
  journal.replayInto(job.notes);
  return { files, profiles };
}
