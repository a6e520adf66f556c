// Assigns each row of a series to a step of the time axis.

import type { Notes } from '../../core/context.js';
import type { Count } from '../../core/counts.js';
import { AssayError, counted } from '../../core/errors.js';
import { DAY_MS } from '../../core/table/time.js';
import type { SeriesKey } from '../../forecasting/body.js';
import { dayOf, isWithinDay, type TimeAxis, timeName } from '../../forecasting/time/axis.js';
import { mayBeRepeated } from '../../forecasting/time/clock-changes.js';
import { refuseMislabelledWeek } from '../../forecasting/time/week-labels.js';
import { eachBlock, type Steps, stepwise } from '../../numeric/steps.js';
import { keyName, seriesName } from './series-keys.js';
import type { SeriesColumns, SeriesRows } from './series-rows.js';

const BLOCK_ROWS = 4096;

export interface PlacedSeries {
  key: SeriesKey;
  /** The step after the last one that has a value in any label. Minus infinity if there is none. */
  end: number;
  /** The values of one of the rows' columns, on the steps that have one. */
  valuesOf(column: Float64Array): Map<number, number>;
}

function refuseRepeats(
  repeated: readonly { key: SeriesKey; step: number; count: number }[],
  rows: SeriesRows,
  axis: TimeAxis,
  time: string,
): void {
  if (repeated.length === 0) return;
  // If most weeks repeat, the cause is no slip at the turn of the year.
  if (new Set(repeated.map(({ step }) => step)).size < (rows.spelled.texts?.length ?? 0) / 10)
    refuseMislabelledWeek(
      time,
      rows.spelled.texts ?? [],
      repeated.map(({ step }) => axis.timeOf(step)),
    );
  const [{ key, step, count }] = repeated;
  const each = rows.id.length ? ' of each series' : '';
  const where = rows.id.length ? ` for ${keyName(rows.id, key)}` : '';
  const article = /^(hour|8|1[18]-)/.test(axis.noun) ? 'an' : 'a';
  throw new AssayError(
    'INVALID_DATA',
    `A forecast needs one row ${article} ${axis.noun}${each}, but "${time}" repeats on ${counted(repeated.length, axis.noun)}: ` +
      `${axis.nameOf(step)} has ${counted(count, 'row')}${where}.`,
    {
      hint:
        'If the rows belong to different series, name the columns that tell them apart under `id`. ' +
        `Otherwise total the rows of each ${axis.noun} first, with the prep stage \`aggregate\`.`,
    },
  );
}

function refuseInfinities(rows: SeriesRows, columns: SeriesColumns): void {
  const names = [...columns.labels, ...columns.regressors];
  for (const [at, values] of [...rows.labels, ...rows.regressors].entries()) {
    const row = values.findIndex(
      (value, at) => Math.abs(value) === Number.POSITIVE_INFINITY && !Number.isNaN(rows.times[at]),
    );
    if (row < 0) continue;
    const { key } = rows.groups.find((group) => group.rows.includes(row)) ?? { key: [] };
    const message = `"${seriesName(names[at], rows.id, key)}" is infinite on ${timeName(rows.times[row])}.`;
    throw new AssayError('INVALID_DATA', message, { hint: 'Look for a division by zero in prep.' });
  }
}

/**
 * Finds a time's step, and whether the time had to be moved to it. Results are cached, as many series share their
 * times.
 */
function stepFinder(axis: TimeAxis, column: string): (time: number) => { step: number; isMoved: boolean } {
  const found = new Map<number, { step: number; isMoved: boolean }>();
  return (time) => {
    const known = found.get(time);
    if (known) return known;
    const step = axis.stepOf(time);
    const isMoved = axis.timeOf(step) !== (isWithinDay(axis.grid) ? time : dayOf(time) * DAY_MS);
    if (isMoved && !axis.grid.snaps) {
      const message = `"${column}" holds ${timeName(time)}, which is not one of the series' ${axis.noun}s: the nearest is ${axis.nameOf(step)}.`;
      throw new AssayError('INVALID_DATA', message, {
        hint: 'Correct the time, or name the `frequency` in the experiment.',
      });
    }
    return found.set(time, { step, isMoved }).get(time) as { step: number; isMoved: boolean };
  };
}

/** A step with several rows is an error, unless the clocks went back: it then has their mean. */
export const placeRows = stepwise(function* (
  rows: SeriesRows,
  columns: SeriesColumns,
  axis: TimeAxis,
  notes: Notes,
): Steps<PlacedSeries[]> {
  refuseInfinities(rows, columns);
  const stepAt = stepFinder(axis, columns.time);
  const repeated: { key: SeriesKey; step: number; count: number }[] = [];
  const blanks = rows.labels.map(() => 0);
  let [moved, averaged, trailing] = [0, 0, 0];
  const placed: PlacedSeries[] = [];
  for (const { key, rows: own } of rows.groups) {
    const steps = new Float64Array(own.length);
    yield* eachBlock(own.length, BLOCK_ROWS, (from, to) => {
      for (let at = from; at < to; at++) {
        const { step, isMoved } = stepAt(rows.times[own[at]]);
        steps[at] = step;
        moved += Number(isMoved);
      }
    });
    yield;
    let [end, count] = [Number.NEGATIVE_INFINITY, 0];
    for (let at = 0; at < own.length; at++) {
      const [row, step] = [own[at], steps[at]];
      if (rows.labels.some((label) => !Number.isNaN(label[row]))) end = step + 1;
      count += rows.repeats[row];
      if (steps[at + 1] === step) continue;
      if (count === 2 && rows.repeats[row] === 2 && mayBeRepeated(axis, step)) averaged++;
      else if (count > 1) repeated.push({ key, step, count });
      count = 0;
    }
    const past = own.filter((_, at) => steps[at] < end);
    trailing += own.length - past.length;
    for (const [at, label] of rows.labels.entries())
      blanks[at] += past.filter((row) => Number.isNaN(label[row])).length;
    const valuesOf = (column: Float64Array): Map<number, number> => {
      const values = new Map<number, number>();
      for (let at = 0; at < own.length; at++)
        if (!Number.isNaN(column[own[at]])) values.set(steps[at], column[own[at]]);
      return values;
    };
    placed.push({ key, end, valuesOf });
  }
  refuseRepeats(repeated, rows, axis, columns.time);
  const { noun } = axis;
  const count = (entry: Omit<Count, 'step'>): void => notes.count({ step: 'calendar', column: columns.time, ...entry });
  count({ what: `times moved to the nearest ${noun}`, one: `time moved to the nearest ${noun}`, count: moved });
  count({
    what: `${noun}s repeated by a change of the clocks given the mean of their two rows`,
    one: `${noun} repeated by a change of the clocks given the mean of its two rows`,
    count: averaged,
  });
  for (const [at, column] of columns.labels.entries())
    count({
      what: `blank values taken as missing ${noun}s`,
      one: `blank value taken as a missing ${noun}`,
      column,
      count: blanks[at],
    });
  // With regressors, the rows after the last value hold the regressors' future values.
  if (columns.regressors.length === 0)
    count({
      what: 'blank rows after the last value left out',
      one: 'blank row after the last value left out',
      dropped: true,
      count: trailing,
    });
  return placed;
});

/**
 * The step after the last one of each series. With `gaps: zero`, a series whose rows stop early is taken to be 0 until
 * the end of the data.
 */
export function endsOf(placed: readonly PlacedSeries[], missingIsZero: boolean): number[] {
  const last = placed.reduce((latest, { end }) => Math.max(latest, end), Number.NEGATIVE_INFINITY);
  return placed.map(({ end }) => (missingIsZero ? last : end));
}
