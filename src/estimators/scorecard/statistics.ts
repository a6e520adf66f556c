// The standard errors and variance inflation factors of a scorecard's coefficients, from two matrices of sums.
import { Cholesky } from '../../numeric/cholesky.js';
import { findDependencies, takesPart } from '../linear/collinearity.js';

/**
 * Sums over the training rows of each product of two terms. The intercept is the first term. The rows' weights are
 * scaled to average 1, as for `glm`, so that a row is one observation whatever it weighs.
 */
export interface CrossProducts {
  /** Xᵀ W X. */
  gram: Float64Array;
  /** The Fisher information: each row also weighs p (1 − p). */
  information: Float64Array;
}

const sizeOf = (matrix: Float64Array): number => Math.round(Math.sqrt(matrix.length));

/** The diagonal of the inverse. It is null for a term that follows from other terms, and for those terms. */
export function inverseDiagonal(matrix: Float64Array): (number | null)[] {
  const size = sizeOf(matrix);
  const dependencies = findDependencies(matrix, size);
  const factor = new Cholesky(matrix, 1e-11);
  return Array.from({ length: size }, (_, term) =>
    dependencies.some((dependency) => takesPart(dependency, term))
      ? null
      : factor.solve(new Float64Array(size).with(term, 1))[term],
  );
}

/** For each term but the intercept: 1 / (1 − R²), where R² is that of its regression on the other terms. */
export function inflationFactors(gram: Float64Array): (number | null)[] {
  const size = sizeOf(gram);
  const squaresAboutMean = (term: number): number => gram[term * size + term] - gram[term] ** 2 / gram[0];
  return inverseDiagonal(gram)
    .map((inverse, term) => inverse && inverse * squaresAboutMean(term))
    .slice(1);
}
