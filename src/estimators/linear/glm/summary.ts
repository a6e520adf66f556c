import type { LearnedTable } from '../../../core/stage/declaration.js';
import type { Cell } from '../../../core/table/table.js';
import { Cholesky, dot } from '../../../numeric/cholesky.js';
import { twoSidedP } from '../../../numeric/distributions.js';
import { sum } from '../../../numeric/stats.js';
import type { Steps } from '../../../numeric/steps.js';
import { describeCoefficients, type Names } from '../describe.js';
import type { FamilyName, GlmState, GlmSummary } from '../state.js';
import { estimatesDispersion } from './families.js';
import { fitAt, type GlmProblem, type GlmResult } from './irls.js';

const finiteOrNull = (value: number): number | null => (Number.isFinite(value) ? value : null);

function sumOverRows({ weights }: GlmProblem, term: (row: number) => number): number {
  let total = 0;
  for (let row = 0; row < weights.length; row++) if (weights[row] > 0) total += term(row);
  return total;
}

export function* summariseFit(
  problem: GlmProblem,
  name: FamilyName,
  result: GlmResult,
  extras: { nullDeviance: number; featureCount: number },
): Steps<GlmSummary> {
  yield;
  const { labels, weights, counts, family, design, regParam } = problem;
  const fit = fitAt(problem, result.point);
  const { means, deviance } = fit;
  const rowCount = sumOverRows(problem, () => 1);
  const information = new Cholesky(yield* design.matrix.gram(fit.workingWeights), 1e-12);
  const rank = design.terms.length - information.dependent.length;
  const pearson = sumOverRows(problem, (i) => (weights[i] * (labels[i] - means[i]) ** 2) / family.variance(means[i]));
  const countedRows = counts ? sum(counts) : rowCount;
  const dispersion = estimatesDispersion(name) ? pearson / (countedRows - rank) : 1;
  // A row is one observation whatever it counts as, so standard errors are those of weights that average 1.
  const errorScale = estimatesDispersion(name) ? pearson / (rowCount - rank) : countedRows / rowCount;
  // Gaussian weights are precisions; those of the other families count cases.
  const spread = deviance / (name === 'gaussian' ? countedRows : sum(weights));
  yield;
  const logLikelihood = sumOverRows(problem, (i) => {
    const count = counts?.[i] ?? 1;
    return count * (family.logLikelihood?.(labels[i], means[i], weights[i] / count, spread) ?? Number.NaN);
  });
  const isPlainFit = regParam === 0 && result.converged && !result.lastStep && information.dependent.length === 0;
  return {
    deviance: finiteOrNull(deviance),
    nullDeviance: finiteOrNull(extras.nullDeviance),
    residualDegreesOfFreedom: rowCount - rank,
    dispersion: finiteOrNull(dispersion),
    aic: finiteOrNull(2 * (rank + +estimatesDispersion(name) - logLikelihood)),
    iterations: result.iterations,
    standardErrors: standardErrors(problem, information, isPlainFit ? errorScale : Number.NaN, extras.featureCount),
  };
}

function standardErrors(
  { design, fitIntercept }: GlmProblem,
  information: Cholesky,
  dispersion: number,
  featureCount: number,
): (number | null)[] {
  const { terms } = design;
  const errors = new Array<number | null>(featureCount + 1).fill(null);
  if (!Number.isFinite(dispersion)) return errors;
  const errorOf = (contrast: number[]): number | null =>
    finiteOrNull(Math.sqrt(dispersion * dot(contrast, information.solve(contrast))));
  terms.forEach(({ feature, scale, isAliased }, j) => {
    if (feature !== undefined && !isAliased) errors[feature] = errorOf(terms.map((_, k) => (k === j ? 1 / scale : 0)));
  });
  if (fitIntercept && !terms.some(({ isAliased }) => isAliased)) {
    errors[featureCount] = errorOf(terms.map(({ centre, scale }, j) => (j === 0 ? 1 : -centre / scale)));
  }
  return errors;
}

export function describeGlm(state: GlmState, names: Names): LearnedTable[] {
  const { summary, family, link, coefficients, intercepts } = state;
  const [table] = describeCoefficients(state, names);
  if (!summary) return [table];
  const degrees = estimatesDispersion(family) ? summary.residualDegreesOfFreedom : Number.POSITIVE_INFINITY;
  const estimates = [...coefficients[0], ...intercepts];
  const tests = (name: Cell): Cell[] => {
    const position = names.features.indexOf(String(name));
    const [estimate, error] = [estimates.at(position) ?? 0, summary.standardErrors.at(position)];
    return error ? [error, twoSidedP(estimate / error, degrees)] : [null, null];
  };
  const tested = {
    ...table,
    columns: [...table.columns, 'standard error', 'p-value'],
    rows: table.rows.map((row) => [...row, ...tests(row[0])]),
  };
  const rows = [
    ['deviance', summary.deviance],
    ['null deviance', summary.nullDeviance],
    ['residual degrees of freedom', summary.residualDegreesOfFreedom],
    ['dispersion', summary.dispersion],
    ['AIC', summary.aic],
    ['iterations', summary.iterations],
  ];
  const title = `Fit of the ${family} family with the ${typeof link === 'number' ? `power ${link}` : link} link`;
  return [summary.standardErrors.some(Boolean) ? tested : table, { title, columns: ['measure', 'value'], rows }];
}
