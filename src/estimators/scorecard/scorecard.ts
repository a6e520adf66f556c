// A credit scorecard: logistic regression on weights of evidence, scaled to points (Siddiqi 2006).

import { z } from 'zod';
import { listening, type Notes, raise, withNotes } from '../../core/context.js';
import { AssayError, listOf } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import type { Awaitable, LearnedTable } from '../../core/stage/declaration.js';
import { defineEstimator, type PointsScale } from '../../core/stage/estimator.js';
import { classesOf } from '../../core/stage/target.js';
import { extent, sigmoid } from '../../numeric/stats.js';
import { callInTurns } from '../../numeric/steps.js';
import { estimatorFinding } from '../findings.js';
import { logisticRegression } from '../linear/logistic-regression.js';
import { regParam, weightCol } from '../linear/options.js';
import { type LinearState, linearScores } from '../linear/state.js';

const options = z.strictObject({
  points: z.number().default(600).describe('The points of a row whose odds of being good are `odds` to 1.'),
  odds: z
    .number()
    .positive()
    .default(50)
    .describe('The number of good rows for each bad row, at a score of `points`. The positive class is the bad one.'),
  pdo: z.number().positive().default(20).describe('The points that double the odds of being good.'),
  wrongSign: z
    .enum(['drop', 'keep'])
    .default('drop')
    .describe(
      'What to do with a column whose safer bins would get fewer points. `drop` removes it and fits the others again. `keep` gives a warning.',
    ),
  regParam,
  weightCol,
});
export type ScorecardOptions = z.output<typeof options>;

export interface ScorecardState extends Pick<LinearState, 'coefficients' | 'intercepts'> {
  scale: PointsScale;
  /** For each feature, the weight of evidence of the bin with the most points. */
  best: number[];
  /** The features that were dropped for the sign of their coefficient. */
  dropped: number[];
}

/** What a scorecard asks of an engine. */
export interface ScorecardRows {
  classCount: number;
  features: readonly { name: string; least: number; greatest: number }[];
  /** Logistic regression on these features, by position. */
  fit(features: readonly number[], notes: Notes): Awaitable<LinearState>;
}

export async function fitScorecard(
  rows: ScorecardRows,
  given: ScorecardOptions,
  notes: Notes,
): Promise<ScorecardState> {
  const { features, classCount } = rows;
  if (classCount !== 2) {
    throw new AssayError('INVALID_EXPERIMENT', `A scorecard takes two classes; the label has ${classCount}.`, {
      hint: 'Derive a label of good and bad in prep.',
    });
  }
  let used = [...features.keys()];
  let findings: RaisedFinding[] = [];
  const fit = (): Awaitable<LinearState> => {
    findings = [];
    return rows.fit(
      used,
      listening((finding) => findings.push(finding), notes.count),
    );
  };
  let fitted = await fit();
  // A high weight of evidence means good, and the model predicts the log-odds of bad. So a correct coefficient is
  // negative.
  const wrongOnes = (): number[] => used.filter((_, at) => fitted.coefficients[0][at] > 0);
  for (
    let wrong = wrongOnes();
    given.wrongSign === 'drop' && wrong.length > 0 && wrong.length < used.length;
    wrong = wrongOnes()
  ) {
    used = used.filter((feature) => !wrong.includes(feature));
    fitted = await fit();
  }
  // Only the last fit is kept. The findings of earlier ones would name columns that were dropped.
  raise(notes, ...findings);
  const dropped = [...features.keys()].filter((feature) => !used.includes(feature));
  for (const feature of dropped) {
    notes.count({
      step: 'scorecard',
      what: 'columns dropped for a coefficient of the wrong sign',
      one: 'column dropped for a coefficient of the wrong sign',
      column: features[feature].name,
      count: 1,
    });
  }
  if (wrongOnes().length) {
    const columns = wrongOnes().map((feature) => features[feature].name);
    const message = `The scorecard gives fewer points to the safer bins of ${listOf(columns)}: the coefficient has the wrong sign. Add them to ignore, or set "wrongSign: drop".`;
    raise(notes, estimatorFinding('fit.wrong-sign', message, { columns }));
  }
  const coefficients = features.map((_, feature) => fitted.coefficients[0][used.indexOf(feature)] ?? 0);
  const factor = given.pdo / Math.LN2;
  return {
    coefficients: [coefficients],
    intercepts: fitted.intercepts,
    scale: { offset: given.points - factor * Math.log(given.odds), factor },
    best: features.map(({ least, greatest }, feature) => (coefficients[feature] > 0 ? least : greatest)),
    dropped,
  };
}

function describe(
  { coefficients: [row], intercepts, dropped }: ScorecardState,
  names: { features: readonly string[] },
): LearnedTable[] {
  const remark = (at: number): string =>
    dropped.includes(at) ? 'dropped: wrong sign' : row[at] > 0 ? 'wrong sign' : '';
  const rows = names.features.map((name, at) => [name, row[at], remark(at)]);
  return [
    {
      title: 'Coefficients of the weights of evidence',
      columns: ['column', 'coefficient', 'remark'],
      rows: [...rows, ['(intercept)', intercepts[0], '']],
    },
  ];
}

export const scorecard = defineEstimator({
  type: 'scorecard',
  summary: 'Logistic regression on weights of evidence, as a table of points for each bin. Predictions gain `points`.',
  tasks: ['classification'],
  accepts: { onlyWoe: true },
  usesWeights: true,
  options,
  ranges: () => ({ regParam: { min: 1e-5, max: 0.5, log: true } }),

  fit(data, given, context): Promise<ScorecardState> {
    const {
      features: { rowCount, columns },
      target,
    } = data;
    const settings = logisticRegression.options.parse({ regParam: given.regParam });
    const rows: ScorecardRows = {
      classCount: classesOf(target)?.length ?? 0,
      features: columns.map(({ name, values }) => {
        const [least, greatest] = extent(values);
        return { name, least, greatest };
      }),
      fit: (used, notes) =>
        callInTurns(
          logisticRegression.fit,
          [
            { ...data, features: { rowCount, columns: used.map((at) => columns[at]) } },
            settings,
            withNotes(context, notes),
          ],
          context.signal,
        ),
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
  describe,
});
