import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { agglomerative } from '../../../src/estimators/clustering/agglomerative.js';
import { dbscan } from '../../../src/estimators/clustering/dbscan.js';
import { gaussianMixture } from '../../../src/estimators/clustering/gaussian-mixture.js';
import { clusteringEstimators } from '../../../src/estimators/clustering/index.js';
import { KdTree } from '../../../src/estimators/clustering/kd-tree.js';
import { mljsKMeans } from '../../../src/estimators/clustering/mljs-kmeans.js';
import { nearestOf } from '../../../src/estimators/clustering/points.js';
import { blobs, partition, peer, train } from './support.js';

describe.each(clusteringEstimators.map((estimator) => [estimator.type, estimator]))('%s', (_, estimator) => {
  const takesK = estimator !== dbscan;

  test('learns the same state from rows in another order', async () => {
    const columns = blobs(120, 2, 3, 2).map((column) => column.map(Math.round));
    const options = takesK ? { k: 4 } : { eps: 1 };
    const reversed = await train(
      estimator,
      columns.map((column) => column.toReversed()),
      options,
    );
    expect(reversed.state).toEqual((await train(estimator, columns, options)).state);
  });

  if (!takesK) return;
  test('makes fewer clusters than k when there are fewer distinct rows, and says so', async () => {
    const { labels, findings } = await train(
      estimator,
      [
        [1, 1, 2, 2, 2],
        [0.1, 0.1, 0.1, 0.1, 0.1],
      ],
      { k: 4 },
    );
    expect(partition(labels)).toEqual([0, 0, 1, 1, 1]);
    expect(findings).toMatchObject([
      { code: 'cluster.fewer-than-k', message: expect.stringMatching(/k is 4.*2 distinct.*2 clusters/) },
    ]);
    expect((await train(estimator, [[7]], { k: 2 })).labels).toEqual([0]);
  });
});

describe('agglomerative', () => {
  test.each(Object.keys(peer.agglomerative))("gives scikit-learn's partition with %s linkage", async (linkage) => {
    const { labels } = await train(agglomerative, peer.blobs, { k: 6, linkage });
    expect(partition(labels)).toEqual(partition(peer.agglomerative[linkage]));
  });

  test('counts equal rows in Ward linkage', async () => {
    // Joining 0 and 2 adds 2 × 2² × ½ = 4 to the WSSSE; joining 2 and 4.2 adds ⅔ × 2.2² = 3.2.
    expect(partition((await train(agglomerative, [[0, 0, 2, 2, 4.2]], { k: 2 })).labels)).toEqual([0, 0, 1, 1, 1]);
  });

  test('gives a new row the cluster of the nearest training row', async () => {
    const { labels, predict } = await train(agglomerative, [[0, 3, 6, 9, 14]], { k: 2, linkage: 'single' });
    expect(predict([[11, 12]])).toEqual([labels[0], labels[4]]);
  });
});

describe('dbscan', () => {
  test("gives scikit-learn's clusters and noise", async () => {
    const { labels, ...options } = peer.dbscan;
    expect(labels).toContain(-1);
    expect(partition((await train(dbscan, peer.moons, options)).labels)).toEqual(partition(labels));
  });

  test('counts equal rows, and takes a new row far from every core point as noise', async () => {
    const { labels, predict } = await train(dbscan, [[0, 0, 0, 9]], { eps: 1, minPoints: 3 });
    expect(labels).toEqual([0, 0, 0, -1]);
    expect(predict([[1, 1.01]])).toEqual([0, -1]);
  });

  test('says so when every row is noise', async () => {
    const { labels, findings } = await train(dbscan, [[0, 10, 20]]);
    expect(labels).toEqual([-1, -1, -1]);
    expect(findings).toMatchObject([{ code: 'cluster.all-noise' }]);
  });
});

describe('gaussian-mixture', () => {
  test.each([2, 3, 4, 5])("is as likely as scikit-learn's with k = %i", async (k) => {
    for (const seed of [1, 2, 3]) {
      const { state } = await train(gaussianMixture, peer.blobs, { k }, { seed });
      expect(state.logLikelihood).toBeGreaterThan(peer.mixture[k] - 1e-6);
    }
  });

  test("measures one Gaussian's likelihood as scikit-learn does, at any offset", async () => {
    const shifted = peer.blobs.map((column) => column.map((value) => value + 1e9));
    expect((await train(gaussianMixture, shifted, { k: 1 })).state.logLikelihood).toBeCloseTo(peer.mixture[1], 6);
  });

  test('copes with a wide feature that copies another', async () => {
    const wide = blobs(200, 1, 2, 30)[0].map((value) => value * 1e8);
    const { labels } = await train(gaussianMixture, [wide, wide], { k: 2 });
    expect(partition(labels)).toEqual(wide.map((_, row) => row % 2));
  });
});

test.each([
  [agglomerative, 10_001, 1],
  [dbscan, 100_001, 1],
  [mljsKMeans, 50_001, 1],
  [gaussianMixture, 5, 101],
])('a table past the size limit is refused, naming the limit (%#)', async (estimator, rows, width) => {
  await expect(train(estimator, blobs(rows, width, 1, 0))).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('at most'),
  });
});

test('the k-d tree finds what a plain search finds, ties included', () => {
  const cells = (count) => fc.array(fc.integer({ min: 0, max: 6 }), { minLength: count, maxLength: count });
  const property = fc.property(cells(600), cells(3), (values, target) => {
    const [points, point] = [Float64Array.from(values), Float64Array.from(target)];
    expect(new KdTree(points, 3).nearest(point)).toBe(nearestOf(points, 3)(point));
  });
  fc.assert(property, { seed: 4, numRuns: 50 });
});
