// Exponential smoothing in state space form, chosen by AICc: Hyndman, Koehler, Snyder and Grose 2002.
import { minimiseInSteps, type SearchRange } from '../../numeric/simplex.js';
import { extent, mean } from '../../numeric/stats.js';
import { type Steps, stepwise } from '../../numeric/steps.js';
import { eachStep, lineThrough, type StatisticalMethod, seasonalIndexes, withoutSeason } from './method.js';

export const ERRORS = ['additive', 'multiplicative'] as const;
export const TRENDS = ['none', 'additive', 'damped'] as const;
export const SEASONALITIES = ['none', 'additive', 'multiplicative'] as const;

export interface EtsForm {
  error: (typeof ERRORS)[number];
  trend: (typeof TRENDS)[number];
  seasonality: (typeof SEASONALITIES)[number];
}

/** The smoothing rates, and the states before the first value. */
export interface EtsFit extends EtsForm {
  alpha: number;
  beta: number;
  gamma: number;
  phi: number;
  level: number;
  slope: number;
  indexes: Float64Array;
}

/** A longer season has too many states to estimate one by one. */
export const LONGEST_SEASON = 24;
const RATE = { low: 1e-4, high: 0.9999 };
const TOLERANCE = 0.01;
/** A search yields after it has filtered about this many values. */
const VALUES_A_STEP = 200_000;
/** The last level and slope, then the seasonal states. Shared, as a search filters thousands of times. */
const states = new Float64Array(2 + LONGEST_SEASON);

let meanSquare = 0;
/** Above this relative error, the multiplicative likelihood rewards forecasts that are far too high. */
const MAX_RELATIVE_ERROR = 0.25;

/** Runs the model over the values, and leaves its last states in `states`. Gives -2 log likelihood, less a constant. */
export function filter(fit: EtsFit, values: Float64Array): number {
  const { alpha, beta, gamma, phi, indexes } = fit;
  const season = indexes.length || 1;
  const relative = fit.error === 'multiplicative';
  const multiplies = fit.seasonality === 'multiplicative';
  let { level, slope } = fit;
  states[2] = 0;
  states.set(indexes, 2);
  let squares = 0;
  let logs = 0;
  let product = 1;
  for (let i = 0, place = 2; i < values.length; i++) {
    slope *= phi;
    const base = level + slope;
    const index = states[place];
    const expected = multiplies ? base * index : base + index;
    const error = values[i] - expected;
    const change = multiplies ? error / index : error;
    level = base + alpha * change;
    slope += beta * change;
    states[place] = index + gamma * (multiplies ? error / base : error);
    if (++place === season + 2) place = 2;
    if (relative) {
      const share = error / expected;
      squares += share * share;
      // Multiplying first saves taking a logarithm of each value.
      product *= Math.abs(expected);
      if (product > 1e100 || product < 1e-100) {
        logs += Math.log(product);
        product = 1;
      }
    } else squares += error * error;
  }
  states[0] = level;
  states[1] = slope;
  meanSquare = squares / values.length;
  return values.length * Math.log(squares + 1e-300) + 2 * (logs + Math.log(product));
}

function* fitForm(
  values: Float64Array,
  form: EtsForm,
  indexes: Float64Array,
): Steps<{ fit: EtsFit; deviance: number }> {
  const [hasTrend, isDamped, hasSeason] = [form.trend !== 'none', form.trend === 'damped', indexes.length > 0];
  const head = values.subarray(0, Math.max(10, 2 * indexes.length));
  const first = withoutSeason(head, indexes, form.seasonality === 'multiplicative');
  const { intercept, slope } = hasTrend ? lineThrough(first) : { intercept: mean(first), slope: 0 };
  const spread = mean(first.map((value, i) => Math.abs(value - intercept - slope * (i + 1))));
  // Beta and gamma are searched as shares of what alpha leaves them.
  const ranges: SearchRange[] = [
    { start: 0.25, step: 0.25, ...RATE },
    { start: intercept, step: spread },
    ...(hasSeason ? [{ start: 0.05, step: 0.2, ...RATE }] : []),
    ...(hasTrend
      ? [
          { start: 0.03, step: 0.1, ...RATE },
          { start: slope, step: lineThrough(values).slope - slope || spread / first.length },
        ]
      : []),
    ...(isDamped ? [{ start: 0.97, step: -0.07, low: 0.8, high: 0.98 }] : []),
  ];
  const { error, trend, seasonality } = form;
  const fit = { error, trend, seasonality, alpha: 0.5, beta: 0, gamma: 0, phi: 1, level: intercept, slope, indexes };
  const deviance = (point: Float64Array): number => {
    let at = 2;
    fit.alpha = point[0];
    fit.level = point[1];
    if (hasSeason) fit.gamma = (1 - fit.alpha) * point[at++];
    if (hasTrend) {
      fit.beta = fit.alpha * point[at++];
      fit.slope = point[at++];
    }
    if (isDamped) fit.phi = point[at];
    return filter(fit, values);
  };
  const { point } = yield* minimiseInSteps(deviance, ranges, TOLERANCE, VALUES_A_STEP / values.length);
  return { fit, deviance: deviance(point) };
}

/** The best of the forms that `wanted` and the values allow; undefined when they allow none. */
export function* fitEts(
  values: Float64Array,
  season: number,
  wanted: Partial<EtsForm> = {},
): Steps<EtsFit | undefined> {
  const count = values.length;
  const isPositive = extent(values)[0] > 0;
  const choices = <Key extends keyof EtsForm>(key: Key, all: readonly EtsForm[Key][]): EtsForm[Key][] =>
    all.filter((choice) => (wanted[key] ?? choice) === choice && (isPositive || choice !== 'multiplicative'));
  let best: { fit: EtsFit; aicc: number } | undefined;
  for (const seasonality of choices('seasonality', SEASONALITIES)) {
    if (seasonality !== 'none' && (season < 2 || season > LONGEST_SEASON || count < 2 * season)) continue;
    const multiplies = seasonality === 'multiplicative';
    const indexes = seasonality === 'none' ? new Float64Array() : seasonalIndexes(values, season, multiplies);
    let isNoisy = true;
    for (const error of choices('error', ERRORS).reverse()) {
      // This combination is less stable, so it is tried only where multiplicative errors are not allowed.
      if (multiplies && error === 'additive' && !wanted.error && !isNoisy) continue;
      for (const trend of choices('trend', TRENDS)) {
        const parameters = 3 + { none: 0, additive: 2, damped: 3 }[trend] + indexes.length;
        if (parameters > 3 && count < parameters + 2) continue;
        yield;
        const { fit, deviance } = yield* fitForm(values, { error, trend, seasonality }, indexes);
        if (error === 'multiplicative' && !wanted.error && meanSquare > MAX_RELATIVE_ERROR ** 2) continue;
        isNoisy &&= error !== 'multiplicative';
        const aicc = deviance + (2 * parameters * count) / Math.max(count - parameters - 1, 1);
        if (aicc < (best?.aicc ?? Number.POSITIVE_INFINITY)) best = { fit, aicc };
      }
    }
  }
  return best?.fit;
}

/** For values that allow no other form. */
const LAST_VALUE: EtsFit = {
  ...{ error: 'additive', trend: 'none', seasonality: 'none' },
  ...{ alpha: 1, beta: 0, gamma: 0, phi: 1, level: 0, slope: 0, indexes: new Float64Array() },
};

export const etsMethod: StatisticalMethod<EtsFit> = {
  fit: stepwise(function* (values, [season = 1], like) {
    return (like && (yield* fitEts(values, season, like))) ?? (yield* fitEts(values, season)) ?? LAST_VALUE;
  }),
  forecast(fit, values, horizon) {
    filter(fit, values);
    let [level, slope] = states;
    return eachStep(horizon, (step) => {
      slope *= fit.phi;
      level += slope;
      const index = states[2 + ((values.length + step) % (fit.indexes.length || 1))];
      return fit.seasonality === 'multiplicative' ? level * index : level + index;
    });
  },
};
