import { AssayError } from '../core/errors.js';
import { type Dialect, digitsSql, quoteName, quoteValue, type Relation, type SqlSession } from '../core/sql.js';
import { type ColumnSchema, isNumeric, isTime } from '../core/table/columns.js';
import { asText } from '../core/table/table.js';
import { BLANK_MARKS, isBlankWord, shown } from './values/cells.js';
import { centuryHint, doubtfulCentury } from './values/century.js';
import { dateFormat, withFirstYear } from './values/date-formats.js';
import { countSql, type TimeTarget, textTimeSql } from './values/date-sql.js';
import { DateEvidence, doubtMessage, epochFormatOf, formatToOffer } from './values/dates.js';

const LAST_PACKED_DAY = 99_991_231;
const NOWHERE = { file: '', line: 0 };

function notATime(column: string, text: string, format: string | undefined): AssayError {
  const message = `Column "${column}" holds ${shown(text)}, which is not a date${format ? ` of the form ${format}` : ''}.`;
  const offered = formatToOffer(text);
  const example = offered
    ? `\`dateFormat: { ${column}: ${offered} }\``
    : '`dateFormat: dd/MM/yyyy`, epoch-seconds or excel-days';
  const hint = `Correct the value, or give the data's format, such as ${example}.`;
  return new AssayError('INVALID_DATA', message, { hint });
}

/** Checks every distinct value, so that the chosen formats read them all and none silently becomes blank. */
async function spelledTimeSql(
  name: string,
  text: string,
  from: string,
  session: SqlSession,
  format: string | undefined,
  target: TimeTarget,
): Promise<string> {
  const dates = new DateEvidence({ requested: true, only: format });
  const blanks: string[] = [];
  // Minutes and seconds do not help to choose a format, and they would make most values distinct.
  const everywhere = session.dialect === 'duckdb' ? ", 'g'" : '';
  const coarse = `regexp_replace(${text}, ':[0-5][0-9]:[0-5][0-9]([.][0-9]{1,6})?$', ':11:11'${everywhere})`;
  for await (const batch of session.stream(`SELECT DISTINCT ${coarse} AS spelled FROM ${from} ORDER BY 1`)) {
    for (const value of asText(batch.columns[0]).levels) {
      if (value === '' || isBlankWord(value) || BLANK_MARKS.includes(value)) blanks.push(value);
      else if (!dates.add(value, NOWHERE)) throw notATime(name, value, format);
    }
  }
  if (dates.clash) {
    const message = `Column "${name}" mixes dates of the forms ${dates.clash.join(' and ')}.`;
    throw new AssayError('AMBIGUOUS_DATA', message, { hint: 'Write them all one way.' });
  }
  const settled = dates.settle([]);
  if ('doubt' in settled) {
    const hint = `Say which with the data's \`dateFormat\`, such as \`dateFormat: ${settled.doubt.formats[0]}\`.`;
    throw new AssayError('AMBIGUOUS_DATA', doubtMessage(name, settled.doubt), { hint });
  }
  const { firstYear } = dates;
  const century = firstYear ? undefined : doubtfulCentury(name, dates.shortYearsOf(settled.formats), false);
  if (century) {
    const message = `Column "${name}" has two-digit years, which could be in the past or in the future.`;
    throw new AssayError('AMBIGUOUS_DATA', message, { hint: centuryHint(name, settled.formats[0], century) });
  }
  const formats = settled.formats.map((one) => (firstYear ? withFirstYear(one, firstYear) : one));
  const time = textTimeSql(text, formats, dates.areLocalDays ? { clock: false, plain: false } : dates, target);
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

/**
 * An expression that gives the column as a wall-clock TIMESTAMP in `timezone`, however it is spelled:
 * as text, as a number such as 20140801, or as seconds or milliseconds since 1970.
 */
export async function timeSql(
  column: ColumnSchema,
  session: SqlSession,
  relation: Relation,
  { format, timezone }: { format?: string; timezone: string },
): Promise<string> {
  const { dialect } = session;
  const name = quoteName(column.name, dialect);
  if (isTime(column.type)) return `CAST(${name} AS TIMESTAMP)`;
  const from = quoteName(relation.name, dialect);
  const target = { dialect, timezone };
  if (!isNumeric(column.type)) {
    return spelledTimeSql(column.name, `trim(CAST(${name} AS STRING))`, from, session, format, target);
  }
  if (format && dateFormat(format).count) return countSql(name, dateFormat(format), target);
  if (!format) {
    // The two usual cases, epoch times and yyyyMMdd, can be checked without fetching the values.
    const parts = packedParts(name, dialect);
    const date = dialect === 'spark' ? `try_make_timestamp_ntz(${parts}, 0, 0, 0)` : `try(make_date(${parts}))`;
    const isEightDigits = `${name} BETWEEN 10000101 AND ${LAST_PACKED_DAY} AND ${name} = TRY_CAST(${name} AS BIGINT)`;
    const [{ low, high }] = await session.rows(`SELECT min(${name}) AS low, max(${name}) AS high FROM ${from}`);
    const epoch = epochFormatOf(Number(low));
    const isEpoch = epoch && Number(high) > LAST_PACKED_DAY && epoch === epochFormatOf(Number(high));
    if (isEpoch) return countSql(name, dateFormat(epoch), target);
    const [{ others }] =
      await session.rows(`SELECT count(${name}) - count(CASE WHEN ${isEightDigits} THEN ${date} END) AS others
      FROM (SELECT DISTINCT ${name} FROM ${from}) AS days`);
    if (Number(others) === 0) return packedDaySql(name, dialect);
  }
  return spelledTimeSql(column.name, digitsSql(name), from, session, format, target);
}
