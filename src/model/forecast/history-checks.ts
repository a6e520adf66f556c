// Compares a forecast with its history, and newer history with what the model was trained on.
import { type Notes, raise } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import { DAY_MS } from '../../core/table/time.js';
import { forecastFinding } from '../../forecasting/findings.js';
import { endsShort } from '../../forecasting/series/gaps.js';
import { findOutliers } from '../../forecasting/series/outliers.js';
import { COUNT_MARGIN, marginsOutside, type Range, shown, shownRange } from '../../forecasting/series/range.js';
import { type Series, WEEK } from '../../forecasting/series/series.js';
import type { TimeAxis } from '../../forecasting/time/axis.js';
import type { Calendar } from '../../forecasting/time/calendar.js';
import { extent, median } from '../../numeric/stats.js';
import { predictFinding } from '../findings.js';

export interface Result {
  history: Series;
  steps: readonly number[];
  values: Float64Array;
}

/** An outlier among this many last steps is one that a forecast may take for the present level. */
const LAST_STEPS = 3;
/** A newer value this many times the greatest in training is far outside, as is this fraction of the least. */
const TIMES_OUTSIDE = 3;
/** A forecast has collapsed at this share of the least value of a history that is always above 0. */
const COLLAPSED = 0.25;
const NEAR_ZERO = 0.1;
/** A forecast has missed the present level if it stays this share of that level away from every recent value. */
const MISSED_LEVEL = 0.25;

/** Tests the values that newer rows add or replace, by their sizes, because a change of units multiplies those. */
export function checkNewerValues(history: Series, trained: Series, axis: TimeAxis, notes: Notes): void {
  const { values, known, name, start } = history;
  if (history === trained) return;
  const newer = [...values.keys()].filter((at) => known[at] && values[at] !== 0 && values[at] !== trained.values[at]);
  const sizes = newer.length ? trained.values.map(Math.abs).filter(Boolean).sort() : [];
  if (sizes.length === 0) return;
  const slack = trained.values.every(Number.isInteger) ? COUNT_MARGIN : 0;
  const above = newer.filter((at) => Math.abs(values[at]) > TIMES_OUTSIDE * sizes[sizes.length - 1] + slack);
  // Many series have a rare, very low step, so a week of newer values is also compared with the lowest twentieth.
  const floor = Math.max(sizes[0] / TIMES_OUTSIDE, newer.length < WEEK ? 0 : sizes[Math.floor(sizes.length / 20)] / 10);
  const below = newer.filter((at) => Math.abs(values[at]) < floor - slack / 2);
  const far = below.length > newer.length / 2 ? below : above;
  if (far.length === 0) return;
  const message =
    `"${name}" is ${shown(values[far[0]])} on ${axis.nameOf(start + far[0])}, but it lay ${shownRange(extent(trained.values))} in training.` +
    (far.length > 1 ? ` ${far.length} of its ${newer.length} newer values are far from those.` : '');
  const isMost = far.length > Math.max(newer.length / 2, 1);
  raise(notes, forecastFinding('range.history-outside', message, { severity: isMost ? 'serious' : 'warning' }));
}

/** Names one outlier, and says whether the forecast follows it. That is read from the forecast, so it holds for any model. */
export function checkOutliers(
  { history, values }: Result,
  { axis, calendar, isMany }: { axis: TimeAxis; calendar: Calendar; isMany: boolean },
  notes: Notes,
): void {
  const count = history.values.length;
  const all = findOutliers(history, axis, calendar).filter(({ at, isLone }) => isLone || at >= count - LAST_STEPS);
  const last = all.at(-1);
  if (!last) return;
  const { at, usual } = last;
  const [value, [low, high]] = [history.values[at], usual];
  const isFollowed = values.some((ahead) => (value > high ? ahead - high : low - ahead) > (high - low) / 2);
  // A series on its own that ends low has the finding of an incomplete last step.
  const isKnown = !isMany && at === count - 1 && endsShort(history, axis);
  const outside = history.values.filter((other, i) => history.known[i] && (other < low || other > high)).length - 1;
  const others = outside ? `all but ${outside} of its other values` : 'its other values';
  const message =
    `"${history.name}" is ${shown(value)} on ${axis.nameOf(history.start + at)}, and ${others} lie ${shownRange(usual)}. ` +
    (isFollowed ? 'The forecast is pulled towards it.' : 'The forecast stays with the other values.');
  const severity = !isKnown && (isFollowed || at >= count - LAST_STEPS) ? 'warning' : 'info';
  raise(notes, forecastFinding('forecast.outlier', message, { severity }));
}

/** The range of the recent values, if the whole forecast lies well to one side of it. */
function missedLevel({ history, steps, values }: Result, axis: TimeAxis): Range | undefined {
  // A plan may move the level, and holidays may fill a short forecast.
  const days = (axis.timeOf(steps[0] + steps.length) - axis.timeOf(steps[0])) / DAY_MS;
  if (history.regressors || steps.length < LAST_STEPS || days < 2 * WEEK) return undefined;
  const recent = history.values.subarray(-Math.max(axis.seasons.at(-1) ?? 0, days / steps.length < 2 ? 4 * WEEK : 8));
  const [[low, high], [least, most]] = [extent(recent), extent(values)];
  const margin = Math.max(high - low, MISSED_LEVEL * Math.abs(median(recent)));
  return margin > 0 && (least > high + margin || most < low - margin) ? [low, high] : undefined;
}

/** Tests the forecast's size, sign and level, and reports the first that is wrong. */
export function checkAgainstHistory(result: Result, axis: TimeAxis, notes: Notes): void {
  const { history, steps, values } = result;
  const range = extent(history.values);
  const [low, high] = range;
  const subject = `The forecast of "${history.name}"`;
  const report = (at: number, severity: 'serious' | 'warning'): void => {
    const message = `${subject} is ${shown(values[at])} on ${axis.nameOf(steps[at])}, but its history lies ${shownRange(range)}.`;
    raise(notes, forecastFinding('forecast.far-from-history', message, { severity }));
  };
  const negatives = low >= 0 ? values.filter((value) => value < 0).length : 0;
  if (negatives) {
    const message =
      `${subject} is negative on ${counted(negatives, axis.noun)}, though its history never is. ` +
      'The default model, or glm with a log link, stays at or above 0.';
    raise(notes, predictFinding('forecast.negative', message, { subject: history.name }));
  }
  // A trend may rightly go further where the forecast is longer than the history.
  const isFar = (value: number, ahead: number): boolean =>
    marginsOutside(value, range) > Math.max(1, ahead / history.values.length);
  const far = low === 0 && high === 0 ? -1 : values.findIndex(isFar);
  if (far >= 0) {
    report(far, 'serious');
    return;
  }
  if (negatives) return;
  // A falling trend may rightly reach 0, so this is not serious.
  const [nearest, farthest] = low > 0 ? [low, high] : [high, low];
  const isCollapsed = (value: number): boolean => low * high > 0 && value / nearest < COLLAPSED;
  // A series that itself nears 0, as at night, may do so on some steps of its forecast.
  const collapsed = nearest / farthest > NEAR_ZERO || values.every(isCollapsed) ? values.findIndex(isCollapsed) : -1;
  const recent = missedLevel(result, axis);
  if (collapsed >= 0) report(collapsed, 'warning');
  else if (recent) {
    const message = `${subject} lies ${shownRange(extent(values))}, but its recent values lie ${shownRange(recent)}.`;
    raise(notes, forecastFinding('forecast.far-from-history', message, { severity: 'warning', subject: 'level' }));
  }
}
