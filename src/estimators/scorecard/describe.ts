// A scorecard's coefficients and its selection of columns, as tables for people.
import type { LearnedTable } from '../../core/stage/declaration.js';
import { pValueOf } from './selection.js';
import type { ScorecardState, SelectionStep } from './state.js';

/** Null marks what is not defined for the fit. */
export interface Coefficient {
  column: string;
  coefficient: number;
  standardError: number | null;
  z: number | null;
  pValue: number | null;
  vif: number | null;
}

/** One for each feature, then one for the intercept. */
export function coefficientsOf(state: ScorecardState, features: readonly string[]): Coefficient[] {
  const { coefficients, intercepts, statistics } = state;
  return [...coefficients[0], ...intercepts].map((coefficient, at) => {
    const standardError = statistics?.standardErrors[at] ?? null;
    const z = standardError ? coefficient / standardError : null;
    const [pValue, vif] = [z === null ? null : pValueOf(z), statistics?.vif[at] ?? null];
    return { column: features[at] ?? '(intercept)', coefficient, standardError, z, pValue, vif };
  });
}

const OPTIMISTIC =
  'The p-values are optimistic, because the bins were learned on the same rows. Each training row counts as one independent observation, whatever its weight, and so does a resampled row.';
const LACKING = {
  penalty:
    'Standard errors and p-values do not hold under a penalty, which shrinks the coefficients, so there are none. The VIF does not depend on the penalty.',
  'no-maximum': 'There are no standard errors or p-values, because the fit found no finite best coefficients.',
  'too-wide':
    'There are no standard errors, p-values or VIF, because the card has over 300 columns, or over 30 on Spark.',
};
const VIF = 'The VIF says how many times the other columns inflate the variance of a coefficient; above 5 is high.';

function selectionTables(steps: readonly SelectionStep[]): LearnedTable[] {
  const cells = ({ column, chiSquared, reason }: SelectionStep) => [
    column,
    chiSquared,
    pValueOf(Math.sqrt(chiSquared)),
    reason ?? '',
  ];
  const columns = ['column', 'chi-squared', 'p-value', 'reason'];
  return [
    {
      title: 'Stepwise selection',
      note: 'A column is added by the score test, and removed by the likelihood-ratio test, both at 5% and with no penalty. Choosing the best of many columns makes every p-value more optimistic.',
      columns: ['step', 'action', ...columns],
      rows: steps
        .filter(({ action }) => action !== 'left out')
        .map((step, at) => [at + 1, step.action, ...cells(step)]),
    },
    {
      title: 'Columns that were never added',
      note: 'Each test is for adding that column to the finished card.',
      columns,
      rows: steps.filter(({ action }) => action === 'left out').map(cells),
    },
  ].filter(({ rows }) => rows.length);
}

export function describeScorecard(
  state: ScorecardState,
  { features }: { features: readonly string[] },
): LearnedTable[] {
  const { dropped, statistics, selection } = state;
  const remark = (at: number): string => {
    if (dropped.includes(at)) return selection ? 'left out' : 'dropped: wrong sign';
    return state.coefficients[0][at] > 0 ? 'wrong sign' : '';
  };
  const { lacking } = statistics ?? {};
  return [
    {
      title: 'Coefficients of the weights of evidence',
      ...(statistics && {
        note: `${lacking ? LACKING[lacking] : OPTIMISTIC}${lacking === 'too-wide' ? '' : ` ${VIF}`}`,
      }),
      columns: ['column', 'coefficient', 'remark', ...(statistics ? ['standard error', 'z', 'p-value', 'VIF'] : [])],
      rows: coefficientsOf(state, features).map(({ column, coefficient, standardError, z, pValue, vif }, at) => [
        ...[column, coefficient, remark(at)],
        ...(statistics ? [standardError, z, pValue, vif] : []),
      ]),
    },
    ...selectionTables(selection ?? []),
  ];
}
