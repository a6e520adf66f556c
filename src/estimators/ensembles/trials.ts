// Fits members on inner folds in parallel, and scores blends of their predictions.

import type { Context } from '../../core/context.js';
import { isInputFault } from '../../core/errors.js';
import { blendScores, memberScores } from '../../core/stage/blend.js';
import { spreadRows, takeValues } from '../../core/table/table.js';
import { MIN_PROBABILITY } from '../../metrics/classification.js';
import { poolScored } from '../../metrics/folds.js';
import { METRICS, type Scored, takeNamed } from '../../metrics/metrics.js';
import { deriveSeed } from '../../numeric/random.js';
import { mapInSteps, type Steps } from '../../numeric/steps.js';
import type { Fold, Goal, Recipe } from './combiner.js';
import type { LossOf } from './selection.js';

/** Blends are scored on at most this many rows, because hundreds of blends are tried. */
const MAX_JUDGED_ROWS = 50_000;

export interface EnsembleMember extends Recipe {
  /** See `BlendMember`. */
  floor: number;
}

/** A member, and how it did on each fold so far. */
export interface Trial {
  member: EnsembleMember;
  folds: { scored: Scored; rounds?: number; trainRows: number }[];
  fault?: unknown;
}

/** Runs the jobs in order, `width` at a time. Each is seeded by its name, so the width changes no result. */
export async function runSideBySide<Job extends { name: string }>(
  jobs: readonly Job[],
  width: number,
  work: (job: Job, context: Context) => Promise<void>,
  context: Context,
): Promise<void> {
  let next = 0;
  const runQueue = async (): Promise<void> => {
    while (next < jobs.length) {
      const job = jobs[next++];
      const seed = deriveSeed(context.seed, job.name);
      await work(job, { ...context, seed, isOneOfMany: width > 1 && jobs.length > 1, progress: () => {} });
    }
  };
  // After a failure no further job starts, and the running jobs are awaited.
  const stop = (error: unknown): never => {
    next = jobs.length;
    throw error;
  };
  const ends = await Promise.allSettled(Array.from({ length: width }, () => runQueue().catch(stop)));
  for (const end of ends) if (end.status === 'rejected') throw end.reason;
}

/** Fits each trial's member on these folds. A member that fails because of the data gets a `fault`. */
export async function tryOnFolds(
  trials: readonly Trial[],
  folds: readonly Fold[],
  { width, onStart }: { width: number; onStart(name: string): void },
  context: Context,
): Promise<void> {
  const first = trials[0].folds.length;
  const left = folds.map(() => trials.length);
  const jobs = folds.flatMap((_, at) =>
    trials.map((trial) => ({ name: `${trial.member.name} ${first + at}`, trial, at })),
  );
  const work = async ({ trial, at }: (typeof jobs)[number], inner: Context): Promise<void> => {
    onStart(trial.member.name);
    try {
      trial.folds[first + at] = { ...(await folds[at].tryOut(trial.member, inner)), trainRows: folds[at].trainRows };
    } catch (error) {
      if (!isInputFault(error)) throw error;
      trial.fault ??= error;
    }
    if (--left[at] === 0) folds[at].release();
  };
  await runSideBySide(jobs, width, work, context);
}

function plainLoss({ truth, predicted, scores, weights }: Scored): number {
  let [total, totalWeight] = [0, 0];
  for (let row = 0; row < truth.length; row++) {
    const weight = weights ? weights[row] : 1;
    total +=
      weight *
      (scores ? -Math.log(Math.max(scores[truth[row]][row], MIN_PROBABILITY)) : (truth[row] - predicted[row]) ** 2);
    totalWeight += weight;
  }
  return scores ? total / totalWeight : Math.sqrt(total / totalWeight);
}

export interface Judge {
  /** Of the metric that it judges by. */
  label: string;
  lossOf: LossOf;
  /** The value of the metric, which for some metrics is the negative of the loss. */
  valueOf(weights: readonly number[]): number;
  /** For a classification, only `scores` are the blend's. */
  predictions(weights: readonly number[]): Scored;
}

export type JudgedTrial = Pick<Trial, 'folds'> & { member: { floor?: number } };

/** Judges blends of trials that have been through the same folds. */
export function* judgeOf(
  trials: readonly JudgedTrial[],
  classCount: number,
  asked?: Goal,
  maxRows = MAX_JUDGED_ROWS,
): Steps<Judge> {
  const pooled = trials.map(({ folds }) => poolScored(folds.map(({ scored }) => scored)));
  const rows = spreadRows(pooled[0].truth.length, maxRows);
  const take = (values: Float64Array): Float64Array => takeValues(values, rows);
  const known = {
    truth: take(pooled[0].truth),
    weights: pooled[0].weights && take(pooled[0].weights),
    money: takeNamed(pooled[0].money, rows),
    metricColumns: takeNamed(pooled[0].metricColumns, rows),
  };
  const members = yield* mapInSteps(pooled, ({ scores, predicted }, at) =>
    memberScores((scores ?? [predicted]).map(take), trials[at].member.floor),
  );
  const predictions = (weights: readonly number[]): Scored => {
    const outputs = blendScores(
      classCount,
      members.map((scores, at) => ({ scores, weight: weights[at], floor: trials[at].member.floor })),
    );
    return { ...known, predicted: outputs[0], ...(classCount > 0 && { scores: outputs, probabilities: true }) };
  };
  const goal = typeof asked?.measure(predictions(trials.map(() => 1 / trials.length))) === 'number' ? asked : undefined;
  const sign = goal?.better === 'higher' ? -1 : 1;
  const lossOf: LossOf = (weights) => {
    const scored = predictions(weights);
    if (!goal) return [plainLoss(scored)];
    const value = goal.measure(scored);
    return [value === null ? Number.MAX_VALUE : sign * value, plainLoss(scored)];
  };
  const { label } = goal ?? (classCount ? METRICS.logLoss : METRICS.rmse);
  return { label, lossOf, valueOf: (weights) => sign * lossOf(weights)[0], predictions };
}
