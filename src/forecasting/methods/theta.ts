// The theta method of Assimakopoulos and Nikolopoulos 2000, in the four forms of Fiorucci and others 2016.
import { minimise } from '../../numeric/simplex.js';
import { extent, mean, sampleVariance } from '../../numeric/stats.js';
import { mapInSteps, type Steps, stepwise } from '../../numeric/steps.js';
import { eachStep, lineThrough, type StatisticalMethod, seasonalIndexes, withoutSeason } from './method.js';

export interface ThetaForm {
  /** Whether theta is searched for. Otherwise it is 2, which carries half of the trend forward. */
  optimised: boolean;
  /** Whether the trend line is fitted anew at each step, and not once to all values. */
  dynamic: boolean;
}

export interface ThetaFit {
  dynamic: boolean;
  alpha: number;
  theta: number;
  level: number;
  multiplies: boolean;
  /** Empty when the values show no season. */
  indexes: Float64Array;
}

const NINETY_PERCENT = 1.645;
const UNSCORED = 3;

/** Whether the autocorrelation at the season's length stands out from those before it. */
export function isSeasonal(values: Float64Array, season: number): boolean {
  if (season < 2 || values.length < 2 * season) return false;
  const centre = mean(values);
  const covariance = (lag: number): number => {
    let total = 0;
    for (let i = lag; i < values.length; i++) total += (values[i] - centre) * (values[i - lag] - centre);
    return total;
  };
  const variance = covariance(0);
  let squares = 0;
  for (let lag = 1; lag < season; lag++) squares += (covariance(lag) / variance) ** 2;
  return Math.abs(covariance(season) / variance) > NINETY_PERCENT * Math.sqrt((1 + 2 * squares) / values.length);
}

/** Gives the squared errors of one step ahead, and fills `ahead` with the steps after the values. */
function run(fit: ThetaFit, values: Float64Array, line: ReturnType<typeof lineThrough>, ahead: Float64Array): number {
  const { alpha, dynamic } = fit;
  const share = 1 - 1 / fit.theta;
  let { level } = fit;
  let { intercept, slope } = dynamic ? { intercept: values[0], slope: 0 } : line;
  let [decay, average, squares] = [1, 0, 0];
  for (let i = 0; i < values.length + ahead.length; i++) {
    const expected = level + share * (decay * intercept + ((1 - decay * (1 - alpha)) / alpha) * slope);
    const value = i < values.length ? values[i] : expected;
    if (i >= values.length) ahead[i - values.length] = expected;
    else if (i >= UNSCORED) squares += (value - expected) ** 2;
    level += alpha * (value - level);
    decay = decay < 1e-30 ? 0 : decay * (1 - alpha);
    if (!dynamic) continue;
    if (i > 0) slope = ((i - 1) * slope + (6 * (value - average)) / (i + 1)) / (i + 2);
    average += (value - average) / (i + 1);
    intercept = average - (slope * (i + 2)) / 2;
  }
  return squares;
}

/** Of the forms that `wanted` allows, the one that fits best. */
export function* fitTheta(values: Float64Array, season: number, wanted: Partial<ThetaForm> = {}): Steps<ThetaFit> {
  const seasonal = isSeasonal(values, season);
  const ratios = seasonal && extent(values)[0] > 0 ? seasonalIndexes(values, season, true) : undefined;
  const multiplies = ratios !== undefined && extent(ratios)[0] >= 0.01;
  const indexes = multiplies ? ratios : seasonal ? seasonalIndexes(values, season, false) : new Float64Array();
  const adjusted = withoutSeason(values, indexes, multiplies);
  const [line, none] = [lineThrough(adjusted), new Float64Array()];
  const either = (choice: boolean | undefined): boolean[] => (choice === undefined ? [false, true] : [choice]);
  const forms = either(wanted.dynamic).flatMap((dynamic) =>
    either(wanted.optimised).map((optimised) => ({ dynamic, optimised })),
  );
  const fits = yield* mapInSteps(forms, ({ dynamic, optimised }) => {
    const fit = { dynamic, alpha: 0.5, theta: 2, level: 0, multiplies, indexes };
    const deviance = (point: Float64Array): number => {
      fit.alpha = point[0];
      fit.theta = optimised ? 1 / point[2] : 2;
      fit.level = point[1] - (1 - 1 / fit.theta) * (dynamic ? adjusted[0] : line.intercept);
      return values.length * Math.log(run(fit, adjusted, line, none) + 1e-300);
    };
    const ranges = [
      { start: 0.5, step: 0.2, low: 0.1, high: 0.99 },
      { start: adjusted[0], step: Math.sqrt(sampleVariance(adjusted.subarray(0, 10))) },
      ...(optimised ? [{ start: 0.5, step: -0.3, low: 1e-6, high: 1 }] : []),
    ];
    return { fit, deviance: deviance(minimise(deviance, ranges, 0.002).point) };
  });
  return fits.reduce((best, other) => (other.deviance < best.deviance ? other : best)).fit;
}

export const thetaMethod: StatisticalMethod<ThetaFit> = {
  fit: stepwise((values, [season = 1]) => fitTheta(values, season, { optimised: false, dynamic: false })),
  forecast(fit, values, horizon) {
    const { indexes, multiplies } = fit;
    const adjusted = withoutSeason(values, indexes, multiplies);
    const ahead = new Float64Array(horizon);
    run(fit, adjusted, lineThrough(adjusted), ahead);
    return eachStep(horizon, (step) => {
      const index = indexes[(values.length + step) % indexes.length] ?? 0;
      return multiplies ? ahead[step] * index : ahead[step] + index;
    });
  },
};
