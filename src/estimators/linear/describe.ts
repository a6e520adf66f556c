import type { LearnedTable } from '../../core/stage/declaration.js';
import type { LinearState } from './state.js';

export interface Names {
  features: readonly string[];
  classes?: readonly string[];
}

/** A table for each score, strongest feature first. */
export function describeCoefficients(state: LinearState, { features, classes }: Names): LearnedTable[] {
  const { coefficients, intercepts, deviations } = state;
  return coefficients.map((row, k) => {
    const owner = classes?.[coefficients.length === 1 ? 1 : k];
    const effects = row.map((coefficient, j) => coefficient * (deviations?.[j] ?? 1));
    const order = [...row.keys()].sort((a, b) => Math.abs(effects[b]) - Math.abs(effects[a]));
    const title = owner === undefined ? 'Coefficients' : `Coefficients for class ${owner}`;
    if (!deviations) {
      const rows = [...order.map((j) => [features[j], row[j]]), ['(intercept)', intercepts[k]]];
      return { title, chart: 'coefficients', columns: ['feature', 'coefficient'], rows };
    }
    const rows = [...order.map((j) => [features[j], effects[j], row[j]]), ['(intercept)', null, intercepts[k]]];
    return { title, chart: 'coefficients', columns: ['feature', 'per standard deviation', 'coefficient'], rows };
  });
}
