import type { Context } from '../../core/context.js';
import { raise } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import type { Experiment, RunContext } from '../../experiment/engine.js';
import type { Trained } from '../../experiment/labelled.js';
import type { DecisionRule, RowSet } from '../../experiment/row-set.js';
import type { Settings } from '../../experiment/schema.js';
import { fitIntervals, type PredictionIntervals } from '../../metrics/conformal.js';
import { DEFAULT_LEVEL } from '../../metrics/declarations/errors.js';
import { poolScored } from '../../metrics/folds.js';
import { withinLimits } from '../../metrics/limits.js';
import type { Scored } from '../../metrics/metrics.js';
import { sum } from '../../numeric/stats.js';
import { callInTurns } from '../../numeric/steps.js';
import { modelOf } from './columns.js';
import { supervisedFinding } from './findings.js';
import { fitQuietly } from './fit.js';
import { limitsFor } from './limits.js';
import { calibrationOf, ruleFrom } from './rule-from.js';

const FOLDS = 5;
/** With this many errors, the coverage of the intervals is right to about half a percentage point. */
const ENOUGH_FOR_INTERVALS = 6000;
/** Limits the scored rows that a cluster sends. */
const MAX_ROWS_A_FOLD = 20_000;

export function checkThreshold(experiment: Experiment): void {
  const { threshold } = experiment.settings;
  const probabilities = !modelOf(experiment).stage.givesMargins || calibrationOf(experiment.settings);
  if (typeof threshold !== 'number' || !probabilities || (threshold >= 0 && threshold <= 1)) return;
  throw new AssayError('INVALID_EXPERIMENT', `A threshold on probabilities must be from 0 to 1; got ${threshold}.`, {
    path: ['threshold'],
  });
}

export function describeThreshold({ threshold }: Settings): string {
  if (threshold === undefined) return 'default';
  if (typeof threshold === 'number') return 'fixed';
  const [[goal, value]] = Object.entries(threshold === 'f1' ? { f1: 0 } : threshold);
  const aim = goal === 'f1' ? 'best F1' : goal === 'cost' ? 'least cost' : `${goal} of at least ${value}`;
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

/** The calibration and threshold, or the limits and intervals. `known` are out-of-fold predictions, where the fit has made them. */
export async function chooseRule(
  run: RunContext,
  experiment: Experiment,
  rows: RowSet,
  context: Context,
  known?: Scored,
): Promise<DecisionRule> {
  const { settings } = experiment;
  const { threshold, level } = settings;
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
  if (!calibrationOf(settings) && (threshold === undefined || typeof threshold === 'number')) return { threshold };
  return callInTurns(ruleFrom, [await outOfFold(Number.POSITIVE_INFINITY), settings, context], context.signal);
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
