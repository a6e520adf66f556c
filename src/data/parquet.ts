import { type ColumnType, isNumeric, isTime } from '../core/columns.js';
import { AssayError } from '../core/errors.js';
import { quoteName, quoteValue } from '../core/sql.js';
import { asText } from '../core/table.js';
import type { ResultColumn } from './chunks.js';
import { checkColumnCount } from './limits.js';
import { uniqueNames } from './names.js';
import { literalPath, type Part, type ReadJob, type Scanned } from './part.js';
import { unpadded } from './values/cells.js';
import { valueSql } from './values/column-sql.js';
import { planColumns } from './values/plan.js';
import type { ColumnProfile } from './values/profile.js';
import { startProfiles } from './values/rules.js';

const literal = (text: string): string => quoteValue(text, 'duckdb');
const quoted = (name: string): string => quoteName(name, 'duckdb');

/** The column in one of Assay's types. NaN and infinity are blanks, as they are in a text file. */
function storedSql({ name, type, native }: ResultColumn): string {
  const column = quoted(name);
  if (native === 'DOUBLE') return `CASE WHEN isfinite(${column}) THEN ${column} END`;
  // By way of text, a FLOAT 0.1 stays 0.1.
  if (native === 'FLOAT') return `CASE WHEN isfinite(${column}) THEN ${column}::VARCHAR::DOUBLE END`;
  if (/^U?(?:TINYINT|SMALLINT|INTEGER)$/.test(native)) return `${column}::BIGINT`;
  return type === 'text' ? `${column}::VARCHAR` : type === 'timestamp' ? `${column}::TIMESTAMP` : column;
}

function serves(stored: ColumnType, { rule, holdsTimes }: ColumnProfile): boolean {
  if (!rule.type) return !holdsTimes || isTime(stored);
  const isKin = (isNumeric(stored) && isNumeric(rule.type)) || (isTime(stored) && isTime(rule.type));
  return stored === rule.type || (isKin && rule.saved === true);
}

/** Stored types are kept. A column that is asked for in another type is read from its text, as a CSV column is. */
export async function readParquet(parts: readonly Part[], job: ReadJob): Promise<Scanned> {
  const { session, source, notes, step } = job;
  const paths = parts.map(({ path }) => literalPath(path, job.scratch));
  const place = { file: parts.length === 1 ? parts[0].file : source.path, line: 0 };
  const folders = [...new Set(parts.flatMap(({ partition }) => partition.map(([name]) => name)))];
  const scanOf = (some: readonly string[]): string =>
    `FROM read_parquet([${some.map(literal)}], union_by_name = true, hive_partitioning = false)`;
  const withFolders = ({ partition }: Part, at: number): string => {
    const values = partition.map(([name, value]) => `, nullif(${literal(value)}, '') AS ${quoted(name)}`);
    return `SELECT *${values.join('')} ${scanOf([paths[at]])}`;
  };
  const scan = `(${folders.length > 0 ? parts.map(withFolders).join(' UNION ALL BY NAME ') : scanOf(paths)})`;
  const stored = await session.columnsOf(`FROM ${scan}`).catch((cause: Error) => {
    throw new AssayError('INVALID_DATA', `This is not a whole Parquet file. ${cause.message}`, {
      file: place.file,
      cause,
    });
  });
  checkColumnCount(stored.length, place.file);
  const names = uniqueNames(stored.map(({ name }) => unpadded(name) || name));
  const profiles = startProfiles(names, source, job.expected);
  const needsText = (at: number): boolean =>
    folders.includes(stored[at].name) || source.blanks !== undefined || !serves(stored[at].type, profiles[at]);

  const floats = stored.filter(({ native }) => native === 'DOUBLE' || native === 'FLOAT');
  const tallies = floats.map(({ name }, at) => `, count(*) FILTER (NOT isfinite(${quoted(name)})) AS odd${at}`);
  const [counts] = await session.rows(`SELECT count(*) AS total${tallies.join('')} FROM ${scan}`);
  for (const [at, { name }] of floats.entries()) {
    notes.count({
      step,
      column: name,
      what: 'NaN or infinite values read as blank',
      count: Number(counts[`odd${at}`]),
    });
  }
  const rows = Number(counts.total);

  const list: string[] = [];
  const columns: Scanned['columns'] = [];
  for (const [at, profile] of profiles.entries()) {
    let value = storedSql(stored[at]);
    let schema = { name: profile.name, type: stored[at].type };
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
      const [plan] = planColumns([reading], { notes, step, rows });
      value = valueSql(plan, text, session.timezone, false);
      schema = plan.schema;
    }
    list.push(`${value} AS ${quoted(profile.name)}`);
    columns.push(schema);
  }
  return { sql: `SELECT ${list.join(', ')} FROM ${scan}`, paths, columns, rows, detected: { format: 'parquet' } };
}
