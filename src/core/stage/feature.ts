import type { z } from 'zod';
import type { Context, Notes } from '../context.js';
import { AssayError } from '../errors.js';
import { loadOperations } from '../local/operations.js';
import { localTrainingRows } from '../local/summaries.js';
import type { Table } from '../table/table.js';
import { type BlankRule, rowsLeftBy } from './blank-rule.js';
import type { Awaitable, Declaration, LearnedTable, PlannedColumn } from './declaration.js';
import type { Estimator } from './estimator.js';
import { type ColumnOperation, sourcesThrough } from './operations.js';
import { linkMethods, ownOr } from './portable.js';
import type { TrainingRows } from './summaries.js';
import type { TrainingSet } from './training-set.js';

/** An estimator, with its options checked. */
export interface ChosenModel {
  stage: Estimator;
  options: Record<string, unknown>;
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
  /** `model` is for a stage with `fitsModel`. */
  fit(data: TrainingSet<Table>, options: z.output<Options>, context: Context, model?: ChosenModel): Awaitable<State>;
  load(state: State): (table: Table, notes: Notes) => Table;
  /** The input columns that these outputs are computed from. Prediction needs no other columns. Default: all. */
  sourcesOf?(state: NoInfer<State>, outputs: readonly string[]): readonly string[];
  describe?(state: State): LearnedTable[];
  /** True when the state depends on the label: each training row is then transformed by a state learned without it. */
  readonly crossFit?: boolean;
  /**
   * @internal True when `fit` fits a model: the one that the option `model` names, or else the experiment's own, if
   * that is a single estimator.
   */
  readonly fitsModel?: boolean;
  /** True when the stage passes number columns on without copying them. The check for enough memory then allows more rows. */
  readonly sharesNumbers?: boolean;
}

/** A feature stage as its author writes it: with `learn` or `fit`, and with `operations` or `load`. */
export type FeatureDefinition<Options extends z.ZodObject, State> = Omit<
  FeatureStage<Options, State>,
  'kind' | 'fit' | 'load'
> &
  Partial<Pick<FeatureStage<Options, State>, 'fit' | 'load'>>;

/**
 * Declares a feature stage. The methods for rows in memory are derived from the portable ones, unless they are given.
 *
 * @example
 * const centre = defineFeature({
 *   type: 'centre',
 *   summary: 'Subtracts the mean of the training rows from one column.',
 *   options: z.strictObject({ column: z.string() }),
 *   plan: (columns) => columns,
 *   async learn(rows, { column }) {
 *     const [{ mean }] = await rows.summarise([{ kind: 'moments', column }]);
 *     return { name: column, shift: mean };
 *   },
 *   operations: ({ name, shift }) => [{ kind: 'affine', columns: [{ name, shift, scale: 1, base: 0 }] }],
 * });
 */
export function defineFeature<Options extends z.ZodObject, State, Name extends string = string>(
  stage: FeatureDefinition<Options, State> & { readonly type: Name },
): FeatureStage<Options, State> & { readonly type: Name } {
  type Whole = FeatureStage<Options, State>;
  const { type } = stage;
  const [learn, operations, blankRule] = [
    stage.learn?.bind(stage),
    stage.operations?.bind(stage),
    stage.blankRule?.bind(stage),
  ];
  const fit = ownOr<Whole['fit']>(
    stage.fit,
    learn && ((data, options, context) => learn(localTrainingRows(data, context), options, context)),
  );
  const load = ownOr<Whole['load']>(stage.load, operations && ((state) => loadOperations(operations(state), type)));
  if (!fit || !load) {
    throw new AssayError('INVALID_ARGUMENT', `The feature stage "${type}" has no ${fit ? 'operations' : 'learn'}.`, {
      hint: 'Give learn or fit, and operations or load.',
    });
  }
  const sourcesOf = ownOr<NonNullable<Whole['sourcesOf']>>(
    stage.sourcesOf,
    operations && load !== stage.load ? (state, outputs) => sourcesThrough(operations(state), outputs) : undefined,
  );
  const keepRows = ownOr<NonNullable<Whole['keepRows']>>(
    stage.keepRows,
    blankRule &&
      ((table, options, notes) => {
        const rule = blankRule(table.columns, options);
        return rule && rowsLeftBy(type, rule, table, notes);
      }),
  );
  return linkMethods({
    kind: 'feature',
    ...stage,
    fit,
    load,
    ...(sourcesOf && { sourcesOf }),
    ...(keepRows && { keepRows }),
  });
}
