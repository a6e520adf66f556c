import { AssayError } from '../../../core/errors.js';
import { quoteName, quoteValue } from '../../../core/sql.js';
import { type ColumnType, isNumeric, isTime, storedSchema } from '../../../core/table/columns.js';
import { asText } from '../../../core/table/table.js';
import { checkColumnCount } from '../../limits.js';
import { INSTANT, isLongDecimal } from '../../losses.js';
import { uniqueNames } from '../../names.js';
import { type FilePart, literalPath, type ReadJob, type Scanned } from '../../part.js';
import { unpadded } from '../../values/cells.js';
import { valueSql } from '../../values/column-sql.js';
import { planColumns } from '../../values/plan.js';
import type { TextColumnProfile } from '../../values/profile.js';
import { startProfiles } from '../../values/rules.js';
import { checkSentinels } from '../../values/sentinels.js';
import { findCorrections, unzonedColumns } from './corrections.js';
import { markTexts, storedValues } from './values.js';

const literal = (text: string): string => quoteValue(text, 'duckdb');
const quoted = (name: string): string => quoteName(name, 'duckdb');

const CHECKED_ROWS = 2048;

function isStoredAsWanted(stored: ColumnType, { rule, holdsTimes }: TextColumnProfile): boolean {
  if (!rule.type) return !holdsTimes || isTime(stored);
  const isSameFamily = (isNumeric(stored) && isNumeric(rule.type)) || (isTime(stored) && isTime(rule.type));
  return stored === rule.type || (isSameFamily && rule.saved === true);
}

/** Looks for numbers that stand for "unknown". */
async function checkFirstRows(sql: string, columns: Scanned['columns'], job: ReadJob): Promise<void> {
  if (columns.length === 0) return;
  const list = columns.map(({ name }) => quoted(name)).join(', ');
  try {
    for (const column of (await job.session.collect(`SELECT ${list} FROM (${sql}) LIMIT ${CHECKED_ROWS}`)).columns) {
      if (column.kind === 'number') checkSentinels(column.name, column.values, job.notes);
    }
  } catch (error) {
    if (!(error instanceof AssayError && error.code === 'INVALID_DATA')) throw error;
    // A column that cannot be read fails only the queries that need it.
    if (columns.length > 1) for (const column of columns) await checkFirstRows(sql, [column], job);
  }
}

/** Keeps the stored types. If another type is asked for, the column is converted to text and read like a CSV column. */
export async function readParquet(parts: readonly FilePart[], job: ReadJob): Promise<Scanned> {
  const { session, source, notes, step } = job;
  const paths = parts.map(({ path }) => literalPath(path, job.scratch));
  const place = { file: parts.length === 1 ? parts[0].file : source.path, line: 0 };
  const folders = [...new Set(parts.flatMap(({ partition }) => partition.map(([name]) => name)))];
  const notWhole = (cause: Error): never => {
    if (cause instanceof AssayError && cause.code === 'LIMIT_EXCEEDED') throw cause;
    const reason = cause.message.replace(/^(?:The SQL is not valid|A Parquet file cannot be read): /, '');
    throw new AssayError('INVALID_DATA', `This is not a whole Parquet file. ${reason}`, { file: place.file, cause });
  };
  const corrections = await findCorrections(session, parts, paths).catch(notWhole);
  const selectOf = (at: number, some: readonly string[]): string => {
    const values = parts[at].partition.map(([name, value]) => `, nullif(${literal(value)}, '') AS ${quoted(name)}`);
    const from = `read_parquet([${some.map(literal)}], union_by_name = true, hive_partitioning = false)`;
    return `SELECT *${corrections[at]}${values.join('')} FROM ${from}`;
  };
  const isUniform = folders.length === 0 && corrections.every((correction) => correction === corrections[0]);
  const scan = `(${isUniform ? selectOf(0, paths) : paths.map((path, at) => selectOf(at, [path])).join(' UNION ALL BY NAME ')})`;
  const stored = await session.columnsOf(`FROM ${scan}`).catch(notWhole);
  await markTexts(session, stored, scan);
  checkColumnCount(stored.length, place.file);
  const names = uniqueNames(stored.map(({ name }) => unpadded(name) || name));
  const profiles = startProfiles(names, source, job.expected, job.ids);
  const needsText = (at: number): boolean =>
    folders.includes(stored[at].name) ||
    source.blanks !== undefined ||
    !isStoredAsWanted(stored[at].type, profiles[at]);

  const asked = stored.map((column, at) => ({ ...column, profile: profiles[at], needsText: needsText(at) }));
  const values = await storedValues(asked, scan, job);
  const rows = Number((await session.rows(`SELECT count(*) AS total FROM ${scan}`))[0].total);

  const list: string[] = [];
  const columns: Scanned['columns'] = [];
  let unzoned: unknown[] | undefined;
  for (const [at, profile] of profiles.entries()) {
    let value = values[at].sql;
    const isInstant =
      stored[at].native === INSTANT ||
      corrections.some((sql) => sql.includes(`timezone('UTC', ${quoted(stored[at].name)})`));
    let schema = storedSchema(profile.name, values[at].type, isInstant);
    if (schema.offsets === 'all' && parts.length > 1) {
      unzoned ??= await unzonedColumns(session, paths);
      if (unzoned.includes(stored[at].name)) schema.offsets = 'some';
    }
    if (needsText(at)) {
      // Whole numbers that pandas stored as doubles are codes such as 17850, not 17850.0.
      const text =
        stored[at].type === 'number'
          ? `regexp_replace((${value})::VARCHAR, '[.]0$', '')`
          : `nullif((${value})::VARCHAR, '')`;
      const isLeftAlone = !profile.rule.type && !profile.holdsTimes && !folders.includes(stored[at].name);
      const reading = isLeftAlone
        ? startProfiles([profile.name], { blanks: source.blanks, types: { [profile.name]: schema.type } }, undefined)[0]
        : profile;
      for await (const batch of session.stream(`SELECT ${text} FROM ${scan}`)) {
        const { codes, levels } = asText(batch.columns[0]);
        for (const code of codes) if (code >= 0) reading.add(levels[code], true, place);
      }
      const [plan] = planColumns([reading], { notes, step, rows, use: job.use, typed: isNumeric(stored[at].type) });
      if (isLeftAlone && isLongDecimal(stored[at].native)) plan.sqlType = stored[at].native;
      value = valueSql(plan, text, session.timezone, false);
      schema = plan.schema;
    }
    list.push(`${value} AS ${quoted(profile.name)}`);
    columns.push(schema);
  }
  const sql = `SELECT ${list.join(', ')} FROM ${scan}`;
  const amounts = columns.filter(({ type }, at) => isNumeric(type) && !profiles[at].rule.id);
  await checkFirstRows(sql, amounts, job);
  return { sql, paths, columns, rows, detected: { format: 'parquet' } };
}
