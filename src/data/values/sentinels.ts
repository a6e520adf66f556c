import { type Notes, raise } from '../../core/context.js';
import { DAY_MS } from '../../core/table/time.js';
import { dataFinding } from '../findings.js';

/** The codes for "unknown" that surveys and old databases use: -9, 99, -999, 9998, 999.9 and so on. */
const NINES = /^(?:-9|-?9+[6-9](?:\.9+)?)$/;
/** The limits of 16-bit and 32-bit integers, which programs also write for "unknown". */
const INTEGER_LIMITS = [-(2 ** 15), 2 ** 15 - 1, 2 ** 16 - 1, -(2 ** 31), 2 ** 31 - 1, 2 ** 32 - 1];
const isLikeCode = (value: number): boolean => NINES.test(String(value)) || INTEGER_LIMITS.includes(value);
/** The first days of SQL Server, spreadsheets and Unix, and the usual dates for "never". */
const EMPTY_DAYS = ['1753-01-01', '1899-12-30', '1899-12-31', '1900-01-01', '1970-01-01', '2999-12-31', '9999-12-31'];
const FAR_YEARS = 10;
/** A column may have several codes, such as 997, 998 and 999. */
const MAX_CODES = 3;
/** A distant value that does not look like a code must occur at least this often. */
const MIN_REPEATS = 5;

interface Tally {
  value: number;
  count: number;
}

/** The values in rising order, without the blanks. */
function ordered(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  let end = sorted.length;
  while (end > 0 && Number.isNaN(sorted[end - 1])) end--;
  return sorted.subarray(0, end);
}

function tallied(sorted: Float64Array): Tally[] {
  const tallies: Tally[] = [];
  for (const value of sorted) {
    const last = tallies.at(-1);
    if (last?.value === value) last.count++;
    else tallies.push({ value, count: 1 });
  }
  return tallies;
}

/** Whether the value probably stands for "unknown", judged against the sorted `usual` values. */
function isSentinel({ value, count }: Tally, usual: readonly Tally[], total: number): boolean {
  const [low, high] = [usual[0].value, usual[usual.length - 1].value];
  const ranges = Math.max(low - value, value - high) / (high - low);
  if (!isLikeCode(value)) {
    const isFar = value === -1 && low > 0 ? ranges > 0.1 : ranges > 10;
    return value !== 0 && count >= Math.max(MIN_REPEATS, total / 50) && usual.length >= 20 && isFar;
  }
  if (value <= -999) return low >= 0 || ranges > 1;
  if (count < 2) return false;
  if (value < 0) return low >= 0 || ranges > 3;
  const areLikePrices = usual.filter((one) => String(one.value).endsWith('9')).length > usual.length / 3;
  return ranges > 3 && !areLikePrices;
}

/** The values at either end of a column that are frequent and far from the rest, or are clearly codes. */
export function findSentinels(values: Float64Array): number[] {
  const sorted = ordered(values);
  const mayBeOne = (end: number, inward: number): boolean =>
    isLikeCode(sorted[end]) || (sorted[end] !== 0 && sorted[end] === sorted[end + inward]);
  if (!mayBeOne(0, MIN_REPEATS - 1) && !mayBeOne(sorted.length - 1, 1 - MIN_REPEATS)) return [];
  const tallies = tallied(sorted);
  const areAll = (codes: Tally[], usual: Tally[]): boolean =>
    usual.length > 1 && codes.every((code) => isSentinel(code, usual, values.length));
  const isCode = ({ value }: Tally): boolean => isLikeCode(value);
  let [below, above]: Tally[][] = [[], []];
  for (let codes = 1; codes <= MAX_CODES; codes++) {
    const [lowest, highest] = [tallies.slice(0, codes), tallies.slice(-codes)];
    if ((codes === 1 || lowest.every(isCode)) && areAll(lowest, tallies.slice(codes))) below = lowest;
    if ((codes === 1 || highest.every(isCode)) && areAll(highest, tallies.slice(below.length, -codes))) above = highest;
  }
  return [...below, ...above].map(({ value }) => value);
}

/** The times at either end of a column that systems write for "no date", where they are far from the rest. */
function findEmptyDays(times: Float64Array): number[] {
  const isEmpty = (time: number): boolean =>
    EMPTY_DAYS.some((day) => time >= Date.parse(day) && time < Date.parse(day) + DAY_MS);
  const tallies = tallied(ordered(times));
  const ends = tallies.length > 2 ? [tallies.slice(0, 2), tallies.slice(-2).reverse()] : [];
  return ends
    .filter(([end, next]) => Math.abs(end.value - next.value) > FAR_YEARS * 365 * DAY_MS && isEmpty(end.value))
    .map(([end]) => end.value);
}

/** Whether the text of a date could be one that `findEmptyDays` looks for. */
export const mayBeEmptyDay = (text: string): boolean => /1753|1899|1900|1970|[29]999/.test(text);

function sentinelMessage(column: string, texts: readonly string[], remedy?: string): string {
  const listed = texts.map((text) => JSON.stringify(text)).join(', ');
  return (
    `Column "${column}" holds ${texts.join(' and ')}, far from its other values. If that means "unknown", it distorts ` +
    `every sum and model: ${remedy ?? `read it as a blank with the data's \`blanks: [${listed}]\``}.`
  );
}

/** Reports the numbers in a sample of a column that may stand for "unknown". */
export function checkSentinels(column: string, sample: Float64Array, notes: Notes, remedy?: string): void {
  const values = findSentinels(sample);
  if (values.length === 0) return;
  const message = sentinelMessage(column, values.map(String), remedy);
  raise(notes, dataFinding('data.sentinel', message, { columns: [column], values }));
}

/** Reports the times in a sample of a column that may stand for "no date". `textOf` gives a time as the file has it. */
export function checkSentinelDates(
  column: string,
  sample: Float64Array,
  textOf: (time: number) => string,
  notes: Notes,
  remedy?: string,
): void {
  const texts = findEmptyDays(sample).map(textOf);
  if (texts.length > 0)
    raise(notes, dataFinding('time.sentinel', sentinelMessage(column, texts, remedy), { columns: [column] }));
}
