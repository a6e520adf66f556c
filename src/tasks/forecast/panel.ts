// Reads a forecast's series, finds their frequency, fills their gaps, and reports what it changed.

import { type Notes, raise } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import { takeValues } from '../../core/table/table.js';
import { FINANCIAL_YEAR } from '../../data/values/date-formats.js';
import type { SeriesIdColumn, SeriesKey } from '../../forecasting/body.js';
import { Digest, type NamedSeries } from '../../forecasting/digest.js';
import { forecastFinding } from '../../forecasting/findings.js';
import { completeRegressor, completeSeries, reportGaps, warnOfShortEnds } from '../../forecasting/series/gaps.js';
import { endOf, type Series, sliceSteps } from '../../forecasting/series/series.js';
import { axisOf, DAILY, dayOf, isDaily, stepFrom, type TimeAxis } from '../../forecasting/time/axis.js';
import { loadCalendar, type SavedCalendar, settleCalendar } from '../../forecasting/time/calendar.js';
import { detectGrid } from '../../forecasting/time/frequency.js';
import { seriesName } from '../../model/forecast/series-keys.js';
import {
  MAX_VALUES,
  readSeriesRows,
  type SeriesRows,
  type SeriesTable,
  tooManyValues,
} from '../../model/forecast/series-rows.js';
import { endsOf, type PlacedSeries, placeRows } from '../../model/forecast/series-steps.js';
import { extent, median, sum } from '../../numeric/stats.js';
import { callInTurns, inTurns, mapInSteps } from '../../numeric/steps.js';
import { noEffect } from './method.js';
import type { ForecastPlan } from './plan.js';

export interface PanelMember {
  key: SeriesKey;
  /** A position in the experiment's labels. */
  label: number;
  series: Series;
}

/** For each key, one series for each label. */
export interface Panel {
  /** The formats that were chosen for times that are numbers or texts. */
  timeFormats?: readonly string[];
  axis: TimeAxis;
  calendar: SavedCalendar;
  id: SeriesIdColumn[];
  members: PanelMember[];
}

export type PanelRequest = Pick<
  ForecastPlan,
  'time' | 'timeFormat' | 'id' | 'labels' | 'regressors' | 'gaps' | 'frequency' | 'holidays'
> & {
  /**
   * True if the model accepts only daily series. Data with no weekends is then read as days with gaps, not as business
   * days.
   */
  onlyDays: boolean;
};

const MAX_SERIES = 50_000;

async function findAxis(
  { groups, times, spelled }: SeriesRows,
  request: PanelRequest,
  timezone: string,
): Promise<TimeAxis> {
  const { time: column, frequency: named, gaps, onlyDays } = request;
  const each = groups.map(({ rows }) => takeValues(times, rows));
  const grid = await callInTurns(detectGrid, [each, { column, named, missingIsZero: gaps === 'zero', timezone }]);
  if (grid.unit === 'year' && (request.timeFormat ?? spelled.formats?.[0]) === FINANCIAL_YEAR)
    return axisOf({ ...grid, financial: true });
  return isDaily(grid) || (onlyDays && !named && grid.unit === 'businessDay') ? DAILY : axisOf(grid);
}

async function readRows(table: SeriesTable, request: PanelRequest, notes: Notes): Promise<SeriesRows> {
  const rows = await readSeriesRows(table, { ...request, formatKey: 'timeFormat' }, notes);
  if (request.id.length && rows.groups.length > 1 && rows.groups.every((group) => group.rows.length === 1)) {
    const message = `\`id\` has no effect: each row has its own ${listOf(request.id)}, so it does not group rows into series.`;
    raise(notes, noEffect('id', message, request.id));
    return readSeriesRows(table, { ...request, id: [] }, { warn: notes.warn, count: () => {} });
  }
  if (rows.groups.length * request.labels.length <= MAX_SERIES) return rows;
  const found = counted(rows.groups.length * request.labels.length, 'series', 'series');
  throw new AssayError(
    'LIMIT_EXCEEDED',
    `The data holds ${found}, but the limit for one run is ${counted(MAX_SERIES, 'series', 'series')}.`,
    {
      path: ['id'],
      hint: 'Split the series over several runs, with a filter in prep.',
    },
  );
}

function countEarlyEnds(members: readonly PanelMember[], axis: TimeAxis, notes: Notes): void {
  const usual = Math.ceil(median(members.map(({ series }) => endOf(series))));
  const early = members.filter(({ series }) => endOf(series) < usual).map(({ series }) => series.name);
  notes.count({
    step: 'calendar',
    what: `series that end before ${axis.nameOf(usual - 1)} forecast from their own last ${axis.noun}`,
    one: `series that ends before ${axis.nameOf(usual - 1)} forecast from its own last ${axis.noun}`,
    count: early.length,
  });
}

export async function readPanel(table: SeriesTable, request: PanelRequest, notes: Notes): Promise<Panel> {
  const { labels, gaps } = request;
  const rows = await readRows(table, request, notes);
  const { id } = rows;
  const axis = await findAxis(rows, request, table.timezone);
  const placed = await callInTurns(placeRows, [rows, request, axis, notes]);
  const ends = endsOf(placed, gaps === 'zero');
  const [first, last] = placed.length ? extent(rows.times).map(dayOf) : [0, 0];
  const saved = await callInTurns(settleCalendar, [request.holidays, first, Math.min(last, first + 366 * 200)]);
  const calendar = loadCalendar(saved);
  const digest = new Digest(notes, id.length > 0);
  const empty: NamedSeries[] = [];
  let steps = 0;
  const membersOf = ({ key, valuesOf }: PlacedSeries, at: number): PanelMember[] => {
    const values = rows.labels.map(valuesOf);
    const lacking = values.findIndex(({ size }) => size === 0);
    if (lacking >= 0) empty.push({ name: seriesName(labels[lacking], id, key), label: labels[lacking] });
    return (lacking >= 0 ? [] : labels).map((column, label): PanelMember => {
      const series = completeSeries(seriesName(column, id, key), values[label], ends[at], gaps, axis);
      steps += series.values.length;
      if (steps > MAX_VALUES) throw tooManyValues();
      const own = digest.about(series.name, column);
      reportGaps(series, values[label], gaps, axis, calendar, own);
      const regressors = request.regressors.map((name, position) =>
        completeRegressor(name, valuesOf(rows.regressors[position]), series, axis, own),
      );
      return { key, label, series: regressors.length ? { ...series, regressors } : series };
    });
  };
  const members = (await inTurns(mapInSteps(placed, membersOf))).flat();
  digest.finish();
  if (members.length === 0) {
    throw new AssayError('TOO_FEW_ROWS', `"${empty[0]?.name ?? labels[0]}" has no value on any ${axis.noun}.`, {
      hint: 'Check the filters in prep.',
    });
  }
  leaveOut(empty, 'with no value', notes);
  const all = members.map(({ series, label }) => ({ series, label: labels[label] }));
  warnOfShortEnds(all, id.length > 0, axis, notes);
  countEarlyEnds(members, axis, notes);
  return { axis, calendar: saved, id, members, timeFormats: rows.spelled.formats };
}

function leaveOut(series: readonly NamedSeries[], why: string, notes: Notes): void {
  const what = `series ${why} left out`;
  notes.count({ step: 'calendar', what, one: what, dropped: true, count: series.length });
  if (series.length === 0) return;
  const names = series.map(({ name }) => name);
  const message = `There is no forecast for ${counted(names.length, 'series', 'series')} ${why}: ${listOf(names, 3)}.`;
  const columns = [...new Set(series.map(({ label }) => label))];
  raise(notes, forecastFinding('forecast.series-left-out', message, { columns, subject: why }));
}

/** Cuts each series so that it starts at its first value on or after `from`. Series with no such value are left out. */
export function trainingWindows(
  panel: Panel,
  { from, horizon, labels }: ForecastPlan,
  notes: Notes,
): { panel: Panel; windows: Series[] } {
  const { axis, id, members } = panel;
  const { noun, nameOf } = axis;
  const skippedIn = ({ known, start }: Series): number =>
    known.indexOf(1, from === undefined ? 0 : Math.max(stepFrom(axis, from) - start, 0));
  const ended = members.filter(({ series }) => skippedIn(series) < 0);
  const endedKeys = new Set(ended.map(({ key }) => key));
  const kept = members.filter(({ key }) => !endedKeys.has(key));
  if (kept.length === 0) {
    const [{ series }] = ended;
    throw new AssayError(
      'TOO_FEW_ROWS',
      `"${series.name}" has no value from ${nameOf(stepFrom(axis, from ?? 0))} on.`,
      {
        path: ['from'],
        hint: `The data runs from ${nameOf(series.start)} to ${nameOf(endOf(series) - 1)}.`,
      },
    );
  }
  leaveOut(
    ended.map(({ series, label }) => ({ name: series.name, label: labels[label] })),
    'with no value in the training window',
    notes,
  );
  const digest = new Digest(notes, id.length > 0);
  const windows = kept.map(({ series: whole, label }) => {
    const series = skippedIn(whole) ? sliceSteps(whole, whole.start + skippedIn(whole)) : whole;
    const [steps, own] = [sum(series.known), digest.about(whole.name, labels[label])];
    own.count({
      step: 'calendar',
      what: `${noun}s before the training window left out`,
      one: `${noun} before the training window left out`,
      dropped: true,
      column: whole.name,
      count: sum(whole.known) - steps,
    });
    if (steps < horizon)
      raise(
        own,
        forecastFinding(
          'forecast.short-history',
          `"${whole.name}" has ${counted(steps, noun)} of history, fewer than the ${horizon} to forecast.`,
        ),
      );
    return series;
  });
  digest.finish();
  return { panel: { ...panel, members: kept }, windows };
}
