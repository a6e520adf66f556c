import { AssayError } from '../../core/errors.js';
import { DAY_MS } from '../../core/table/time.js';
import { formatTokens, MONTHS, WEEKDAYS } from '../values/date-formats.js';

/** The shortest digits that read back as the same double, never in scientific notation. */
export function plainNumber(value: number): string {
  const text = String(value);
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-6 && size < 1e21)) return text;
  const [, sign, first, rest = '', exponent] = /^(-?)(\d)(?:\.(\d+))?e([-+]\d+)$/.exec(text) ?? [];
  if (!first) return text;
  const power = Number(exponent);
  return sign + (power < 0 ? `0.${'0'.repeat(-power - 1)}${first}${rest}` : first + rest.padEnd(power, '0'));
}

/** Removes the trailing zeros of a decimal's fraction. */
export const plainDigits = (decimal: string): string =>
  decimal.includes('.') ? decimal.replace(/\.?0*$/, '') : decimal;

/** Rounds the number as it is written, halves away from zero: 1.005 is 1.01, as in a spreadsheet. */
export function fixedDigits(decimal: string, decimals: number): string {
  const isNegative = decimal[0] === '-';
  const [whole, fraction = ''] = decimal.slice(Number(isNegative)).split('.');
  let digits = whole + fraction.slice(0, decimals).padEnd(decimals, '0');
  if (fraction[decimals] >= '5') digits = String(BigInt(digits) + 1n).padStart(decimals + 1, '0');
  const sign = isNegative && /[1-9]/.test(digits) ? '-' : '';
  return decimals === 0 ? sign + digits : `${sign}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

export const fixedNumber = (value: number, decimals: number): string => fixedDigits(plainNumber(value), decimals);

/** `fraction` holds the digits after the second's point. */
function timePart(date: Date, fraction: string, letter: string, length: number): string {
  const padded = (value: number): string => String(value).padStart(length, '0');
  const named = (name: string): string => (length > 3 ? name : name.slice(0, 3));
  const hours = date.getUTCHours();
  switch (letter) {
    case 'y':
      return padded(date.getUTCFullYear() % (length === 2 ? 100 : 1e6));
    case 'M':
      return length > 2 ? named(MONTHS[date.getUTCMonth()]) : padded(date.getUTCMonth() + 1);
    case 'd':
      return padded(date.getUTCDate());
    case 'E':
      return named(WEEKDAYS[date.getUTCDay()]);
    case 'H':
      return padded(hours);
    case 'h':
      return padded(hours % 12 || 12);
    case 'a':
      return hours < 12 ? 'AM' : 'PM';
    case 'm':
      return padded(date.getUTCMinutes());
    case 's':
      return padded(date.getUTCSeconds());
    default:
      return fraction.padEnd(length, '0').slice(0, length);
  }
}

function formatter(format: string): (date: Date, fraction: string) => string {
  const tokens = formatTokens(format);
  if (tokens.some((token) => 'letter' in token && 'XZ'.includes(token.letter))) {
    throw new AssayError('INVALID_EXPERIMENT', 'Times are written with no zone, so the format cannot have one.', {
      path: ['dateFormat'],
    });
  }
  if (tokens.some((token) => 'letter' in token && 'QwD'.includes(token.letter))) {
    const message = 'Quarters, weeks and days of the year can be read, but not written.';
    throw new AssayError('INVALID_EXPERIMENT', message, { path: ['dateFormat'] });
  }
  return (date, fraction) =>
    tokens
      .map((token) => ('literal' in token ? token.literal : timePart(date, fraction, token.letter, token.length)))
      .join('');
}

/** As DuckDB and Spark cast a date or a timestamp to text. */
const SQL_TIME = /^([-+]?\d+)(-\d\d-\d\d)( \(BC\))?(?: (\d\d:\d\d:\d\d)(?:\.(\d+))?)?$/;

/** Like `timeSpeller`, for times that arrive as SQL text. An infinite time is written unchanged. */
export function exactTimeSpeller(column: string, format: string | undefined): (text: string) => string {
  const inFormat = format === undefined ? undefined : formatter(format);
  return (text) => {
    const [, digits, monthAndDay, beforeChrist, clock, fraction = ''] = SQL_TIME.exec(text) ?? [];
    if (digits === undefined) return text;
    // In ISO 8601 the year before 1 is 0, and a year outside 0 to 9999 has a sign and six digits.
    const year = beforeChrist ? 1 - Number(digits) : Number(digits);
    const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
    const day = `${sign}${String(Math.abs(year)).padStart(sign ? 6 : 4, '0')}${monthAndDay}`;
    if (!inFormat) {
      const subsecond = fraction && `.${fraction.padEnd(3 * Math.ceil(fraction.length / 3), '0')}`;
      return clock ? `${day}T${clock}${subsecond}` : day;
    }
    const date = new Date(`${day}T${clock ?? '00:00:00'}Z`);
    if (year >= 0 && !Number.isNaN(date.getTime())) return inFormat(date, fraction);
    throw new AssayError('INVALID_DATA', `Column "${column}" holds ${text}, which the format ${format} cannot show.`, {
      hint: 'Remove `dateFormat`, or filter out such rows.',
    });
  };
}

/** Writes wall-clock times in the format, or in ISO form. */
export function timeSpeller(kind: 'date' | 'timestamp', format: string | undefined): (time: number) => string {
  const inFormat = format === undefined ? undefined : formatter(format);
  const spell = (time: number): string => {
    const date = new Date(time);
    if (inFormat) return inFormat(date, String(date.getUTCMilliseconds()).padStart(3, '0'));
    return date.toISOString().replace(kind === 'date' ? /T.*/ : /(\.000)?Z$/, '');
  };
  const days = new Map<number, string>();
  return (time) => {
    if (time % DAY_MS !== 0) return spell(time);
    return days.get(time) ?? (days.set(time, spell(time)).get(time) as string);
  };
}
