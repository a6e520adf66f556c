import { type Context, type Notes, SILENT } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import { localTrainingRows } from '../core/local/summaries.js';
import { type Estimator, validationFitOf } from '../core/stage/estimator.js';
import type { FeatureStage } from '../core/stage/feature.js';
import { pickFeatures } from '../core/stage/pipeline.js';
import type { Sampler } from '../core/stage/sampler.js';
import type { Step } from '../core/stage/stage.js';
import { classesOf, hasClasses, type LabelledTarget, type Target } from '../core/stage/target.js';
import type { TrainingSet } from '../core/stage/training-set.js';
import { takeTrainingRows } from '../core/stage/training-set.js';
import { packColumn } from '../core/table/deferred.js';
import { isWorthPacking } from '../core/table/packed.js';
import { type Column, joinRows, rowsWhere, type Table, tableOf, viewRows } from '../core/table/table.js';
import { featureStages } from '../features/index.js';
import { indexes, sum, tally } from '../numeric/stats.js';
import { callInTurns, inTurns, mapInSteps } from '../numeric/steps.js';
import { type FeatureRows, type FittedEstimator, noFolds, type Partition, type ValidationSet } from './row-set.js';

/** Divides some rows of the whole data set into folds. */
export type Dealer = (rows: Int32Array, folds: number) => Promise<Partition<Int32Array>[]>;

/** Training rows as typed arrays. Columns that a stage leaves alone are shared with the rows before it. */
export class RowsInMemory implements FeatureRows {
  /** `sources` gives each row's number in the whole data set. */
  constructor(
    readonly data: TrainingSet<Table>,
    private readonly deal?: Dealer,
    readonly sources: Int32Array = indexes(data.features.rowCount),
  ) {}

  get task(): Target['task'] {
    return this.data.target.task;
  }

  get classes(): readonly string[] | undefined {
    return classesOf(this.data.target);
  }

  get columns(): readonly Column[] {
    return this.data.features.columns;
  }

  get gap(): number | undefined {
    return this.data.gap;
  }

  get isWeighted(): boolean {
    return this.data.weights !== undefined;
  }

  /** The rows as an estimator takes them, once only numbers are left. */
  get numeric(): TrainingSet {
    const names = this.columns.map(({ name }) => name);
    return { ...this.data, features: pickFeatures(this.data.features, names) };
  }

  async classTotals(): Promise<{ rows: number[]; weights: number[] }> {
    const { target, weights: given } = this.data;
    if (!hasClasses(target)) return { rows: [], weights: [] };
    const rows = tally(target.values, target.classes.length);
    if (!given) return { rows, weights: rows };
    const weights = rows.map(() => 0);
    for (let row = 0; row < given.length; row++) weights[target.values[row]] += given[row];
    return { rows, weights };
  }

  async keptBy({ stage, options }: Step<FeatureStage>, context: Context): Promise<RowsInMemory> {
    const kept = stage.keepRows?.(this.data.features, options, context);
    if (kept?.length !== 0) return kept ? this.take(kept) : this;
    throw new AssayError('TOO_FEW_ROWS', `${stage.type} left out every training row.`, {
      hint: 'Use handleInvalid: keep.',
    });
  }

  async learn({ stage, options, model }: Step<FeatureStage>, context: Context): Promise<unknown> {
    // A plug-in's `learn` may count on getting its answers at once, as it does through `fit`.
    if (stage.learn && featureStages.includes(stage))
      return stage.learn(localTrainingRows(this.data, context, inTurns), options, context);
    return stage.fit(this.data, options, context, model);
  }

  async transform(stage: FeatureStage, state: unknown, notes: Notes = SILENT): Promise<RowsInMemory> {
    return this.withFeatures(await callInTurns(stage.load(state), [this.data.features, notes]));
  }

  async folds(count: number): Promise<Partition<RowsInMemory>[]> {
    if (!this.deal) throw noFolds();
    const side = (sources: Int32Array): RowsInMemory => this.take(this.positionsOf(sources));
    // Each side is copied only when it is asked for, so that the folds are not all in memory at once.
    return (await this.deal(this.sources, count)).map(({ train, test }) => ({
      get train() {
        return side(train);
      },
      get test() {
        return side(test);
      },
    }));
  }

  async transformByPart(
    stage: FeatureStage,
    parts: readonly { rows: RowsInMemory; state: unknown }[],
    rest: unknown,
  ): Promise<RowsInMemory> {
    const place = async (before: Table, positions: Int32Array, state: unknown) => ({
      before: before.columns,
      after: (await callInTurns(stage.load(state), [before, SILENT])).columns,
      positions,
    });
    const placed: Awaited<ReturnType<typeof place>>[] = [];
    for (const { rows, state } of parts)
      placed.push(await place(rows.data.features, this.positionsOf(rows.sources), state));
    const isPlaced = new Uint8Array(this.sources.length);
    for (const { positions } of placed) for (const position of positions) isPlaced[position] = 1;
    const others = rowsWhere(isPlaced.length, (position) => !isPlaced[position]);
    placed.push(await place(viewRows(this.data.features, others), others, rest));
    const joining = mapInSteps(placed[0].after, (column, at) => {
      // A copy of the columns that the stage left alone would double the table.
      const from = placed[0].before.indexOf(column);
      if (placed.every(({ before, after }) => after[at] === before[from])) return this.columns[from];
      return joinRows(placed.map(({ after, positions }) => ({ table: tableOf([after[at]]), positions }))).columns[0];
    });
    return this.withFeatures({ rowCount: isPlaced.length, columns: await inTurns(joining) });
  }

  async resample({ stage, options }: Step<Sampler>, context: Context): Promise<RowsInMemory> {
    const sampled = await callInTurns(stage.sample, [this.numeric, options, context], context.signal, stage);
    return new RowsInMemory({ weightsAreCounts: this.data.weightsAreCounts, ...sampled });
  }

  async fitEstimator(
    { stage, options }: Step<Estimator>,
    context: Context,
    validation?: ValidationSet,
  ): Promise<FittedEstimator> {
    const fitWithValidation = validationFitOf(stage);
    // In a blend, the offset may be another member's.
    const data = options.offsetCol === undefined ? { ...this.numeric, offset: undefined } : this.numeric;
    if (!validation || !fitWithValidation)
      return { state: await callInTurns(stage.fit, [data, options, context], context.signal, stage) };
    const others = validation.rows as RowsInMemory;
    const weights = validation.isRebalanced ? await others.weightsLike(this) : others.data.weights;
    return fitWithValidation.call(stage, data, { ...others.numeric, weights }, options, context);
  }

  /** Weights under which the classes have the shares that they have in `training`. */
  private async weightsLike(training: RowsInMemory): Promise<Float64Array> {
    const [{ weights: own }, { weights: wanted }] = [await this.classTotals(), await training.classTotals()];
    const scales = own.map((total, k) => (total && (wanted[k] / sum(wanted)) * sum(own)) / (total || 1));
    const { target, weights } = this.data;
    return (target as LabelledTarget).values.map((k, row) => scales[k] * (weights?.[row] ?? 1));
  }

  private withFeatures({ rowCount, columns }: Table): RowsInMemory {
    const packs = isWorthPacking(rowCount, columns.length);
    const held = (column: Column): Column =>
      packs && column.kind === 'number' && column.categories ? packColumn(column) : column;
    const features = { rowCount, columns: columns.map(held) };
    return new RowsInMemory({ ...this.data, features }, this.deal, this.sources);
  }

  private take(positions: Int32Array): RowsInMemory {
    const sources = positions.map((position) => this.sources[position]);
    return new RowsInMemory(takeTrainingRows(this.data, positions, viewRows), this.deal, sources);
  }

  /** Finds each of `sources` among this set's own. Both lists are in ascending order. */
  private positionsOf(sources: Int32Array): Int32Array {
    let position = 0;
    return sources.map((source) => {
      while (this.sources[position] < source) position++;
      return position;
    });
  }
}
