import { type Notes, raise } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import type { TrainingSet } from '../../core/stage/training-set.js';
import { withCounts } from '../../core/stage/training-set.js';
import type { NumberColumn } from '../../core/table/table.js';
import { dot, submatrix } from '../../numeric/cholesky.js';
import { sum } from '../../numeric/stats.js';
import type { Steps } from '../../numeric/steps.js';
import { estimatorFinding } from '../findings.js';
import { findDependencies, leastNorm, takesPart, warnOfCollinearity, warnOfConstants } from './collinearity.js';
import { summarise } from './columns.js';
import { Matrix, type MatrixColumn } from './matrix.js';
import type { LinearState } from './state.js';

/** A column of the design: a feature, standardised, or the intercept. */
export interface DesignTerm extends MatrixColumn {
  /** The position among the features; absent for the intercept. */
  feature?: number;
  /** True when other terms can stand in for it, so that its coefficient means nothing alone. */
  isAliased?: boolean;
}

/** The training rows as every linear model fits them. A point holds one coefficient for each of `terms`. */
export interface Design {
  matrix: Matrix;
  /** The intercept comes first, if there is one. */
  terms: DesignTerm[];
  /** Row weights, scaled to sum to 1. */
  shares: Float64Array;
  /** Xᵀ diag(shares) X; absent when the design is too wide for second-order methods. */
  gram?: Float64Array;
  /** The features whose coefficient in `point` is more than `share` of the largest one. */
  featuresIn(point: Float64Array, share: number): NumberColumn[];
  /** Coefficients in the features' own units. */
  toState(points: readonly Float64Array[]): LinearState;
}

export interface DesignOptions {
  fitIntercept: boolean;
  regParam: number;
  /** With more terms than this, the Gram matrix is not computed, and collinearity is not checked. */
  maxGramTerms?: number;
}

const MAX_GRAM_TERMS = 1000;

export function weightShares({ features, weights }: TrainingSet): Float64Array {
  const { rowCount } = features;
  if (rowCount === 0) throw new AssayError('TOO_FEW_ROWS', 'There are no rows to train on.');
  if (!weights) return new Float64Array(rowCount).fill(1 / rowCount);
  const total = sum(weights);
  if (total > 0 && Number.isFinite(total) && !weights.some((weight) => weight < 0)) {
    return weights.map((weight) => weight / total);
  }
  throw new AssayError('INVALID_DATA', 'Weights must be finite, not negative, and not all zero.', {
    path: ['weightCol'],
  });
}

/** Standardises the features, leaves out those that add nothing, and warns of them by name. */
export function* buildDesign(data: TrainingSet, options: DesignOptions, notes: Notes): Steps<Design> {
  const { fitIntercept, regParam, maxGramTerms = MAX_GRAM_TERMS } = options;
  const { columns, rowCount } = data.features;
  const shares = weightShares(data);
  const summaries = yield* summarise(columns, shares, fitIntercept);
  const all: DesignTerm[] = summaries.flatMap(({ mean, deviation, sparse }, feature) => {
    const centre = fitIntercept ? (sparse?.usual ?? mean) : 0;
    return deviation > 0
      ? { feature, values: columns[feature].values, centre, scale: deviation, rows: sparse?.rows }
      : [];
  });
  const featuresOf = (terms: readonly DesignTerm[]): NumberColumn[] =>
    terms.flatMap(({ feature }) => (feature === undefined ? [] : columns[feature]));
  warnOfConstants(columns, featuresOf(all), notes);
  if (fitIntercept) all.unshift({ values: new Float64Array(rowCount).fill(1), centre: 0, scale: 1 });

  const matrix = yield* Matrix.of(all, rowCount);
  const gram = all.length <= maxGramTerms ? yield* matrix.gram(shares) : undefined;
  const dependencies = gram ? findDependencies(gram, all.length) : [];
  const sets = dependencies.map((dependency) => all.filter((_, j) => takesPart(dependency, j)));
  for (const term of sets.flat()) term.isAliased = true;
  if (all.length <= rowCount) warnOfCollinearity(sets.map(featuresOf), notes);
  else if (regParam === 0) {
    const message =
      `${counted(rowCount, 'training row')} cannot determine ${counted(all.length, 'coefficient')}. ` +
      'Set `regParam` above 0, or use more rows or fewer features.';
    raise(notes, estimatorFinding('fit.underdetermined', message));
  }

  // A penalty decides how collinear columns share an effect. Without one, they are left out of the fit and get their
  // share afterwards.
  const leftOut = regParam === 0 ? dependencies : [];
  const kept = [...all.keys()].filter((j) => !leftOut.some(({ column }) => column === j));
  matrix.keepColumns(kept);
  const settle = leastNorm(leftOut, fitIntercept ? 1 : 0);
  const complete = (point: Float64Array): Float64Array => {
    const full = new Float64Array(all.length);
    for (const [k, j] of kept.entries()) full[j] = point[k];
    return settle(full);
  };

  return {
    matrix,
    terms: kept.map((j) => all[j]),
    shares,
    gram: gram && submatrix(gram, kept),
    featuresIn(point, share) {
      const sizes = complete(point).map((value, j) => (all[j].feature === undefined ? 0 : Math.abs(value)));
      const largest = sizes.reduce((a, b) => Math.max(a, b), 0);
      return featuresOf(all.filter((_, j) => sizes[j] > share * largest));
    },
    toState(points) {
      const fits = points.map((point) => inOwnUnits(complete(point), all, columns.length));
      return {
        coefficients: fits.map(({ coefficients }) => coefficients),
        intercepts: fits.map(({ intercept }) => intercept),
        means: summaries.map(({ mean }) => mean + 0),
        deviations: summaries.map(({ deviation }) => deviation),
      };
    },
  };
}

function inOwnUnits(
  point: Float64Array,
  terms: readonly DesignTerm[],
  featureCount: number,
): { coefficients: number[]; intercept: number } {
  const coefficients = new Array<number>(featureCount).fill(0);
  let intercept = 0;
  terms.forEach(({ feature, centre, scale }, j) => {
    // Adding zero turns -0 into 0, which JSON would do on saving.
    const coefficient = point[j] / scale + 0;
    if (feature === undefined) intercept += coefficient;
    else coefficients[feature] = coefficient;
    intercept -= coefficient * centre;
  });
  if (Number.isFinite(intercept + sum(coefficients))) return { coefficients, intercept };
  throw new AssayError('FIT_FAILED', 'The coefficients grew without bound.', {
    hint: 'Set `regParam` above 0, and look for extreme values in the label and the features.',
  });
}

/** Σ l1[j] |point[j]| + ½ Σ l2[j] point[j]² */
export interface Penalty {
  l1: Float64Array;
  l2: Float64Array;
}

/**
 * The penalty on a design's coefficients. With `standardization`, it applies to each coefficient times `spread` times
 * its feature's population deviation. Otherwise it applies to the coefficient in the feature's own units. The intercept
 * is not penalised.
 */
export function penaltyOn({ terms }: Design, l1: number, l2: number, standardization: boolean, spread = 1): Penalty {
  const sizes = Float64Array.from(terms, ({ feature, scale }) => {
    if (feature === undefined) return 0;
    return standardization ? spread : 1 / scale;
  });
  return { l1: sizes.map((size) => l1 * size), l2: sizes.map((size) => l2 * size * size) };
}

/**
 * The sample deviation divided by the population deviation. Spark's classifiers standardise by the first, and its
 * regressions by the second.
 */
export function sampleSpread(data: TrainingSet): number {
  const counted = withCounts(data);
  const { counts } = counted;
  const shares = weightShares(counted);
  // A row that counts three times is three rows, each with a third of its share.
  const rest = 1 - dot(shares, counts ? shares.map((share, row) => share / counts[row]) : shares);
  return rest > 0 ? 1 / Math.sqrt(rest) : 1;
}
