import type { z } from 'zod';
import type { Context, Notes } from '../context.js';
import type { KeyPath } from '../errors.js';
import type { Relation, SqlSession } from '../sql.js';
import type { Cell, Column, Features, Table } from '../table/table.js';
import type { BlankRule } from './blank-rule.js';
import type { ColumnOperation, ScoreOperation } from './operations.js';
import { completeFeature, tieTwins } from './portable.js';
import type { Awaitable, TrainingRows } from './summaries.js';

/** What every kind of stage declares. Validation, types, the JSON Schema and the reference derive from `options`. */
export interface Declaration<Kind extends string, Options extends z.ZodObject> {
  readonly kind: Kind;
  /** The name used in experiment files. */
  readonly type: string;
  /** One sentence for the reference page. */
  readonly summary: string;
  readonly options: Options;
}

/** What a fitted stage learned, as a table for people. */
export interface LearnedTable {
  title: string;
  /** Lets a report draw it: the first column holds names, the second values. */
  chart?: 'importances' | 'coefficients';
  columns: string[];
  rows: Cell[][];
}

/** For classification, `values` are positions in `classes`; of two classes, the second is the positive one. */
export type Target =
  | { task: 'classification'; values: Float64Array; classes: readonly string[] }
  | { task: 'regression'; values: Float64Array }
  | { task: 'clustering' };

export interface TrainingSet<T extends Table = Features> {
  features: T;
  target: Target;
  /** From the experiment's `weight` or the estimator's `weightCol` option, and from a sampler. */
  weights?: Float64Array;
  /** True under the experiment's `weight`: a row of weight 3 counts as three equal rows in every estimate. */
  weightsAreCounts?: boolean;
  /** How many rows each row counts as, where `weights` are counts and a sampler has scaled them. See `withCounts`. */
  counts?: Float64Array;
  /** From the column named by the estimator's `offsetCol` option. */
  offset?: Float64Array;
  /** Under a group split, a number for each row's group. Rows of one group stay on one side of any inner fold. */
  groups?: Int32Array;
  /** Under a time split, each row's time. An inner fold trains on earlier rows, and tests on later ones. */
  times?: Float64Array;
  /** In the unit of `times`: how long after its time a row's label is settled. Inner folds leave that much out. */
  gap?: number;
  /**
   * After resampling, the number of the real row that each row is or came from. A row made between two has the nearer
   * as `row` and the other as `partner`; elsewhere the two are equal.
   */
  origin?: { row: Int32Array; partner: Int32Array };
}

/** A column as known before any row is read. */
export interface PlannedColumn {
  name: string;
  kind: Column['kind'];
  categorical?: boolean;
}

/**
 * Learns from training rows, then maps columns to columns, never dropping a row.
 * State is plain data: JSON values and typed arrays, with no NaN.
 */
export interface FeatureStage<Options extends z.ZodObject = z.ZodObject, State = unknown>
  extends Declaration<'feature', Options> {
  /** Checks the options against the incoming columns, and gives the outgoing ones. */
  plan(columns: readonly PlannedColumn[], options: z.output<Options>): readonly PlannedColumn[];
  /** Learns from summaries of the training rows, so that it runs on every engine. */
  learn?(rows: TrainingRows, options: z.output<Options>, context: Context): Awaitable<State>;
  /** What the fitted stage computes, so that it runs on every engine and can be exported. */
  operations?(state: State): ColumnOperation[];
  /** Where training rows with a blank are left out or refused, on every engine. */
  blankRule?(columns: readonly PlannedColumn[], options: z.output<Options>): BlankRule | undefined;
  // The next four work on rows in memory. `defineFeature` derives them from the three above.
  /** The training rows to keep, where the stage leaves some out. Other rows are always scored. */
  keepRows?(table: Table, options: z.output<Options>, notes: Notes): Int32Array | undefined;
  fit(data: TrainingSet<Table>, options: z.output<Options>, context: Context): Awaitable<State>;
  load(state: State): (table: Table, notes: Notes) => Table;
  /** The incoming columns that these outgoing ones come from. Prediction asks for no others. Default: all. */
  sourcesOf?(state: NoInfer<State>, outputs: readonly string[]): readonly string[];
  describe?(state: State): LearnedTable[];
  /** True when the state depends on the label: each training row is then transformed by a state learned without it. */
  readonly crossFit?: boolean;
}

/** A feature stage as its author writes it: with `learn` or `fit`, and with `operations` or `load`. */
export type FeatureDefinition<Options extends z.ZodObject, State> = Omit<
  FeatureStage<Options, State>,
  'kind' | 'fit' | 'load'
> &
  Partial<Pick<FeatureStage<Options, State>, 'fit' | 'load'>>;

/** Rebalances training rows. It leaves no state, so it cannot reach held-out or prediction rows. */
export interface Sampler<Options extends z.ZodObject = z.ZodObject> extends Declaration<'sampler', Options> {
  sample(data: TrainingSet, options: z.output<Options>, context: Context): Awaitable<TrainingSet>;
}

/** One array a class for classification; one of values for regression; one of clusters (-1 is noise) for clustering. */
export type Predictor = (features: Features, offset?: Float64Array) => Float64Array[];

/** Points are `offset + factor × ln(odds against the positive class)`. */
export interface PointsScale {
  offset: number;
  factor: number;
}

export interface Estimator<Options extends z.ZodObject = z.ZodObject, State = unknown>
  extends Declaration<'estimator', Options> {
  readonly tasks: readonly Target['task'][];
  /** Whatever is not true here is prepared by added stages: blanks filled, categories one-hot. */
  readonly accepts?: {
    blanks?: boolean;
    categories?: boolean;
    /** True when the option `monotone` holds limits by input column, which `fit` then gets by feature. */
    monotone?: boolean;
    /** True when every feature must be a weight of evidence. */
    onlyWoe?: boolean;
  };
  /** True when features should be standardised if the experiment lists no feature stages. */
  readonly prefersScaled?: boolean;
  /** True when class scores are margins, where above zero means yes, and not probabilities. */
  readonly givesMargins?: boolean;
  /** False when predictions stay inside the range of the training labels. */
  readonly extrapolates?: boolean;
  /** False when the estimator cannot weigh rows, so that weights are refused and not ignored. */
  readonly usesWeights?: boolean;
  fit(data: TrainingSet, options: z.output<Options>, context: Context): Awaitable<State>;
  /** For one that takes `maxIter` rounds at most: stops where `watched` rows, which it never learns from, fare best. */
  fitWatching?(
    data: TrainingSet,
    watched: TrainingSet,
    options: z.output<Options>,
    context: Context,
  ): Promise<{ state: State; rounds: number }>;
  /** Throws on damaged state that could make prediction loop. */
  load(state: State): Awaitable<Predictor>;
  /** What `load` computes, so that the model can be exported and can predict on Spark. */
  operations?(state: State): ScoreOperation[];
  /** For two classes: the scale on which predictions also give `points`. */
  pointsScale?(state: State): PointsScale;
  describe?(state: State, names: { features: readonly string[]; classes?: readonly string[] }): LearnedTable[];
}

/** What a prep stage knows about its result, so that the experiment need not list it. */
export interface Roles {
  id: string[];
  features: string[];
  /** Measures on which a smaller value marks a better customer, such as recency. */
  lowerIsBetter: string[];
  /** The feature stages to use when the experiment lists none. */
  defaultFeatures?: StepConfig[];
  /** Of point-in-time rows: their two id columns, and the days that each label looks ahead. No label is a feature. */
  snapshots?: { entity: string; cutoff: string; labels: Record<string, number> };
}

export interface PrepContext extends Notes {
  input: Relation;
  /** Every source, and every result named so far. */
  tables: ReadonlyMap<string, Relation>;
  /** For counting and checking. The stage's own result is returned as SQL. */
  session: SqlSession;
  timezone: string;
  /** Set when a saved model replays the stage on new rows. An `asOf` that no stage reads is an error. */
  replay?: { asOf?: string };
}

export interface PrepOutput {
  sql: string;
  roles?: Roles;
  /** Options that the stage settled from the data. A saved model replays the stage with them. */
  saved?: Record<string, unknown>;
  /** Options under which the stage makes the same rows from part of the data, as the check for look-ahead needs. */
  fixed?: Record<string, unknown>;
  /** Tables that the stage read, but does not ask for at prediction. */
  trainOnlyTables?: string[];
}

export interface PrepStage<Options extends z.ZodObject = z.ZodObject> extends Declaration<'prep', Options> {
  compile(options: z.output<Options>, context: PrepContext): Awaitable<PrepOutput>;
  /** What becomes of columns that the options do not name, so that a store need not send them. Default: they may be used. */
  otherColumns?(options: z.output<Options>): 'dropped' | 'passed';
}

/** Each kind of stage by name. The forecast kinds add themselves in `forecasting/`. */
export interface StageKinds {
  prep: PrepStage;
  feature: FeatureStage;
  sampler: Sampler;
  estimator: Estimator;
}
export type StageKind = keyof StageKinds;
export type Stage = StageKinds[StageKind];

/** A stage as an experiment file writes it. */
export interface StepConfig {
  type: string;
  [option: string]: unknown;
}

/** A stage with checked options, defaults filled in. */
export interface Step<S = Stage> {
  stage: S;
  options: Record<string, unknown>;
  /** The options as written, to tell a choice from a default. */
  given: Record<string, unknown>;
  path: KeyPath;
}

export interface PrepStep extends Step<PrepStage> {
  from?: string;
  as?: string;
  trainOnly?: boolean;
}

export const defineFeature = <Options extends z.ZodObject, State>(
  stage: FeatureDefinition<Options, State>,
): FeatureStage<Options, State> => completeFeature(stage);

export const defineSampler = <Options extends z.ZodObject>(
  stage: Omit<Sampler<Options>, 'kind'>,
): Sampler<Options> => ({
  kind: 'sampler',
  ...stage,
});

export const defineEstimator = <Options extends z.ZodObject, State>(
  stage: Omit<Estimator<Options, State>, 'kind'>,
): Estimator<Options, State> => tieTwins({ kind: 'estimator', ...stage });

export const definePrep = <Options extends z.ZodObject>(
  stage: Omit<PrepStage<Options>, 'kind'>,
): PrepStage<Options> => ({ kind: 'prep', ...stage });
