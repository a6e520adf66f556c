import { type Notes, raise } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import type { Registry } from '../../core/stage/registry.js';
import { type Column, numberColumn, type Table, tableOf, textColumn } from '../../core/table/table.js';
import { methodApplier } from '../../forecasting/apply-method.js';
import { type BandBounds, bandBasisOf, boundsOf } from '../../forecasting/bands.js';
import type { ForecastBody, SeriesKey } from '../../forecasting/body.js';
import { type Fallback, fallbackAfter, fallbackMethod, reportFallbacks } from '../../forecasting/fallback.js';
import { withoutOutliers } from '../../forecasting/series/outliers.js';
import { endOf, type Series } from '../../forecasting/series/series.js';
import { axisOf, isWithinDay, type TimeAxis } from '../../forecasting/time/axis.js';
import { loadCalendar } from '../../forecasting/time/calendar.js';
import { stepsAhead } from '../../forecasting/time/clock-changes.js';
import { daysCovered, warnOfHolidays } from '../../forecasting/time/holiday-warnings.js';
import { inTurns, mapInSteps, type Steps } from '../../numeric/steps.js';
import { predictFinding } from '../findings.js';
import type { TableRequest } from '../traits.js';
import { checkForecasts } from './checks.js';
import { withNewerSteps } from './newer-steps.js';
import { keyColumns } from './series-keys.js';
import { MAX_VALUES } from './series-rows.js';

const MAX_HORIZON = 3660;

export interface SeriesForecast extends BandBounds {
  key: SeriesKey;
  history: Series;
  steps: number[];
  values: Float64Array;
}

/** How many steps to compute to get `horizon` real times. It is more where a change of the clocks skips some. */
export const stepsToForecast = (history: Series, horizon: number, axis: TimeAxis): number =>
  axis.grid.timezone ? stepsAhead(axis, endOf(history), horizon)[horizon - 1] - endOf(history) + 1 : horizon;

export function requireFuture(all: readonly Series[], horizon: number, axis: TimeAxis): void {
  const lacks = (series: Series) =>
    series.regressors?.find(
      ({ values }) => values.length < series.values.length + stepsToForecast(series, horizon, axis),
    );
  const short = all.filter(lacks);
  const regressor = short[0] && lacks(short[0]);
  if (!regressor) return;
  const [series] = short;
  const ahead = regressor.values.length - series.values.length + 1;
  const others =
    short.length > 1 ? ` ${counted(short.length - 1, 'other series lacks', 'other series lack')} a regressor too.` : '';
  throw new AssayError(
    'INVALID_DATA',
    `The forecast of "${series.name}" needs the regressor "${regressor.name}" on ${axis.nameOf(endOf(series) + ahead - 1)}, ` +
      `step ${ahead} of ${horizon}, and the data has none.${others}`,
    {
      hint:
        `Add a row for each ${axis.noun} ahead, with the regressors filled in and the label blank. ` +
        `Otherwise shorten the horizon${all.length > short.length ? ', or filter out series that have ended' : ''}.`,
    },
  );
}

export function requireRoom(seriesCount: number, horizon: number): void {
  if (seriesCount * horizon <= MAX_VALUES) return;
  throw new AssayError(
    'LIMIT_EXCEEDED',
    `A horizon of ${horizon} for ${counted(seriesCount, 'series', 'series')} makes ${counted(seriesCount * horizon, 'step')}, ` +
      `but a forecast holds at most ${counted(MAX_VALUES, 'step')}.`,
    { hint: `Lower the horizon to ${Math.floor(MAX_VALUES / seriesCount)} or less, or keep fewer series in prep.` },
  );
}

/** Gives each series' forecast its band and its times. `paths` holds `stepsToForecast` values for each. */
export function* finishForecasts(
  body: ForecastBody,
  paths: readonly Float64Array[],
  horizon: number,
  notes: Notes,
): Steps<SeriesForecast[]> {
  const [axis, calendar] = [axisOf(body.grid), loadCalendar(body)];
  const forecasts = yield* mapInSteps(body.series, ({ key = [], history, band }, position) => {
    const steps = stepsAhead(axis, endOf(history), horizon);
    const values = Float64Array.from(steps, (step) => paths[position][step - endOf(history)]);
    const basis = bandBasisOf(band?.skipsOutliers ? withoutOutliers(history, axis, calendar) : history, axis);
    return { key, history, steps, values, ...boundsOf(values, basis, band) };
  });
  warnOfHolidays(body, daysCovered(forecasts, axis), notes);
  return forecasts;
}

export const timeColumnOf = (name: string, steps: readonly number[], axis: TimeAxis): Column =>
  axis.grid.financial
    ? textColumn(name, steps.map(axis.nameOf))
    : {
        kind: isWithinDay(axis.grid) ? 'timestamp' : 'date',
        name,
        values: Float64Array.from(steps, (step) => axis.timeOf(step)),
      };

/** The id columns, the time column, and one column a label. */
export function forecastTable(body: ForecastBody, forecasts: readonly SeriesForecast[], intervals = false): Table {
  const ofLabel = (label: number): SeriesForecast[] => forecasts.filter((_, at) => at % body.labels.length === label);
  const joined = (label: number, part: 'values' | 'low' | 'high'): Float64Array =>
    Float64Array.from(ofLabel(label).flatMap((forecast) => [...forecast[part]]));
  return tableOf<Column>([
    ...keyColumns(
      body.id ?? [],
      ofLabel(0).flatMap(({ key, steps }) => steps.map(() => key)),
    ),
    timeColumnOf(
      body.time,
      ofLabel(0).flatMap(({ steps }) => steps),
      axisOf(body.grid),
    ),
    ...body.labels.flatMap((name, label) => [
      numberColumn(name, joined(label, 'values')),
      ...(intervals
        ? (['low', 'high'] as const).map((side) => numberColumn(`${name}_${side}`, joined(label, side)))
        : []),
    ]),
  ]);
}

async function applyAll(
  body: ForecastBody,
  horizon: number,
  registry: Registry,
  notes: Notes,
): Promise<Float64Array[]> {
  const axis = axisOf(body.grid);
  const apply = methodApplier({ axis, calendar: loadCalendar(body), registry, shared: body.shared }, notes);
  const paths: Float64Array[] = [];
  const fallen: { name: string; label: string; fallback: Fallback }[] = [];
  for (const [at, { method, history }] of body.series.entries()) {
    const steps = stepsToForecast(history, horizon, axis);
    const path = await apply(method, history, steps).catch((error: unknown) => {
      if (!body.id || fallen.length === body.series.length - 1) throw error;
      fallen.push({ name: history.name, label: body.labels[at % body.labels.length], fallback: fallbackAfter(error) });
      return apply(fallbackMethod(history, axis), history, steps);
    });
    paths.push(path);
  }
  reportFallbacks(fallen, notes);
  return paths;
}

/**
 * Forecasts from a saved model, without refitting it. The steps in `table` extend the saved history, and replace it where
 * the two overlap. `intervals` adds `<label>_low` and `<label>_high` after each label.
 */
export async function forecastFromModel(
  saved: ForecastBody,
  registry: Registry,
  { horizon = saved.horizon, table, intervals }: TableRequest,
  notes: Notes,
): Promise<Table> {
  const axis = axisOf(saved.grid);
  if (!Number.isInteger(horizon) || horizon < 1 || horizon > MAX_HORIZON) {
    throw new AssayError(
      'INVALID_ARGUMENT',
      `The horizon is a whole number of ${axis.noun}s from 1 to ${MAX_HORIZON}.`,
    );
  }
  if (intervals && saved.withoutIntervals) {
    throw new AssayError('INVALID_ARGUMENT', 'This model was fitted without intervals, which come from backtests.', {
      hint: 'Add "level: 0.8" to its experiment, and fit it again.',
    });
  }
  if (horizon > saved.horizon) {
    raise(
      notes,
      predictFinding(
        'forecast.beyond-horizon',
        `The model was made for ${counted(saved.horizon, axis.noun)} ahead. No backtest measured the later ${axis.noun}s.`,
      ),
    );
  }
  const body = table ? await withNewerSteps(saved, table, { axis, calendar: loadCalendar(saved) }, notes) : saved;
  const { series } = body;
  requireRoom(series.length, horizon);
  // A series that is new to the model reads no regressor.
  requireFuture(
    series.slice(0, saved.series.length).map(({ history }) => history),
    horizon,
    axis,
  );
  const paths = await applyAll(body, horizon, registry, notes);
  const forecasts = await inTurns(finishForecasts(body, paths, horizon, notes));
  await inTurns(checkForecasts(body, saved, forecasts, registry, notes));
  const withoutBand = series.filter(({ band }) => !band).length;
  if (intervals && withoutBand) {
    const which = body.id && withoutBand < series.length ? ` for ${counted(withoutBand, 'series', 'series')}` : '';
    raise(
      notes,
      predictFinding(
        'forecast.blank-intervals',
        `The intervals are blank${which}: they come from backtest errors, and this model has too few.`,
      ),
    );
  }
  return forecastTable(body, forecasts, intervals);
}
