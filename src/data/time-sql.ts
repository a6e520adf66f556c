import { type Dialect, digitsSql, quoteName, quoteValue, type Relation, type SqlSession } from '../core/sql.js';
import { type ColumnSchema, isNumeric, isTime } from '../core/table/columns.js';
import { asText } from '../core/table/table.js';
import { dateFormat } from './values/date-formats.js';
import { countSql, type TimeTarget, textTimeSql } from './values/date-sql.js';
import { FINE_CLOCK, formatBetween, PACKED_DAYS, type TimeReading, TimeSpelling } from './values/time-spelling.js';

async function spelledTimeSql(
  name: string,
  text: string,
  from: string,
  session: SqlSession,
  reading: TimeReading,
  target: TimeTarget,
): Promise<string> {
  const spelling = new TimeSpelling(name, reading);
  const everywhere = session.dialect === 'duckdb' ? ", 'g'" : '';
  const coarse = `regexp_replace(${text}, '${FINE_CLOCK.pattern}', '${FINE_CLOCK.replacement}'${everywhere})`;
  for await (const batch of session.stream(`SELECT DISTINCT ${coarse} AS spelled FROM ${from} ORDER BY 1`)) {
    for (const value of asText(batch.columns[0]).levels) spelling.add(value);
  }
  const { formats, blanks, ...shape } = spelling.settle();
  const time = textTimeSql(text, formats, shape, target);
  const isBlank = blanks.map((blank) => ` OR ${text} = ${quoteValue(blank, session.dialect)}`).join('');
  return `CASE WHEN ${text} IS NULL${isBlank} THEN NULL ELSE ${time} END`;
}

/** The year, month and day of a number such as 20140801. */
function packedParts(value: string, dialect: Dialect): string {
  const [whole, over] = [`TRY_CAST(${value} AS BIGINT)`, dialect === 'spark' ? 'DIV' : '//'];
  const parts = [`${whole} ${over} 10000`, `${whole} ${over} 100 % 100`, `${whole} % 100`];
  return parts.map((part) => `TRY_CAST(${part} AS INTEGER)`).join(', ');
}

/** The expression that `timeSql` returns for a column of numbers such as 20140801. */
export const packedDaySql = (value: string, dialect: Dialect): string =>
  `CAST(make_date(${packedParts(value, dialect)}) AS TIMESTAMP)`;

async function arePackedDays(name: string, from: string, session: SqlSession): Promise<boolean> {
  const parts = packedParts(name, session.dialect);
  const date = session.dialect === 'spark' ? `try_make_timestamp_ntz(${parts}, 0, 0, 0)` : `try(make_date(${parts}))`;
  const isEightDigits = `${name} BETWEEN ${PACKED_DAYS.first} AND ${PACKED_DAYS.last} AND ${name} = TRY_CAST(${name} AS BIGINT)`;
  const [{ others }] =
    await session.rows(`SELECT count(${name}) - count(CASE WHEN ${isEightDigits} THEN ${date} END) AS others
      FROM (SELECT DISTINCT ${name} FROM ${from}) AS days`);
  return Number(others) === 0;
}

/**
 * An expression that gives the column as a wall-clock TIMESTAMP in `timezone`, however it is spelled:
 * as text, as a number such as 20140801, or as seconds or milliseconds since 1970.
 * `timesOfColumn` does the same for a column in memory, and a test holds the two together.
 */
export async function timeSql(
  column: ColumnSchema,
  session: SqlSession,
  relation: Relation,
  reading: TimeReading,
): Promise<string> {
  const { format, timezone } = reading;
  const { dialect } = session;
  const name = quoteName(column.name, dialect);
  if (isTime(column.type)) return `CAST(${name} AS TIMESTAMP)`;
  const from = quoteName(relation.name, dialect);
  const target = { dialect, timezone };
  if (!isNumeric(column.type)) {
    return spelledTimeSql(column.name, `trim(CAST(${name} AS STRING))`, from, session, reading, target);
  }
  if (format && dateFormat(format).count) return countSql(name, dateFormat(format), target);
  if (!format) {
    // The two usual cases, epoch times and yyyyMMdd, can be checked without fetching the values.
    const [{ low, high }] = await session.rows(`SELECT min(${name}) AS low, max(${name}) AS high FROM ${from}`);
    const usual = formatBetween(Number(low ?? Number.NaN), Number(high ?? Number.NaN), reading);
    const isCount = usual !== undefined && dateFormat(usual).count;
    if (isCount || (usual === 'yyyyMMdd' && (await arePackedDays(name, from, session)))) {
      if (low !== null) reading.onChosen?.([usual]);
      return isCount ? countSql(name, dateFormat(usual), target) : packedDaySql(name, dialect);
    }
  }
  return spelledTimeSql(column.name, digitsSql(name), from, session, reading, target);
}
