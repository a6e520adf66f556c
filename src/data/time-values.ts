// Reads a column in memory as times. It gives what `timeSql` gives in DuckDB, and a test holds the two together.

import { type ColumnSchema, isNumeric } from '../core/table/columns.js';
import { asText, type Column, type TextColumn } from '../core/table/table.js';
import { type DateFormat, dateFormat, readTime } from './values/date-formats.js';
import {
  FINE_CLOCK,
  formatBetween,
  notATime,
  PACKED_DAYS,
  type SettledSpelling,
  type TimeReading,
  TimeSpelling,
} from './values/time-spelling.js';
import { LAST_TIME, wallClock } from './values/wall-clock.js';

/** What SQL's `trim` removes: spaces, but no tabs or line ends. */
const SPACES = /^\p{Zs}+|\p{Zs}+$/gu;
const MICROS = /:\d\d[.,]\d{3}0{0,2}[1-9]/;
const FINE = new RegExp(FINE_CLOCK.pattern);

/** The column as texts, as SQL would write them: trimmed, and whole numbers in plain digits. Levels may repeat. */
export function spellingsOf(column: Column): TextColumn {
  const text = asText(column);
  if (column.kind !== 'text') return text;
  // A column may keep the levels of rows that it no longer has.
  const isUsed = new Uint8Array(text.levels.length);
  for (const code of text.codes) if (code >= 0) isUsed[code] = 1;
  return { ...text, levels: text.levels.map((level, code) => (isUsed[code] ? level.replace(SPACES, '') : '')) };
}

/** One number for each row, from one for each level. */
export function byLevel({ codes, levels }: TextColumn, numberOf: (level: string) => number): Float64Array {
  const numbers = levels.map((level) => numberOf(level));
  const values = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) values[row] = codes[row] < 0 ? Number.NaN : numbers[codes[row]];
  return values;
}

/** SQL rounds a half away from zero. */
const rounded = (value: number): number => Math.sign(value) * Math.round(Math.abs(value));

/** SQL keeps microseconds, and cuts them off towards 1970. `time` is the whole millisecond before them. */
const cut = (time: number, hasMicros: boolean): number => (time < 0 && hasMicros ? time + 1 : time);

function countedTime(units: number, column: string, { name, count }: DateFormat, timezone: string): number {
  if (Number.isNaN(units)) return units;
  const { unit, origin, instant } = count as NonNullable<DateFormat['count']>;
  const micros = rounded(units * (unit * 1000));
  const time = instant ? Math.floor(micros / 1000) : rounded(units * unit) + origin;
  if (Math.abs(time) > LAST_TIME) throw notATime(column, String(units), { format: name });
  return instant ? cut(wallClock(time, timezone), micros % 1000 !== 0) : time;
}

/** The day of a number such as 20140801. Undefined for any other number. */
function packedDay(value: number): number | undefined {
  if (!Number.isInteger(value) || value < PACKED_DAYS.first || value > PACKED_DAYS.last) return undefined;
  const [year, month, day] = [Math.floor(value / 10_000), (Math.floor(value / 100) % 100) - 1, value % 100];
  const time = Date.UTC(year, month, day);
  return month >= 0 && month < 12 && day > 0 && time < Date.UTC(year, month + 1) ? time : undefined;
}

/** Reads counts since an origin, and numbers such as 20140801. Undefined if the numbers must be read as text. */
function numberedTimes(values: Float64Array, column: string, reading: TimeReading): Float64Array | undefined {
  const { format, timezone } = reading;
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  const named = format || formatBetween(low, high, reading);
  if (!named) return undefined;
  const unit = dateFormat(named);
  const areDays =
    named === 'yyyyMMdd' && values.every((value) => Number.isNaN(value) || packedDay(value) !== undefined);
  if (!unit.count && !areDays) return undefined;
  if (low <= high) reading.onChosen?.([named]);
  return values.map((value) =>
    areDays ? (packedDay(value) ?? Number.NaN) : countedTime(value, column, unit, timezone),
  );
}

function textReader({ formats, clock }: SettledSpelling, column: string, timezone: string): (text: string) => number {
  // Counts of a smaller unit also match the pattern of a larger one's, so the shortest pattern goes first.
  const rankOf = ({ count }: DateFormat): number => (count ? 1 / count.unit : 0);
  const sorted = formats.map(dateFormat).sort((a, b) => rankOf(a) - rankOf(b));
  return (text) => {
    for (const format of sorted) {
      const read = readTime(text, format);
      if (!read) continue;
      if (format.count) return countedTime(Number(text), column, format, timezone);
      const time = read.instant && clock ? wallClock(read.time, timezone) : read.time + (read.offset ?? 0);
      return cut(time, MICROS.test(text));
    }
    return Number.NaN;
  };
}

/**
 * The column as wall-clock milliseconds in `timezone`, however it is spelled: as text, as a number such as 20140801, or
 * as seconds or milliseconds since 1970. A blank is NaN. The result may be the column's own array, so do not write to it.
 */
export function timesOfColumn(column: Column, { name, type }: ColumnSchema, reading: TimeReading): Float64Array {
  const { timezone } = reading;
  if (column.kind === 'date' || column.kind === 'timestamp') return column.values;
  if (isNumeric(type)) {
    // Whole numbers that a double cannot hold are kept as text.
    const values = column.kind === 'text' ? byLevel(column, Number) : column.values;
    const times = numberedTimes(values, name, reading);
    if (times) return times;
  }
  const texts = spellingsOf(column);
  const spelling = new TimeSpelling(name, reading);
  const coarse = new Set(texts.levels.map((level) => level.replace(FINE, FINE_CLOCK.replacement)));
  for (const value of [...coarse].sort()) spelling.add(value);
  return byLevel(texts, textReader(spelling.settle(), name, timezone));
}
