// ARIMA (1, d, 1)(0, D, 1): Box and Jenkins 1970. The seasonal part is filtered exactly, because the history may hold few seasons.
import { minimise } from '../../numeric/simplex.js';
import { mean } from '../../numeric/stats.js';
import type { StatisticalMethod } from './method.js';

export interface ArimaForm {
  /** The lag of the seasonal difference; 0 for none. */
  season: number;
  /** Whether the level wanders. Otherwise the values, or their changes over a season, return to their mean. */
  wanders: boolean;
}

export interface ArimaFit extends ArimaForm {
  ar: number;
  ma: number;
  seasonalMa: number;
}

function difference(values: Float64Array, lag: number): Float64Array {
  return lag ? values.subarray(lag).map((value, i) => value - values[i]) : values;
}

/** The differenced values, which the model treats as stationary. They are centred if the model has a mean. */
function stationary(values: Float64Array, { season, wanders }: ArimaForm): { changes: Float64Array; drift: number } {
  const changes = difference(difference(values, season), Number(wanders));
  const drift = wanders ? 0 : mean(changes);
  return { changes: changes.map((change) => change - drift), drift };
}

/**
 * Fills `surprises` with the residuals of the seasonal part, and `errors` with those of the whole model, scaled to
 * equal variance. Past the end of `changes`, both hold expected values. Returns -2 log likelihood.
 */
function filter(fit: ArimaFit, changes: Float64Array, surprises: Float64Array, errors: Float64Array): number {
  const { ar, ma, seasonalMa } = fit;
  const turn = fit.season || surprises.length;
  let [variance, gain, previous, error, squares, logs] = [1 + seasonalMa ** 2, 0, 0, 0, 0, 0];
  for (let first = 0; first < surprises.length; first += turn) {
    const unit = 1 / Math.sqrt(variance);
    const end = Math.min(first + turn, surprises.length);
    for (let i = first; i < end; i++) {
      const seasonal = first ? gain * surprises[i - turn] : 0;
      const expected = ar * previous + ma * error;
      previous = i < changes.length ? changes[i] - seasonal : expected;
      error = previous - expected;
      surprises[i] = previous;
      errors[i] = i < changes.length ? error * unit : seasonal + expected;
      squares += (error * unit) ** 2;
    }
    logs += (end - first) * Math.log(variance);
    gain = seasonalMa / variance;
    variance = 1 + seasonalMa ** 2 - seasonalMa * gain;
  }
  return changes.length * Math.log(squares / changes.length + 1e-300) + logs;
}

/** The errors of one step ahead. They are linear in the values, so a regression on them is generalised least squares. */
export function whiten(fit: ArimaFit, values: Float64Array): Float64Array {
  const { changes } = stationary(values, fit);
  const errors = new Float64Array(changes.length);
  filter(fit, changes, new Float64Array(changes.length), errors);
  return errors;
}

/** Weak priors, which decide where a short history cannot. */
const USUAL_SEASONAL_MA = -0.6;
const [AR_PRIOR, SEASONAL_PRIOR] = [4, 8];

export function fitArima(values: Float64Array, form: ArimaForm): ArimaFit {
  const { season, wanders } = form;
  const { changes } = stationary(values, form);
  const [surprises, errors] = [new Float64Array(changes.length), new Float64Array(changes.length)];
  const fit = { season, wanders, ar: 0.5, ma: 0.5, seasonalMa: 0 };
  const cost = (point: Float64Array): number => {
    fit.ar = point[0];
    fit.ma = point[1];
    fit.seasonalMa = season ? point[2] : 0;
    const prior = AR_PRIOR * (wanders ? fit.ar ** 2 : 0) + SEASONAL_PRIOR * (fit.seasonalMa - USUAL_SEASONAL_MA) ** 2;
    return filter(fit, changes, surprises, errors) + prior;
  };
  const ranges = [
    { start: wanders ? 0.1 : 0.8, step: 0.15, low: -0.7, high: wanders ? 0.9 : 0.99 },
    { start: wanders ? -0.6 : -0.3, step: -0.2, low: -0.97, high: 0.9 },
    ...(season ? [{ start: USUAL_SEASONAL_MA, step: -0.2, low: -0.98, high: 0 }] : []),
  ];
  cost(minimise(cost, ranges, 0.02).point);
  return fit;
}

function forecast(fit: ArimaFit, values: Float64Array, horizon: number): Float64Array {
  const { season, wanders } = fit;
  const { changes, drift } = stationary(values, fit);
  const expected = new Float64Array(changes.length + horizon);
  filter(fit, changes, new Float64Array(expected.length), expected);
  const extended = new Float64Array(values.length + horizon);
  extended.set(values);
  const seasonBefore = (i: number): number => (season ? extended[i - season] : 0);
  for (let i = values.length; i < extended.length; i++) {
    const carried = wanders ? extended[i - 1] - seasonBefore(i - 1) : drift;
    extended[i] = seasonBefore(i) + carried + expected[i - values.length + changes.length];
  }
  return extended.slice(values.length);
}

const STEPS_PAST_A_SEASON = 4;

/** The longest season that the values are long enough to repeat; 0 for none. */
export const longestSeen = (seasons: readonly number[], count: number): number =>
  seasons.findLast((season) => count >= season + STEPS_PAST_A_SEASON) ?? 0;

export const arimaMethod = (wanders: boolean): StatisticalMethod<ArimaFit> => ({
  fit: (values, seasons) => fitArima(values, { season: longestSeen(seasons, values.length), wanders }),
  forecast,
});
