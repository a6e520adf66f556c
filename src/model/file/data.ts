import type { Acceptance } from '../../core/accept.js';
import type { StepConfig } from '../../core/stage/declaration.js';
import type { PointsScale } from '../../core/stage/estimator.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import type { FileSource } from '../../data/options.js';
import type { ForecastBody } from '../../forecasting/body.js';
import type { Calibration } from '../../metrics/calibration.js';
import type { PredictionIntervals } from '../../metrics/conformal.js';
import type { ColumnProfile } from '../predict/drift.js';

interface RowModelBody {
  /** The experiment's `weight`. Prediction does not need it. */
  weight?: string;
  /** The columns that the pipeline reads, after prep. */
  columns: ColumnSchema[];
  pipeline: Pipeline;
  profile: ColumnProfile[];
  /** The wording of reasons, by column. */
  reasons?: Record<string, string>;
}

export interface ClassificationBody extends RowModelBody {
  task: 'classification';
  label: ColumnSchema;
  /** Of two, the second is the positive class. */
  classes: string[];
  /** For two classes: a row is positive when its calibrated score is above this. */
  threshold?: number;
  calibration?: Calibration;
  /** For a scorecard. Points come from the estimator's own probability, before calibration. */
  points?: PointsScale;
}

export interface RegressionBody extends RowModelBody {
  task: 'regression';
  label: ColumnSchema;
  intervals?: PredictionIntervals;
}

export interface Tag {
  id: string | number;
  name: string;
}

export interface ClusteringBody extends RowModelBody {
  task: 'clustering';
  /** For each of the estimator's clusters, the number reported as `prediction`; 0 ranks highest. */
  ranks: number[];
  /** By rank. */
  tags?: Tag[];
}

export type RowBody = ClassificationBody | RegressionBody | ClusteringBody;
export type ModelBody = RowBody | ForecastBody;

/** A table that the model reads. The first is the one that is given to `predict`. */
export interface ModelInput {
  name: string;
  columns: ColumnSchema[];
  /** Of the training file's content, to tell when it is given again. */
  fingerprint: string;
  /** As `ReadRecord.place`, to tell when the same table is given again. */
  place?: string;
  /** Of the training file, to tell a new file that is written in another dialect. */
  delimiter?: string;
  /** Of an input from a store: the zone in which its SQL ran, where the experiment named one. */
  database?: { timezone?: string };
  /** The reading options that the experiment gave. */
  options: Omit<FileSource, 'path'>;
}

/** The content of a model file: data, never code. */
export interface ModelData<Body extends ModelBody = ModelBody> {
  experiment: string;
  run: string;
  createdAt: string;
  assayVersion: string;
  /** A fingerprint of every setting that shaped the model. */
  settings: string;
  /** Those settings, in a copy that an experiment saved for `reuse`. */
  config?: Record<string, unknown>;
  timezone: string;
  inputs: ModelInput[];
  prep: StepConfig[];
  /** The experiment's `accept`, which holds for the findings of prediction too. */
  accept?: Acceptance[];
  id: string[];
  body: Body;
}
