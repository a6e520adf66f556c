import { type Dialect, quoteValue } from '../../core/sql.js';
import { type DateFormat, type DateFormatPart, dateFormat, MONTHS } from './date-formats.js';

export interface TimeTarget {
  dialect: Dialect;
  timezone: string;
  /** In DuckDB, leaves an instant as one. */
  keepsInstants?: boolean;
}

/** A wall-clock TIMESTAMP from microseconds since 1970 in UTC. A Spark session is itself set to the zone. */
function instantSql(micros: string, { dialect, timezone, keepsInstants }: TimeTarget): string {
  if (dialect === 'spark') return `timestamp_micros(${micros})`;
  const utc = `make_timestamp(${micros})`;
  if (keepsInstants) return `timezone('UTC', ${utc})`;
  return timezone === 'UTC' ? utc : `timezone(${quoteValue(timezone, dialect)}, timezone('UTC', ${utc}))`;
}

/** A wall-clock TIMESTAMP from a number of units since the format's origin. */
export function countSql(value: string, { count }: DateFormat, target: TimeTarget): string {
  const { unit, origin, instant } = count as NonNullable<DateFormat['count']>;
  const units = `CAST(${value} AS DOUBLE)`;
  if (instant) return instantSql(`CAST(round(${units} * ${unit * 1000}) AS BIGINT)`, target);
  const micros = `CAST(round(${units} * ${unit}) + (${origin}) AS BIGINT) * 1000`;
  return target.dialect === 'spark'
    ? `CAST(convert_timezone('UTC', timestamp_micros(${micros})) AS TIMESTAMP)`
    : `make_timestamp(${micros})`;
}

/** Rebuilds the text in ISO form and casts that, so that both engines read it exactly as `readTime` does. */
function spelledSql(text: string, format: DateFormat, clock: boolean, target: TimeTarget): string {
  const { dialect } = target;
  const part = (name: DateFormatPart): string => {
    const group = format.groups[name];
    return group ? `regexp_extract(${text}, ${quoteValue(format.pattern, dialect)}, ${group})` : "''";
  };
  const whole = (name: DateFormatPart): string => `CAST(concat('0', ${part(name)}) AS INTEGER)`;
  const twoDigits = (value: string): string => `lpad(CAST(${value} AS STRING), 2, '0')`;
  const year = format.shortYear
    ? `(${whole('year')} + ${100 - (format.firstYear % 100)}) % 100 + ${format.firstYear}`
    : part('year');
  const months = MONTHS.map((name) => name.slice(0, 3).toLowerCase()).join(' ');
  const month = format.namedMonth
    ? `CAST((instr('${months}', lower(substr(${part('month')}, 1, 3))) + 3) / 4 AS INTEGER)`
    : format.groups.month
      ? part('month')
      : format.groups.quarter
        ? `3 * ${whole('quarter')} - 2`
        : "'1'";
  const inJanuary = (day: number): string => `TRY_CAST(concat(${year}, '-1-${day}') AS DATE)`;
  // The fourth of January is always in the first ISO week.
  const counted = format.groups.week
    ? `CAST(date_trunc('week', ${inJanuary(4)}) AS DATE) + (7 * ${whole('week')} - 7)`
    : format.groups.dayOfYear && `${inJanuary(1)} + (${whole('dayOfYear')} - 1)`;
  const date = counted
    ? `CAST(${counted} AS STRING)`
    : `${year}, '-', ${month}, '-', ${format.groups.day ? part('day') : "'1'"}`;
  if (!clock) return `TRY_CAST(concat(${date}) AS TIMESTAMP)`;

  const hour = `CASE lower(${part('half')}) WHEN 'am' THEN ${whole('hour')} % 12
    WHEN 'pm' THEN ${whole('hour')} % 12 + 12 ELSE ${whole('hour')} END`;
  const time = [hour, part('minute'), part('second')].map(twoDigits).join(", ':', ");
  const iso = `concat(${date}, ' ', ${time}, '.', rpad(${part('fraction')}, 6, '0'))`;
  const wall = `TRY_CAST(${iso} AS TIMESTAMP)`;
  if (!format.groups.zone) return wall;
  const zone = `rpad(replace(${part('zone')}, ':', ''), 5, '0')`;
  const offset = `coalesce(TRY_CAST(concat(substr(${zone}, 1, 1), '1') AS BIGINT)
    * (TRY_CAST(substr(${zone}, 2, 2) AS BIGINT) * 60 + TRY_CAST(substr(${zone}, 4, 2) AS BIGINT)) * 60000000, 0)`;
  const micros = dialect === 'spark' ? `unix_micros(TRY_CAST(concat(${iso}, 'Z') AS TIMESTAMP))` : `epoch_us(${wall})`;
  return `CASE WHEN ${part('zone')} = '' THEN ${wall} ELSE ${instantSql(`${micros} - ${offset}`, target)} END`;
}

/** A wall-clock TIMESTAMP from text whose every value is known to fit one of the formats. */
export function textTimeSql(
  text: string,
  formats: readonly string[],
  { clock, plain }: { clock: boolean; plain: boolean },
  target: TimeTarget,
): string {
  const isNative = plain && formats.every((name) => /^yyyy.MM.dd/.test(name));
  if (isNative || formats.length === 0) return `CAST(replace(${text}, '/', '-') AS TIMESTAMP)`;
  const matches = target.dialect === 'spark' ? 'regexp_like' : 'regexp_matches';
  // Counts of a smaller unit also match the pattern of a larger one's, so the shortest pattern goes first.
  const sorted = formats
    .map(dateFormat)
    .sort((a, b) => (a.count ? 1 / a.count.unit : 0) - (b.count ? 1 / b.count.unit : 0));
  const readings = sorted.map((format) => {
    const value = format.count ? countSql(text, format, target) : spelledSql(text, format, clock, target);
    if (formats.length === 1) return value;
    return `CASE WHEN ${matches}(${text}, ${quoteValue(format.pattern, target.dialect)}) THEN ${value} END`;
  });
  return `coalesce(${readings.join(', ')})`;
}
