import { DAY_MS } from '../../core/table/time.js';

const MAX_DAYS_KEPT = 50_000;
/** The furthest from 1970 that a Date can be. */
export const LAST_TIME = 8.64e15;

/** Each zone's clock, and its offsets at the UTC midnights that were asked for. */
const zones = new Map<string, { clock: Intl.DateTimeFormat; midnights: Map<number, number> }>();

function offsetAt(instant: number, clock: Intl.DateTimeFormat): number {
  const text = clock.format(Math.min(instant, LAST_TIME));
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([-+−])(\d+):(\d+)(?::(\d+))?$/.exec(text) ?? [];
  return (sign === '+' ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** Converts an instant to the local time of a zone. Both are milliseconds since 1970. */
export function wallClock(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return instant;
  let zone = zones.get(timeZone);
  if (!zone) {
    zone = { clock: new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' }), midnights: new Map() };
    zones.set(timeZone, zone);
  }
  const { clock, midnights } = zone;
  if (midnights.size > MAX_DAYS_KEPT) midnights.clear();
  // Intl is slow, so it is asked about each instant only on a day when the clocks change.
  const offsetOn = (day: number): number =>
    midnights.get(day) ?? (midnights.set(day, offsetAt(day * DAY_MS, clock)).get(day) as number);
  const day = Math.floor(instant / DAY_MS);
  const offset = offsetOn(day);
  return instant + (offset === offsetOn(day + 1) ? offset : offsetAt(instant, clock));
}
