import type { Acceptance } from '../../core/accept.js';
import type { Finding } from '../../core/findings.js';
import type { StepConfig } from '../../core/stage/declaration.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import type { FileSource } from '../../data/options.js';
import type { ValueRange } from '../../metrics/value-range.js';
import type { ColumnProfile } from '../predict/drift.js';
import type { ModelTraits, RowTraits } from '../traits.js';

/** What every model that scores rows holds. */
export interface PipelineBody {
  /** The experiment's `weight`. Prediction does not need it. */
  weight?: string;
  /** The columns that the model reads, after prep. Those of the pipeline come first. */
  columns: ColumnSchema[];
  /** Those of `columns` that only the decision reads, such as a cost. New data may lack one that is `optional`. */
  decisionColumns?: string[];
  /** The ranges that `decisionColumns` had in training. */
  decisionRanges?: Record<string, ValueRange>;
  pipeline: Pipeline;
  profile: ColumnProfile[];
  /** For each column, the text to give as its reason. */
  reasons?: Record<string, string>;
}

/** The body of each task's models, by task. A task adds its own entry, in its `model.ts`. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be added to from another file.
export interface ModelBodies {}

export type ModelBody = ModelBodies[keyof ModelBodies];
export type RowBody = Extract<ModelBody, PipelineBody>;

/** A table that the model reads. The first is the one that is given to `predict`. */
export interface ModelInput {
  name: string;
  columns: ColumnSchema[];
  /** The fingerprint of the training data, to notice when the same data is given again. */
  fingerprint: string;
  /** See `ReadRecord.place`. It is kept to notice when the same table is given again. */
  place?: string;
  /** The training file's delimiter, to notice a new file in another CSV dialect. */
  delimiter?: string;
  /** For an input from a store: the time zone in which its SQL ran, if the experiment named one. */
  database?: { timezone?: string };
  /** The reading options that the experiment gave. */
  options: Omit<FileSource, 'path'>;
}

/** The content of a model file: data, never code. */
export interface ModelContent<Body extends ModelBody = ModelBody> {
  experiment: string;
  run: string;
  createdAt: string;
  assayVersion: string;
  /** A fingerprint of every setting that shaped the model. */
  settings: string;
  /** Those settings. Only a copy that an experiment saved for `reuse` has them. */
  config?: Record<string, unknown>;
  timezone: string;
  inputs: ModelInput[];
  prep: StepConfig[];
  /** The experiment's `accept`, which holds for the findings of prediction too. */
  accept?: Acceptance[];
  /** What the checks found in training. A model from a release before 0.3.0 has none. */
  findings?: Finding[];
  id: string[];
  body: Body;
}

/** A model in memory. Its traits are worked out from the body, and are not saved. */
export interface ModelData<Body extends ModelBody = ModelBody> extends ModelContent<Body> {
  traits: ModelTraits;
}

export interface RowModelData extends ModelData<RowBody> {
  traits: RowTraits;
}

export const scoresRows = (model: ModelData): model is RowModelData => model.traits.scoresRows;

/** The columns that the model reads, after prep. A model that scores no rows has none. */
export const columnsOfModel = (model: ModelData): ColumnSchema[] => (scoresRows(model) ? model.body.columns : []);

/** The columns that the scores depend on. */
export const pipelineColumns = ({ columns, decisionColumns }: PipelineBody): ColumnSchema[] =>
  decisionColumns ? columns.filter(({ name }) => !decisionColumns.includes(name)) : columns;
