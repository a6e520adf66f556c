// Lets a feature stage fit any estimator to some of its columns, in memory.
import { type Context, SILENT } from '../core/context.js';
import { chained } from '../core/local/operations.js';
import type { ChosenModel } from '../core/stage/feature.js';
import { sourcesThrough } from '../core/stage/operations.js';
import { pickFeatures } from '../core/stage/pipeline.js';
import { portable } from '../core/stage/portable.js';
import type { TrainingSet } from '../core/stage/training-set.js';
import type { Column, Features, NumberColumn, Table } from '../core/table/table.js';
import { sum } from '../numeric/stats.js';
import { callInTurns, inTurns, mapInSteps, type Steps } from '../numeric/steps.js';
import { stepsForEstimator, stepsToNumbers } from './completion.js';
import type { StageOperations } from './stage-operations.js';

/** The name of the column as the user knows it. One-hot columns share that of their category. */
export const wholeName = (column: Column): string => (column.kind === 'number' && column.indicatorOf) || column.name;

export interface InnerFit {
  /** One for each of the columns that it was fitted to. Undefined if the model has no measure of importance. */
  importances?: number[];
  /** For the held-out rows. */
  predict(): Promise<Float64Array[]>;
}

/** The standard deviation of each group's part in the scores. For one feature, that is its standardised coefficient. */
function* linearImportances(
  coefficients: readonly (readonly number[])[],
  { features: { columns, rowCount }, weights }: TrainingSet,
  groups: readonly number[][],
): Steps<number[]> {
  const meanOf = (values: Float64Array): number =>
    weights ? sum(values.map((value, row) => value * weights[row])) / sum(weights) : sum(values) / rowCount;
  const varianceOf = (group: readonly number[], ofScore: readonly number[]): number => {
    const part = new Float64Array(rowCount);
    for (const at of group) {
      const { values } = columns[at];
      for (let row = 0; row < rowCount; row++) part[row] += ofScore[at] * values[row];
    }
    const mean = meanOf(part);
    return meanOf(part.map((value) => (value - mean) ** 2));
  };
  return yield* mapInSteps(groups, (group) => Math.sqrt(sum(coefficients.map((row) => varianceOf(group, row)))));
}

/** `groups` has the positions of each column's features. */
async function importancesOf(
  { stage }: ChosenModel,
  state: unknown,
  data: TrainingSet,
  groups: readonly number[][],
): Promise<number[] | undefined> {
  const [first] = portable(stage, 'operations')?.(state) ?? [];
  if (first?.kind === 'linear') return inTurns(linearImportances(first.coefficients, data, groups));
  const features = data.features.columns.map(({ name }) => name);
  const table = stage.describe?.(state, { features }).find(({ chart }) => chart === 'importances');
  const byName = table && new Map(table.rows.map(([name, value]) => [name, Number(value)]));
  return byName && groups.map((group) => sum(group.map((at) => byName.get(features[at]) || 0)));
}

/**
 * Encodes, fills and scales the columns once, as the model needs. The result fits the model to the columns with the
 * given whole names. A column of which the encoding leaves nothing has the importance 0.
 */
export async function fitterOf(
  model: ChosenModel,
  training: TrainingSet<Table>,
  heldOut: TrainingSet<Table> | undefined,
  context: Context,
): Promise<(names: readonly string[]) => Promise<InnerFit>> {
  const { stage, options } = model;
  let { features: table } = training;
  const computed: StageOperations[] = [];
  const transforms = [];
  for (const stepsOf of [
    () => stepsToNumbers(table.columns),
    () => stepsForEstimator(table.columns, stage, true, []),
  ]) {
    for (const step of stepsOf()) {
      const state = await step.stage.fit({ ...training, features: table }, step.options, context);
      const transform = step.stage.load(state);
      table = await callInTurns(transform, [table, SILENT], context.signal);
      transforms.push(transform);
      computed.push({ type: step.stage.type, operations: step.stage.operations?.(state) });
    }
  }
  const others = heldOut && (await callInTurns(chained(transforms), [heldOut.features, SILENT], context.signal));
  const wholeNames = new Map(training.features.columns.map((column) => [column.name, wholeName(column)]));
  const sources = sourcesThrough(
    computed.flatMap(({ operations = [] }) => operations),
    table.columns.map(({ name }) => name),
  );
  const encoded = new Map([...wholeNames.values()].map((name) => [name, [] as NumberColumn[]]));
  for (const [at, column] of table.columns.entries())
    encoded.get(wholeNames.get(sources[at]) as string)?.push(column as NumberColumn);
  const offsetOf = (data?: TrainingSet<Table>): Float64Array | undefined =>
    options.offsetCol ? data?.offset : undefined;

  return async (names) => {
    const columns: NumberColumn[] = [];
    const groups = names.map((name) => (encoded.get(name) ?? []).map((column) => columns.push(column) - 1));
    const features: Features = { rowCount: table.rowCount, columns };
    const data = { ...training, features, offset: offsetOf(training) };
    const state = await callInTurns(stage.fit, [data, options, context], context.signal, stage);
    return {
      importances: await importancesOf(model, state, data, groups),
      async predict() {
        const picked = pickFeatures(
          others as Table,
          columns.map(({ name }) => name),
        );
        return callInTurns(await stage.load(state), [picked, offsetOf(heldOut)], context.signal);
      },
    };
  };
}
