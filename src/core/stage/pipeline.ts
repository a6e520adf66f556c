import { callInTurns, stepsOf, stepwise } from '../../numeric/steps.js';
import type { Notes } from '../context.js';
import { AssayError, counted } from '../errors.js';
import { chained, type Transform } from '../local/operations.js';
import { findColumn } from '../table/columns.js';
import { countBlanks, type Features, type NumberColumn, type Table } from '../table/table.js';
import { blendOf, loadBlend, pipelinesIn } from './blend.js';
import type { FittedStage, Pipeline } from './fitted.js';
import type { Registry } from './registry.js';

export function loadStages(stages: readonly FittedStage[], registry: Registry): Transform {
  return chained(stages.map(({ type, state }) => registry.saved('feature', type).load(state)));
}

/** The named columns, in order, all of them numbers. */
export function pickFeatures(table: Table, names: readonly string[]): Features {
  const columns = names.map((name, position) => {
    const column = table.columns[position]?.name === name ? table.columns[position] : findColumn(table.columns, name);
    if (column.kind === 'number') return column;
    throw new AssayError('INVALID_DATA', `Feature "${name}" holds ${column.kind} values, where numbers are needed.`);
  });
  return { rowCount: table.rowCount, columns };
}

/** A column that must hold a number in every row, such as a weight or an offset. */
export function completeNumbers(table: Table, name: string): Float64Array {
  const [column] = pickFeatures(table, [name]).columns as [NumberColumn];
  const blanks = countBlanks(column);
  if (blanks === 0) return column.values;
  throw new AssayError(
    'INVALID_DATA',
    `Column "${name}" has ${counted(blanks, 'blank')}, but needs a number in every row.`,
    {
      hint: 'Fill or filter them in prep.',
    },
  );
}

/** From the model's input columns to the estimator's output; see `Predictor`. */
export async function loadPipeline(
  pipeline: Pipeline,
  registry: Registry,
): Promise<(table: Table, notes: Notes) => Float64Array[]> {
  const blend = blendOf(pipeline);
  if (blend) return loadBlend(blend, (member) => loadPipeline(member, registry));
  const transform = loadStages(pipeline.stages, registry);
  const estimator = registry.saved('estimator', pipeline.estimator.type);
  const predict = await callInTurns(estimator.load, [pipeline.estimator.state], undefined, estimator);
  const { features, offsetColumn } = pipeline;
  return stepwise(function* (table, notes) {
    const picked = pickFeatures(yield* stepsOf(transform, [table, notes]), features);
    return yield* stepsOf(predict, [
      picked,
      offsetColumn === undefined ? undefined : completeNumbers(table, offsetColumn),
    ]);
  });
}

/** True when the pipeline's class scores are margins, and not probabilities. */
export const givesMargins = (pipeline: Pipeline, registry: Registry): boolean =>
  pipelinesIn(pipeline).some(({ estimator }) => registry.saved('estimator', estimator.type).givesMargins);

/** Those of `available` that the pipeline's predictions depend on. */
export function columnsRead<C extends { name: string }>(
  pipeline: Pipeline,
  available: readonly C[],
  registry: Registry,
): C[] {
  let names: readonly string[] | undefined = pipeline.features;
  for (const { type, state } of pipeline.stages.toReversed()) {
    names = names && registry.saved('feature', type).sourcesOf?.(state, names);
  }
  const needed = names && new Set([...names, pipeline.offsetColumn]);
  return available.filter(({ name }) => needed?.has(name) ?? true);
}
