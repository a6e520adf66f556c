import type { Context } from '../../core/context.js';
import { runJobs, startThreads } from '../../numeric/parallel.js';
import type { Binning } from './binning.js';
import { type BoostProgress, boostTrees, isFinished } from './boost-grower.js';
import { type BoostData, type BoostSettings, boostRegions } from './boost-steps.js';
import { scalesFor } from './cells.js';
import { crewBoard } from './crew.js';
import { type Draft, finishTrees, importancesOf } from './draft.js';
import { meanLoss, startingScores } from './losses.js';
import type { Ensemble } from './state.js';
import { binData, checkIn, mostBinsOf, type TrainingRows } from './training-data.js';

/** A thread needs this many rows times features, and this many features, to repay the waiting for it. */
const LEAST_VALUES_A_THREAD = 100_000;
const LEAST_FEATURES_A_THREAD = 2;
/** How far the residuals may grow beyond their first size before their sums could overflow. */
const HEADROOM = 64;

type Rules = Omit<BoostSettings, 'scales' | 'parts' | 'maxDepth' | 'scoreCount'>;

/** Binned rows that can be boosted again and again: on trial with some rows held out, and then in earnest. */
export class Booster {
  private readonly targets: Float64Array;
  private readonly base: number[];

  private constructor(
    private readonly rows: TrainingRows,
    private readonly data: BoostData,
    private readonly binnings: Binning[],
    private readonly rules: Rules & Pick<BoostSettings, 'parts' | 'scoreCount'>,
    private readonly context: Context,
  ) {
    this.targets = new Float64Array(data.memory.buffer, data.at.targets, data.rowCount);
    this.base = startingScores(rules.loss, this.targets, rows.weights, rows.classCount);
  }

  static async create(
    rows: TrainingRows,
    rules: Rules,
    limits: { maxBins: number; maxDepth: number },
    context: Context,
  ): Promise<Booster> {
    const { rowCount, columns } = rows.features;
    const featureCount = columns.length;
    const worthwhile = Math.min(
      (rowCount * featureCount) / LEAST_VALUES_A_THREAD,
      featureCount / LEAST_FEATURES_A_THREAD,
    );
    const parts = Math.max(1, Math.min(context.threads, Math.floor(worthwhile)));
    await startThreads(parts);
    const scoreCount = rules.loss === 'softmax' ? rows.classCount : 1;
    const mostBins = mostBinsOf(rows.features, limits.maxBins);
    const regions = boostRegions({ rowCount, featureCount, mostBins, scoreCount, maxDepth: limits.maxDepth, parts });
    const { data, binnings } = await binData(rows, limits.maxBins, regions, context);
    return new Booster(rows, data, binnings, { ...rules, parts, scoreCount }, context);
  }

  /** Boosts on the other rows until the loss on `heldOut` has not fallen for `patience` rounds. */
  async trial(
    maxDepth: number,
    lastRound: number,
    heldOut: Int32Array,
    patience: number,
  ): Promise<{ loss: number; rounds: number }> {
    const bestLoss = meanLoss(this.rules.loss, heldOut, this.targets, this.rows.weights, this.reset(heldOut));
    const start = { round: 0, lastRound, watch: { rows: heldOut, patience, bestLoss, bestRound: 0 } };
    const { watch = start.watch } = (await this.boost(maxDepth, start)).progress;
    return { loss: watch.bestLoss, rounds: watch.bestRound };
  }

  async fit(maxDepth: number, rounds: number): Promise<Ensemble> {
    const { centre, spread, classCount } = this.rows;
    const { loss } = this.rules;
    this.reset(new Int32Array());
    const { drafts } = await this.boost(maxDepth, { round: 0, lastRound: rounds });
    for (const draft of drafts) draft.leaves = draft.leaves.map((value) => value * spread);
    return {
      combine: classCount === 0 ? 'sum' : loss === 'logistic' ? 'logistic' : 'softmax',
      base: this.base.map((score) => centre + score * spread),
      ...finishTrees(drafts, this.binnings),
      importances: importancesOf(
        drafts.map((draft) => draft.gains),
        this.data.featureCount,
      ),
    };
  }

  /** Marks the held-out rows, and gives the scores, set back to their start. */
  private reset(heldOut: Int32Array): Float64Array {
    const { memory, at, rowCount } = this.data;
    const marks = new Uint8Array(memory.buffer, at.heldOut, rowCount).fill(0);
    for (const row of heldOut) marks[row] = 1;
    const scores = new Float64Array(memory.buffer, at.scores, rowCount * this.base.length);
    for (const [index, score] of this.base.entries()) scores.fill(score, index * rowCount, (index + 1) * rowCount);
    return scores;
  }

  private async boost(maxDepth: number, start: BoostProgress): Promise<{ progress: BoostProgress; drafts: Draft[] }> {
    const { data, context } = this;
    const { parts } = this.rules;
    const settings = { ...this.rules, maxDepth, scales: scalesFor(data.rowCount, data.rowCount, this.gradientBound()) };
    const drafts: Draft[] = [];
    let progress = start;
    while (!isFinished(progress)) {
      if (progress.watch) await checkIn(context, `Choosing the number of trees of depth ${maxDepth}`);
      else await checkIn(context, 'Boosting trees', progress.round / progress.lastRound);
      // The signal is not passed on: a shift ends by itself, with no thread killed while another waits for it.
      const jobs = new Array(parts).fill({ data, settings, progress, board: crewBoard(parts) });
      for (const result of await runJobs('boostTrees', boostTrees, jobs, { threads: parts })) {
        progress = result?.progress ?? progress;
        for (const draft of result?.drafts ?? []) drafts.push(draft);
      }
    }
    return { progress, drafts };
  }

  /** The most that the absolute gradients of all rows can add up to. */
  private gradientBound(): number {
    const { targets } = this;
    if (this.rules.loss !== 'squared') return targets.length;
    let squares = 0;
    for (let row = 0; row < targets.length; row++) squares += this.rows.weights[row] * targets[row] ** 2;
    return HEADROOM * Math.sqrt(squares * targets.length);
  }
}
