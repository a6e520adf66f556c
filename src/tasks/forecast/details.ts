// The data that a forecast's report draws. For many series, that is their total and the few worst ones.

import { counted } from '../../core/errors.js';
import { endOf, knownValues, type Series, sliceSteps } from '../../forecasting/series/series.js';
import { isDaily, type TimeAxis } from '../../forecasting/time/axis.js';
import type { SeriesForecast } from '../../model/forecast/forecast.js';
import { extent, median } from '../../numeric/stats.js';
import type { DatedValue } from '../../runs/store/details.js';
import type { Backtest } from './backtest.js';
import type { Panel } from './panel.js';
import type { ForecastDetails } from './result.js';
import type { SeriesScore } from './tables.js';

const SHOWN_STEPS = 3 * 366;
const SHOWN_BACKTESTS = 24;
const [WORST_DRAWN, WORST_LISTED] = [4, 15];

type Drawn = ForecastDetails['series'][number];

export interface Results {
  panel: Panel;
  labels: readonly string[];
  forecasts: readonly SeriesForecast[];
  backtests: readonly Backtest[];
  scores: readonly SeriesScore[];
}

const dated = ({ nameOf }: TimeAxis, start: number, values: Float64Array): DatedValue[] =>
  Array.from(values, (value, index) => ({ date: nameOf(start + index), value })).filter(
    ({ value }) => !Number.isNaN(value),
  );

const orNull = (value: number): number | null => (Number.isNaN(value) ? null : value);

function draw(
  whole: Series,
  { steps, values, low, high }: Omit<SeriesForecast, 'key' | 'history'>,
  tests: readonly { origin: number; predicted: Float64Array }[],
  axis: TimeAxis,
): Drawn {
  const shownTests = tests.slice(-SHOWN_BACKTESTS);
  const shown = sliceSteps(whole, Math.min(endOf(whole) - SHOWN_STEPS, shownTests[0]?.origin ?? Infinity));
  return {
    label: whole.name,
    history: dated(axis, shown.start, knownValues(shown)),
    backtests: shownTests.map(({ origin, predicted }) => ({
      origin: axis.nameOf(origin),
      points: dated(axis, origin, predicted),
    })),
    forecast: steps.map((step, at) => ({
      date: axis.nameOf(step),
      value: values[at],
      low: orNull(low[at]),
      high: orNull(high[at]),
    })),
  };
}

function drawMember({ panel, forecasts, backtests }: Results, member: number): Drawn {
  const tests = backtests.flatMap(({ origin, trials }) =>
    trials.filter((trial) => trial.member === member).map(({ predicted }) => ({ origin, predicted })),
  );
  return draw(panel.members[member].series, forecasts[member], tests, panel.axis);
}

function added(parts: readonly { at: number; values: Float64Array }[], length: number): Float64Array {
  const total = new Float64Array(length);
  for (const { at, values } of parts) for (let i = 0; i < values.length; i++) total[at + i] += values[i];
  return total;
}

/**
 * The sum of a label's series that end on the most common last step. It has no band, because their errors are
 * correlated.
 */
function drawTotal({ panel: { members, axis }, labels, forecasts, backtests }: Results, label: number): Drawn {
  const own = [...members.keys()].filter((at) => members[at].label === label);
  const sharing = new Map<number, number>();
  for (const at of own) sharing.set(endOf(members[at].series), (sharing.get(endOf(members[at].series)) ?? 0) + 1);
  const [[end]] = [...sharing].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  const running = own.filter((at) => endOf(members[at].series) === end);
  const [start] = extent(running.map((at) => members[at].series.start));
  const values = added(
    running.map((at) => ({ at: members[at].series.start - start, values: members[at].series.values })),
    end - start,
  );
  const which =
    running.length < own.length
      ? `the ${counted(running.length, 'series', 'series')} that end on ${axis.nameOf(end - 1)}`
      : counted(own.length, 'series', 'series');
  const whole = {
    name: `total ${labels[label]} of ${which}`,
    start,
    values,
    known: new Uint8Array(values.length).fill(1),
  };
  const sumOf = (paths: Float64Array[]): Float64Array =>
    added(
      paths.map((path) => ({ at: 0, values: path })),
      paths[0]?.length ?? 0,
    );
  const isRunning = new Set(running);
  const tests = backtests.map(({ origin, trials }) => ({
    origin,
    predicted: sumOf(trials.filter(({ member }) => isRunning.has(member)).map(({ predicted }) => predicted)),
  }));
  const ahead = sumOf(running.map((at) => forecasts[at].values));
  const none = ahead.map(() => Number.NaN);
  return draw(whole, { steps: forecasts[running[0]].steps, values: ahead, low: none, high: none }, tests, axis);
}

/** The positions of the series, by falling MASE. */
function worstFirst(scores: readonly SeriesScore[]): number[] {
  const maseOf = (at: number): number => scores[at].metrics.mase ?? -1;
  return [...scores.keys()].sort((a, b) => maseOf(b) - maseOf(a));
}

export function forecastDetails(results: Results, level: number): ForecastDetails {
  const { panel, labels, scores } = results;
  const base = { task: 'forecast' as const, level, ...(!isDaily(panel.axis.grid) && { step: panel.axis.noun }) };
  if (panel.id.length === 0) return { ...base, series: panel.members.map((_, member) => drawMember(results, member)) };
  const ranked = worstFirst(scores);
  const mases = scores.flatMap(({ metrics }) => metrics.mase ?? []);
  const totals = scores.length > labels.length ? labels.map((_, label) => drawTotal(results, label)) : [];
  return {
    ...base,
    series: [...totals, ...ranked.slice(0, WORST_DRAWN).map((member) => drawMember(results, member))],
    many: {
      count: scores.length,
      totals: totals.length,
      medianMase: mases.length ? median(mases) : null,
      worst: ranked
        .filter((member) => scores[member].backtests > 0)
        .slice(0, WORST_LISTED)
        .map((member) => ({ label: scores[member].history.name, metrics: scores[member].metrics })),
    },
  };
}
