// Fits one candidate on the inner folds, and scores it as the finished model would be scored.
import { type Context, SILENT, withNotes } from '../../../core/context.js';
import { loadPipeline } from '../../../core/stage/pipeline.js';
import type { LabelledTarget } from '../../../core/stage/target.js';
import { roundsFor } from '../../../estimators/rounds.js';
import type { Experiment, RunContext } from '../../../experiment/engine.js';
import type { Config } from '../../../experiment/overrides.js';
import { varyExperiment } from '../../../experiment/resolve.js';
import type { Fit, Partition, RowSet, ScoredRows } from '../../../experiment/row-set.js';
import type { Settings } from '../../../experiment/schema.js';
import { measureScored } from '../../../experiment/score.js';
import type { FoldScores, TuningTrial } from '../../../experiment/tuning.js';
import { poolScored } from '../../../metrics/folds.js';
import type { Scored } from '../../../metrics/metrics.js';
import { decide } from '../../../model/predict/decision.js';
import { callInTurns, pause } from '../../../numeric/steps.js';
import { modelOf } from '../columns.js';
import { fitEstimatorOnRows, fitQuietly } from '../fit.js';
import { calibrationOf, givenCutOff, ruleFrom, thresholdGoalOf, withPoints } from '../rule-from.js';

/** Limits the scored rows that a cluster sends. */
const MAX_ROWS_A_FOLD = 50_000;
/** These read only the order of the scores, so no calibration or threshold can favour a candidate. */
const OF_ORDER = ['auc', 'gini', 'ks', 'prAuc', 'averagePrecision', 'precisionAtK', 'recallAtK'];
const OF_PROBABILITIES = ['logLoss', 'brier'];

/** What all the trials of a search have in common. */
export interface TrialSetting {
  run: RunContext;
  /** The rows that the winner will be fitted to, and their inner folds. */
  rowCount: number;
  partitions: readonly Partition<RowSet>[];
  metric: string;
  /** Set if the metric depends on a calibration or a threshold that has to be learned. */
  target?: LabelledTarget;
}

export interface TrialRequest {
  values: Config;
  /** Whether the folds may choose the number of rounds, for a model that would otherwise choose it itself. */
  mayStopEarly: boolean;
  isPruned(interim: FoldScores): boolean;
  context: Context;
}

export function dependsOnLearnedRule(metric: string, settings: Settings): boolean {
  if (OF_ORDER.includes(metric)) return false;
  const learnsThreshold = thresholdGoalOf(settings) !== undefined;
  return calibrationOf(settings) !== undefined || (learnsThreshold && !OF_PROBABILITIES.includes(metric));
}

/** The metric on each fold. A rule that has to be learned comes from the other folds, if there are any. */
async function scoresOf(
  folds: readonly ScoredRows[],
  { metric, target }: TrialSetting,
  experiment: Experiment,
  { signal }: Context,
): Promise<FoldScores> {
  const scores: (number | null)[] = [];
  if (!target) {
    for (const fold of folds) scores.push((await fold.measure()).metrics[metric] ?? null);
    return scores;
  }
  const parts: Scored[] = [];
  for (const fold of folds) parts.push(await fold.fetch(MAX_ROWS_A_FOLD));
  for (const [at, part] of parts.entries()) {
    const others = parts.length > 1 ? poolScored(parts.toSpliced(at, 1)) : part;
    const rule = await callInTurns(ruleFrom, [others, experiment.settings, SILENT], signal);
    const decided = decide(part.scores ?? [], !part.probabilities, rule, part.money);
    // Calibration does not move points, so a cut-off in points has already decided.
    if (rule.minPoints !== undefined) decided.predicted = part.predicted;
    await pause(signal);
    scores.push(measureScored(experiment, target, { ...part, ...decided }).metrics[metric] ?? null);
  }
  return scores;
}

async function afterRounds(fit: Fit, rounds: number, { registry }: Experiment): Promise<Fit> {
  const state = await fit.estimator.afterRounds?.(rounds);
  if (state === undefined) return fit;
  const pipeline = { ...fit.pipeline, estimator: { ...fit.pipeline.estimator, state } };
  return { ...fit, pipeline, predict: await loadPipeline(pipeline, registry) };
}

/** Fits the folds in turn, until the trial is complete or is pruned. */
export async function runTrial(setting: TrialSetting, request: TrialRequest): Promise<TuningTrial> {
  const { run, partitions, target } = setting;
  const { values, context } = request;
  const experiment = varyExperiment(run.experiment, values);
  const { stage, options } = modelOf(experiment);
  const rule = givenCutOff(experiment.settings);
  const stopsEarly = request.mayStopEarly && stage.choosesRounds?.(options);
  const quiet = { ...withNotes(context, SILENT), progress: () => {} };

  const interim: (number | null)[] = [];
  const scored: ScoredRows[] = [];
  const stopped: { fit: Fit; rounds: number; trainRows: number }[] = [];
  for (const { train, test } of partitions) {
    if (interim.length > 0 && request.isPruned(interim)) return { values, state: 'pruned', interim, scores: [] };
    const fit = await (stopsEarly
      ? fitEstimatorOnRows(run, experiment, train, quiet, test)
      : fitQuietly(run, experiment, train, context));
    const { rounds } = fit.estimator;
    if (stopsEarly && rounds !== undefined) stopped.push({ fit, rounds, trainRows: train.rowCount });
    scored.push(await test.score(fit, withPoints(rule, stage.pointsScale?.(fit.estimator.state))));
    interim.push(...(await scoresOf(scored.slice(-1), setting, experiment, context)));
  }

  // The loss at a fold's own best round is too optimistic, most of all where that loss jumps about.
  for (const [at, { fit, trainRows }] of stopped.length > 1 ? stopped.entries() : []) {
    const rounds = roundsFor(stopped.toSpliced(at, 1), trainRows);
    scored[at] = await partitions[at].test.score(await afterRounds(fit, rounds, experiment), rule);
  }
  const scores = stopped.length > 1 || target ? await scoresOf(scored, setting, experiment, context) : interim;
  const rounds = stopped.length > 0 ? roundsFor(stopped, setting.rowCount) : undefined;
  return { values, state: 'complete', interim, scores, rounds };
}
