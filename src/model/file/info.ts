import type { ColumnType } from '../../core/table/columns.js';
import type { TaskName } from '../../core/task.js';
import { isReadByPrep, mayLack } from '../replay/dispensable.js';
import type { TaskInfo } from '../traits.js';
import { columnsOfModel, type ModelData, scoresRows } from './data.js';

/** What a model is, what it reads and what it gives. */
export interface ModelInfo extends TaskInfo {
  task: Exclude<TaskName, 'query'>;
  experiment: string;
  run: string;
  createdAt: string;
  assayVersion: string;
  /** The types of its prep stages, feature stages and estimator, in order. */
  stages: string[];
  /**
   * The columns of the rows to predict for. With prep, these are all the columns that training read, and some may not
   * be needed. A protected column is listed only if prep names it.
   */
  columns: { name: string; type: ColumnType; required: boolean }[];
  /** The further tables that its prep reads. */
  tables: string[];
  id: string[];
}

function columnsOf(model: ModelData): ModelInfo['columns'] {
  const { inputs, prep, id, traits } = model;
  const features = columnsOfModel(model).map(({ name }) => name);
  const isRead = (name: string): boolean =>
    prep.length > 0 || !traits.scoresRows || features.includes(name) || id.includes(name);
  const isKeptOut = (name: string): boolean =>
    traits.info.protected?.includes(name) === true && !isReadByPrep(model, name);
  return inputs[0].columns
    .filter(({ name }) => isRead(name) && !isKeptOut(name))
    .map(({ name, type, optional }) => ({
      name,
      type,
      required: features.includes(name) && !optional && !(scoresRows(model) && mayLack(model, name)),
    }));
}

export const positiveClass = ({ traits: { info } }: ModelData): string | undefined =>
  info.classes?.length === 2 ? info.classes[1] : undefined;

export function describeModel(model: ModelData): ModelInfo {
  const { body, traits, experiment, run, createdAt, assayVersion, prep, inputs, id } = model;
  return {
    task: body.task,
    experiment,
    run,
    createdAt,
    assayVersion,
    stages: [...prep.filter(({ trainOnly }) => !trainOnly).map(({ type }) => type), ...traits.stageTypes()],
    columns: columnsOf(model),
    tables: inputs.slice(1).map(({ name }) => name),
    id,
    ...traits.info,
  };
}
