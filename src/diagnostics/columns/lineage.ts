// Where a prepared column comes from, and whether a model uses it. Every check that names columns asks here.
import { pipelinesIn } from '../../core/stage/blend.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import { columnsRead } from '../../core/stage/pipeline.js';
import type { Registry } from '../../core/stage/registry.js';
import type { RunContext } from '../../experiment/engine.js';
import type { Trained } from '../../experiment/labelled.js';
import { type TracedColumn, traceColumns } from '../../prep/effects/lineage.js';
import { oncePer } from '../check.js';
import { sourcesOf } from '../leakage/prep-trial.js';

/** The prepared columns by name. Only for a run that has prep. */
export const lineageOf = oncePer((run: RunContext): Promise<Map<string, TracedColumn>> => {
  const results = run.stages.map(({ relation }) => relation);
  return traceColumns(run.experiment.prep, sourcesOf(run), results, run.session);
});

/** The name of the earliest column that this one alone comes from, as by a change of name or of type. */
export async function originalNameOf(run: RunContext, name: string): Promise<string> {
  let column = run.experiment.prep.length > 0 ? (await lineageOf(run)).get(name) : undefined;
  while (column?.parents.length === 1 && column.how !== 'guessed') [column] = column.parents;
  return column?.name ?? name;
}

/** The features without those whose coefficients are all 0, as after a lasso or in a scorecard that dropped them. */
function featuresWithEffect({ features, estimator }: Pipeline, registry: Registry): string[] {
  const { state } = estimator;
  // Only linear models are asked, because the operations of trees take time to list.
  const isLinear = typeof state === 'object' && state !== null && 'coefficients' in state;
  const [first] = (isLinear && registry.saved('estimator', estimator.type).operations?.(state)) || [];
  if (first?.kind !== 'linear') return features;
  return features.filter((_, at) => first.coefficients.some((row) => row[at] !== 0));
}

/** Those of `columns` that move the model's predictions. It may ask for more, and give them no weight. */
export function columnsUsed<C extends { name: string }>(
  pipeline: Pipeline,
  columns: readonly C[],
  registry: Registry,
): C[] {
  const used = pipelinesIn(pipeline).flatMap((member) =>
    columnsRead({ ...member, features: featuresWithEffect(member, registry) }, columns, registry),
  );
  return columns.filter((column) => used.includes(column));
}

/** Those of `columns` that any of the models uses. */
export function usedBy<C extends { name: string }>(
  models: readonly Pick<Trained, 'fit'>[],
  columns: readonly C[],
  { experiment }: RunContext,
): C[] {
  const used = new Set(models.flatMap(({ fit }) => columnsUsed(fit.pipeline, columns, experiment.registry)));
  return columns.filter((column) => used.has(column));
}
