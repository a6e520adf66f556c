import { AssayError } from '../../core/errors.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { DAY_MS } from '../../core/table/time.js';
import { mondayOf } from '../../data/values/date-formats.js';
import { parseDay } from '../series/series.js';
import { refuseMislabelledWeek } from './week-labels.js';

const MONTH_NAMES = 'january february march april may june july august september october november december'.split(' ');
const YEAR = String.raw`(?<year>[12]\d{3})`;
const ANY_YEAR = String.raw`'?(?<year>[12]\d{3}|\d\d)`;
const GAP = '[-/._ ]?';

const SPELLINGS = [
  `${YEAR}年?`,
  String.raw`${YEAR}(?:[-/._]|${GAP}m|年)(?<month>\d\d?)月?`,
  String.raw`${YEAR}(?<month>\d\d)`,
  String.raw`(?<month>\d\d?)[-/.]${YEAR}`,
  String.raw`(?<name>[a-z]{3,9})\.?,?${GAP}${ANY_YEAR}`,
  `${YEAR}${GAP}(?<name>[a-z]{3,9})`,
  `${ANY_YEAR}${GAP}q(?<quarter>[1-4])`,
  `q(?<quarter>[1-4])${GAP}${ANY_YEAR}`,
  `(?<quarter>[1-4])q${GAP}${ANY_YEAR}`,
  `${YEAR}年第?(?<quarter>[1-4])季度`,
  `${YEAR}${GAP}h(?<half>[12])`,
  `h(?<half>[12])${GAP}${ANY_YEAR}`,
  String.raw`${YEAR}${GAP}w(?<week>\d\d?)`,
  String.raw`w(?<week>\d\d?)[-/._ ]${YEAR}`,
].map((spelling) => new RegExp(`^${spelling}$`, 'i'));

/** Two-digit years from here on are of the 1900s, as in POSIX. */
const CENTURY_TURN = 69;

/** When a period such as `2024`, `2024-03`, `Mar-24`, `2024 Q1` or `2024-W05` begins; undefined for other text. */
export function parsePeriod(text: string): number | undefined {
  const parts = SPELLINGS.map((spelling) => spelling.exec(text.trim())?.groups).find(Boolean);
  if (!parts) return undefined;
  const digits = Number(parts.year);
  const year = parts.year.length === 4 ? digits : digits + (digits < CENTURY_TURN ? 2000 : 1900);
  if (parts.week) return mondayOf(year, Number(parts.week));
  const { name, month = 1, quarter = 1, half = 1 } = parts;
  const index = name
    ? MONTH_NAMES.findIndex((full) => full.startsWith(name.toLowerCase()))
    : Number(month) - 1 + 3 * (Number(quarter) - 1) + 6 * (Number(half) - 1);
  return index >= 0 && index < 12 ? Date.UTC(year, index) : undefined;
}

const YEAR_AND_DIGIT = /^[12]\d{3}\.\d$/;
const YEAR_AND_WEEK = /^(?:19|20)\d\d(?:0[1-9]|[1-4]\d|5[0-3])$/;

/** Whether values such as `Mar-24` are days with no year. As months, they would start in 2001 and reach years ahead. */
function areDaysOfMonths(spellings: readonly string[]): boolean {
  if (!spellings.every((text) => /^[a-z]{3,9}[-/ ](?:[0-2]\d|3[01])$/i.test(text))) return false;
  const numbers = new Set(spellings.map((text) => Number(text.slice(-2))));
  return numbers.size > 20 && !numbers.has(0) && 2000 + Math.max(...numbers) > new Date().getUTCFullYear() + 1;
}

/** How to read a column with these distinct values as periods. Undefined if they are not periods. */
export function periodReader(
  spellings: readonly string[],
  { name, type }: ColumnSchema,
): ((text: string) => number | undefined) | undefined {
  const refuse = (fault: string, hint: string): never => {
    throw new AssayError('INVALID_DATA', `"${name}" holds ${fault}.`, { hint });
  };
  // As a number, October's 2024.10 has lost its zero.
  const isCut = (text: string): boolean => type === 'number' && YEAR_AND_DIGIT.test(text);
  const read = (text: string): number | undefined => parsePeriod(isCut(text) ? `${text}0` : text);
  if (spellings.length > 0 && spellings.every(isCut)) {
    const fault = `numbers such as ${spellings[0]}, which could be months, quarters or parts of a year`;
    refuse(fault, 'Write them as 2024-01 or 2024 Q1.');
  }
  if (areDaysOfMonths(spellings)) {
    const hint = 'Write days with their year, as in 2024-03-24. If they are months, set `timeFormat: MMM-yy`.';
    refuse(`values such as ${spellings[0]}, which look like days with no year`, hint);
  }
  refuseMislabelledWeek(name, spellings);
  const strays = spellings.filter((text) => read(text) === undefined);
  if (strays.length === 0) return spellings.length > 0 ? read : undefined;
  const isWeek = (text: string): boolean => YEAR_AND_WEEK.test(text);
  if (spellings.every(isWeek) && strays.some((text) => Number(text.slice(4)) > 31)) {
    refuse(
      `values such as ${strays[0]}, which look like a year and a week`,
      'If they are ISO weeks, set `timeFormat: yyyyww`. Otherwise give the first day of each week.',
    );
  }
  if (strays.length >= spellings.length / 2) return undefined;
  return refuse(
    `periods, but ${JSON.stringify(strays[0])} is none`,
    "Correct the value, or filter its row out in prep. If it is a note under the table, set the data's `lastLine`.",
  );
}

/** A time in an experiment file: a day, a day with hours and minutes, or a period. */
export function parseTime(text: string): number | undefined {
  const [, date = text, hours = 0, minutes = 0] = /^(.+)[T ]([01]\d|2[0-3]):([0-5]\d)(?::00)?$/.exec(text) ?? [];
  const day = parseDay(date);
  return day === undefined ? parsePeriod(text) : day * DAY_MS + (60 * Number(hours) + Number(minutes)) * 60_000;
}
