import type { Context } from '../../core/context.js';
import { raise } from '../../core/context.js';
import { AssayError, type KeyPath } from '../../core/errors.js';
import type { Experiment, RunContext } from '../../experiment/engine.js';
import type { Trained } from '../../experiment/labelled.js';
import type { DecisionRule, RowSet } from '../../experiment/row-set.js';
import type { Settings } from '../../experiment/schema.js';
import { fitIntervals, type PredictionIntervals } from '../../metrics/conformal.js';
import { DEFAULT_LEVEL } from '../../metrics/declarations/errors.js';
import { poolScored } from '../../metrics/folds.js';
import { scaleOfEnds } from '../../metrics/grades/scale.js';
import { withinLimits } from '../../metrics/limits.js';
import type { Scored } from '../../metrics/metrics.js';
import { costsByRowOf } from '../../metrics/policy.js';
import { sum } from '../../numeric/stats.js';
import { callInTurns, inTurns } from '../../numeric/steps.js';
import { twoClassKeyOf } from './classes.js';
import { modelOf } from './columns.js';
import { supervisedFinding } from './findings.js';
import { fitQuietly } from './fit.js';
import { limitsFor } from './limits.js';
import { breakEvenOf, calibrationOf, givenCutOff, gradesFrom, ruleFrom, thresholdGoalOf } from './rule-from.js';

const FOLDS = 5;
/** With this many errors, the coverage of the intervals is right to about half a percentage point. */
const ENOUGH_FOR_INTERVALS = 6000;
/** Limits the scored rows that a cluster sends. */
const MAX_ROWS_A_FOLD = 20_000;

/** The first key that reads the scores as probabilities, with what it is called in a message. */
function keyOfProbabilities(settings: Settings): [KeyPath, string] | undefined {
  if (costsByRowOf(settings)) return [['threshold', 'cost'], 'A cost that is a column'];
  if (settings.grades !== undefined) return [['grades'], '`grades`'];
  return settings.evaluate?.amount === undefined ? undefined : [['evaluate', 'amount'], '`evaluate.amount`'];
}

/** Refuses the keys of a decision that the task or the model cannot serve. */
export function checkRule(experiment: Experiment): void {
  const { settings } = experiment;
  const { threshold } = settings;
  const { stage } = modelOf(experiment);
  const invalid = (message: string, path: KeyPath, hint?: string): AssayError =>
    new AssayError('INVALID_EXPERIMENT', message, { path, hint });
  const twoClassKey = twoClassKeyOf(settings);
  if (twoClassKey && settings.task === 'regression')
    throw invalid(`"${twoClassKey.join('.')}" needs two classes, and this is a regression.`, twoClassKey, 'Remove it.');
  const probabilities = !stage.givesMargins || calibrationOf(settings);
  if (typeof threshold === 'number' && probabilities && (threshold < 0 || threshold > 1)) {
    const hint = stage.pointsScale && `For a cut-off in points, write "threshold: { points: ${threshold} }".`;
    throw invalid(`A threshold on probabilities must be from 0 to 1; got ${threshold}.`, ['threshold'], hint);
  }
  if (givenCutOff(settings).minPoints !== undefined && !stage.pointsScale) {
    const hint = 'Use "model: scorecard", or give the threshold as a probability.';
    throw invalid(
      `A cut-off in points needs a scorecard, and ${stage.type} gives no points.`,
      ['threshold', 'points'],
      hint,
    );
  }
  const [path, name] = keyOfProbabilities(settings) ?? [];
  if (path && !probabilities)
    throw invalid(`${name} needs probabilities, and ${stage.type} gives margins.`, path, 'Add "calibration: platt".');
}

export function describeThreshold(settings: Settings): string {
  const { threshold, minPoints, costs } = givenCutOff(settings);
  if (costs) return 'least expected cost, row by row';
  if (minPoints !== undefined) return `fixed at ${minPoints} points`;
  if (breakEvenOf(settings) !== undefined) return 'least expected cost';
  const goal = thresholdGoalOf(settings);
  if (!goal) return threshold === undefined ? 'default' : 'fixed';
  const [[name, value]] = Object.entries(goal === 'f1' ? { f1: 0 } : goal);
  const aim =
    { f1: 'best F1', cost: 'least cost', top: `the top share of ${value}` }[name] ?? `${name} of at least ${value}`;
  return `${aim}, on out-of-fold training predictions`;
}

/** Predictions for some of `rows` by models of the other folds: the latest folds first, until there are `enough`. */
async function predictOutOfFold(
  run: RunContext,
  experiment: Experiment,
  rows: RowSet,
  enough: number,
  context: Context,
): Promise<Scored> {
  const parts: Scored[] = [];
  for (const { train, test } of (await rows.folds(FOLDS)).toReversed()) {
    context.progress('predicting out of fold', parts.length / FOLDS);
    const scored = await test.score(await fitQuietly(run, experiment, train, context), {});
    parts.unshift(await scored.fetch(MAX_ROWS_A_FOLD));
    if (sum(parts.map(({ truth }) => truth.length)) >= enough) break;
  }
  return poolScored(parts);
}

/**
 * The calibration, threshold and grades, or the limits and intervals. `known` are out-of-fold predictions, where the fit
 * has made them. Only the model that is saved gets grades, so that all folds are graded on one scale.
 */
export async function chooseRule(
  run: RunContext,
  experiment: Experiment,
  rows: RowSet,
  context: Context,
  { known, isSaved }: { known?: Scored; isSaved: boolean },
): Promise<DecisionRule> {
  const { settings } = experiment;
  const { level } = settings;
  const outOfFold = async (enough: number): Promise<Scored> =>
    known ?? predictOutOfFold(run, experiment, rows, enough, context);
  if (settings.task === 'regression') {
    const { limits, possible } = await limitsFor(experiment, rows);
    if (level === undefined && !known) return { limits, possible };
    const scored = await outOfFold(ENOUGH_FOR_INTERVALS);
    const predicted = withinLimits(scored.predicted, limits);
    const intervals = await callInTurns(fitIntervals, [{ ...scored, predicted }, level ?? DEFAULT_LEVEL, possible]);
    if (!intervals && level)
      raise(
        context,
        supervisedFinding(
          'fit.no-intervals',
          `The training rows are too few for intervals at level ${level}. Lower it, or add rows.`,
        ),
      );
    return { intervals, limits, possible };
  }
  const grades = isSaved ? settings.grades : undefined;
  const given = typeof grades === 'object' && { grades: scaleOfEnds(grades) };
  if (!calibrationOf(settings) && !thresholdGoalOf(settings) && typeof grades !== 'number')
    return { ...givenCutOff(settings), ...given };
  const scored = await outOfFold(Number.POSITIVE_INFINITY);
  const rule = await callInTurns(ruleFrom, [scored, settings, context], context.signal);
  if (typeof grades !== 'number') return { ...rule, ...given };
  return { ...rule, grades: await inTurns(gradesFrom(scored, rule, grades, context), context.signal) };
}

/** Without `level`, the intervals come from the held-out errors. That needs no further fit, but leaves no rows to test them on. */
export async function intervalsToSave(
  { experiment }: RunContext,
  { rule }: Trained,
  heldOut?: Scored,
): Promise<PredictionIntervals | undefined> {
  if (rule.intervals || experiment.settings.level !== undefined) return rule.intervals;
  return heldOut && callInTurns(fitIntervals, [heldOut, DEFAULT_LEVEL, rule.possible]);
}
