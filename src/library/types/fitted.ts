// What `fit` and `crossValidate` give.
import type { Count } from '../../core/counts.js';
import type { Finding } from '../../core/findings.js';
import type { LoadedModel, PredictOptions } from '../model.js';
import type { RowOf } from './columns.js';
import type { CheckedAs } from './experiment.js';
import type { ResultsOf, SplitOf } from './facts.js';
import type { HeldOutPrediction, NewRow, NewRows, PredictionFor, SeriesPrediction } from './predictions.js';
import type { FoldMetrics, Scores } from './scores.js';

/** What a fit tells besides its model. */
export interface FitNotes {
  /** What the checks found, such as a likely leak. Look at these before you trust the model. */
  readonly findings: readonly Finding[];
  /** Rows that were left out, and values that were changed. */
  readonly counts: readonly Count[];
  /** The options that the fit chose itself, such as by tuning. */
  readonly params: Readonly<Record<string, unknown>>;
}

interface RowPredictor<Row, Config> {
  // This signature makes the model a `Model` too. It takes no argument, so it never shows in an error about the rows.
  /** No rows give no predictions. */
  predict(): Promise<never[]>;
  /**
   * One prediction for each row, in order, unless the model's prep aggregates. A row needs every feature, with `null`
   * for a blank. It needs no label, id or ignored column.
   */
  predict<Data extends NewRows<NewRow<Row, Config>>, const Options = unknown>(
    data: Data,
    options?: CheckedAs<Options, PredictOptions>,
  ): Promise<PredictionFor<Row, Config, RowOf<Data>, Options>[]>;
}

interface SeriesPredictor<Row, Config> {
  /** A forecast takes newer history, or none. */
  predict<const Options = unknown>(
    data?: readonly object[] | object,
    options?: CheckedAs<Options, PredictOptions>,
  ): Promise<SeriesPrediction<Row, Config, Options>[]>;
}

type PredictorOf<Row, Config> = unknown extends Config
  ? Pick<LoadedModel, 'predict'>
  : ResultsOf<Row, Config>['scoresRows'] extends true
    ? RowPredictor<Row, Config>
    : SeriesPredictor<Row, Config>;

type ScoresOf<Config, Plugins, DefaultSplit> = unknown extends Config
  ? Partial<Scores>
  : ResultsOf<object, Config>['isAlwaysMeasured'] extends true
    ? Scores<Config, Plugins, DefaultSplit>
    : [SplitOf<Config, DefaultSplit>] extends ['none']
      ? unknown
      : 'none' extends SplitOf<Config, DefaultSplit>
        ? Partial<Scores<Config, Plugins, DefaultSplit>>
        : Scores<Config, Plugins, DefaultSplit>;

/** A model that was fitted to rows of the type `Row`, by an experiment of the type `Config`. */
export type FittedModel<Row = object, Config = unknown, Plugins = never> = Omit<LoadedModel, 'predict'> &
  FitNotes &
  PredictorOf<Row, Config> &
  ScoresOf<Config, Plugins, 'none'>;

export interface CrossValidation<Row = object, Config = unknown, Plugins = never>
  extends Scores<Config, Plugins, 'kfold'>,
    FitNotes {
  /** The metrics of each fold. */
  folds: FoldMetrics<Config, Plugins>[];
  /** The prediction for each held-out row, by a model that did not see it, in the order of the input. */
  predictions: HeldOutPrediction<Row, Config>[];
  /** The model that `assay run` would save. With folds, it is fitted on all rows. */
  model: FittedModel<Row, Config, Plugins> & Scores<Config, Plugins, 'kfold'>;
}
