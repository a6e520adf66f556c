import { z } from 'zod';
import { throwIfAborted } from '../../core/errors.js';
import { defineEstimator } from '../../core/stage/estimator.js';
import { squaredDistance } from '../../numeric/distance.js';
import { eachBlock, type Steps, stepwise } from '../../numeric/steps.js';
import { kOption, singleK, warnIfFewer } from './common.js';
import { Groups, type LabelledPoints, loadLabelledPoints } from './labelled-points.js';
import { distinctPoints, emptyPoints, type Points, pointAt, requireAtMost } from './points.js';

/** Their distances take 400 MB. */
const MAX_POINTS = 10_000;

/** The distance from a third cluster to the union of a and b, by Lance and Williams. The sizes count rows. */
type Linkage = (toA: number, toB: number, between: number, sizeA: number, sizeB: number, size: number) => number;

const LINKAGES = {
  ward: (toA, toB, between, sizeA, sizeB, size) =>
    ((sizeA + size) * toA + (sizeB + size) * toB - size * between) / (sizeA + sizeB + size),
  average: (toA, toB, _, sizeA, sizeB) => (sizeA * toA + sizeB * toB) / (sizeA + sizeB),
  complete: (toA, toB) => Math.max(toA, toB),
  single: (toA, toB) => Math.min(toA, toB),
} satisfies Record<string, Linkage>;
type LinkageName = keyof typeof LINKAGES;

interface Merge {
  a: number;
  b: number;
  distance: number;
}

/** A pair's place in the lower triangle. */
const pair = (a: number, b: number): number => (a > b ? ((a * (a - 1)) >> 1) + b : ((b * (b - 1)) >> 1) + a);

/** For Ward's linkage, a pair's distance is what merging it adds to the WSSSE. */
function* pairDistances(points: Points, linkage: LinkageName): Steps<Float64Array> {
  const { count, width, values, weights } = points;
  const distances = new Float64Array((count * (count - 1)) / 2);
  yield* eachBlock(count, 1, (a) => {
    let at = pair(a, 0);
    const point = pointAt(points, a);
    for (let b = 0; b < a; b++) {
      const squared = squaredDistance(point, values, b * width);
      distances[at++] =
        linkage === 'ward' ? (squared * weights[a] * weights[b]) / (weights[a] + weights[b]) : Math.sqrt(squared);
    }
  });
  return distances;
}

/** Follows a chain of nearest neighbours until two are each other's nearest, and merges those: quadratic time. */
function* allMerges(points: Points, linkage: LinkageName, signal?: AbortSignal): Steps<Merge[]> {
  const link: Linkage = LINKAGES[linkage];
  const distances = yield* pairDistances(points, linkage);
  const sizes = points.weights.slice();
  const active = Array.from(sizes.keys());
  const chain: number[] = [];
  const merges: Merge[] = [];
  const extendChain = (): void => {
    if (chain.length === 0) chain.push(active[0]);
    const a = chain[chain.length - 1];
    // The previous link wins a tie. Otherwise the chain could loop.
    const previous = chain.length > 1 ? chain[chain.length - 2] : -1;
    let b = previous;
    let distance = b < 0 ? Number.POSITIVE_INFINITY : distances[pair(a, b)];
    for (const other of active) {
      if (other === a || distances[pair(a, other)] >= distance) continue;
      b = other;
      distance = distances[pair(a, other)];
    }
    if (b !== previous) {
      chain.push(b);
      return;
    }

    chain.length -= 2;
    merges.push({ a, b, distance });
    active.splice(active.indexOf(b), 1);
    for (const other of active) {
      if (other === a) continue;
      const at = pair(a, other);
      distances[at] = link(distances[at], distances[pair(b, other)], distance, sizes[a], sizes[b], sizes[other]);
    }
    sizes[a] += sizes[b];
  };
  while (active.length > 1) {
    yield;
    throwIfAborted(signal);
    extendChain();
  }
  return merges.sort((first, second) => first.distance - second.distance);
}

export const agglomerative = defineEstimator({
  type: 'agglomerative',
  summary: 'Merges the nearest clusters until k are left; for up to 10,000 distinct rows.',
  tasks: ['clustering'],
  prefersScaled: true,
  usesWeights: false,
  options: z.strictObject({
    k: kOption,
    linkage: z
      .enum(['ward', 'average', 'complete', 'single'])
      .default('ward')
      .describe(
        'The distance between two clusters. `ward` is the WSSSE that merging them adds. `average`, `complete` and `single` are the mean, largest and smallest distance between their rows.',
      ),
  }),

  fit: stepwise(function* ({ features }, options, context): Steps<LabelledPoints> {
    const k = singleK(options.k);
    const points = yield* distinctPoints(features, emptyPoints);
    requireAtMost(MAX_POINTS, points, 'agglomerative');
    warnIfFewer(points.count, k, points.count, context);
    const groups = new Groups(points.count);
    const merges = yield* allMerges(points, options.linkage, context.signal);
    for (const { a, b } of merges.slice(0, Math.max(0, points.count - k))) groups.join(a, b);
    return { width: points.width, points: points.values, clusters: groups.labels() };
  }),

  load: (state: LabelledPoints) => loadLabelledPoints('agglomerative', state),
});
