import { Registry } from '../core/stage/registry.js';
import type { Stage } from '../core/stage/stage.js';
import { clusteringEstimators } from '../estimators/clustering/index.js';
import { auto } from '../estimators/ensembles/auto.js';
import { blend } from '../estimators/ensembles/blend.js';
import { linearEstimators } from '../estimators/linear/index.js';
import { mlp } from '../estimators/neural/mlp.js';
import { scorecard } from '../estimators/scorecard/scorecard.js';
import { treeEstimators } from '../estimators/trees/index.js';
import { featureStages } from '../features/index.js';
import { forecastStages } from '../forecasting/index.js';
import { prepStages } from '../prep/index.js';
import { samplers } from '../sampling/index.js';

/**
 * Every built-in stage, to call directly or to build on.
 *
 * @example
 * const tree = stages.filter((stage) => stage.kind === 'estimator').find(({ type }) => type === 'decision-tree');
 */
export const stages: readonly Stage[] = Object.freeze([
  ...prepStages,
  ...featureStages,
  ...samplers,
  ...treeEstimators,
  ...linearEstimators,
  scorecard,
  ...clusteringEstimators,
  mlp,
  auto,
  blend,
  ...forecastStages,
]);

export const builtInStages: Registry = new Registry(stages);
