import { AssayError, atKey, type KeyPath, listOf, suggest } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import type { Relation } from '../../core/sql.js';
import { findColumn, matchColumn } from '../../core/table/columns.js';
import type { Experiment } from '../../experiment/engine.js';
import type { Settings } from '../../experiment/schema.js';
import { forecastFinding } from '../../forecasting/findings.js';
import type { GapRule } from '../../forecasting/series/gaps.js';
import { parseDay } from '../../forecasting/series/series.js';
import type { Frequency } from '../../forecasting/time/axis.js';
import type { HolidayChoice } from '../../forecasting/time/calendar.js';
import { checkPlace, loadHolidays, PLACE } from '../../forecasting/time/countries.js';
import { parseTime } from '../../forecasting/time/periods.js';
import { DEFAULT_LEVEL } from '../../metrics/declarations/errors.js';
import { findLabel, findRegressor } from '../../model/forecast/series-rows.js';
import { DEFAULT_GAP_RULE } from './keys.js';
import { type MethodPlan, planMethod, takesRegressors } from './method.js';
import type { OriginRule } from './origins.js';

/** A forecast experiment, checked against the columns and with its defaults filled in. */
export interface ForecastPlan {
  time: string;
  timeFormat?: string;
  id: string[];
  labels: string[];
  /** Empty for a model that takes none. */
  regressors: string[];
  ignoredRegressors: string[];
  weights: number[];
  horizon: number;
  /** Absent when it is to be detected. */
  frequency?: Frequency;
  from?: number;
  holidays?: HolidayChoice;
  gaps: GapRule;
  level: number;
  /** The metric that the experiment names, if it does. */
  metric?: string;
  /** Absent when nothing is to be measured. */
  backtest?: OriginRule;
  method: MethodPlan;
  findings: RaisedFinding[];
}

const fault = (path: KeyPath, message: string, hint?: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', message, { path, hint });

function timeAt(path: KeyPath, text: string | number): number {
  const time = parseTime(String(text));
  if (time === undefined) throw fault(path, `"${text}" is not a date.`, 'Write it as 2014-04-01.');
  return time;
}

function planBacktest({ split }: Settings): OriginRule | undefined {
  if (split === undefined) return {};
  if (split.type === 'none') return undefined;
  if (split.type !== 'backtest') {
    throw fault(['split'], `A ${split.type} split does not suit a forecast.`, 'Use `backtest` or `none`.');
  }
  const { origins, step } = split;
  if (!Array.isArray(origins)) return { count: origins, step };
  if (step !== undefined)
    throw fault(['split', 'step'], '`step` cannot be used with a list of origins.', 'Remove one of the two.');
  const times = origins.map((origin, position) => timeAt(['split', 'origins', position], origin));
  if (new Set(times).size < times.length) throw fault(['split', 'origins'], 'An origin is listed twice.');
  return { times: times.sort((a, b) => a - b) };
}

function planWeights({ weights, label }: Settings): number[] {
  if (!weights) return label.map(() => 1);
  const stranger = Object.keys(weights).find((name) => !label.includes(name));
  if (stranger) throw fault(['weights', stranger], `"${stranger}" is not a label.`, suggest(stranger, label));
  const missing = label.find((name) => !Object.hasOwn(weights, name));
  if (missing) throw fault(['weights'], `"${missing}" has no weight.`, 'Give a weight to every label, or to none.');
  return label.map((name) => weights[name]);
}

async function planHolidays({ holidays }: Settings): Promise<HolidayChoice | undefined> {
  if (holidays === undefined || holidays === 'none') return undefined;
  const entries = [holidays].flat().map(String);
  const places = entries.filter((entry) => PLACE.test(entry)).map((place) => place.toUpperCase());
  for (const place of places.filter((code) => code !== 'CN')) {
    await loadHolidays();
    await atKey(['holidays'], () => checkPlace(place));
  }
  return { places, days: entries.flatMap((entry) => parseDay(entry) ?? []) };
}

function planFrequency({ frequency }: Settings): Frequency | undefined {
  if (frequency === undefined) return undefined;
  const { unit, every = 1 } = typeof frequency === 'string' ? { unit: frequency } : frequency;
  if (unit === 'businessDay' && every > 1)
    throw fault(['frequency', 'every'], '`every` cannot be used with business days.', 'Remove `every`.');
  return { unit, every };
}

/** The columns that the forecast reads, by their role. */
async function planColumns(
  settings: Settings,
  relation: Relation,
): Promise<Pick<ForecastPlan, 'time' | 'id' | 'labels' | 'regressors'>> {
  if (settings.time === undefined)
    throw fault(['time'], 'A forecast needs the column of times.', 'Add `time: COLUMN`.');
  if (settings.label.length === 0)
    throw fault(['label'], 'A forecast needs a column to forecast.', 'Add `label: COLUMN`.');
  const time = findColumn(relation.columns, settings.time, ['time']).name;
  const labels = await atKey(['label'], () => settings.label.map((name) => findLabel(relation.columns, name).name));
  const id = (settings.id ?? [])
    .map((name) => findColumn(relation.columns, name, ['id']).name)
    .filter((name) => name !== time);
  const regressors = await atKey(['regressors'], () =>
    (settings.regressors ?? []).map((name) => findRegressor(relation.columns, name).name),
  );
  const names = [time, ...labels, ...id, ...regressors];
  const twice = names.findIndex((name, position) => names.indexOf(name) < position);
  if (twice < 0) return { time, id, labels, regressors };
  const key = twice <= labels.length ? 'label' : twice <= labels.length + id.length ? 'id' : 'regressors';
  throw fault([key], `"${names[twice]}" is named twice among the time, the labels, the ids and the regressors.`);
}

function unusedColumns(used: readonly string[], { columns }: Relation, { ignore }: Settings): RaisedFinding[] {
  const ignored = ignore.map((name) => matchColumn(columns, name)?.name);
  const unused = columns.map(({ name }) => name).filter((name) => !used.includes(name) && !ignored.includes(name));
  if (unused.length === 0) return [];
  const message =
    `The forecast does not use ${unused.length > 1 ? 'the columns' : 'the column'} ${listOf(unused)}. ` +
    'List a column under `regressors` if its future values are known, or under `ignore` to stop this warning.';
  return [forecastFinding('forecast.unused-columns', message, { columns: unused })];
}

export async function planForecast(experiment: Experiment, relation: Relation): Promise<ForecastPlan> {
  const { settings } = experiment;
  const { horizon, from } = settings;
  const { time, id, labels, regressors } = await planColumns(settings, relation);
  if (horizon === undefined) throw fault(['horizon'], 'A forecast needs a number of steps.', 'Add `horizon: 30`.');
  const holidays = await planHolidays(settings);
  const method = await planMethod(experiment, holidays !== undefined, regressors);
  const isIgnored = regressors.length > 0 && !takesRegressors(method);
  return {
    time,
    timeFormat: settings.timeFormat,
    id,
    labels,
    regressors: isIgnored ? [] : regressors,
    ignoredRegressors: isIgnored ? regressors : [],
    weights: planWeights(settings),
    horizon,
    frequency: planFrequency(settings),
    from: from === undefined ? undefined : timeAt(['from'], from),
    holidays,
    gaps: settings.gaps ?? DEFAULT_GAP_RULE,
    level: settings.level ?? DEFAULT_LEVEL,
    metric: settings.metric,
    backtest: planBacktest(settings),
    method,
    findings: [...method.findings, ...unusedColumns([time, ...id, ...labels, ...regressors], relation, settings)],
  };
}
