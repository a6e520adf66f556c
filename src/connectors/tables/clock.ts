// Converts between a zone's local times and instants. All times are in milliseconds.

const QUARTER_HOUR = 900_000;
const DAY = 86_400_000;

/** How far a zone's wall clock is ahead of UTC at an instant. */
export type Offsets = (instant: number) => number;

/** The length of an offset such as `+08`, `-0330` or `+08:05:43`. Any other text, such as `Z`, means UTC. */
export function millisecondsOf(offset: string): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] = /([+-])(\d\d):?(\d\d)?:?(\d\d)?$/.exec(offset) ?? [];
  return (sign === '-' ? -1000 : 1000) * (+hours * 3600 + +minutes * 60 + +seconds);
}

/** As `2024-03-01 08:00:00`. */
export const spelledTime = (time: number): string =>
  new Date(time)
    .toISOString()
    .replace(/^\+0*|\.\d+Z$/g, '')
    .replace('T', ' ');

/** As `+08:00`. */
export const spelledOffset = (offset: number): string =>
  `${offset < 0 ? '-' : '+'}${new Date(Math.abs(offset)).toISOString().slice(11, offset % 60_000 ? 19 : 16)}`;

export function offsetsIn(timeZone: string): Offsets {
  const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  return (instant) => millisecondsOf(format.format(instant));
}

/**
 * The offsets that a local time can have. In an hour that the clock repeats there are two, and the earlier instant's
 * comes first.
 */
export function offsetsOfWall(offsetAt: Offsets, wall: number): number[] {
  const [before, after] = [offsetAt(wall - DAY), offsetAt(wall + DAY)];
  if (before === after) return [before];
  const fitting = [before, after].filter((offset) => offsetAt(wall - offset) === offset);
  return fitting.length ? fitting : [before];
}

/** Returns a function from a zone's local time to its instant. In a repeated hour it chooses the later one. */
export function instantsIn(timeZone: string): (wall: number) => number {
  if (timeZone === 'UTC') return (wall) => wall;
  const offsetAt = offsetsIn(timeZone);
  const offsets = new Map<number, number>();
  return (wall) => {
    const quarter = Math.floor(wall / QUARTER_HOUR);
    if (!offsets.has(quarter)) offsets.set(quarter, offsetsOfWall(offsetAt, wall).at(-1) as number);
    return wall - (offsets.get(quarter) as number);
  };
}
