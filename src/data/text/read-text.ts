import { createReadStream, createWriteStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { Journal, raise } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import { quoteName, quoteValue } from '../../core/sql.js';
import { readBytes } from '../bytes.js';
import { type CountLabel, LEFT_OUT } from '../count-labels.js';
import { dataFinding } from '../findings.js';
import { arffSource } from '../formats/arff.js';
import { jsonSource } from '../formats/json/read.js';
import { libsvmSource } from '../formats/libsvm.js';
import { workbookSource } from '../formats/workbook/read.js';
import { uniqueNames } from '../names.js';
import type { FileSource } from '../options.js';
import { type FilePart, literalPath, type ReadJob, type Scanned } from '../part.js';
import { unpadded } from '../values/cells.js';
import type { ColumnPlan } from '../values/column-plan.js';
import { directType, valueSql } from '../values/column-sql.js';
import { settleLongValues } from '../values/long-values.js';
import { planColumns } from '../values/plan.js';
import type { TextColumnProfile } from '../values/profile.js';
import { startProfiles } from '../values/rules.js';
import { directRows } from './direct.js';
import { asUtf8, isDoubtful } from './encoding.js';
import { checkRepeatedNames, checkUnnamedValues } from './header.js';
import { type LayoutHints, loosely, ROW_NAME } from './layout.js';
import { type ByteRange, type Scan, scanPlainText } from './scan.js';
import { delimitedSource, type TextSource } from './sources.js';
import { tidy } from './tidy.js';

/** A file with the table's column for each of its fields, and for each of its folders' values. */
interface Piece {
  part: FilePart;
  text: TextSource;
  columns: number[];
  /** Set once the quick scan has found that it cannot be read as it stands. */
  irregular?: boolean;
}

/** A plain CSV file for DuckDB. */
interface Ready {
  piece: Piece;
  path: string;
  rows: number;
  options: string;
  tidied: boolean;
  ranges?: ByteRange[];
}

const literal = (text: string): string => quoteValue(text, 'duckdb');
const placeholder = (index: number): string => `column${index + 1}`;

async function open(part: FilePart, hints: LayoutHints, job: ReadJob): Promise<TextSource> {
  const { source, notes, step, scratch } = job;
  const { file } = part;
  if (part.format === 'xlsx') return workbookSource(part, hints, job);
  const { path, encoding } = await asUtf8(part.path, file, part.survey, source.encoding, scratch);
  if (!source.encoding && isDoubtful(encoding, part.path, part.survey)) {
    raise(
      notes,
      dataFinding(
        'data.encoding',
        `${file} is not UTF-8, and is read as ${encoding}. If its letters look wrong, give its \`encoding\`.`,
        { subject: file },
      ),
    );
  }
  const { size } = statSync(path);
  const looksLikeJson = /^\s*(?:\[\s*)?\{\s*"(?:[^"\\]|\\.)*"\s*:/.test(readBytes(path, 0, 4096).toString());
  const leaveOut = (kind: CountLabel): (() => void) | undefined =>
    source.badRows === 'skip' ? () => notes.count({ step, ...kind, count: 1 }) : undefined;
  const lines = { path, file, onBad: leaveOut(LEFT_OUT.unreadable) };
  const readers = {
    arff: () => arffSource(lines),
    libsvm: () => libsvmSource(lines, hints.names),
    jsonl: () =>
      jsonSource(path, file, size, {
        known: hints.names,
        exact: job.exact,
        notes,
        step,
        onBad: leaveOut(LEFT_OUT.notJson),
      }),
    csv: () => delimitedSource(path, file, size, source, hints),
  };
  const text = await readers[!source.format && looksLikeJson ? 'jsonl' : (part.format as keyof typeof readers)]();
  return { ...text, detected: { ...text.detected, encoding } };
}

/** The names of a file's columns. `given` rules, unless the header holds those names itself, in any order. */
function namesOf({ header, width, layout }: TextSource, given: readonly string[] | undefined, file: string): string[] {
  const own = Array.from(
    { length: width },
    (_, at) =>
      unpadded(header?.[at] ?? '')
        .replace(/[\s\0]*[\r\n\0]\s*/g, ' ')
        .replace(/^\ufeff/, '') || placeholder(at),
  );
  const spelled = new Map(given?.map((name) => [loosely(name), name]));
  const found = own.filter((name) => spelled.has(loosely(name))).length;
  if (!given || !layout || (header && (found === spelled.size || (found > 0 && width !== given.length)))) {
    return uniqueNames(own.map((name) => spelled.get(loosely(name)) ?? name));
  }
  const moved = header && own.find((name, at) => spelled.has(loosely(name)) && loosely(name) !== loosely(given[at]));
  if (width === given.length && !moved) return uniqueNames(given);
  const message = moved
    ? `The header has "${moved}" in another place than \`columns\` has it.`
    : `The file has ${counted(width, 'column')}, but ${counted(given.length, 'name is', 'names are')} given: ${listOf(given)}.`;
  throw new AssayError('INVALID_DATA', message, { file, hint: 'Check `columns` and `delimiter` against the file.' });
}

/** Opens every file, and matches their columns by name. */
async function openAll(parts: readonly FilePart[], job: ReadJob): Promise<{ pieces: Piece[]; names: string[] }> {
  const { source, expected = [], notes } = job;
  const pieces: Piece[] = [];
  const names: string[] = [];
  for (const part of parts) {
    const [first] = pieces;
    const inherited = first?.text.layout && first.columns.slice(0, first.text.width).map((column) => names[column]);
    const known = [source.columns, inherited, expected.map(({ name }) => name), Object.keys(source.types ?? {})];
    const hints = {
      header: source.header,
      skip: source.skip,
      names: known.find((list) => list?.length) ?? [],
      named: source.columns !== undefined || inherited !== undefined,
    };
    const text = await open(part, hints, job);
    if (text.width === 0) continue;
    const own = namesOf(text, source.columns ?? (text.header ? undefined : inherited), part.file);
    if (!source.columns) checkRepeatedNames(text.header ?? [], own, part.file, job);
    if (!first && text.layout?.rowNames) {
      raise(
        notes,
        dataFinding(
          'data.row-names',
          `The header of ${part.file} is one name short, so its first field is read as R's row names, "${ROW_NAME}".`,
          { columns: [ROW_NAME], subject: part.file },
        ),
      );
    }
    const all = uniqueNames([...own, ...part.partition.map(([name]) => name)]);
    const keys = new Map(names.map((name, at) => [loosely(name), at]));
    const ownKeys = new Set(all.map(loosely));
    const odd = all.find((name) => !keys.has(loosely(name))) ?? names.find((name) => !ownKeys.has(loosely(name)));
    // A JSON writer leaves out a key that is blank throughout its file.
    if (first && text.layout && odd) {
      const message = `This file and ${first.part.file} differ in their columns: only one has "${odd}".`;
      throw new AssayError('INVALID_DATA', message, { file: part.file, hint: 'Narrow the path to files of one kind.' });
    }
    const columns = all.map((name) => keys.get(loosely(name)) ?? names.push(name) - 1);
    pieces.push({ part, text, columns });
    if (!first && !text.header && !source.columns && source.header === undefined) {
      raise(
        notes,
        dataFinding(
          'data.no-header',
          `${part.file} seems to have no header, so its columns are named ${listOf(own, 2)}. ` +
            'Name them with `columns`, or set `header: true` if the first row does hold names.',
          { subject: part.file },
        ),
      );
    }
  }
  return { pieces, names };
}

/** Makes the piece readable by DuckDB, and shows its values to the profiles. Undefined if the quick way fails. */
async function prepare(piece: Piece, profiles: TextColumnProfile[], job: ReadJob): Promise<Ready | undefined> {
  const { part, text } = piece;
  const { notes, step, scratch } = job;
  const own = piece.columns.map((column) => profiles[column]);
  for (const [at, [, value]] of part.partition.entries())
    own[text.width + at].add(value, true, { file: part.file, line: 0 });
  own.length = text.width;
  notes.count({ step, ...LEFT_OUT.above, count: text.layout?.skipped ?? 0 });
  const skipBadRows = job.source.badRows === 'skip';
  const { plain } = text;
  if (!plain || piece.irregular) {
    const target = scratch('csv');
    const tidyJob = {
      file: part.file,
      target,
      layout: text.layout,
      delimiter: text.delimiter,
      profiles: own,
      skipBadRows,
      notes,
      step,
    };
    const rows = await tidy(text.records(), tidyJob);
    return { piece, path: target, rows, options: "delim = ',', header = false, new_line = '\\n'", tidied: true };
  }
  let scanned: Scan | undefined;
  try {
    scanned = await scanPlainText(plain, own, job.session.threads);
  } catch (error) {
    if (!(skipBadRows && error instanceof AssayError)) throw error;
  }
  // DuckDB could not tell which of a text column's spaces were quoted.
  if (!scanned || own.some(({ padded }) => padded.bare > 0 && padded.quoted > 0)) return undefined;
  notes.count({ step, ...LEFT_OUT.empty, count: scanned.emptyRows });
  let { path } = plain;
  if (!plain.headed && plain.offset > 0) {
    path = scratch('csv');
    await pipeline(createReadStream(plain.path, { start: plain.offset }), createWriteStream(path));
  }
  const options = `delim = ${literal(plain.delimiter)}, header = ${plain.headed}, new_line = '${plain.crlf ? '\\r\\n' : '\\n'}'`;
  const { ranges } = scanned;
  const rows = ranges.reduce((sum, range) => sum + range.rows, 0);
  return { piece, path: literalPath(path, scratch), rows, options, tidied: false, ranges };
}

/** What the file says of its own columns, where the options say nothing. */
function withDeclared(source: FileSource, { declared }: TextSource): FileSource {
  if (!declared) return source;
  const dateFormat =
    typeof source.dateFormat === 'string' ? source.dateFormat : { ...declared.dateFormat, ...source.dateFormat };
  return { ...source, types: { ...declared.types, ...source.types }, dateFormat };
}

/** JSON tells "12" from 12. Where nothing computes with the column, its strings need not become numbers. */
const isCopiedText = (name: string, pieces: readonly Piece[], { use, source }: ReadJob): boolean =>
  Boolean(use?.isOnlyCopied(name)) && !source.decimal && pieces.every(({ text }) => text.holdsOnlyStrings?.(name));

/** A failed quick scan leaves half its evidence behind, so all starts again with that file marked for tidying. */
async function prepareAll(
  pieces: Piece[],
  names: string[],
  job: ReadJob,
): Promise<{ files: Ready[]; profiles: TextColumnProfile[] }> {
  const journal = new Journal();
  const profiles = startProfiles(names, withDeclared(job.source, pieces[0].text), job.expected, job.ids);
  const files: Ready[] = [];
  for (const piece of pieces) {
    const ready = await prepare(piece, profiles, { ...job, notes: journal });
    if (ready) files.push(ready);
    else piece.irregular = true;
  }
  if (files.length < pieces.length) return prepareAll(pieces, names, job);
  journal.replayInto(job.notes);
  return { files, profiles };
}

function selectSql(group: Ready[], plans: ColumnPlan[], kept: ColumnPlan[], timezone: string): string {
  const [{ piece, options, tidied }] = group;
  const { width } = piece.text;
  const fields = piece.columns
    .slice(0, width)
    .map((column, at) => `c${at}: '${directType(plans[column]) ?? 'VARCHAR'}'`);
  const list = kept.map((plan) => {
    const at = piece.columns.indexOf(plans.indexOf(plan));
    const isField = at >= 0 && at < width;
    const raw = isField ? `c${at}` : `nullif(${literal(piece.part.partition[at - width]?.[1] ?? '')}, '')`;
    const trimText = !tidied && plan.profile.padded.bare > 0;
    const value = isField && directType(plan) ? raw : valueSql(plan, raw, timezone, trimText);
    return `${value} AS ${quoteName(plan.schema.name, 'duckdb')}`;
  });
  return `SELECT ${list.join(', ')} FROM read_csv([${group.map(({ path }) => literal(path))}], columns = {${fields}},
    ${options}, quote = '"', escape = '"', auto_detect = false, compression = 'none', hive_partitioning = false,
    max_line_size = ${DUCKDB_LINE_BYTES}, buffer_size = ${DUCKDB_BUFFER_BYTES})`;
}

/** Above the limit on a row, which tidying may lengthen. */
const DUCKDB_LINE_BYTES = 2 ** 23;
const DUCKDB_BUFFER_BYTES = 2 ** 24;

/** Neighbouring files that are read the same way share one scan. */
function grouped(files: readonly Ready[]): Ready[][] {
  const keyOf = ({ piece, options, tidied }: Ready): string =>
    JSON.stringify([piece.columns, piece.part.partition, options, tidied]);
  const groups: Ready[][] = [];
  for (const file of files) {
    const last = groups.at(-1);
    if (last && keyOf(last[0]) === keyOf(file)) last.push(file);
    else groups.push([file]);
  }
  return groups;
}

/** Reads files whose values are texts as one table, with types that fit them all. */
export async function readText(parts: readonly FilePart[], job: ReadJob): Promise<Scanned> {
  const { pieces, names } = await openAll(parts, job);
  if (pieces.length === 0) throw new AssayError('INVALID_DATA', 'The file is empty.', { file: parts[0].file });
  const { files, profiles } = await prepareAll(pieces, names, job);
  const rows = files.reduce((sum, file) => sum + file.rows, 0);
  const [{ text }] = pieces;
  const plans = planColumns(profiles, {
    ...job,
    rows,
    delimiter: text.delimiter,
    typed: text.detected.format !== 'csv',
    staysText: (name) => isCopiedText(name, pieces, job),
  });
  if (!job.source.columns) checkUnnamedValues(text.header ?? [], profiles, job.notes);
  // A delimiter at the end of every line makes a column with no name and no values.
  const isSpare = ({ profile }: ColumnPlan, at: number): boolean =>
    text.header?.[at]?.trim() === '' && !profile.isText && Object.keys(profile.first).length === 0;
  const kept = plans.every(isSpare) ? plans : plans.filter((plan, at) => !isSpare(plan, at));
  const skip = text.layout?.skipped;
  const ranges = files.length === 1 && rows > 0 ? files[0].ranges : undefined;
  const select = (respell = (plan: ColumnPlan): ColumnPlan => plan): string => {
    const all = plans.map(respell);
    const chosen = kept.map((plan) => all[plans.indexOf(plan)]);
    return grouped(files)
      .map((group) => selectSql(group, all, chosen, job.session.timezone))
      .join('\nUNION ALL ');
  };
  if (job.exact) await settleLongValues(kept, select, job);
  return {
    sql: select(),
    paths: files.map(({ path }) => path),
    columns: kept.map(({ schema }) => schema),
    rows,
    direct: ranges && text.plain && directRows(text.plain, plans.slice(0, text.width), ranges, job.session.threads),
    detected: { ...text.detected, ...(skip && { skip }) },
  };
}
