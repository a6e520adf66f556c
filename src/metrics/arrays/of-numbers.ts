// The built-in metrics of regressions and forecasts, as functions of arrays.
import { AssayError, counted } from '../../core/errors.js';
import { mean } from '../../numeric/stats.js';
import type { Metric } from '../metric.js';
import { errorTotals } from '../regression.js';
import { checkLists, checkOptions, invalidInput, numbersIn, shown, weightsIn } from './input.js';

export type Numbers = ArrayLike<number | bigint>;

export interface WeightOptions {
  /** How many rows each row stands for. */
  weights?: Numbers;
}

export interface HistoryOptions {
  /** The values of the series before the forecast, oldest first. */
  history: Numbers;
  /** The steps in a season, such as 7 for days. Default: 1. */
  season?: number;
}

export type OfNumbers = (truth: Numbers, predicted: Numbers, options?: WeightOptions) => number;
export type OfForecast = (truth: Numbers, predicted: Numbers, options: HistoryOptions) => number;

function totalsOf(truth: Numbers, predicted: Numbers, weights?: Numbers): ReturnType<typeof errorTotals> {
  checkLists({ truth, predicted });
  return errorTotals({
    truth: numbersIn(truth, 'truth'),
    predicted: numbersIn(predicted, 'predicted'),
    weights: weightsIn(weights, truth),
  });
}

export const undefinedMetric = (
  { label }: Metric,
  reason: string,
  hint = 'Choose another metric, such as mae.',
): AssayError => new AssayError('TOO_FEW_ROWS', `${label} is undefined, because ${reason}.`, { hint });

function finite(metric: Metric, value: number): number {
  if (Number.isFinite(value)) return value;
  throw invalidInput(`${metric.label} is too large for a number.`, 'Look for extreme values, or use a larger unit.');
}

export const ofNumbers =
  (metric: Metric): OfNumbers =>
  (truth, predicted, options) => {
    checkOptions(options, ['weights']);
    const totals = totalsOf(truth, predicted, options?.weights);
    const value = metric.of(totals);
    if (typeof value === 'number') return finite(metric, value);
    const { errors } = totals;
    const isForZeros = typeof metric.of({ ...totals, errors: { ...errors, zeros: 0 } }) === 'number';
    throw undefinedMetric(
      metric,
      isForZeros ? `the true value is 0 in ${counted(errors.zeros, 'row')}` : 'all rows have the same true value',
    );
  };

export const ofForecast =
  (metric: Metric): OfForecast =>
  (truth, predicted, options) => {
    checkOptions(options, ['history', 'season']);
    const totals = totalsOf(truth, predicted);
    const { history, season = 1 } = options ?? {};
    if (history === undefined)
      throw invalidInput(
        `${metric.label} needs the values of the series before the forecast.`,
        'Add { history }, and "season" if it has one.',
      );
    checkLists({ history });
    if (!Number.isInteger(season) || season < 1)
      throw invalidInput(`"season" is ${shown(season)}.`, 'Give a whole number of steps, such as 7.');
    if (history.length <= season)
      throw undefinedMetric(
        metric,
        `the history has only ${counted(history.length, 'value')}`,
        'Give more than one season.',
      );
    const before = numbersIn(history, 'history');
    const naiveError = mean(before.subarray(season).map((value, at) => Math.abs(value - before[at])));
    const value = metric.of({ ...totals, series: { naiveError, marks: Number.NaN, covered: null } });
    if (typeof value === 'number') return finite(metric, value);
    throw undefinedMetric(metric, 'the history does not change from season to season');
  };
