// The days that a column of times really covers, and the stray dates outside them, such as a mistyped year.
import { counted } from '../../core/errors.js';
import { isoDate } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';

/** A day since 1970, and the number of rows on it. */
export interface DayRows {
  day: number;
  rows: number;
}

export interface Span {
  /** The first and the last day, without the strays. */
  first: number;
  last: number;
  /** The stray days before `first` and after `last`, each list with the nearest first. */
  early: DayRows[];
  late: DayRows[];
}

/** A day or two that are this far from all others are placeholders, however many rows they have. */
const FAR_DAYS = 3650;
/** 9000-01-01. */
const END_OF_TIME = 2_567_655;
/** It takes this many rows to show the pace of the data. */
const PACE_ROWS = 30;
const FEW_ROWS = 5;

const rowsOf = (days: readonly DayRows[]): number => days.reduce((sum, { rows }) => sum + rows, 0);
const apart = (a: DayRows, b: DayRows): number => Math.abs(a.day - b.day);

/** How many days at the end of the list are placeholders. */
function farDays(days: readonly DayRows[]): number {
  let [kept, end] = [days.length, days.length];
  for (let at = end - 1; at > 0 && end - at <= 2; at--) {
    if (apart(days[at], days[at - 1]) < FAR_DAYS) continue;
    end = at;
    // In a census, every day is far from the next.
    const isDense = at > 2 && apart(days[at - 1], days[at - 3]) < FAR_DAYS;
    if (isDense || days[at].day >= END_OF_TIME) kept = at;
  }
  return days.length - kept;
}

/** The place of the day that holds the row after the first `rows`. */
function placeAfter(days: readonly DayRows[], rows: number): number {
  let sum = 0;
  const at = days.findIndex((day) => {
    sum += day.rows;
    return sum > rows;
  });
  return at < 0 ? days.length - 1 : at;
}

/** How many days at the end of the list are thinly filled, and follow a pause unlike any in the rest. */
function strayDays(days: readonly DayRows[], shortestPause: number, leastRows: number): number {
  const total = rowsOf(days);
  if (total < leastRows) return 0;
  const backwards = days.toReversed();
  const spare = Math.max(FEW_ROWS, total / 100);
  const [from, to] = [placeAfter(days, spare), days.length - 1 - placeAfter(backwards, spare)];
  if (to - from < 3) return 0;
  const perDay = total / (apart(days[from], days[to]) + 1);
  let longest = 0;
  for (let at = from + 1; at < days.length; at++) {
    const pause = apart(days[at], days[at - 1]);
    // A seasonal business has had such a pause before.
    if (at > to && pause >= shortestPause && pause > 2 * longest) {
      const [tail, before] = [days.slice(at), backwards.slice(days.length - at)];
      const rows = rowsOf(tail);
      // A business that starts or ends slowly thins out on its way to the pause.
      const isAbrupt = pause > 4 * apart(before[0], before[placeAfter(before, PACE_ROWS)]);
      const isLong = pause >= 28 || pause * perDay >= 500 * rows;
      // One that opens again goes on at its old pace.
      const isThin = rows < 0.2 * perDay * (apart(tail[0], backwards[0]) + 1);
      const isLone = tail.length <= 2 && (rows <= FEW_ROWS || pause >= 180);
      if (isAbrupt && isLong && (isThin || isLone)) return tail.length;
    }
    longest = Math.max(longest, pause);
  }
  return 0;
}

/**
 * The span of some days, which may come in any order and more than once. Undefined if there are none. With fewer than
 * `leastRows` rows, only placeholders such as 9999-12-31 count as strays.
 */
export function realSpan(given: Iterable<DayRows>, leastRows = PACE_ROWS): Span | undefined {
  const byDay = new Map<number, number>();
  for (const { day, rows } of given) byDay.set(day, (byDay.get(day) ?? 0) + rows);
  if (byDay.size === 0) return undefined;
  const days = [...byDay].map(([day, rows]) => ({ day, rows })).sort((a, b) => a.day - b.day);
  let end = days.length - farDays(days);
  let start = farDays(days.slice(0, end).reverse());
  end -= strayDays(days.slice(start, end), 7, leastRows);
  // A first trial order, some weeks before a shop opens, is common and does no harm.
  start += strayDays(days.slice(start, end).reverse(), 90, leastRows);
  return {
    first: days[start].day,
    last: days[end - 1].day,
    early: days.slice(0, start).reverse(),
    late: days.slice(end),
  };
}

/** Such as "1 row is dated 2024-12-05, 349 days after the rest end on 2023-12-22". That side must have strays. */
export function describeStrays(span: Span, side: 'early' | 'late'): string {
  const strays = span[side];
  const text = (day: number): string => isoDate(day * DAY_MS);
  const [rows, { day }] = [rowsOf(strays), strays[0]];
  const [edge, further, relation] =
    side === 'late' ? [span.last, 'later', 'after the rest end'] : [span.first, 'earlier', 'before the rest start'];
  const dated = `${counted(rows, 'row')} ${rows === 1 ? 'is' : 'are'} dated ${text(day)}${strays.length > 1 ? ` or ${further}` : ''}`;
  return `${dated}, ${counted(Math.abs(day - edge), 'day')} ${relation} on ${text(edge)}`;
}
