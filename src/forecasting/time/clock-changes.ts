// Series of minutes and hours follow the wall clock, as people's habits do. With daylight saving time, that clock
// skips an hour in spring and repeats one in autumn.
import { DAY_MS } from '../../core/table/time.js';
import { dayOf, isWithinDay, type TimeAxis } from './axis.js';

/** One zone for each common rule, to recognise a clock change in local times whose zone is not named. */
const COMMON_ZONES = [
  ...['London', 'Berlin', 'Helsinki'].map((city) => `Europe/${city}`),
  ...['New_York', 'Mexico_City', 'Santiago', 'Sao_Paulo'].map((city) => `America/${city}`),
  ...['Australia/Sydney', 'Pacific/Auckland', 'Asia/Jerusalem', 'Africa/Cairo'],
];

const formats = new Map<string, Intl.DateTimeFormat>();
const offsets = new Map<string, number>();

function offsetAt(instant: number, timeZone: string): number {
  const key = `${timeZone} ${instant}`;
  if (!offsets.has(key)) {
    const format = formats.get(timeZone) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    formats.set(timeZone, format);
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(instant)) ?? [];
    offsets.set(key, (sign === '-' ? -60_000 : 60_000) * (60 * Number(hours) + Number(minutes)));
  }
  return offsets.get(key) as number;
}

/** How often the zone's clocks show this time: 0, 1 or 2. */
function timesShown(time: number, zone: string): number {
  const [before, after] = [-1, 2].map((days) => offsetAt((dayOf(time) + days) * DAY_MS, zone));
  return before === after ? 1 : [before, after].filter((offset) => offsetAt(time - offset, zone) === offset).length;
}

const mayBeShown = ({ grid, timeOf }: TimeAxis, step: number, times: number): boolean =>
  isWithinDay(grid) &&
  (grid.timezone ? [grid.timezone] : COMMON_ZONES).some((zone) => timesShown(timeOf(step), zone) === times);

export const mayBeSkipped = (axis: TimeAxis, step: number): boolean => mayBeShown(axis, step, 0);
export const mayBeRepeated = (axis: TimeAxis, step: number): boolean => mayBeShown(axis, step, 2);

/** The `horizon` steps from `first` on, without those that a clock change skips in the experiment's time zone. */
export function stepsAhead(axis: TimeAxis, first: number, horizon: number): number[] {
  const steps = [];
  for (let step = first; steps.length < horizon; step++) {
    if (!axis.grid.timezone || !mayBeSkipped(axis, step)) steps.push(step);
  }
  return steps;
}
