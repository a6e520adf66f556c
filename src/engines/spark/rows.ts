import type { Context, Notes } from '../../core/context.js';
import type { Estimator } from '../../core/stage/estimator.js';
import type { FeatureStage } from '../../core/stage/feature.js';
import type { Sampler } from '../../core/stage/sampler.js';
import type { Step } from '../../core/stage/stage.js';
import type { Target } from '../../core/stage/target.js';
import type { Column } from '../../core/table/table.js';
import { featureNames } from '../../experiment/pipeline.js';
import { type FeatureRows, type FittedEstimator, noFolds, type Partition } from '../../experiment/row-set.js';
import { applyStages, countChanges, type Frame, filterFrame } from './features/frame.js';
import { applyBlankRule, learnOnSpark } from './features/learn.js';
import type { RemoteFit } from './ml/estimator.js';
import { checkClasses, fitEstimator, type Labelling } from './ml/index.js';
import { REMOTE_SAMPLERS } from './supervised/sampling.js';

/**
 * The columns that an estimator needs besides the features; `shift` is the offset. Other carried columns serve only to
 * make folds.
 */
const FOR_FITTING = ['label', 'place', 'weight', 'shift'];

export interface SparkLabelling extends Labelling {
  weightsAreCounts?: boolean;
  gap?: number;
  /** Folds of the rows that meet a condition, as conditions on what the frame carries. */
  deal?(rows: string, folds: number): Promise<Partition<string>[]>;
}

/** Training rows in the cluster, as a chain of views. */
export class RowsOnSpark implements FeatureRows {
  private totals?: Promise<{ rows: number[]; weights: number[] }>;

  /** `subset` is the condition that picked these rows from all the labelled ones. */
  constructor(
    readonly frame: Frame,
    private readonly labelling: SparkLabelling,
    private readonly subset = 'true',
  ) {}

  get task(): Target['task'] {
    return this.labelling.task;
  }

  get classes(): readonly string[] | undefined {
    return this.labelling.classes;
  }

  get columns(): readonly Column[] {
    return this.frame.empty.columns;
  }

  get gap(): number | undefined {
    return this.labelling.gap;
  }

  get isWeighted(): boolean {
    return this.frame.carried.includes('weight');
  }

  classTotals(): Promise<{ rows: number[]; weights: number[] }> {
    const { classes = [], isWeighted, frame } = this;
    const counts = classes.map((_, k) => `count_if(label = ${k})`);
    const weights = isWeighted ? classes.map((_, k) => `sum(IF(label = ${k}, weight, 0))`) : [];
    this.totals ??= frame.session
      .totals(frame.table, [...counts, ...weights])
      .then((totals) => ({ rows: totals.slice(0, classes.length), weights: totals.slice(-classes.length) }));
    return this.totals;
  }

  async keptBy(step: Step<FeatureStage>, context: Context): Promise<RowsOnSpark> {
    return this.withFrame(await applyBlankRule(this.frame, step, context));
  }

  learn(step: Step<FeatureStage>, context: Context): Promise<unknown> {
    return learnOnSpark({ ...this.labelling, frame: this.frame }, step, context);
  }

  async transform({ type }: FeatureStage, state: unknown, notes?: Notes): Promise<RowsOnSpark> {
    const frame = await applyStages(this.frame, [{ type, state }]);
    if (notes) await countChanges(frame, notes);
    return this.withFrame({ ...frame, tallies: [] });
  }

  async folds(count: number): Promise<Partition<RowsOnSpark>[]> {
    if (!this.labelling.deal) throw noFolds();
    const dealt = await this.labelling.deal(this.subset, count);
    return Promise.all(
      dealt.map(async ({ train, test }) => ({ train: await this.where(train), test: await this.where(test) })),
    );
  }

  async transformByPart(
    stage: FeatureStage,
    parts: readonly { rows: RowsOnSpark; state: unknown }[],
    rest: unknown,
  ): Promise<RowsOnSpark> {
    const others = await this.where(`NOT (${parts.map(({ rows }) => `(${rows.subset})`).join(' OR ')})`);
    const all = [...parts, { rows: others, state: rest }];
    const frames = await Promise.all(all.map(async ({ rows, state }) => (await rows.transform(stage, state)).frame));
    // The result is stored on the executors. Otherwise every later query would read the rows once for each part.
    const union = frames.map(({ table }) => `SELECT * FROM ${table}`).join(' UNION ALL ');
    return this.withFrame({ ...frames[0], table: await this.frame.session.view(union, { keep: true }) });
  }

  async resample({ stage, options }: Step<Sampler>, context: Context): Promise<RowsOnSpark> {
    const frame = { ...this.frame, carried: this.frame.carried.filter((name) => FOR_FITTING.includes(name)) };
    const real = { ...this.labelling, frame, classes: this.classes ?? [], counts: (await this.classTotals()).rows };
    const sampled = await REMOTE_SAMPLERS.get(stage.type)?.(real, options, context);
    return new RowsOnSpark((sampled ?? real).frame, { ...this.labelling, deal: undefined });
  }

  async fitEstimator(model: Step<Estimator>, context: Context): Promise<FittedEstimator & RemoteFit> {
    const placed = { ...model, path: [] };
    checkClasses(placed, this.classes);
    const remote = await fitEstimator({ ...this.labelling, frame: this.frame }, featureNames(this), placed, context);
    return { ...remote, fittedBy: 'Spark MLlib', release: () => remote.model.release() };
  }

  private withFrame(frame: Frame): RowsOnSpark {
    return new RowsOnSpark(frame, this.labelling, this.subset);
  }

  private async where(subset: string): Promise<RowsOnSpark> {
    return new RowsOnSpark(await filterFrame(this.frame, subset), this.labelling, subset);
  }
}
