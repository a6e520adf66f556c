import { AssayError } from '../../core/errors.js';
import { escapeRegExp } from '../../core/regexp.js';
import { periodOf, periodStart } from '../../core/table/periods.js';
import { DAY_MS } from '../../core/table/time.js';

type DayPart = 'year' | 'month' | 'day' | 'quarter' | 'week' | 'dayOfYear' | 'nextYear';
export type DateFormatPart = DayPart | 'hour' | 'minute' | 'second' | 'fraction' | 'half' | 'zone';

/** Such as `2012-13` or `FY2012/2013`. It is read as the first day of its first calendar year. */
export const FINANCIAL_YEAR = 'financial-year';
const FINANCIAL_YEAR_PATTERN = '^(?:FY ?)?([12][0-9]{3})[-/–](?:[12][0-9])?([0-9]{2})$';

/** A way of writing times. Its pattern means the same in JavaScript, DuckDB and Spark. */
export interface DateFormat {
  name: string;
  pattern: string;
  regex: RegExp;
  /** Which of the pattern's groups holds each part. */
  groups: Partial<Record<DateFormatPart, number>>;
  shortYear: boolean;
  /** The first of the hundred years that two-digit years fall in. */
  firstYear: number;
  namedMonth: boolean;
  /** Set when a time is a number of units: the milliseconds in one unit, and the time that 0 stands for. */
  count?: { unit: number; origin: number; instant: boolean };
}

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
/** The first year that a two-digit year can mean, as in POSIX. A format can set another: `dd/MM/yy from 1930`. */
export const FIRST_YEAR = 1969;

export const fullYear = (shortYear: number, firstYear: number): number =>
  firstYear + ((shortYear + 100 - (firstYear % 100)) % 100);

export const withFirstYear = (name: string, firstYear: number): string => `${name} from ${firstYear}`;

export function splitFirstYear(name: string): { spelling: string; firstYear?: number } {
  const [, spelling, year] = /^(.+) from ([12]\d{3})$/.exec(name) ?? [];
  return year ? { spelling, firstYear: Number(year) } : { spelling: name };
}

const COUNTS: Record<string, { pattern: string; unit: number; origin: number; instant: boolean }> = {
  'epoch-seconds': { pattern: '-?[0-9]{1,11}', unit: 1000, origin: 0, instant: true },
  'epoch-millis': { pattern: '-?[0-9]{1,14}', unit: 1, origin: 0, instant: true },
  'epoch-micros': { pattern: '-?[0-9]{1,17}', unit: 0.001, origin: 0, instant: true },
  'excel-days': { pattern: '[0-9]{1,6}', unit: DAY_MS, origin: Date.UTC(1899, 11, 30), instant: false },
};

const anyCase = (word: string): string => [...word].map((c) => `[${c.toUpperCase()}${c.toLowerCase()}]`).join('');
const MONTH_NAME = MONTHS.map((name) => `${anyCase(name.slice(0, 3))}(?:${anyCase(name.slice(3))})?`).join('|');
const ZONE = 'Z|UTC|GMT|[-+][0-9]{2}(?::?[0-9]{2})?';
const HALF = '[AaPp][Mm]';
const CLOCK = `(?:(?:T|,? +|:)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,]([0-9]{1,9}))?)?(?:[ \u202f]?(${HALF}))?(?: ?(${ZONE}))?)?`;
const CLOCK_PARTS: DateFormatPart[] = ['hour', 'minute', 'second', 'fraction', 'half', 'zone'];
const LETTER_PARTS: Record<string, DateFormatPart> = {
  y: 'year',
  M: 'month',
  d: 'day',
  Q: 'quarter',
  w: 'week',
  D: 'dayOfYear',
  H: 'hour',
  h: 'hour',
  m: 'minute',
  s: 'second',
  S: 'fraction',
  a: 'half',
  X: 'zone',
  Z: 'zone',
};

export type FormatToken = { literal: string } | { letter: string; length: number };

/** Splits a format such as `dd/MM/yyyy`. The forms `YYYY-MM-DD`, `dd/mm/yyyy` and `%Y%m%d` mean what they look like. */
export function formatTokens(format: string): FormatToken[] {
  const percent = { Y: 'yyyy', y: 'yy', m: 'MM', d: 'dd', H: 'HH', I: 'hh', M: 'mm', S: 'ss', b: 'MMM', B: 'MMMM' };
  const java = format.replace(/%([YymdHIMSbB])/g, (_, code: keyof typeof percent) => percent[code]);
  const hasHours = /h/i.test(java.replace(/'[^']*'/g, ''));
  return [...java.matchAll(/'([^']*)'|([A-Za-z])\2*|[^A-Za-z']+/g)].map(([text, quoted, given]) => {
    if (!given || given === 'T') return { literal: quoted ?? text };
    const letter = { Y: 'y', D: text.length === 3 ? 'D' : 'd', W: 'w', m: hasHours ? 'm' : 'M' }[given] ?? given;
    if (letter in LETTER_PARTS || letter === 'E') return { letter, length: text.length };
    throw badFormat(format, `"${text}" stands for no part of a date`);
  });
}

const badFormat = (format: string, reason: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', `"${format}" is not a date format: ${reason}.`, {
    hint: 'Use yyyy, MM, dd, HH, mm and ss, as in dd/MM/yyyy, and put other letters in single quotes.',
  });

function partPattern(letter: string, length: number, packed: boolean): string {
  if (letter === 'y') return length === 2 ? '[0-9]{2}' : '[1-9][0-9]{3}';
  if (letter === 'M' && length > 2) return `${MONTH_NAME}|Sept`;
  if (letter === 'Q') return '[1-4]';
  if (letter === 'D') return '[0-9]{3}';
  if (letter === 'S') return '[0-9]{1,9}';
  if (letter === 'a') return HALF;
  if (LETTER_PARTS[letter] === 'zone') return ZONE;
  return packed ? '[0-9]{2}' : '[0-9]{1,2}';
}

function compile(name: string): DateFormat {
  const { spelling, firstYear = FIRST_YEAR } = splitFirstYear(name);
  if (Object.hasOwn(COUNTS, name)) {
    const { pattern: digits, ...count } = COUNTS[name];
    const pattern = `^${digits}(?:[.][0-9]+)?$`;
    const regex = new RegExp(pattern);
    return { name, pattern, regex, groups: {}, shortYear: false, firstYear, namedMonth: false, count };
  }
  if (name === FINANCIAL_YEAR) {
    const [pattern, groups] = [FINANCIAL_YEAR_PATTERN, { year: 1, nextYear: 2 }];
    return { name, pattern, regex: new RegExp(pattern), groups, shortYear: false, firstYear, namedMonth: false };
  }
  const tokens = formatTokens(spelling);
  const has = (letter: string, fits: (length: number) => boolean): boolean =>
    tokens.some((token) => 'letter' in token && token.letter === letter && fits(token.length));
  const parts: DateFormatPart[] = [];
  const pieces = tokens.map((token, index) => {
    if ('literal' in token) return escapeRegExp(token.literal);
    if (token.letter === 'E') return '[A-Za-z]{3,9}';
    parts.push(LETTER_PARTS[token.letter]);
    const packed = [tokens[index - 1], tokens[index + 1]].some((near) => near && 'letter' in near);
    return `(${partPattern(token.letter, token.length, packed)})`;
  });
  const withinYear = parts.filter((part) => ['month', 'quarter', 'week', 'dayOfYear'].includes(part));
  if (!parts.includes('year') || new Set(withinYear).size !== 1 || (parts.includes('day') && withinYear[0] !== 'month'))
    throw badFormat(name, 'it needs a year and a month');
  const mayHaveClock = parts.includes('day') && !parts.includes('hour');
  const pattern = `^${pieces.join('')}${mayHaveClock ? CLOCK : ''}$`;
  const all = mayHaveClock ? [...parts, ...CLOCK_PARTS] : parts;
  return {
    name,
    pattern,
    regex: new RegExp(pattern),
    groups: Object.fromEntries(all.map((part, index) => [part, index + 1])),
    shortYear: has('y', (length) => length === 2),
    firstYear,
    namedMonth: has('M', (length) => length > 2),
  };
}

const compiled = new Map<string, DateFormat>();

export function dateFormat(name: string): DateFormat {
  const format = compiled.get(name) ?? compile(name);
  compiled.set(name, format);
  return format;
}

export interface ReadTime {
  /** Milliseconds since 1970: on the wall clock, or in UTC when it is an `instant`. */
  time: number;
  instant: boolean;
  /** Has a time of day other than midnight, or is an instant. */
  clock: boolean;
  /** For a time that is written with an offset: how many milliseconds it is ahead of UTC. */
  offset?: number;
}

export function readTime(text: string, format: DateFormat): ReadTime | undefined {
  const match = format.regex.exec(text);
  if (!match) return undefined;
  if (format.count) {
    const { unit, origin, instant } = format.count;
    const time = Math.round(Number(text) * unit) + origin;
    return { time, instant, clock: instant || time % DAY_MS !== 0 };
  }
  const part = (name: DateFormatPart): string | undefined => match[format.groups[name] ?? match.length];
  let year = Number(part('year'));
  if (format.shortYear) year = fullYear(year, format.firstYear);
  const { quarter, nextYear, week, dayOfYear } = format.groups;
  if (nextYear && Number(match[nextYear]) !== (year + 1) % 100) return undefined;
  const numbered = quarter ? 3 * Number(match[quarter]) - 2 : Number(part('month') ?? 1);
  const month = format.namedMonth ? monthNumber(part('month') ?? '') : numbered;
  const day = Number(part('day') ?? 1);
  const [minute, second, half, zone] = [+(part('minute') ?? 0), +(part('second') ?? 0), part('half'), part('zone')];
  let hour = Number(part('hour') ?? 0);
  if (hour > (half ? 12 : 23) || minute > 59 || second > 59 || month < 1 || month > 12 || day < 1) return undefined;
  const midnight = week
    ? mondayOf(year, Number(match[week]))
    : Date.UTC(year, month - 1, dayOfYear ? Number(match[dayOfYear]) : day);
  if (midnight === undefined || (dayOfYear && new Date(midnight).getUTCFullYear() !== year)) return undefined;
  if (day > 28 && midnight >= Date.UTC(year, month, 1)) return undefined;
  if (half) hour = (hour % 12) + (/^p/i.test(half) ? 12 : 0);
  const fraction = part('fraction') ?? '';
  const clock = ((hour * 60 + minute) * 60 + second) * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
  const instant = zone !== undefined;
  const offset = instant ? offsetOf(zone) : undefined;
  const time = midnight + clock - (offset ?? 0);
  return { time, instant, clock: instant || clock > 0 || Number(fraction) > 0, offset };
}

/** The Monday of an ISO week; undefined for a week that the year lacks. */
export function mondayOf(year: number, week: number): number | undefined {
  const monday = periodStart(periodOf(Date.UTC(year, 0, 4), 'week') + week - 1, 'week');
  return new Date(monday + 3 * DAY_MS).getUTCFullYear() === year ? monday : undefined;
}

const monthNumber = (name: string): number =>
  MONTHS.findIndex((month) => month.slice(0, 3).toLowerCase() === name.slice(0, 3).toLowerCase()) + 1;

function offsetOf(zone: string | undefined): number {
  if (!zone || !/\d/.test(zone)) return 0;
  const minutes = Number(zone.slice(1, 3)) * 60 + Number(zone.slice(3).replace(':', ''));
  return (zone[0] === '-' ? -minutes : minutes) * 60_000;
}
