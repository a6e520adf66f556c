// The traits that follow from a fitted pipeline, whatever its task.
import { blendOf } from '../core/stage/blend.js';
import type { LearnedTable } from '../core/stage/declaration.js';
import type { Pipeline } from '../core/stage/fitted.js';
import type { Registry } from '../core/stage/registry.js';
import type { RowTraits } from './traits.js';

export const stageTypesOf = ({ stages, estimator }: Pipeline): string[] =>
  [...stages, estimator].map(({ type }) => type);

/** What the estimator and the feature stages learned, as tables. */
export const learnedByPipeline = (
  { stages, features, estimator }: Pipeline,
  registry: Registry,
  classes?: string[],
): LearnedTable[] =>
  [
    ...(registry.saved('estimator', estimator.type).describe?.(estimator.state, { features, classes }) ?? []),
    ...stages.flatMap(({ type, state }) => registry.saved('feature', type).describe?.(state) ?? []),
  ].filter(({ rows }) => rows.length);

export const pipelineTraits = (
  pipeline: Pipeline,
  classes?: string[],
): Pick<RowTraits, 'scoresRows' | 'stageTypes' | 'learned'> => ({
  scoresRows: true,
  stageTypes: () => stageTypesOf(pipeline),
  learned: (registry) => blendOf(pipeline)?.learned ?? learnedByPipeline(pipeline, registry, classes),
});
