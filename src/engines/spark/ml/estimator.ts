import type { Context } from '../../../core/context.js';
import type { Estimator } from '../../../core/stage/estimator.js';
import type { Step } from '../../../core/stage/stage.js';
import type { Target } from '../../../core/stage/target.js';
import { double } from '../../../export/sql/expressions.js';
import { deriveSeed } from '../../../numeric/random.js';
import { perColumn } from '../features/statistics.js';
import type { SparkSession } from '../session.js';
import { assemble, type Params, RemoteModel, type Slot } from './mllib.js';

export interface Labelling {
  task: Target['task'];
  classes?: readonly string[];
  /** True under the experiment's `weight`: a row of weight 3 counts as three equal rows. */
  weightsAreCounts?: boolean;
}

/** Training rows in the cluster. Beside the features, the table has `label`, `weight` and the offset, `shift`. */
export interface RemoteTraining extends Labelling {
  session: SparkSession;
  table: string;
  /** Each is a DOUBLE column that is NULL for a blank. */
  features: readonly { name: string; sql: string; categories?: number }[];
  weighted: boolean;
  offset: boolean;
}

/** A model that MLlib fitted: Assay's state for it, and what MLlib needs to predict with its own copy. */
export interface RemoteFit {
  state: unknown;
  model: RemoteModel;
  slots: readonly Slot[];
}

/** How MLlib fits one of Assay's estimators. */
export interface RemoteEstimator {
  /** The options that have a meaning on Spark. Giving any other is refused. */
  options: readonly string[];
  /** If Spark cannot do what the options ask: the option to blame, and the reason. */
  refusal?(given: Step['given']): [option: string, reason: string] | undefined;
  /** True when MLlib fits it to two classes only. */
  twoClasses?: boolean;
  /** True when held-out rows are better scored by MLlib than by the model's SQL, which for trees is large. */
  scoresNatively?: boolean;
  fit(data: RemoteTraining, model: Step<Estimator>, context: Context): Promise<RemoteFit>;
}

/** The options that MLlib knows by the same names. Defaults are sent too, as Spark's differ from ours. */
export const pick = (options: Step['options'], names: readonly string[]): Params =>
  Object.fromEntries(names.map((name) => [name, options[name] as Params[string]]));

export const seedOf = (context: Context, start = 0): number => deriveSeed(context.seed, 'mllib', start);

export function fitRemotely(
  data: RemoteTraining,
  slots: readonly Slot[],
  estimator: string,
  params: Params,
  context: Context,
): Promise<RemoteModel> {
  const others: Record<string, Slot> = {
    ...(data.task !== 'clustering' && { label: { sql: 'label', categories: data.classes?.length } }),
    ...(data.weighted && { weight: { sql: 'weight' } }),
    ...(data.offset && { shift: { sql: 'shift' } }),
  };
  const columns = { weightCol: data.weighted ? 'weight' : undefined, offsetCol: data.offset ? 'shift' : undefined };
  const dataset = assemble(data.table, slots, others);
  return RemoteModel.fit(data.session, estimator, { ...params, ...columns }, dataset, context);
}

/** Each feature's mean and standard deviation, which is exactly 0 for a constant. */
export async function momentsOf(data: RemoteTraining): Promise<{ mean: number; deviation: number }[]> {
  if (data.weighted && data.weightsAreCounts) return weightedMomentsOf(data);
  const moments = await perColumn(data, data.features, (sql) => [
    `avg(${sql})`,
    `IF(min(${sql}) < max(${sql}), stddev_pop(${sql}), 0)`,
  ]);
  return moments.map(([mean, deviation]) => ({ mean, deviation }));
}

/** In two passes, as a difference of squares loses digits. */
async function weightedMomentsOf(data: RemoteTraining): Promise<{ mean: number; deviation: number }[]> {
  const means = await perColumn(data, data.features, (sql) => [`sum(weight * ${sql}) / sum(weight)`]);
  const centred = data.features.map(({ sql }, at) => ({ sql, mean: means[at][0] }));
  const deviations = await perColumn(data, centred, (sql, { mean }) => [
    `IF(min(${sql}) < max(${sql}), sqrt(sum(weight * pow(${sql} - ${double(mean)}, 2)) / sum(weight)), 0)`,
  ]);
  return centred.map(({ mean }, at) => ({ mean, deviation: deviations[at][0] }));
}
