import type { LearnedTable } from '../../core/stage/declaration.js';
import { extent, mean } from '../../numeric/stats.js';
import type { Steps } from '../../numeric/steps.js';
import type { Observed } from '../series/observed.js';
import { effectOf, fitLastingRegression, fitRegression, type Regression, type RegressorTerm } from './regression.js';

/** How a method sees the values: plain or as logarithms, and with the regressors' effect taken out. */
export interface View {
  /** Added before the logarithm is taken. Absent for plain values. */
  logOffset?: number;
  terms: RegressorTerm[];
}

export const PLAIN: View = { terms: [] };

/** The offset keeps the logarithm of a rare 0 close enough to those of the other values. */
const OFFSET_SHARE = 0.02;

export function logView(values: Float64Array): View | undefined {
  const [low, high] = extent(values);
  if (low < 0 || high === low) return undefined;
  return { logOffset: Math.max(OFFSET_SHARE * mean(values) - low, 0), terms: [] };
}

/** Transforms the values by a view. `restore` undoes that for a forecast of the steps after them. */
export function through(
  { logOffset, terms }: View,
  { values, columns }: Observed,
  horizon: number,
): { seen: Float64Array; restore(ahead: Float64Array): Float64Array } {
  const effect = effectOf(terms, columns, values.length + horizon);
  if (logOffset === undefined) {
    return {
      seen: values.map((value, i) => value - effect[i]),
      restore: (ahead) => ahead.map((value, step) => value + effect[values.length + step]),
    };
  }
  // Newer values may be lower than any in training.
  const least = OFFSET_SHARE * OFFSET_SHARE * mean(values.map(Math.abs));
  return {
    seen: values.map((value, i) => Math.log(Math.max(value + logOffset, least)) - effect[i]),
    restore: (ahead) => ahead.map((value, step) => Math.exp(value + effect[values.length + step]) - logOffset),
  };
}

export function* regressIn(
  scale: View,
  observed: Observed,
  seasons: readonly number[],
  lasting = false,
): Steps<View & Regression> {
  const { seen } = through({ ...scale, terms: [] }, observed, 0);
  const { columns } = observed;
  const found = lasting ? fitLastingRegression(seen, columns, seasons) : yield* fitRegression(seen, columns, seasons);
  return { ...scale, ...found };
}

/** Fits the regressors' effect as additive and as multiplicative, and returns the likelier of the two. */
export function* likeliestView(observed: Observed, seasons: readonly number[]): Steps<View> {
  if (observed.columns.length === 0) return PLAIN;
  const added = yield* regressIn(PLAIN, observed, seasons);
  const scale = extent(observed.values)[0] > 0 ? logView(observed.values) : undefined;
  if (!scale) return { terms: added.terms };
  const { logOffset, terms, variance } = yield* regressIn(scale, observed, seasons);
  const unit = Math.exp(mean(through(scale, observed, 0).seen));
  return terms.length && variance * unit ** 2 < added.variance ? { logOffset, terms } : { terms: added.terms };
}

export const usesRegressor = ({ terms }: View, position: number): boolean =>
  terms.some(({ regressor }) => regressor === position);

const SHAPE_NAMES = { value: '', lag: ', a step before', square: ', squared about its mean' };

export function describeView({ logOffset, terms }: View, names: readonly string[]): LearnedTable[] {
  const multiplies = logOffset !== undefined;
  const rows = terms.map(({ regressor, shape, coefficient }) => [
    names[regressor] + SHAPE_NAMES[shape],
    multiplies ? Math.exp(coefficient) : coefficient,
  ]);
  const title = 'The effect of raising each regressor by 1';
  return rows.length ? [{ title, columns: ['regressor', multiplies ? 'factor' : 'added'], rows }] : [];
}
