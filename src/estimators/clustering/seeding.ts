import { squaredDistance } from '../../numeric/distance.js';
import type { Random } from '../../numeric/random.js';
import { sum } from '../../numeric/stats.js';
import { eachBlock, mapInSteps, type Steps } from '../../numeric/steps.js';
import { type KernelPoints, slicePoints } from './kmeans-memory.js';
import { nearestOf, pointAt, ROWS_A_STEP, takePoints } from './points.js';

export const INIT_MODES = ['k-means++', 'k-means||', 'random'] as const;

export interface Seeding {
  initMode: (typeof INIT_MODES)[number];
  initSteps: number;
}

/** Draws a position in proportion to weight, times `factors` if given. `total` is the sum of those products. */
function draw(random: Random, total: number, weights: Float64Array, factors?: Float64Array): number {
  let left = random.next() * total;
  let last = 0;
  for (let i = 0; i < weights.length && left >= 0; i++) {
    const mass = factors ? weights[i] * factors[i] : weights[i];
    if (mass > 0) last = i;
    left -= mass;
  }
  return last;
}

function firstCentre(points: KernelPoints, random: Random): { chosen: number[]; cost: number } {
  const first = draw(random, sum(points.weights), points.weights);
  points.nearest.fill(Number.POSITIVE_INFINITY);
  return { chosen: [first], cost: points.kmeansMemory.shorten(points, pointAt(points, first)) };
}

/** The best of a few points drawn by `points.nearest`, whose weighted total is `cost`. */
function* nextCentre(points: KernelPoints, k: number, cost: number, random: Random): Steps<number> {
  const { kmeansMemory, weights, nearest, slacks: scratch } = points;
  const drawn = Array.from({ length: 2 + Math.floor(2 * Math.log(k)) }, () => draw(random, cost, weights, nearest));
  const costs = yield* mapInSteps(drawn, (index) => kmeansMemory.shorten(points, pointAt(points, index), scratch));
  return drawn[costs.indexOf(Math.min(...costs))];
}

/** Greedy k-means++: each centre is drawn by its squared distance from those before. */
function* plusPlus(points: KernelPoints, k: number, random: Random): Steps<number[]> {
  let { chosen, cost } = firstCentre(points, random);
  while (chosen.length < k && cost > 0) {
    const next = yield* nextCentre(points, k, cost, random);
    cost = points.kmeansMemory.shorten(points, pointAt(points, next));
    chosen.push(next);
  }
  return chosen;
}

/** k-means|| (Bahmani and others, 2012): a few rounds gather about 2k candidates each, and k-means++ picks among them. */
function* oversampled(points: KernelPoints, k: number, steps: number, random: Random): Steps<number[]> {
  const { kmeansMemory, weights, nearest, count } = points;
  let { chosen, cost } = firstCentre(points, random);
  for (let step = 0; (step < steps || chosen.length < k) && cost > 0; step++) {
    const known = chosen.length;
    for (let i = 0; i < count; i++) if (random.next() * cost < 2 * k * weights[i] * nearest[i]) chosen.push(i);
    for (const index of chosen.slice(known)) {
      cost = kmeansMemory.shorten(points, pointAt(points, index));
      yield;
    }
  }

  const nearestCandidate = nearestOf(takePoints(points, chosen).values, points.width);
  const members = new Float64Array(chosen.length);
  yield* eachBlock(count, ROWS_A_STEP, (from, to) => {
    for (let i = from; i < to; i++) members[nearestCandidate(pointAt(points, i))] += weights[i];
  });
  // Only the candidates carry weight while k-means++ runs, so only they can be drawn.
  const ownWeights = weights.slice();
  weights.fill(0);
  for (const [candidate, index] of chosen.entries()) weights[index] = members[candidate];
  const picked = yield* plusPlus(points, k, random);
  weights.set(ownWeights);
  return picked;
}

function atRandom(points: KernelPoints, k: number, random: Random): number[] {
  const weights = points.weights.slice();
  return Array.from({ length: k }, () => {
    const index = draw(random, sum(weights), weights);
    weights[index] = 0;
    return index;
  });
}

/** Row-major starting centres: `k` different points, or all that can be told apart. */
export function* startingCentres(
  points: KernelPoints,
  k: number,
  seeding: Seeding,
  random: Random,
): Steps<Float64Array> {
  const count = Math.min(k, points.count);
  if (seeding.initMode === 'random') return takePoints(points, atRandom(points, count, random)).values;
  if (seeding.initMode === 'k-means||')
    return takePoints(points, yield* oversampled(points, count, seeding.initSteps, random)).values;
  return takePoints(points, yield* plusPlus(points, count, random)).values;
}

/**
 * Merges the two clusters of `points.labels` that cost least to merge, and draws the freed centre again. This mends
 * what Lloyd's iterations cannot: one group with two centres, while two other groups share one.
 */
export function* swapCentre(points: KernelPoints, centres: Float64Array, random: Random): Steps<Float64Array> {
  const { kmeansMemory, width, labels, weights } = points;
  const sizes = new Float64Array(centres.length / width);
  for (let i = 0; i < points.count; i++) sizes[labels[i]] += weights[i];
  const swapped = { values: centres.slice(), width };
  let cheapest = { kept: 0, freed: 1, cost: Number.POSITIVE_INFINITY };
  for (let freed = 1; freed < sizes.length; freed++) {
    const centre = pointAt(swapped, freed);
    for (let kept = 0; kept < freed; kept++) {
      const cost = squaredDistance(centre, centres, kept * width) / (1 / sizes[kept] + 1 / sizes[freed]);
      if (cost < cheapest.cost) cheapest = { kept, freed, cost };
    }
  }

  let cost = 0;
  points.nearest.fill(Number.POSITIVE_INFINITY);
  for (const cluster of sizes.keys()) {
    cost = kmeansMemory.shorten(points, pointAt(swapped, cluster));
    yield;
  }
  const [kept, freed] = [cheapest.kept, cheapest.freed].map((cluster) => pointAt(swapped, cluster));
  const share = sizes[cheapest.freed] / (sizes[cheapest.kept] + sizes[cheapest.freed]) || 0;
  for (let j = 0; j < width; j++) kept[j] += share * (freed[j] - kept[j]);
  freed.set(pointAt(points, yield* nextCentre(points, sizes.length, cost, random)));
  return swapped.values;
}

/**
 * A weighted sample of about `size` points whose cost for any centres is close to that of all the points.
 * Half of each point's chance comes from its squared distance to one drawn point, so small far groups are not missed.
 */
export function summarise(points: KernelPoints, size: number, random: Random): KernelPoints {
  const { kmeansMemory, weights, nearest, count, width } = points;
  const { spare } = kmeansMemory;
  const { cost } = firstCentre(points, random);
  const byWeight = size / 2 / sum(weights);
  const byDistance = cost > 0 ? size / 2 / cost : 0;
  let kept = 0;
  let due = random.next();
  for (let i = 0; i < count && kept < spare.count; i++) {
    const chance = Math.min(1, weights[i] * (byWeight + byDistance * nearest[i]));
    due -= chance;
    if (due >= 0) continue;
    due++;
    spare.values.set(pointAt(points, i), kept * width);
    spare.weights[kept++] = weights[i] / chance;
  }
  return slicePoints(spare, 0, kept);
}

/** The point that lies farthest from its own centre, leaving out those in `taken`. */
export function farthestPoint(points: KernelPoints, centres: Float64Array, taken: ReadonlySet<number>): number {
  let farthest = 0;
  let maxDistance = -1;
  for (let i = 0; i < points.count; i++) {
    const distance = squaredDistance(pointAt(points, i), centres, points.labels[i] * points.width);
    if (distance > maxDistance && !taken.has(i)) [farthest, maxDistance] = [i, distance];
  }
  return farthest;
}
