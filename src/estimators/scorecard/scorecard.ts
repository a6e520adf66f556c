// A credit scorecard: logistic regression on weights of evidence, scaled to points (Siddiqi 2006).

import { withNotes } from '../../core/context.js';
import { defineEstimator } from '../../core/stage/estimator.js';
import { classesOf } from '../../core/stage/target.js';
import { dot } from '../../numeric/cholesky.js';
import { extent, sigmoid, sum } from '../../numeric/stats.js';
import { callInTurns, inTurns } from '../../numeric/steps.js';
import { labelsOf } from '../linear/labels.js';
import { logisticRegression } from '../linear/logistic-regression.js';
import { linearScores } from '../linear/state.js';
import { areRepeats } from '../trees/row-counts.js';
import { describeScorecard } from './describe.js';
import { fitScorecard, type ScorecardRows } from './fit.js';
import { crossProducts, withColumns } from './in-memory.js';
import { scorecardOptions } from './options.js';
import { selectColumns } from './selection.js';
import type { ScorecardState } from './state.js';

export type { ScorecardState };

/** Inverting a larger matrix would hold up the event loop, for a table that nobody reads. */
const MAX_TESTED_COLUMNS = 300;

export const scorecard = defineEstimator({
  type: 'scorecard',
  summary: 'Logistic regression on weights of evidence, as a table of points for each bin. Predictions gain `points`.',
  tasks: ['classification'],
  accepts: { onlyWoe: true },
  usesWeights: true,
  options: scorecardOptions,
  ranges: () => ({ regParam: { min: 1e-5, max: 0.5, log: true } }),

  fit(data, given, context): Promise<ScorecardState> {
    const { features, target } = data;
    const { maxColumns, wrongSign, regParam } = given;
    const { signal } = context;
    const settings = logisticRegression.options.parse({ regParam });
    const counts = data.weightsAreCounts && data.weights && areRepeats(data.weights) ? data.weights : undefined;
    const [bads, rowCount] = counts
      ? [dot(labelsOf(target), counts), sum(counts)]
      : [sum(labelsOf(target)), features.rowCount];
    const rows: ScorecardRows = {
      classCount: classesOf(target)?.length ?? 0,
      rarerRows: Math.min(bads, rowCount - bads),
      features: features.columns.map(({ name, values }) => {
        const [least, greatest] = extent(values);
        return { name, least, greatest };
      }),
      fit: (used, notes) =>
        callInTurns(logisticRegression.fit, [withColumns(data, used), settings, withNotes(context, notes)], signal),
      crossProducts: (used, model) =>
        used.length <= MAX_TESTED_COLUMNS ? inTurns(crossProducts(withColumns(data, used), model), signal) : undefined,
      ...(maxColumns && {
        select: () => inTurns(selectColumns(data, maxColumns, wrongSign === 'drop', context), signal),
      }),
    };
    return fitScorecard(rows, given, context);
  },

  // Each class has its own sigmoid, so that the odds of a very risky row lose no precision.
  load: (state) => (features) => {
    const [logOdds] = linearScores(state, features);
    return [logOdds.map((value) => sigmoid(-value)), logOdds.map(sigmoid)];
  },

  operations: ({ coefficients, intercepts, best }) => [
    { kind: 'linear', coefficients, intercepts, reference: best },
    { kind: 'inverseLink', link: 'logit' },
  ],
  pointsScale: ({ scale }) => scale,
  describe: describeScorecard,
});
