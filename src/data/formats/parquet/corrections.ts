// Corrects the columns whose Parquet metadata DuckDB ignores or handles wrongly.
import { quoteName, quoteValue } from '../../../core/sql.js';
import { MAX_DECIMAL_DIGITS } from '../../losses.js';
import type { FilePart } from '../../part.js';
import type { LocalSession } from '../../session.js';
import { DATA_FAULT } from '../../sql/errors.js';

const literal = (text: string): string => quoteValue(text, 'duckdb');

/** The columns that hold a decimal too wide for DuckDB, at any depth. It would read wrong numbers from them. */
async function wideDecimals(session: LocalSession, files: string): Promise<{ path: string; name: string }[]> {
  const isWide = `precision > ${MAX_DECIMAL_DIGITS}`;
  const fields = await session.rows(`SELECT file_name, name, coalesce(num_children, 0) AS children, ${isWide} AS wide
    FROM parquet_schema(${files}) QUALIFY bool_or(wide) OVER (PARTITION BY file_name) ORDER BY file_name, column_id`);
  let [name, inside] = ['', 0];
  // Each file lists its root, then each column followed by the fields inside it.
  return fields.flatMap((field, at) => {
    if (field.file_name !== fields[at - 1]?.file_name) return [];
    if (inside === 0) name = String(field.name);
    inside = Math.max(inside - 1, 0) + Number(field.children);
    return field.wide ? { path: String(field.file_name), name } : [];
  });
}

/** For each file, a REPLACE clause for its columns, or nothing. `paths` are the files as DuckDB opens them. */
export async function findCorrections(
  session: LocalSession,
  parts: readonly FilePart[],
  paths: readonly string[],
): Promise<string[]> {
  const files = `[${paths.map(literal)}]`;
  const oddChunks = await session.rows(`SELECT DISTINCT file_name, path_in_schema AS name, type
    FROM parquet_metadata(${files})
    WHERE type = 'INT96' OR (encodings LIKE '%BYTE_STREAM_SPLIT%' AND type NOT IN ('FLOAT', 'DOUBLE')) ORDER BY name`);
  const corrections = paths.map(() => new Map<string, string>());
  // A column that cannot be read fails only the queries that need it.
  const failure = (at: number, name: string, fault: string): string =>
    `error(${literal(`${DATA_FAULT}${parts[at].file}: Column "${name}" ${fault}`)})`;
  // A comma joins the names in the path of a nested field.
  for (const { file_name, name, type } of oddChunks.filter(({ name }) => !String(name).includes(', '))) {
    const at = paths.indexOf(String(file_name));
    const column = quoteName(String(name), 'duckdb');
    const fault =
      'has the BYTE_STREAM_SPLIT encoding, which Assay reads only for floats.\n' +
      'Write the file again without it: in pyarrow, leave out use_byte_stream_split.';
    // Hive and Spark store an instant as INT96, in UTC.
    const value =
      type === 'INT96'
        ? `timezone(${literal(session.timezone)}, timezone('UTC', ${column}))`
        : `cast_to_type(${failure(at, String(name), fault)}, ${column})`;
    corrections[at].set(column, value);
  }
  for (const { path, name } of await wideDecimals(session, files)) {
    const at = paths.indexOf(path);
    const fault =
      `has decimals of more than ${MAX_DECIMAL_DIGITS} digits, which Assay cannot read.\n` +
      'Write the file again with that column as a shorter decimal, a double or text.';
    corrections[at].set(quoteName(name, 'duckdb'), `${failure(at, name, fault)}::DECIMAL(${MAX_DECIMAL_DIGITS}, 9)`);
  }
  return corrections.map((all) =>
    all.size ? ` REPLACE (${[...all].map(([name, sql]) => `${sql} AS ${name}`).join(', ')})` : '',
  );
}

/** The names of the columns whose times have no zone in at least one of the files. */
export async function unzonedColumns(session: LocalSession, paths: readonly string[]): Promise<unknown[]> {
  const fields = await session.rows(`SELECT DISTINCT name FROM parquet_schema([${paths.map(literal)}])
    WHERE logical_type LIKE 'TimestampType(isAdjustedToUTC=0%'`);
  return fields.map(({ name }) => name);
}
