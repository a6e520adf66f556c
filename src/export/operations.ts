// Gives the operations of a saved stage. The exporters and Spark know a stage only by these.
import { AssayError, listOf } from '../core/errors.js';
import type { FittedStage } from '../core/stage/fitted.js';
import type { ColumnOperation, ScoreOperation } from '../core/stage/operations.js';
import { portable } from '../core/stage/portable.js';
import type { Registry } from '../core/stage/registry.js';

const NAMES = { feature: 'feature stage', estimator: 'estimator' };

function operationsOf(
  kind: keyof typeof NAMES,
  { type, state }: FittedStage,
  registry: Registry,
  format: string,
): unknown[] {
  const stages = registry.ofKind(kind);
  const stage = stages.find((candidate) => candidate.type === type);
  if (stage?.operations && portable(stage, 'operations')) return stage.operations(state);
  const able = stages.filter((candidate) => portable(candidate, 'operations')).map((candidate) => candidate.type);
  throw new AssayError('UNSUPPORTED', `The ${NAMES[kind]} "${type}" cannot be written as ${format}.`, {
    hint: stage
      ? `Score with \`assay predict\` on this machine, or use one of: ${listOf(able, 20)}.`
      : 'It comes from a plug-in. If the plug-in defines `operations`, pass it with --plugin FILE, or `plugins` in the library.',
  });
}

export const featureOperations = (stage: FittedStage, registry: Registry, format = 'SQL'): ColumnOperation[] =>
  operationsOf('feature', stage, registry, format) as ColumnOperation[];

export const estimatorOperations = (estimator: FittedStage, registry: Registry, format = 'SQL'): ScoreOperation[] =>
  operationsOf('estimator', estimator, registry, format) as ScoreOperation[];
