import { commonFinding } from '../../core/common-findings.js';
import { type Context, type Notes, raise } from '../../core/context.js';
import { AssayError, atKey, counted, explainError } from '../../core/errors.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import { stepConfig } from '../../core/stage/stage.js';
import { metricIn } from '../../experiment/check-metric.js';
import type { Experiment, RunContext } from '../../experiment/engine.js';
import { rankingMetric, varyExperiment } from '../../experiment/resolve.js';
import type { RowSet } from '../../experiment/row-set.js';
import {
  meanScore,
  type Tuned,
  type TuningDimension,
  type TuningSearch,
  type TuningTrial,
  valueCell,
} from '../../experiment/tuning.js';
import { metricsFor } from '../../metrics/metrics.js';
import { createRandom } from '../../numeric/random.js';
import { featuresOf, modelOf } from './columns.js';
import { sharing } from './combine.js';
import { supervisedFinding } from './findings.js';
import { calibrationOf } from './rule-from.js';
import { isListedSearch, listedValues, newValues, ownValues, tuningCandidates } from './tuning/candidates.js';
import { pointOf } from './tuning/points.js';
import { fallsBehind, rankTrials } from './tuning/ranking.js';
import { runSearch, type SearchPlan, type SearchResult } from './tuning/search.js';
import { dimensionsOf, tuneOf, unitsOf, whyNoRanges } from './tuning/space.js';
import { dependsOnLearnedRule } from './tuning/trial.js';

export type { Tuned };

/** Beyond this many rows times columns, several fits at once take too much memory, and one keeps all threads busy. */
const MAX_CELLS_SIDE_BY_SIDE = 5e6;
/** Where trials differ in their features or sampling, the encoded rows are let go after this many, which bounds memory. */
const TRIALS_THAT_SHARE = 4;
const MAX_LISTED_TRIALS = 50;

/**
 * Without `metric`, a search chooses by log loss where it can, because AUC on small folds is noisier. Log loss needs
 * probabilities that no sampler or class weight has inflated.
 */
function metricOf(experiment: Experiment, candidates: readonly Experiment[]): string {
  const { settings } = experiment;
  const hasProbabilities = (candidate: Experiment): boolean => {
    const { stage, options } = modelOf(candidate);
    return calibrationOf(settings) !== undefined || !(stage.givesMargins || candidate.sampling || options.weightCol);
  };
  const takesLogLoss =
    !settings.metric &&
    !isListedSearch(experiment) &&
    metricsFor(settings.task).some(({ name }) => name === 'logLoss') &&
    [experiment, ...candidates].every(hasProbabilities);
  return takesLogLoss ? 'logLoss' : (rankingMetric(settings) as string);
}

function listedPlan(experiment: Experiment, dimensions: readonly TuningDimension[]): SearchPlan {
  const listed = listedValues(experiment, dimensions);
  return {
    count: listed.length,
    learns: false,
    isSideBySide: false,
    valuesOf: (position) => listed[position],
    mayStopEarly: () => false,
    isPruned: () => false,
  };
}

/** The first trial is the experiment as it stands, with its own way of choosing the rounds. */
function drawnPlan(
  { experiment, session }: RunContext,
  dimensions: readonly TuningDimension[],
  { sign, isSideBySide, release }: { sign: number; isSideBySide: boolean; release?(): void },
): SearchPlan {
  const { trials: count, search } = tuneOf(experiment);
  const tried = new Set<string>();
  return {
    count,
    learns: search === 'tpe',
    isSideBySide,
    valuesOf(position, known) {
      if (position % TRIALS_THAT_SHARE === 0) release?.();
      const random = createRandom(experiment.settings.seed, 'tune', position);
      const values =
        position === 0
          ? ownValues(experiment, dimensions)
          : newValues(dimensions, rankTrials(known, sign), tried, random);
      tried.add(JSON.stringify(values));
      return values;
    },
    mayStopEarly: (position) => position > 0 && session.dialect !== 'spark',
    isPruned: (interim, known) => fallsBehind(interim, known, sign),
  };
}

/** A listed search names each candidate that failed. Any other could have dozens with one cause, so it names the first. */
function reportFaults({ trials, faults }: SearchResult, isListed: boolean, notes: Notes): void {
  const failed = trials.filter((trial) => faults.has(trial));
  for (const trial of isListed ? failed : failed.slice(0, 1)) {
    const values = JSON.stringify(trial.values);
    const which = isListed
      ? values
      : `${failed.length} of ${counted(trials.length, 'trial')}, the first with ${values}`;
    const message = `Tuning left out ${which}: ${explainError(faults.get(trial)).split('\n')[0]}`;
    raise(notes, supervisedFinding('fit.candidate-failed', message, { subject: isListed ? values : 'trials' }));
  }
}

const bestTrialsTable = (
  { folds, dimensions, metric }: TuningSearch,
  ranked: readonly TuningTrial[],
): LearnedTable => ({
  title: `Tuning, by ${counted(folds, 'fold')} inside the training rows`,
  columns: [...dimensions.map(({ key }) => key), metric],
  rows: ranked
    .slice(0, MAX_LISTED_TRIALS)
    .map(({ values, scores }) => [...dimensions.map(({ key }) => valueCell(values[key])), meanScore(scores)]),
});

/** Chooses among the candidates by cross-validation inside `rows`. */
export async function tuneOnRows(run: RunContext, rows: RowSet, context: Context): Promise<Tuned> {
  const { experiment } = run;
  const { tune } = experiment.settings;
  if (!tune) return { experiment, values: {}, learned: [] };
  const isListed = isListedSearch(experiment);
  const dimensions = dimensionsOf(experiment, rows.modelOptions, await unitsOf(experiment, rows));
  if (!isListed && dimensions.length === 0) {
    const message = `${whyNoRanges(experiment)} It is fitted as it stands.`;
    raise(context, commonFinding('option.no-effect', message, { subject: 'tune', severity: 'info' }));
    return { experiment, values: {}, learned: [] };
  }
  const candidates = isListed ? [] : tuningCandidates(experiment, rows.modelOptions);
  const metric = metricOf(experiment, candidates);
  const sign = metricIn(experiment, metric).better === 'higher' ? -1 : 1;
  const partitions = await atKey(['tune'], () => rows.folds(tune.folds));
  const needsRule = dependsOnLearnedRule(metric, experiment.settings);
  if (needsRule && isListed) {
    const message = `This search compares its candidates by ${metric} before any calibration or threshold is learned, so its winner may not be the best afterwards.`;
    raise(context, supervisedFinding('fit.tuned-on-raw-scores', message));
  }
  const target = needsRule && !isListed ? (await rows.sample()).data.target : undefined;
  const setting = { run, rowCount: rows.rowCount, partitions, metric, target };

  const shared = sharing(run, context);
  const encodings = candidates.map((one) => JSON.stringify([featuresOf(one).map(stepConfig), one.settings.sampling]));
  const release = new Set(encodings).size > 1 ? shared.release : undefined;
  // Only trees are fitted on worker threads.
  const isSideBySide =
    run.session.dialect !== 'spark' &&
    rows.rowCount * run.relation.columns.length <= MAX_CELLS_SIDE_BY_SIDE &&
    [experiment, ...candidates].every((candidate) => modelOf(candidate).stage.binsFeatures);
  const result = await (isListed
    ? runSearch(setting, listedPlan(experiment, dimensions), context)
    : run.timed('fit', () => {
        const plan = drawnPlan(run, dimensions, { sign, isSideBySide, release });
        return runSearch({ ...setting, run: shared }, plan, context);
      }));
  shared.release();

  const { trials, faults } = result;
  if (!isListed && faults.size === trials.length) throw faults.get(trials[0]);
  reportFaults(result, isListed, context);
  const ranked = rankTrials(trials, sign).filter(({ scores }) => meanScore(scores) !== null);
  if (ranked.length === 0) {
    throw new AssayError('FIT_FAILED', `No tuning candidate has a defined ${metric}.`, {
      path: ['tune'],
      hint: 'Choose another metric, or fewer folds.',
    });
  }
  // The user's own ranges are limits, so settings outside them win only if nothing inside has a score.
  const winner = (!isListed && tune.params && ranked.find(({ values }) => pointOf(dimensions, values))) || ranked[0];
  const chosen = Object.entries(winner.values).filter(([, value]) => tune.params || value !== null);
  const values = { ...Object.fromEntries(chosen), ...(winner.rounds && { 'model.maxIter': winner.rounds }) };
  const own = JSON.stringify(ownValues(experiment, dimensions));
  const search: TuningSearch = {
    method: tune.search,
    metric,
    folds: partitions.length,
    dimensions,
    isDefaultSpace: !tune.params,
    trials,
    winner,
    untuned: trials.find((trial) => JSON.stringify(trial.values) === own),
  };
  return { experiment: varyExperiment(experiment, values), values, learned: [bestTrialsTable(search, ranked)], search };
}
