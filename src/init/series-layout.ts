// Finds how a table's rows form series: the columns that tell them apart, and their frequency. A few odd rows decide neither.
import { AssayError } from '../core/errors.js';
import { duckName } from '../core/sql.js';
import { takeValues } from '../core/table/table.js';
import { DAY_MS } from '../core/table/time.js';
import { axisOf, dayOf, isDaily, isWithinDay, type TimeAxis, type Unit } from '../forecasting/time/axis.js';
import { mayBeRepeated } from '../forecasting/time/clock-changes.js';
import { detectGrid } from '../forecasting/time/frequency.js';
import type { SeriesRows } from '../model/forecast/series-rows.js';
import { median } from '../numeric/stats.js';
import type { ColumnFacts, Profile } from './profile.js';

const MAX_KEYS = 3;
const MAX_CANDIDATES = 8;
/** If the rows fill a smaller share of their series' steps, they are taken as events and not as series. */
const MIN_FILLED = 0.5;
/** Up to this share of the times may be repeated, or lie between steps, and still count as odd rows. */
const MAX_ODD = 0.1;
const NAMED_UNITS: readonly Unit[] = ['year', 'quarter', 'month', 'week', 'hour'];

const areFew = (odd: number, all: number): boolean => odd <= Math.max(1, MAX_ODD * all);

export const timesOf = ({ groups, times }: SeriesRows): Float64Array[] =>
  groups.map(({ rows }) => takeValues(times, rows));

export interface Steps {
  axis: TimeAxis;
  /** The times between two steps. With any, the experiment must name its frequency. */
  strays: number[];
}

/** The steps that `run` will find in these times, or failing that, those of a frequency which nearly all of them fit. */
export function stepsOf(series: readonly Float64Array[], missingIsZero: boolean): Steps | undefined {
  const request = { column: '', missingIsZero, timezone: 'UTC' };
  try {
    return { axis: axisOf(detectGrid(series, request)), strays: [] };
  } catch (error) {
    if (!(error instanceof AssayError)) throw error;
  }
  const times = [...new Set(series.flatMap((own) => [...own]))];
  for (const unit of NAMED_UNITS) {
    const axis = axisOf(detectGrid(series, { ...request, named: { unit, every: 1 } }));
    const exact = (time: number): number => (isWithinDay(axis.grid) ? time : dayOf(time) * DAY_MS);
    const strays = times.filter((time) => axis.timeOf(axis.stepOf(time)) !== exact(time));
    if (strays.length > 0 && areFew(strays.length, times.length)) return { axis, strays };
  }
  return undefined;
}

export interface Layout extends Steps {
  rows: SeriesRows;
  /** The steps that have several rows. `isOneTime` is false if the rows' times differ within the step. */
  repeated: { key: SeriesRows['groups'][number]['key']; step: number; count: number; isOneTime: boolean }[];
}

/** Undefined unless nearly every step of every series has one row. */
export function layOut(rows: SeriesRows): Layout | undefined {
  const series = timesOf(rows);
  const steps = stepsOf(series, false);
  if (!steps) return undefined;
  const { axis } = steps;
  const repeated: Layout['repeated'] = [];
  const filled: number[] = [];
  for (const { key, rows: own } of rows.groups) {
    const byStep = new Map<number, number[]>();
    for (const row of own) {
      const step = axis.stepOf(rows.times[row]);
      if (!byStep.get(step)?.push(row)) byStep.set(step, [row]);
    }
    const before = repeated.length;
    for (const [step, same] of byStep) {
      const count = same.reduce((sum, row) => sum + rows.repeats[row], 0);
      const isClockChange = count === 2 && same.length === 1 && mayBeRepeated(axis, step);
      if (count > 1 && !isClockChange) repeated.push({ key, step, count, isOneTime: same.length === 1 });
    }
    if (!areFew(repeated.length - before, byStep.size)) return undefined;
    const [first, last] = [own[0], own[own.length - 1]].map((row) => axis.stepOf(rows.times[row]));
    filled.push(byStep.size / (last - first + 1));
  }
  if (!areFew(repeated.length, rows.times.length)) return undefined;
  const isPlain = rows.id.length === 0 && repeated.length === 0;
  const isSeries = (isPlain && isDaily(axis.grid)) || median(filled) >= (isPlain ? 0.2 : MIN_FILLED);
  return isSeries ? { ...steps, rows, repeated } : undefined;
}

/** The sets of columns that, with the time, identify nearly every row. Smaller sets come first, then texts, then those that make fewer series. */
export async function* possibleKeys(
  { session, relation, rows }: Profile,
  time: ColumnFacts,
  others: readonly ColumnFacts[],
): AsyncGenerator<string[]> {
  const candidates = others
    .filter(({ type, distinct }) => ['text', 'integer'].includes(type) && distinct > 1 && 4 * distinct <= rows)
    .sort((a, b) => Number(b.type === 'text') - Number(a.type === 'text'))
    .slice(0, MAX_CANDIDATES);
  let sets: ColumnFacts[][] = [[]];
  for (let size = 1; size <= MAX_KEYS; size++) {
    sets = sets.flatMap((set) =>
      candidates.slice(candidates.indexOf(set[set.length - 1]) + 1).map((column) => [...set, column]),
    );
    const found: { names: string[]; numbers: number; series: number }[] = [];
    for (const set of sets) {
      const keys = set.map(({ name }) => duckName(name)).join(', ');
      const [{ repeated, cells, series }] = await session.rows(
        `SELECT count_if(assay_rows > 1) AS repeated, count(*) AS cells, count(DISTINCT row(${keys})) AS series FROM (
           SELECT ${keys}, count(*) AS assay_rows FROM ${duckName(relation.name)}
           WHERE ${duckName(time.name)} IS NOT NULL GROUP BY ${duckName(time.name)}, ${keys})`,
      );
      const numbers = set.filter(({ type }) => type !== 'text').length;
      if (areFew(Number(repeated), Number(cells)))
        found.push({ names: set.map(({ name }) => name), numbers, series: Number(series) });
    }
    for (const { names } of found.sort((a, b) => a.numbers - b.numbers || a.series - b.series)) yield names;
  }
}
