import type { Context } from '../../../core/context.js';
import type { HoldOut } from '../../../core/stage/hold-outs.js';
import { runApart, runJobs, startThreads } from '../../../numeric/parallel.js';
import { inTurns, pause } from '../../../numeric/steps.js';
import { type BinnedTree, finishTrees, importancesOf } from '../binned-tree.js';
import type { FeatureBinning } from '../binning/binning.js';
import { chooseBundles, isWorthBundling, packBundles } from '../binning/bundles.js';
import {
  binData,
  maxTotalBins,
  reportProgress,
  rowWeightOf,
  type TreeTrainingRows,
  workspacesOf,
} from '../binning/training-data.js';
import { fitSmooth } from '../gam/smooth.js';
import { scalesFor } from '../gradient-pairs.js';
import { withRounds } from '../inference/rounds.js';
import { maxSumsOf, meanLoss } from '../losses/evaluate.js';
import { lossOf } from '../losses/index.js';
import { scoreCountOf } from '../losses/links.js';
import type { LossRows, TreeLoss } from '../losses/loss.js';
import type { LeafSizes } from '../row-counts.js';
import type { Ensemble } from '../state.js';
import { newControlBlock } from '../thread-team.js';
import { type BoostProgress, boostTrees, isFinished } from './grower.js';
import { type BoostData, type BoostSettings, boostRegions } from './steps.js';

/**
 * Each thread needs at least this many values (rows times features) and features, or waiting for it costs more than it
 * saves.
 */
const MIN_VALUES_A_THREAD = 100_000;
const MIN_FEATURES_A_THREAD = 2;
/** From this many rows times features times scores, each trial runs on its own thread. */
const MIN_VALUES_A_TRIAL = 10_000;

type Trial = { loss: number; rounds: number };
type Rules = Omit<BoostSettings, 'scales' | 'parts' | 'maxDepth' | 'scoreCount'> & { smoothStart: boolean };
type Grown = { base: number[]; trees: BinnedTree[] };

export interface StoppedFit {
  state: Ensemble;
  rounds: number;
  afterRounds(rounds: number): Promise<Ensemble>;
}

/**
 * Bins the rows once, and then boosts on them as often as needed. A trial is a run with a validation set, which finds
 * the best number of rounds. The final fit uses all rows.
 */
export class Booster {
  private readonly loss: TreeLoss;
  private readonly base: number[];

  private constructor(
    private readonly rows: TreeTrainingRows,
    private readonly data: BoostData,
    /**
     * One for each trial, if trials run in parallel. They share the binned rows, and each has its own working memory.
     */
    private readonly workspaces: BoostData[],
    private readonly binnings: FeatureBinning[],
    private readonly rules: Rules & Pick<BoostSettings, 'parts' | 'scoreCount'>,
    private readonly context: Context,
  ) {
    this.loss = lossOf(rules.loss);
    this.base = this.loss.startingScores?.(this.lossRows(data), rows.totalWeight, rows.classCount) ?? [0];
  }

  static async create(
    rows: TreeTrainingRows,
    rules: Rules,
    limits: { maxBins: number; maxDepth: number; trials: number; leafSizes: LeafSizes },
    context: Context,
  ): Promise<Booster> {
    const { rowCount, columns } = rows.features;
    const featureCount = columns.length;
    const worthwhile = Math.min((rowCount * featureCount) / MIN_VALUES_A_THREAD, featureCount / MIN_FEATURES_A_THREAD);
    const parts = context.isOneOfMany ? 1 : Math.max(1, Math.min(context.threads, Math.floor(worthwhile)));
    const { link, kernel } = lossOf(rules.loss);
    const scoreCount = scoreCountOf(link, rows.classCount);
    const hasPerRound = kernel?.beforeRound !== undefined;
    const hasOwnThread =
      context.threads > 1 && limits.trials > 1 && rowCount * featureCount * scoreCount >= MIN_VALUES_A_TRIAL;
    if (hasOwnThread || parts > 1)
      await startThreads(context.threads, Math.max(parts, hasOwnThread ? limits.trials : 0));
    const totalBins = maxTotalBins(rows.features, limits.maxBins);
    const { maxDepth } = limits;
    const isBundled = isWorthBundling(rowCount, maxDepth);
    const sizes = boostRegions({
      rowCount,
      featureCount,
      totalBins,
      scoreCount,
      maxDepth,
      parts,
      isBundled,
      hasPerRound,
    });
    const { regions, addresses } = workspacesOf(sizes, hasOwnThread ? limits.trials : 0);
    const { data: binned, binnings } = await binData(rows, limits, { ...regions, ...sizes }, context);
    const bundles = isBundled ? chooseBundles(binned.bins) : columns.map((_, feature) => [feature]);
    await pause(context.signal);
    if (isBundled) packBundles(binned, bundles);
    const data = { ...binned, bundles };
    const workspaces = addresses(data.at).map((own) => ({ ...data, at: { ...data.at, ...own } }));
    return new Booster(rows, data, workspaces, binnings, { ...rules, parts, scoreCount }, context);
  }

  /** Runs one trial for each fold. A trial stops when its validation loss has not fallen for `patience` rounds. */
  async trials(maxDepth: number, lastRound: number, folds: HoldOut[], patience: number): Promise<Trial[]> {
    const limits = { maxDepth, lastRound, patience, keepsTrees: false };
    const trial = (fold: HoldOut, data: BoostData): Promise<Trial> => this.boostWithValidation(data, fold, limits);
    if (this.workspaces.length)
      return Promise.all(folds.map((fold, workspace) => trial(fold, this.workspaces[workspace])));
    const trials: Trial[] = [];
    for (const fold of folds) trials.push(await trial(fold, this.data));
    return trials;
  }

  /** Runs one trial, and returns its trees up to the best round. It can then give those of any other round. */
  async fitWithValidation(maxDepth: number, lastRound: number, fold: HoldOut, patience: number): Promise<StoppedFit> {
    const limits = { maxDepth, lastRound, patience, keepsTrees: true };
    const { rounds, start, grown } = await this.boostWithValidation(this.data, fold, limits);
    const afterRounds = async (count: number): Promise<Ensemble> => {
      const more = await this.boost(this.data, maxDepth, { round: grown.length, lastRound: count, keepsTrees: true });
      for (const round of more.rounds) grown.push(round);
      // Finishing changes a tree, and these may be needed again.
      const trees = [...start.trees, ...grown.slice(0, count).flat()].map((tree) => ({
        ...tree,
        threshold: tree.threshold.slice(),
        categorySet: tree.categorySet.slice(),
      }));
      return this.finish({ base: start.base, trees });
    };
    return { state: await afterRounds(rounds), rounds, afterRounds };
  }

  async fit(maxDepth: number, lastRound: number): Promise<Ensemble> {
    const { base, trees } = await this.start(this.data);
    const { rounds } = await this.boost(this.data, maxDepth, { round: 0, lastRound, keepsTrees: true });
    return withRounds(await this.finish({ base, trees: [...trees, ...rounds.flat()] }), rounds);
  }

  private async boostWithValidation(
    data: BoostData,
    { train, validation }: HoldOut,
    { maxDepth, patience, ...limits }: { maxDepth: number; lastRound: number; patience: number; keepsTrees: boolean },
  ): Promise<Trial & { start: Grown; grown: BinnedTree[][] }> {
    const start = await this.start(data, train);
    const bestLoss = meanLoss(this.loss, this.lossRows(data), validation);
    const minImprovement = this.loss.link.minImprovement * bestLoss;
    const first = { rows: validation, patience, minImprovement, bestLoss, bestRound: 0 };
    const { progress, rounds } = await this.boost(data, maxDepth, { round: 0, ...limits, stopping: first });
    const { stopping = first } = progress;
    return { loss: stopping.bestLoss, rounds: stopping.bestRound, start, grown: rounds };
  }

  private async finish({ base, trees }: Grown): Promise<Ensemble> {
    const { link } = this.loss;
    const { centre, spread } = link.scoreScale(this.rows);
    for (const tree of trees) tree.leaves = tree.leaves.map((value) => value * spread);
    return {
      combine: link.combine,
      base: base.map((score) => centre + score * spread),
      ...(await inTurns(finishTrees(trees, this.binnings), this.context.signal)),
      importances: importancesOf(
        trees.map((tree) => tree.gains),
        this.data.featureCount,
      ),
    };
  }

  /** Resets the scores to their starting values. If `train` is given, all other rows are marked as held out. */
  private async start(data: BoostData, train?: Int32Array): Promise<Grown> {
    const { memory, at, rowCount } = data;
    const { base, binnings, loss, rules, rows } = this;
    const marks = new Uint8Array(memory.buffer, at.heldOut, rowCount).fill(train ? 1 : 0);
    for (let i = 0; train && i < train.length; i++) marks[train[i]] = 0;
    const lossRows = this.lossRows(data);
    const { scores } = lossRows;
    for (const [index, score] of base.entries()) scores.fill(score, index * rowCount, (index + 1) * rowCount);
    if (!rules.smoothStart) return { base, trees: [] };
    const weights = rows.weights.map((weight, row) => (marks[row] ? 0 : weight));
    const job = { data, binnings, loss, rows: { ...lossRows, weights }, rowWeight: rowWeightOf(rows) };
    const { trees, intercepts } = await inTurns(fitSmooth(job), this.context.signal);
    return { base: base.map((score, index) => score + intercepts[index]), trees };
  }

  private async boost(
    data: BoostData,
    maxDepth: number,
    start: BoostProgress,
  ): Promise<{ progress: BoostProgress; rounds: BinnedTree[][] }> {
    const { context } = this;
    const hasOwnThread = data !== this.data || context.isOneOfMany;
    const parts = hasOwnThread ? 1 : this.rules.parts;
    const settings = {
      ...this.rules,
      parts,
      maxDepth,
      scales: scalesFor(data.leafSizes.total, ...maxSumsOf(this.loss, this.lossRows(data), this.rows.totalWeight)),
    };
    const rounds: BinnedTree[][] = [];
    let progress = start;
    while (!isFinished(progress)) {
      if (progress.stopping) await reportProgress(context, `Choosing the number of trees of depth ${maxDepth}`);
      else await reportProgress(context, 'Boosting trees', progress.round / progress.lastRound);
      // A team does not get the abort signal. It ends after its time slice, so no thread is killed while another waits
      // for it.
      const job = { data, settings, progress, controlBlock: newControlBlock(parts) };
      const results = hasOwnThread
        ? [await (await runApart('boostTrees', boostTrees, job, context.threads, context.signal)).result]
        : await runJobs('boostTrees', boostTrees, new Array(parts).fill(job), {
            threads: context.threads,
            signal: parts === 1 ? context.signal : undefined,
          });
      for (const result of results) {
        progress = result?.progress ?? progress;
        for (const round of result?.rounds ?? []) rounds.push(round);
      }
    }
    return { progress, rounds };
  }

  private lossRows({ memory, at, rowCount }: BoostData): LossRows {
    return {
      targets: new Float64Array(memory.buffer, at.targets, rowCount),
      weights: this.rows.weights,
      scores: new Float64Array(memory.buffer, at.scores, rowCount * this.rules.scoreCount),
      params: this.rules.loss.params,
    };
  }
}
