import type { Context } from '../../../core/context.js';
import { AssayError } from '../../../core/errors.js';
import type { TrainingSet } from '../../../core/stage/training-set.js';
import { runApart, startThreads } from '../../../numeric/parallel.js';
import { sum } from '../../../numeric/stats.js';
import { inTurns } from '../../../numeric/steps.js';
import { sharedIntegers } from '../../../numeric/wasm.js';
import { type BinnedTree, finishTrees, importancesOf, shares } from '../binned-tree.js';
import {
  binData,
  maxTotalBins,
  reportProgress,
  type TreeTrainingRows,
  trainingRows,
  workspacesOf,
} from '../binning/training-data.js';
import { directionsOf, type Limits } from '../monotone.js';
import { featuresPerSplit, type SubsetStrategy } from '../options.js';
import { leafSizesOf } from '../row-counts.js';
import type { Ensemble } from '../state.js';
import { type ForestJob, type ForestSettings, growForestTrees, workspaceSizes } from './grower.js';

/** Rows times features times trees: below this, starting threads takes longer than they save. */
const MIN_WORK_FOR_THREADS = 1e7;
/** All threads share one memory of at most 4 GB. With very many rows, this limit reduces the number of threads. */
const MAX_WORKSPACES_BYTES = 2 ** 30;

interface ForestOptions extends Omit<ForestSettings, 'featuresPerSplit' | 'minGain' | 'impurity' | 'limits' | 'seed'> {
  monotone?: Limits;
  maxBins: number;
  minInfoGain: number;
  minInstancesPerNode: number;
  impurity?: ForestSettings['impurity'];
  featureSubsetStrategy: SubsetStrategy;
}

/** Grows independent trees, each on one thread, to be averaged. */
export async function fitForest(set: TrainingSet, options: ForestOptions, context: Context): Promise<Ensemble> {
  const rows = trainingRows(set);
  const { features, labels, classCount } = rows;
  const { numTrees, maxBins } = options;
  const settings = settingsFor(rows, options, context.seed);
  const threads = labels.length * features.columns.length * numTrees < MIN_WORK_FOR_THREADS ? 1 : context.threads;
  if (numTrees > 1) await startThreads(threads);

  const sizes = workspaceSizes(settings, rows, maxTotalBins(features, maxBins));
  const workspaces = workspacesOf(
    sizes,
    Math.min(threads, numTrees, Math.ceil(MAX_WORKSPACES_BYTES / sum(Object.values(sizes)))),
  );
  const regions = { labels: labels.length * 8, ...workspaces.regions };
  const leafSizes = leafSizesOf(labels.length, rows.set.counts, options.minInstancesPerNode, () => 1);
  const { data, binnings } = await binData(rows, { maxBins, leafSizes }, regions, context);
  new Float64Array(data.memory.buffer, data.at.labels, labels.length).set(labels);
  const taken = sharedIntegers(1);
  const jobs = workspaces.addresses(data.at).map((workspace): ForestJob => ({ data, workspace, settings, taken }));

  const binnedTrees = new Array<BinnedTree>(numTrees);
  // Each workspace runs on its own, so none waits for another to finish its time slice.
  const work = async (job: ForestJob): Promise<void> => {
    while (taken[0] < numTrees) {
      await reportProgress(context, 'Growing trees', taken[0] / numTrees);
      const { result } = await runApart(
        'growForestTrees',
        growForestTrees,
        job,
        jobs.length > 1 ? threads : 1,
        context.signal,
      );
      for (const [index, binnedTree] of await result) binnedTrees[index] = binnedTree;
    }
  };
  await Promise.all(jobs.map(work)).finally(() => Atomics.store(taken, 0, numTrees));
  const gains = binnedTrees.map((binnedTree) => shares(binnedTree.gains));
  return {
    combine: 'mean',
    base: new Array(classCount || 1).fill(0),
    ...(await inTurns(finishTrees(binnedTrees, binnings), context.signal)),
    importances: importancesOf(gains, data.featureCount),
  };
}

function settingsFor(rows: TreeTrainingRows, options: ForestOptions, seed: number): ForestSettings {
  const { features, classCount, centre, spread } = rows;
  const { impurity = classCount ? 'gini' : 'variance', minInfoGain, numTrees } = options;
  if ((impurity === 'variance') !== (classCount === 0)) {
    const [task, choices] = classCount ? ['classification', 'gini or entropy'] : ['regression', 'variance'];
    throw new AssayError('INVALID_EXPERIMENT', `The impurity "${impurity}" does not apply to ${task}.`, {
      path: ['impurity'],
      hint: `Use ${choices}, or leave it out.`,
    });
  }
  const directions = directionsOf(rows, options.monotone);
  if (directions && impurity === 'entropy') {
    throw new AssayError('INVALID_EXPERIMENT', 'Monotone limits do not work with the impurity "entropy".', {
      path: ['impurity'],
      hint: 'Use gini, or leave it out.',
    });
  }
  const isBinaryGini = impurity === 'gini' && classCount === 2;
  const automatic = numTrees === 1 ? 'all' : classCount ? 'sqrt' : 'onethird';
  return {
    ...options,
    featuresPerSplit: featuresPerSplit(options.featureSubsetStrategy, automatic, features.columns.length),
    impurity: isBinaryGini ? 'variance' : impurity,
    minGain: isBinaryGini ? minInfoGain / 2 : minInfoGain / spread / spread,
    limits: directions && { directions, centre, spread },
    seed,
  };
}
