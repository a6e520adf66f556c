// Lists every reading that fits a column of times, and weighs them. 2024040100 is an hour of April 2024, and it is also
// a second of 2034. Each reading gets a cost, roughly minus the log of its chance: for being rare, for giving times far
// from now, for leaving steps empty, and for each value that it cannot read. A name that announces it lowers the cost.

import { DAY_MS } from '../../core/table/time.js';
import { gcd } from '../../numeric/stats.js';
import { dateFormat, FINANCIAL_YEAR, readTime } from './date-formats.js';

/** The values that readings of different kinds may fit: bare digits, and a year with some more digits. */
export const BARE_TIME = /^(?:\d{5,14}(?:\.\d+)?|(?:FY ?)?\d{4}[-/–](?:\d\d?|\d{4}))$/;
/** Only this many distinct values are weighed. */
export const MAX_WEIGHED = 20_000;

const COST = { rare: 6, named: -12, farFromNow: 8, stray: 5 };
/** A reading must cost this much less than every other. */
const MARGIN = 4;
const YEAR_MS = 365.25 * DAY_MS;

/** These are read with no further evidence, unless another reading does better. */
const USUAL = ['yyyyMMdd', 'yyyyMMddHHmmss', 'yyyyMM', 'yyyy-MM', 'yyyy/MM', 'epoch-seconds', 'epoch-millis'];
const LONG_STAMPS = ['yyyyMMddHH', 'yyyyMMddHHmm'];
const SHORT_STAMPS = ['yyMMdd', 'ddMMyy', 'MMddyy', 'ddMMyyyy', 'MMddyyyy', 'yyMMddHH', 'yyMMddHHmm', 'yyMMddHHmmss'];
const OF_DAYS = [...SHORT_STAMPS, 'yyyyDDD', 'excel-days'];
const WEEKS = ['yyyyww', 'yyyy-ww', 'yyyy/ww'];
/** These could always be January to April. */
const LIKE_MONTHS = ['yyyy-Q', 'yyyy/Q', "yyyy'0'Q", "yyyy-'0'Q"];
const RARE = [...OF_DAYS, ...WEEKS, ...LIKE_MONTHS, 'yyyyQ', 'MMyyyy', FINANCIAL_YEAR];

const TIME_NAME = /date|day|time|hour|stamp|datum|fecha|\b(?:dt|ds|ts)\b|日|时间/;
const MONTH_NAME = /month|monat|\bmois\b|\bmes\b|月/;
/** Formats, and the names that announce them. */
const ANNOUNCED: [string[], RegExp][] = [
  [WEEKS, /week|\b(?:wk|kw)\b|woche|周/],
  [['yyyyQ', ...LIKE_MONTHS], /quart|qtr|季/],
  [['MMyyyy'], MONTH_NAME],
  [['yyyyDDD'], /julian|ordinal|\bdoy\b/],
  [[FINANCIAL_YEAR], /^(?!.*(?:month|period|week|quart)).*(?:fiscal|financial|season|year|\bfy\b)/],
];

const wordsOf = (name: string): string =>
  name
    .replace(/([a-z]{3})([A-Z][a-z])/g, '$1 $2')
    .replaceAll('_', ' ')
    .toLowerCase();

/** The unit of a count since 1970, if its size puts it between 1973 and 2128. */
export function epochFormatOf(value: number): string | undefined {
  const names = ['epoch-seconds', 'epoch-millis', 'epoch-micros'];
  return names.find((_, step) => value >= 1e8 * 1000 ** step && value < 5e9 * 1000 ** step);
}

/** The time that a reading gives, if it is a sensible one. */
function timeBy(format: string, text: string): number | undefined {
  const time = readTime(text, dateFormat(format))?.time;
  if (format.startsWith('epoch')) return epochFormatOf(Number(text)) === format ? time : undefined;
  if (time === undefined || USUAL.includes(format)) return time;
  // Smaller counts of days may start in 1960 or 1970, as those of SAS and R do.
  const [first, last] = format === 'excel-days' ? [1990, 2060] : [1900, 2100];
  return time >= Date.UTC(first) && time < Date.UTC(last) ? time : undefined;
}

/** Whether a reading that is not a usual one fits the value. If none does, there is nothing to weigh. */
export const hasRareReading = (text: string): boolean =>
  BARE_TIME.test(text) && [...LONG_STAMPS, ...RARE].some((format) => timeBy(format, text) !== undefined);

/** The cost of the empty steps between sorted points. It is 0 if no step is empty. */
function gapCost(points: readonly number[], stepFor = (divisor: number): number => divisor): number {
  const gaps = points.length - 1;
  if (gaps < 1) return 0;
  const step = stepFor(points.reduce((divisor, point) => gcd(Math.round(point - points[0]), divisor), 0));
  return gaps * Math.log(Math.max(1, (points[gaps] - points[0]) / (step || 1) / gaps));
}

const sorted = (values: Iterable<number>): number[] => [...new Set(values)].sort((a, b) => a - b);

/** The numbers of the times' months, if all the times are at one place in their month. */
function monthsOf(times: readonly number[]): number[] | undefined {
  const dates = times.map((time) => new Date(time));
  const isAt = (date: Date): boolean =>
    date.getUTCDate() === dates[0].getUTCDate() && (+date - times[0]) % DAY_MS === 0;
  return dates.every(isAt) ? dates.map((date) => 12 * date.getUTCFullYear() + date.getUTCMonth()) : undefined;
}

/** Nobody reports every 13 months or every 100 seconds: a step divides the next larger unit, or is a multiple of it. */
const roundStep =
  (...units: number[]) =>
  (step: number): number =>
    gcd(step, units.find((unit) => step % unit) ?? step);

function irregularity(times: readonly number[]): number {
  const months = monthsOf(times);
  return months ? gapCost(months, roundStep(12)) : gapCost(times, roundStep(60_000, DAY_MS / 24, DAY_MS));
}

interface Reading {
  format: string;
  cost: number;
  /** The first value that it cannot read. */
  stray?: string;
  /** For each value, so that readings that agree count as one. */
  times: (number | undefined)[];
}

function readingOf(format: string, name: string, texts: readonly string[]): Reading | undefined {
  const times = texts.map((text) => timeBy(format, text));
  const fitting = texts.filter((_, at) => times[at] !== undefined);
  if (fitting.length < 0.8 * texts.length) return undefined;
  const points = sorted(times.filter((time) => time !== undefined));
  const gaps = irregularity(points);
  const isNamed =
    name.split(' ').includes(format.toLowerCase()) ||
    ANNOUNCED.some(([formats, words]) => formats.includes(format) && words.test(name));
  if (LIKE_MONTHS.includes(format) && !(isNamed && new Set(texts.map((text) => text.at(-1))).size > 2))
    return undefined;
  const isRare = RARE.includes(format);
  // Numbers as large as epoch times are read as times in any case.
  const areTimes = epochFormatOf(Number(texts[0])) || ([...OF_DAYS, 'MMyyyy'].includes(format) && TIME_NAME.test(name));
  if (isRare && !isNamed && !areTimes && format !== FINANCIAL_YEAR) {
    // The values may be codes or counts, unless they skip just the numbers that the calendar lacks.
    if (
      format === 'excel-days' ||
      gapCost(sorted(fitting.map((text) => Number(text.replace(/[-/]/, ''))))) < gaps + MARGIN
    )
      return undefined;
  }
  const years = (points[points.length >> 1] - Date.now()) / YEAR_MS;
  const isFar = years > 3 || years < (dateFormat(format).count ? -35 : -130);
  const cost =
    gaps +
    COST.stray * (texts.length - fitting.length) +
    // One epoch time in 200 fits yyMMddHHmm by chance.
    COST.rare * (format === 'yyMMddHHmm' ? 2 : Number(isRare)) +
    COST.named * Number(isNamed) +
    COST.farFromNow * Number(isFar);
  return { format, cost, times, stray: texts[times.indexOf(undefined)] };
}

export interface Weighed {
  /** One format, or those that remain. None if the values are to be read one by one, in the usual ways. */
  formats: string[];
  /** A value that the one format cannot read. */
  stray?: string;
}

/** Weighs the readings of distinct values that have the same length and match `BARE_TIME`. */
export function weighReadings(column: string, texts: readonly string[]): Weighed {
  if (!texts.some(hasRareReading)) return { formats: [] };
  const name = wordsOf(column);
  // A number such as 040401 may have lost its zero, and then looks like a spreadsheet's day.
  const lostZero = texts.every((text) => timeBy('yyMMdd', `0${text}`) !== undefined);
  const [best, ...others] = [...USUAL, ...LONG_STAMPS, ...RARE]
    .flatMap((format) => (format === 'excel-days' && lostZero ? [] : (readingOf(format, name, texts) ?? [])))
    .sort((a, b) => a.cost - b.cost);
  if (!best) return { formats: [] };
  const rivals = others.filter(
    ({ cost, times, stray }) =>
      cost < best.cost + MARGIN && !stray && times.some((time, at) => time !== best.times[at]),
  );
  if (rivals.length > 0) return { formats: [best, ...rivals].map(({ format }) => format) };
  return USUAL.includes(best.format) && !best.stray ? { formats: [] } : { formats: [best.format], stray: best.stray };
}

/**
 * Chooses among formats that differ in the order of day and month, and that all fit every value. One is chosen only if
 * it gives a regular series and the others leave most steps empty, as for the firsts of 24 months.
 */
export function regularOrder(column: string, texts: readonly string[], formats: readonly string[]): string | undefined {
  const [best, next] = formats
    .map((format) => {
      const times = sorted(texts.map((text) => readTime(text, dateFormat(format))?.time ?? Number.NaN));
      const gaps = irregularity(times);
      const months = monthsOf(times);
      const isNamed = MONTH_NAME.test(wordsOf(column)) && months && months[1] - months[0] === 1;
      return {
        format,
        isRegular: times.length >= 6 && gaps < times.length / 5,
        cost: gaps + (isNamed ? COST.named : 0),
      };
    })
    .sort((a, b) => a.cost - b.cost);
  return best.isRegular && next.cost > best.cost + 2 * MARGIN ? best.format : undefined;
}
