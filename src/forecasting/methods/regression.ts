// The effect of regressors on a series, by regression with ARIMA errors.
import { Cholesky, dot, withDiagonal } from '../../numeric/cholesky.js';
import { extent, mean, sampleVariance } from '../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import { type ArimaFit, type ArimaForm, fitArima, longestSeen, whiten } from './arima.js';

/** One term: a regressor's value, its value a step before, or its square. Each is centred on its training mean. */
export interface RegressorTerm {
  regressor: number;
  shape: 'value' | 'lag' | 'square';
  centre: number;
  /** A square stops growing outside the range of training. */
  range: [number, number];
  coefficient: number;
}

export interface Regression {
  terms: RegressorTerm[];
  /** Twice the log likelihood ratio against a model with no terms, minus a penalty for each term. */
  evidence: number;
  /** The mean square of the errors that are left. */
  variance: number;
}

/** A lag or a square must be this many standard errors from 0 to be kept. */
const CLEAR = 3.5;
const STEPS_A_TERM = 3;

function termValues(
  { regressor, shape, centre, range }: RegressorTerm,
  columns: readonly Float64Array[],
  count: number,
): Float64Array {
  const column = columns[regressor];
  return new Float64Array(count).map((_, i) => {
    if (shape === 'square') return (Math.min(Math.max(column[i], range[0]), range[1]) - centre) ** 2;
    return column[shape === 'lag' ? Math.max(i - 1, 0) : i] - centre;
  });
}

/** What the terms add to each of the first `count` steps. */
export function effectOf(
  terms: readonly RegressorTerm[],
  columns: readonly Float64Array[],
  count: number,
): Float64Array {
  const effect = new Float64Array(count);
  for (const term of terms) {
    const values = termValues(term, columns, count);
    for (let i = 0; i < count; i++) effect[i] += term.coefficient * values[i];
  }
  return effect;
}

function candidateTerms(columns: readonly Float64Array[], count: number): RegressorTerm[] {
  const terms = columns.flatMap((column, regressor): RegressorTerm[] => {
    const seen = column.subarray(0, count);
    const range = extent(seen);
    if (range[0] === range[1]) return [];
    const shapes: RegressorTerm['shape'][] = new Set(seen).size > 8 ? ['value', 'lag', 'square'] : ['value', 'lag'];
    return shapes.map((shape) => ({ regressor, shape, centre: mean(seen), range, coefficient: 0 }));
  });
  return count >= 10 * terms.length ? terms : terms.filter(({ shape }) => shape === 'value');
}

/** Least squares that shrinks a coefficient more, the weaker the evidence for it is: MacKay 1992. */
function solve(target: Float64Array, inputs: readonly Float64Array[], terms: readonly RegressorTerm[]): Regression {
  const size = inputs.length;
  const gram = Float64Array.from(inputs.flatMap((row) => inputs.map((column) => dot(row, column))));
  const moments = Float64Array.from(inputs, (input) => dot(input, target));
  const total = dot(target, target);
  const own = moments.map((_, j) => gram[j * size + j]);
  const dropped = own.map((square) => 1e12 * square);
  const penalties = own.map((square) => 1e-9 * square);
  let coefficients: Float64Array = new Float64Array(size);
  let [squares, used] = [total, 0];
  for (let round = 0; round < 8; round++) {
    const factor = new Cholesky(withDiagonal(gram, penalties));
    coefficients = factor.solve(moments);
    const shrinkage = coefficients.reduce((sum, value, j) => sum + penalties[j] * value * value, 0);
    squares = Math.max(total - dot(coefficients, moments) - shrinkage, 1e-12 * total);
    const variance = squares / Math.max(target.length - size, 1);
    used = 0;
    for (let j = 0; j < size; j++) {
      if (penalties[j] >= dropped[j]) continue;
      const doubt = factor.solve(moments.map((_, k) => Number(k === j)))[j];
      const freedom = 1 - penalties[j] * doubt;
      const isVague = terms[j].shape !== 'value' && coefficients[j] ** 2 < CLEAR ** 2 * variance * doubt;
      // The first round only removes weak lags and squares, which would distort the regressors' own coefficients.
      if (round === 0) penalties[j] = isVague ? dropped[j] : penalties[j];
      else penalties[j] = Math.min((variance * Math.max(freedom, 1e-12)) / coefficients[j] ** 2, dropped[j]);
      used += freedom;
    }
  }
  const kept = terms.flatMap((term, j) =>
    own[j] * coefficients[j] ** 2 > 1e-6 * squares ? { ...term, coefficient: coefficients[j] } : [],
  );
  const evidence = target.length * Math.log(total / squares) - used * Math.log(target.length);
  return { terms: kept, evidence, variance: squares / target.length };
}

const NO_REGRESSION: Regression = { terms: [], evidence: 0, variance: Number.POSITIVE_INFINITY };

/**
 * Applies `strip` to the values and to each term, then regresses one on the other. A term that `strip` removes
 * entirely gets no effect.
 */
function regress(
  values: Float64Array,
  columns: readonly Float64Array[],
  strip: (values: Float64Array) => Float64Array,
): Regression {
  const target = strip(values);
  const inputs = candidateTerms(columns, values.length)
    .map((term) => {
      const raw = termValues(term, columns, values.length);
      return { term, input: strip(raw), spread: sampleVariance(raw) };
    })
    .filter(({ input, spread }) => dot(input, input) > 1e-9 * spread);
  if (inputs.length === 0 || target.length < STEPS_A_TERM * inputs.length + 1 || !(dot(target, target) > 0))
    return NO_REGRESSION;
  return solve(
    target,
    inputs.map(({ input }) => input),
    inputs.map(({ term }) => term),
  );
}

function withArimaErrors(values: Float64Array, columns: readonly Float64Array[], form: ArimaForm): Regression {
  let errors: ArimaFit = { ...form, ar: 0, ma: -0.6, seasonalMa: form.season ? -0.7 : 0 };
  const { terms } = regress(values, columns, (column) => whiten(errors, column));
  const effect = effectOf(terms, columns, values.length);
  errors = fitArima(
    values.map((value, i) => value - effect[i]),
    form,
  );
  const found = regress(values, columns, (column) => whiten(errors, column));
  return found === NO_REGRESSION
    ? { ...found, variance: mean(whiten(errors, values).map((error) => error ** 2)) }
    : found;
}

/** The effects that show from one step to the next. `columns` hold one value a step, from the first of `values` on. */
export function* fitRegression(
  values: Float64Array,
  columns: readonly Float64Array[],
  seasons: readonly number[],
): Steps<Regression> {
  const lags = new Set([0, ...seasons.map((season) => longestSeen([season], values.length / 1.25))]);
  const fits = yield* mapInSteps([...lags], (season) => withArimaErrors(values, columns, { season, wanders: true }));
  return fits.reduce((best, other) => (other.variance < best.variance ? other : best));
}

/** The effects that show against a straight trend and a fixed season, which include those that build up slowly. */
export function fitLastingRegression(
  values: Float64Array,
  columns: readonly Float64Array[],
  seasons: readonly number[],
): Regression {
  const season = seasons.findLast((length) => values.length >= 3 * length) ?? 1;
  const aboutSeason = (column: Float64Array): Float64Array => {
    const means = new Float64Array(season);
    for (let i = 0; i < column.length; i++)
      means[i % season] += column[i] / Math.ceil((column.length - (i % season)) / season);
    return column.map((value, i) => value - means[i % season]);
  };
  const time = aboutSeason(values.map((_, i) => i));
  return regress(values, columns, (column) => {
    const centred = aboutSeason(column);
    const slope = dot(centred, time) / dot(time, time);
    return centred.map((value, i) => value - slope * time[i]);
  });
}
