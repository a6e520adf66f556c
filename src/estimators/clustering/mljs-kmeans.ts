import { z } from 'zod';
import { AssayError, counted } from '../../core/errors.js';
import { defineEstimator } from '../../core/stage/estimator.js';
import { squaredDistance } from '../../numeric/distance.js';
import { createRandom } from '../../numeric/random.js';
import { sum } from '../../numeric/stats.js';
import { inTurns, pause } from '../../numeric/steps.js';
import {
  describeCentres,
  type KMeansState,
  kOption,
  loadCentres,
  singleK,
  toLists,
  warnIfFewer,
  warnUnconverged,
} from './common.js';
import { distinctPoints, emptyPoints } from './points.js';

const MAX_ROWS = 50_000;

export const mljsKMeans = defineEstimator({
  type: 'mljs-kmeans',
  summary: 'K-means from the ml-kmeans package, for up to 50,000 rows.',
  tasks: ['clustering'],
  prefersScaled: true,
  usesWeights: false,
  options: z.strictObject({
    k: kOption,
    maxIter: z.int().min(1).max(100_000).default(300).describe('The maximum number of iterations for each start.'),
    tol: z.number().min(0).default(0).describe('Stops when no centre moves further than this.'),
    starts: z.int().min(1).max(1000).default(10).describe('How many random starts to try. The best is kept.'),
  }),

  async fit({ features }, { k: wanted, maxIter, tol, starts }, context): Promise<KMeansState> {
    if (features.rowCount > MAX_ROWS) {
      const message = `mljs-kmeans takes at most ${counted(MAX_ROWS, 'row')}; there are ${counted(features.rowCount, 'row')}.`;
      throw new AssayError('LIMIT_EXCEEDED', message, { hint: 'Use kmeans.' });
    }
    const { kmeansGenerator } = await import('ml-kmeans');
    const points = await inTurns(distinctPoints(features, emptyPoints), context.signal);
    // The package cannot weigh points, so each is repeated.
    const rows = toLists(points.values, points.width).flatMap((point, i) => Array(points.weights[i]).fill(point));
    const k = Math.min(singleK(wanted), points.count);

    const fits: { clusters: number[]; centroids: number[][]; converged: boolean; cost: number }[] = [];
    for (let start = 0; start < starts; start++) {
      const seed = createRandom(context.seed, 'mljs-kmeans', start).below(2 ** 31);
      let fit = { clusters: [] as number[], centroids: [] as number[][], converged: false };
      await pause(context.signal);
      for (fit of kmeansGenerator(rows, k, { seed, maxIterations: maxIter, tolerance: tol ** 2 }))
        await pause(context.signal);
      fits.push({ ...fit, cost: sum(rows.map((row, i) => squaredDistance(row, fit.centroids[fit.clusters[i]]))) });
    }
    const best = fits.reduce((a, b) => (b.cost < a.cost ? b : a));
    const used = new Set(best.clusters);
    const centres = best.centroids.filter((_, cluster) => used.has(cluster));
    warnIfFewer(centres.length, singleK(wanted), points.count, context);
    if (!best.converged) warnUnconverged('mljs-kmeans', maxIter, context);
    return { centres };
  },

  load: loadCentres,
  operations: ({ centres }) => [{ kind: 'nearestCentre', centres }],
  describe: describeCentres,
});
