// Fits feature stages alone, to a table in memory.
import { AssayError } from '../../core/errors.js';
import { columnInMemory } from '../../core/sql.js';
import type { FeatureStage } from '../../core/stage/feature.js';
import type { Step } from '../../core/stage/stage.js';
import { type ColumnSchema, isNumeric } from '../../core/table/columns.js';
import { asText, type Column, type NumberColumn, type Table } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import { type FittedFeatures, fitListedFeatures, planFeatures } from '../../experiment/pipeline.js';
import { featureColumns, labelColumn } from '../../experiment/roles.js';
import { RowsInMemory } from '../../experiment/rows-in-memory.js';
import { supervisedColumns } from '../../tasks/supervised/columns.js';
import type { Dataset } from '../local/dataset.js';
import { loadLocally } from '../local/rows.js';

export interface FeatureFit extends FittedFeatures<RowsInMemory> {
  /** The columns that went into the stages. */
  columns: ColumnSchema[];
  /** For each of `rows`, its position in the input. Rows with no label are not among them. */
  positions: Int32Array;
}

/** Whole numbers with more distinct values than this are amounts, and not classes. */
const MAX_CLASSES = 20;

/** The task that the label's values imply. Where they could be classes or amounts, the user has to say. */
export function taskOfLabel(run: RunContext): 'classification' | 'regression' {
  const { name, type } = labelColumn(run);
  if (!isNumeric(type)) return 'classification';
  const { levels } = asText(columnInMemory(run.relation, name) as Column);
  if (levels.length <= 2) return 'classification';
  if (type === 'number' || levels.length > MAX_CLASSES) return 'regression';
  throw new AssayError('INVALID_EXPERIMENT', `The label "${name}" could hold classes or amounts.`, {
    path: ['task'],
    hint: "Add task: 'classification' or task: 'regression'.",
  });
}

async function unlabelledRows(run: RunContext, steps: readonly Step<FeatureStage>[]): Promise<FeatureFit> {
  const columns = featureColumns(run);
  await planFeatures(columns, steps, true);
  const features = run.relation.direct?.collect(columns.map(({ name }) => name)) as Table;
  const all = new RowsInMemory({ features, target: { task: 'clustering' } });
  const fitted = await fitListedFeatures(all, steps, run.context);
  return { ...fitted, columns, positions: fitted.rows.sources };
}

export async function fitFeaturesInMemory(run: RunContext, isLabelled: boolean): Promise<FeatureFit> {
  const steps = run.experiment.features as Step<FeatureStage>[];
  if (!isLabelled) return unlabelledRows(run, steps);
  const columns = supervisedColumns(run);
  await planFeatures(columns.features, steps, true);
  const { all } = await loadLocally(run, columns);
  const fitted = await fitListedFeatures((await all.features()) as RowsInMemory, steps, run.context);
  const numbers = (((await all.sample()).data as Dataset).rowNumbers as NumberColumn).values;
  return { ...fitted, columns: columns.features, positions: fitted.rows.sources.map((row) => numbers[row] - 1) };
}
