import type { Context } from '../../core/context.js';
import type { Parallelism } from '../../numeric/parallel.js';
import { createRandom } from '../../numeric/random.js';
import { sum } from '../../numeric/stats.js';
import { inTurns } from '../../numeric/steps.js';
import { isLarge, type KernelPoints, sampleSize } from './kmeans-memory.js';
import { pointAt } from './points.js';
import { farthestPoint, type Seeding, startingCentres, summarise, swapCentre } from './seeding.js';

export interface Solution {
  /** Row-major. */
  centres: Float64Array;
  converged: boolean;
}

export interface KmeansSearch extends Seeding {
  k: number;
  maxIter: number;
  tol?: number;
  starts?: number;
  /** Whether the best start is improved by moving one centre at a time. */
  swaps?: boolean;
}

/** Keeps rounding in the running slacks from hiding a change of cluster. */
const DRIFT_MARGIN = 1 + 1e-9;
const TOLERANCE = 5e-4;
/** On a large table, an iteration that moves the centres less than this gains about 0.003% of the WSSSE. */
const LARGE_TOLERANCE = 5e-3;
/** Swaps continue while each lowers the WSSSE by at least this share. */
const MIN_SWAP_GAIN = 1e-3;

/**
 * Moves each centre to the mean of its points, and returns how far each moved. A centre was already the mean of its
 * earlier points, so only the points that joined or left matter.
 */
function moveCentres(centres: Float64Array, sizes: Float64Array, tallies: Float64Array, width: number): Float64Array {
  return new Float64Array(sizes.length / 2).map((_, cluster) => {
    const tally = cluster * (width + 2);
    sizes[2 * cluster] += tallies[tally];
    sizes[2 * cluster + 1] += tallies[tally + 1];
    if (sizes[2 * cluster] === 0) return 0;
    let squares = 0;
    for (let j = 0; j < width; j++) {
      const step = tallies[tally + 2 + j] / sizes[2 * cluster + 1];
      centres[cluster * width + j] += step;
      squares += step * step;
    }
    return Math.sqrt(squares);
  });
}

/** Puts the centres of empty clusters on the points that fit worst. False when none was empty. */
function reseed(points: KernelPoints, centres: Float64Array, sizes: Float64Array): boolean {
  const taken = new Set<number>();
  for (let cluster = 0; cluster < sizes.length / 2; cluster++) {
    if (sizes[2 * cluster] > 0) continue;
    const farthest = farthestPoint(points, centres, taken);
    taken.add(farthest);
    centres.set(pointAt(points, farthest), cluster * points.width);
  }
  return taken.size > 0;
}

/** Lloyd's algorithm from `start`. It skips points that cannot have changed cluster, as in Hamerly (2010). */
export async function refine(
  points: KernelPoints,
  start: Float64Array,
  { maxIter, tol }: { maxIter: number; tol: number },
  on: Parallelism,
): Promise<Solution> {
  const { kmeansMemory, width } = points;
  const centres = start.slice();
  const drifts = new Float64Array(centres.length / width);
  /** For each cluster: its points, then their weight. */
  const sizes = new Float64Array(2 * drifts.length);
  let reach = 0;
  let afresh = true;
  let converged = false;

  for (let iteration = 0; iteration < maxIter && !converged; iteration++) {
    if (afresh) {
      points.labels.fill(-1);
      sizes.fill(0);
    }
    const { tallies, cost } = await kmeansMemory.assign(points, centres, drifts, on);
    if (afresh) reach = tol * Math.sqrt(cost / sum(points.weights));
    const moves = moveCentres(centres, sizes, tallies, width);
    const farthest = moves.reduce((a, b) => Math.max(a, b));
    for (let cluster = 0; cluster < drifts.length; cluster++) {
      drifts[cluster] = (moves[cluster] + farthest) * DRIFT_MARGIN;
    }
    afresh = reseed(points, centres, sizes);
    converged = !afresh && farthest <= reach;
  }

  if (afresh) points.labels.fill(-1);
  await kmeansMemory.assign(points, centres, drifts, on);
  return { centres, converged };
}

/** Labels every point anew, and returns the weighted squared distance to the centres. */
async function measure(points: KernelPoints, centres: Float64Array, on: Parallelism): Promise<number> {
  points.labels.fill(-1);
  return (await points.kmeansMemory.assign(points, centres, new Float64Array(centres.length / points.width), on)).cost;
}

/** As many starts as fit in a fixed amount of work. */
const affordableStarts = ({ count, width }: KernelPoints, k: number): number =>
  Math.max(3, Math.min(50, Math.floor(2e7 / (count * (width + 4) * k))));

/**
 * The best of several starts. On a large table they are compared on a sample, and the winner goes on to all points.
 * `stream` names the random stream, and `cost` is what the starts were compared on. Leaves clusters in `points.labels`.
 */
export async function searchCentres(
  points: KernelPoints,
  search: KmeansSearch,
  context: Context,
  ...stream: (string | number)[]
): Promise<Solution & { cost: number }> {
  const { k, maxIter, tol } = search;
  const large = isLarge(points.count, k);
  const sample = large ? summarise(points, sampleSize(k), createRandom(context.seed, ...stream, 'sample')) : points;
  const starts = search.starts ?? affordableStarts(sample, k);
  const solve = async (start: Float64Array): Promise<Solution & { cost: number }> => {
    const solution = await refine(sample, start, { maxIter, tol: tol ?? TOLERANCE }, context);
    return { ...solution, cost: await measure(sample, solution.centres, context) };
  };

  const solutions = [];
  for (let start = 0; start < starts; start++) {
    const random = createRandom(context.seed, ...stream, start);
    solutions.push(await solve(await inTurns(startingCentres(sample, k, search, random), context.signal)));
  }
  // The margin keeps rounding from choosing between starts that found the same clusters.
  let best = solutions.reduce((a, b) => (b.cost < a.cost * (1 - 1e-12) ? b : a));

  const random = createRandom(context.seed, ...stream, 'swaps');
  for (let swap = 0; search.swaps && swap < k - 1 && best.converged && best.cost > 0; swap++) {
    await measure(sample, best.centres, context);
    const swapped = await solve(await inTurns(swapCentre(sample, best.centres, random), context.signal));
    if (!swapped.converged || swapped.cost > best.cost * (1 - MIN_SWAP_GAIN)) break;
    best = swapped;
  }
  if (!large) return { ...best, cost: await measure(points, best.centres, context) };
  return { ...best, ...(await refine(points, best.centres, { maxIter, tol: tol ?? LARGE_TOLERANCE }, context)) };
}
