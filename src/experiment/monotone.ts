// Monotone constraints name input columns, but an estimator sees features. This file follows each column through the stages.

import { AssayError } from '../core/errors.js';
import type { PlannedColumn } from '../core/stage/declaration.js';
import type { Estimator } from '../core/stage/estimator.js';
import type { ColumnOperation } from '../core/stage/operations.js';
import type { Step } from '../core/stage/stage.js';
import { type ColumnSchema, findColumn, matchColumn } from '../core/table/columns.js';
import type { Limits } from '../estimators/trees/monotone.js';
import type { StageOperations } from '../features/stage-operations.js';

/** 1 where the values rise or stay, -1 where they fall, and 0 where they do both. */
function trendOf(values: readonly number[]): number {
  if (values.every((value, at) => at === 0 || value >= values[at - 1])) return 1;
  return values.every((value, at) => at === 0 || value <= values[at - 1]) ? -1 : 0;
}

/** 1 where the operation keeps the column's order, -1 where it reverses it, and 0 where the order is lost. */
function orderThrough(operation: ColumnOperation, name: string): number {
  if (operation.kind === 'select' || operation.kind === 'fill' || operation.kind === 'clip') return 1;
  if (operation.kind === 'affine') return (matchColumn(operation.columns, name)?.scale ?? 1) < 0 ? -1 : 1;
  if (operation.kind === 'bucket') return trendOf(matchColumn(operation.columns, name)?.values ?? []);
  if (
    operation.kind === 'addUp' &&
    operation.columns.some(({ terms }) => terms.some(({ column }) => matchColumn([{ name: column }], name)))
  )
    return 0;
  return matchColumn<{ name: string }>(operation.columns, name) ? 0 : 1;
}

const refusal = (name: string, reason: string, hint: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', `"${name}" cannot have a monotone limit: ${reason}.`, {
    path: ['monotone', name],
    hint,
  });

const limitsOf = ({ stage, options }: Step<Estimator>): Limits | undefined =>
  stage.accepts?.monotone ? (options.monotone as Limits | undefined) : undefined;

/** Refuses a constraint on a category or on an unknown column, before any row is read. */
export function checkLimits(
  model: Step<Estimator>,
  inputs: readonly ColumnSchema[],
  planned: readonly PlannedColumn[],
): void {
  for (const name of Object.keys(limitsOf(model) ?? {})) {
    const path = [...model.path, 'monotone', name];
    const { type } = matchColumn(inputs, name) ?? {};
    if (!type) findColumn([...inputs, ...planned.filter((made) => !matchColumn(inputs, made.name))], name, path);
    if (type !== 'text' && type !== 'boolean') continue;
    const error = refusal(
      name,
      'it is a category, which has no order',
      'Remove the limit, or turn the column into a number in prep.',
    );
    throw Object.assign(error, { path });
  }
}

function orderThroughStages(stages: readonly StageOperations[], name: string): number {
  let order = 1;
  for (const { type, operations } of stages) {
    if (!operations) throw refusal(name, `${type} does not say what it does to it`, 'Give that stage `operations`.');
    for (const operation of operations) order *= orderThrough(operation, name);
    if (order === 0)
      throw refusal(name, `${type} does not keep its order`, `Remove the limit, or leave the column out of ${type}.`);
  }
  return order;
}

/** Restates the model's constraints for the features. A column that a stage has removed needs none. */
export function withLimitsOnFeatures(
  model: Step<Estimator>,
  stages: readonly StageOperations[],
  features: readonly { name: string }[],
): Step<Estimator> {
  const limits = limitsOf(model);
  if (!limits) return model;
  const selects = stages.some(({ operations }) => operations?.some(({ kind }) => kind === 'select'));
  const followed = Object.entries(limits).flatMap(([name, direction]) => {
    const rises = orderThroughStages(stages, name) > 0 === (direction === 'up');
    const feature = matchColumn(features, name);
    return feature || !selects ? [[feature?.name ?? name, rises ? 'up' : 'down']] : [];
  });
  return { ...model, options: { ...model.options, monotone: Object.fromEntries(followed) } };
}
