import type { Context } from '../../../core/context.js';
import type { CentreNode } from '../../../core/stage/operations.js';
import type { BisectingState } from '../../../estimators/clustering/bisecting-kmeans.js';
import { type KMeansState, warnUnconverged } from '../../../estimators/clustering/common.js';
import { double } from '../../../export/sql/expressions.js';
import { sum } from '../../../numeric/stats.js';
import { expression } from '../session.js';
import { fitRemotely, momentsOf, type RemoteEstimator, type RemoteTraining, seedOf } from './estimator.js';
import { matrixOf, type Params, type RemoteModel, type Slot, vectorAsArray } from './mllib.js';

/** Each start is a Spark job of its own, so there are fewer than in a local run. */
const STARTS = 5;
/** MLlib runs every one of a split's iterations, converged or not. */
const BISECTING_ITERATIONS = 20;
const TOLERANCE = 1e-4;

interface SavedCluster {
  index: number;
  centre: ArrayLike<number>;
  children: ArrayLike<number>;
}

/**
 * Moves the features so that each mean equals `spread`, the typical distance from the middle. Distances do not change.
 * MLlib splits a cluster by moving its centre by a share of its distance from the origin, which must not be 0.
 */
async function moved(
  data: RemoteTraining,
): Promise<{ slots: Slot[]; spread: number; back(centre: ArrayLike<number>): number[] }> {
  const moments = await momentsOf(data);
  const spread = Math.sqrt(sum(moments.map(({ deviation }) => deviation ** 2)));
  const shifts = moments.map(({ mean }) => mean - spread);
  return {
    spread,
    slots: data.features.map(({ sql }, i) => ({ sql: `${sql} - ${double(shifts[i])}` })),
    back: (centre) => Array.from(centre, (value, i) => value + shifts[i]),
  };
}

async function bestOfStarts(
  data: RemoteTraining,
  slots: readonly Slot[],
  estimator: string,
  { starts, ...params }: Params,
  context: Context,
): Promise<RemoteModel> {
  let best: { model: RemoteModel; cost: number } | undefined;
  for (let start = 0; start < Number(starts); start++) {
    const model = await fitRemotely(data, slots, estimator, { ...params, seed: seedOf(context, start) }, context);
    const cost = await model.number('summary', 'trainingCost');
    const isBetter = !best || cost < best.cost;
    await (isBetter ? best?.model : model)?.release();
    if (isBetter) best = { model, cost };
  }
  return best?.model as RemoteModel;
}

export const kmeans: RemoteEstimator = {
  options: ['k', 'maxIter', 'tol', 'starts', 'initMode', 'initSteps', 'distanceMeasure'],
  refusal: (given) =>
    given.initMode === 'k-means++' ? ['initMode', 'Spark starts k-means by k-means|| or random only.'] : undefined,

  async fit(data, { options }, context) {
    const { slots, spread, back } = await moved(data);
    const maxIter = Number(options.maxIter);
    const params = {
      k: Number(options.k),
      maxIter,
      tol: Number(options.tol ?? TOLERANCE) * spread,
      starts: Number(options.starts ?? STARTS),
      initMode: options.initMode === 'random' ? 'random' : 'k-means||',
      initSteps: Number(options.initSteps),
    };
    const model = await bestOfStarts(data, slots, 'clustering.KMeans', params, context);
    if ((await model.number('summary', 'numIter')) >= maxIter) warnUnconverged('kmeans', maxIter, context);
    const state: KMeansState = { centres: matrixOf(await model.fetch('clusterCenterMatrix')).map(back) };
    return { model, slots, state };
  },
};

function importBisecting(
  saved: readonly SavedCluster[],
  back: (centre: ArrayLike<number>) => number[],
): BisectingState {
  const byIndex = new Map(saved.map((cluster) => [cluster.index, cluster]));
  const children = new Set(saved.flatMap((cluster) => Array.from(cluster.children)));
  const nodes: CentreNode[] = [];
  let leaves = 0;
  const add = (cluster: SavedCluster): number => {
    const below = Array.from(cluster.children, (index) => byIndex.get(index) as SavedCluster);
    // A split with one empty side is skipped.
    if (below.length === 1) return add(below[0]);
    const node: CentreNode = { centre: back(cluster.centre) };
    const position = nodes.push(node) - 1;
    if (below.length) node.children = [add(below[0]), add(below[1])];
    else node.cluster = leaves++;
    return position;
  };
  add(saved.find(({ index }) => !children.has(index)) as SavedCluster);
  return { nodes };
}

export const bisectingKMeans: RemoteEstimator = {
  options: ['k', 'maxIter', 'split', 'minDivisibleClusterSize', 'starts', 'distanceMeasure'],
  refusal: (given) =>
    given.split === 'costliest' ? ['split', 'Spark splits level by level, the largest clusters first.'] : undefined,

  async fit(data, { options, given }, context) {
    const { slots, back } = await moved(data);
    const params = {
      k: Number(options.k),
      maxIter: Number(given.maxIter ?? BISECTING_ITERATIONS),
      minDivisibleClusterSize: Number(options.minDivisibleClusterSize),
      starts: Number(options.starts ?? 1),
    };
    const model = await bestOfStarts(data, slots, 'clustering.BisectingKMeans', params, context);
    const columns = [expression('index'), vectorAsArray('center', 'centre'), expression('children')];
    return { model, slots, state: importBisecting(await model.savedRows('data/data', columns), back) };
  },
};
