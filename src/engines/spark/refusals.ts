import type { SourcePlace } from '../../connectors/connector.js';
import { checkAt, locate } from '../../connectors/index.js';
import { AssayError, type KeyPath } from '../../core/errors.js';
import type { FeatureStage } from '../../core/stage/feature.js';
import type { Step } from '../../core/stage/stage.js';
import { customMetricsOf } from '../../experiment/check-metric.js';
import type { Experiment } from '../../experiment/engine.js';
import { isConfig } from '../../experiment/overrides.js';
import { sqlFor, type UserSql } from '../../prep/user-sql.js';
import { tuningCandidates } from '../../tasks/supervised/tuning/candidates.js';
import { checkFeature } from './features/learn.js';
import { checkSource, checkTarget } from './io/place.js';
import type { RemoteEstimator } from './ml/estimator.js';
import { REMOTE_ESTIMATORS, remoteOptionsOf } from './ml/index.js';
import { REMOTE_SAMPLERS } from './supervised/sampling.js';

function counterpart<T>({ stage, path }: Step, available: ReadonlyMap<string, T>): T {
  const found = available.get(stage.type);
  if (found) return found;
  throw new AssayError('UNSUPPORTED', `${stage.type} cannot run on Spark.`, {
    path,
    hint: `Run without --spark, or choose from: ${[...available.keys()].join(', ')}.`,
  });
}

function checkModel(model: Step): void {
  // `auto` chooses only members that Spark has, and none of those can keep a monotone limit.
  const { options, refusal }: Pick<RemoteEstimator, 'options' | 'refusal'> =
    model.stage.kind === 'combiner'
      ? { options: Object.keys(model.given).filter((option) => option !== 'monotone') }
      : counterpart(model, REMOTE_ESTIMATORS);
  const stray = Object.keys(model.given).find((option) => !options.includes(option));
  const [option, reason] = stray
    ? [stray, `On Spark, ${model.stage.type} has no option "${stray}".`]
    : (refusal?.(model.given) ?? []);
  if (!option || !reason) return;
  throw new AssayError('UNSUPPORTED', reason, {
    path: [...model.path, option],
    hint: 'Remove it, or run without --spark.',
  });
}

function checkStages({ features = [], sampling, model }: Pick<Experiment, 'features' | 'sampling' | 'model'>): void {
  for (const step of features) checkFeature(step as Step<FeatureStage>);
  if (sampling) counterpart(sampling, REMOTE_SAMPLERS);
  for (const member of model?.members ?? []) checkStages({ features: member.features, model: member });
  if (model) checkModel(model);
}

/** A metric of the user's own runs in this process, which gets only a sample of the scored rows. */
function checkMetrics(experiment: Experiment): void {
  const { metric } = experiment.settings;
  const own = customMetricsOf(experiment).map(({ name }) => name);
  if (own.length === 0) return;
  const ranks = metric !== undefined && own.includes(metric);
  throw new AssayError(
    'UNSUPPORTED',
    `The metric "${ranks ? metric : own[0]}" is a plug-in, which Spark cannot compute.`,
    {
      path: [ranks ? 'metric' : 'plugins'],
      hint: 'Run without --spark, or leave that plug-in out and choose a built-in metric.',
    },
  );
}

/** Refuses SQL that is given only for DuckDB, anywhere in a stage's options. */
function checkUserSql(value: unknown, path: KeyPath): void {
  if (isConfig(value) && typeof value.duckdb === 'string') sqlFor(value as UserSql, 'spark', path);
  else if (typeof value === 'object' && value)
    for (const [key, inner] of Object.entries(value)) checkUserSql(inner, [...path, key]);
}

export function checkPrep(steps: readonly Step[]): void {
  for (const { given, path } of steps) checkUserSql(given, path);
}

/** Refuses whatever Spark cannot do, and names it. It does not contact the cluster. */
export function checkForSpark(experiment: Experiment): void {
  const { data, outputs, task } = experiment.settings;
  const places = Object.entries(data).map(([name, source]) => {
    const place = checkAt(['data', name], () => locate(source as SourcePlace, experiment.folder));
    checkSource(place, ['data', name]);
    return place;
  });
  for (const [index, { table: _, ...output }] of outputs.entries()) {
    const at = ['outputs', index];
    checkTarget(
      checkAt(at, () => locate(output, experiment.folder)),
      places,
      at,
    );
  }
  checkPrep(experiment.prep);
  // A forecast fits its series on this machine, so every method works.
  if (task === 'forecast') return;
  checkStages(experiment);
  checkMetrics(experiment);
  for (const candidate of tuningCandidates(experiment, remoteOptionsOf)) checkStages(candidate);
}
