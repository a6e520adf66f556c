import { expect, test } from 'vitest';
import { clusterShapes, meansByCluster, silhouette } from '../../src/evaluators/clustering.js';
import { sum } from '../../src/numeric/stats.js';
import { featuresOf, peer } from '../estimators/clustering/support.js';

function measure(columns, labels, count) {
  const [features, clusters] = [featuresOf(columns), Float64Array.from(labels)];
  const shapes = clusterShapes(features, clusters, count);
  return { wssse: sum(shapes.map(({ cost }) => cost)), silhouette: silhouette(features, clusters, shapes) };
}

test.each([0, 1e8])("WSSSE and silhouette are scikit-learn's at an offset of %d", (offset) => {
  const found = measure(
    peer.blobs.map((column) => column.map((value) => value + offset)),
    peer.kmeans.labels,
    4,
  );
  expect(found.wssse).toBeCloseTo(peer.kmeans.wssse, 5);
  expect(found.silhouette).toBeCloseTo(peer.kmeans.silhouette, 7);
});

test('a row alone scores 0, and noise and empty clusters play no part', () => {
  const found = measure([[0, 2, 10, 500]], [0, 0, 2, -1], 3);
  expect(found.wssse).toBe(2);
  expect(found.silhouette).toBeCloseTo((96 / 100 + 60 / 64 + 0) / 3, 12);
});

test('one cluster has no silhouette', () => {
  expect(measure([[1, 2]], [0, 0], 2).silhouette).toBeNull();
});

test('means leave out blanks', () => {
  expect(meansByCluster(Float64Array.of(1, Number.NaN, 4, Number.NaN), Float64Array.of(0, 0, 0, 1), 2)).toEqual([
    2.5,
    null,
  ]);
});
