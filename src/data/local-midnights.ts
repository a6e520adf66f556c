// Finds days that were stored as the instant of their midnight, and that are now read as the day before.
import { type Notes, raise } from '../core/context.js';
import { columnInMemory, nameQuoter, type Relation, type SqlSession } from '../core/sql.js';
import type { ColumnSchema } from '../core/table/columns.js';
import { type Column, isoDate } from '../core/table/table.js';
import { DAY_MS, wallClockText } from '../core/table/time.js';
import { dataFinding } from './findings.js';
import { wallClock } from './values/wall-clock.js';

/** Zones east of UTC, each with other clocks. In the west, a midnight falls on the same day in UTC. */
const ZONES = `Europe/Berlin Europe/London Europe/Athens Europe/Moscow Africa/Lagos Africa/Johannesburg Africa/Cairo
  Asia/Jerusalem Asia/Tehran Asia/Dubai Asia/Karachi Asia/Kolkata Asia/Kathmandu Asia/Dhaka Asia/Bangkok Asia/Shanghai
  Asia/Tokyo Australia/Adelaide Australia/Brisbane Australia/Sydney Pacific/Auckland`.split(/\s+/);
const QUARTER_HOUR = 900_000;
const [FIRST_ROWS, MAX_DAYS, MIN_DAYS] = [200, 5000, 3];

/** The column's times in milliseconds. Undefined unless it holds times, or counts of seconds or milliseconds. */
function timesOf(column: Column): number[] | undefined {
  if (column.kind === 'text') return undefined;
  const times = new Set<number>();
  for (const value of column.values) {
    const time = column.kind === 'number' && value < 5e9 ? value * 1000 : value;
    if (Number.isNaN(time)) continue;
    if (time % QUARTER_HOUR !== 0 || (column.kind === 'number' && !(time >= 1e11 && time < 5e12))) return undefined;
    if (times.add(time).size >= MAX_DAYS) break;
  }
  return [...times];
}

/** `stated` is the experiment's `timezone`, if it names one. The column holds instants, or numbers that may count from 1970. */
export async function checkLocalMidnights(
  session: SqlSession,
  relation: Relation,
  { name, type }: ColumnSchema,
  stated: string | undefined,
  notes: Notes,
): Promise<void> {
  const timezone = stated ?? 'UTC';
  const quote = nameQuoter(session.dialect);
  const timesIn = async (select: string, limit: number): Promise<number[] | undefined> => {
    const sql = `${select} ${quote(name)} FROM ${quote(relation.name)} LIMIT ${limit}`;
    const times = timesOf(columnInMemory(relation, name) ?? (await session.collect(sql)).columns[0]);
    return type === 'timestamp' ? times : times?.map((time) => wallClock(time, timezone));
  };
  const dayAfter = (time: number): number => Math.ceil(time / DAY_MS) * DAY_MS;
  const zoneOf = (times: number[] | undefined): string | undefined => {
    if (!times) return undefined;
    if (stated) {
      const areUtcDays = times.every((time) => time < dayAfter(time) && wallClock(dayAfter(time), stated) === time);
      return areUtcDays ? 'UTC' : undefined;
    }
    // Noon in UTC is another way to store a day, and a safe one.
    const clocks = new Set(times.map((time) => time % DAY_MS));
    if (clocks.size > 3 || [...clocks].every((clock) => clock % (DAY_MS / 2) === 0)) return undefined;
    return ZONES.find((zone) => times.every((time) => wallClock(time, zone) === dayAfter(time)));
  };
  // The first rows settle it for nearly every column. In winter, London's midnights are those of UTC.
  const first = await timesIn('SELECT', FIRST_ROWS);
  if (!first || !(zoneOf(first) || first.every((time) => !stated && time % DAY_MS === 0))) return;
  const times = (await timesIn('SELECT DISTINCT', MAX_DAYS))?.sort((a, b) => a - b);
  const zone = zoneOf(times);
  const moved = times?.find((time) => time % DAY_MS !== 0);
  if (!zone || !times || times.length < MIN_DAYS || moved === undefined) return;
  const remedy = stated
    ? 'If they stand for days, use `timezone: UTC`, or write them as plain dates.'
    : `If they stand for days, set \`timezone: ${zone}\`, or your own zone with those clocks. If not, set \`timezone: UTC\`.`;
  const message = `Every time in column "${name}" is midnight in ${zone}, but times are read in ${timezone}, so ${isoDate(dayAfter(moved))} becomes ${wallClockText(moved, 'minute')}. ${remedy}`;
  raise(notes, dataFinding('time.local-midnight', message, { columns: [name] }));
}
