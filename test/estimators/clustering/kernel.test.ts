import fc from 'fast-check';
import { expect, test } from 'vitest';
import { kernelPoints } from '../../../src/estimators/clustering/kmeans-memory.js';
import { refine } from '../../../src/estimators/clustering/lloyd.js';
import { nearestOf, pointAt } from '../../../src/estimators/clustering/points.js';
import { squaredDistance } from '../../../src/numeric/distance.js';
import { atOnce } from '../../../src/numeric/steps.js';
import { blobs, featuresOf } from './support.js';

const shapes = fc.record({
  width: fc.integer({ min: 1, max: 9 }),
  k: fc.integer({ min: 1, max: 11 }),
  seed: fc.nat(),
  whole: fc.boolean(),
});
const ONE_THREAD = { threads: 1 };

/** Whole numbers give equal rows and tied distances. */
function pointsOf({ width, k, seed, whole }) {
  const columns = blobs(200, width, 3, 2, seed).map((column) => (whole ? column.map(Math.round) : column));
  const points = atOnce(kernelPoints(featuresOf(columns), k));
  return { points, centres: points.values.slice(0, Math.min(k, points.count) * width) };
}

const eachPoint = (points, read) => Array.from({ length: points.count }, (_, i) => read(pointAt(points, i), i));

test('assign finds the centres that a plain search finds, ties included', async () => {
  const property = fc.asyncProperty(shapes, async (shape) => {
    const { points, centres } = pointsOf(shape);
    points.labels.fill(-1);
    const drifts = new Float64Array(centres.length / shape.width);
    const { cost } = await points.kmeansMemory.assign(points, centres, drifts, ONE_THREAD);
    const labels = eachPoint(points, (point) => nearestOf(centres, points.width)(point));
    const costs = eachPoint(
      points,
      (point, i) => points.weights[i] * squaredDistance(point, centres, labels[i] * shape.width),
    );
    expect(Array.from(points.labels)).toEqual(labels);
    expect(cost).toBe(costs.reduce((a, b) => a + b));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('shorten keeps the lesser squared distance', () => {
  const property = fc.property(shapes, (shape) => {
    const { points } = pointsOf(shape);
    const centre = pointAt(points, 0);
    points.nearest.fill(4);
    const total = points.kmeansMemory.shorten(points, centre);
    const expected = eachPoint(points, (point) => Math.min(4, squaredDistance(point, centre)));
    expect(Math.max(...expected.map((value, i) => Math.abs(value - points.nearest[i])))).toBeLessThan(1e-12);
    expect(total).toBeCloseTo(
      expected.reduce((all, value, i) => all + value * points.weights[i], 0),
      9,
    );
  });
  fc.assert(property, { seed: 2, numRuns: 40 });
});

function plainStep(points, centres) {
  const labels = eachPoint(points, (point) => nearestOf(centres, points.width)(point));
  return centres.map((_, at) => {
    const members = labels.flatMap((label, i) => (label === Math.floor(at / points.width) ? [i] : []));
    return members.reduce((all, i) => all + points.values[i * points.width + (at % points.width)], 0) / members.length;
  });
}

test('skipping points leaves the centres where plain iterations put them', async () => {
  const property = fc.asyncProperty(shapes, async (shape) => {
    const { points, centres } = pointsOf({ ...shape, whole: false });
    let expected = centres;
    for (let iteration = 0; iteration < 12; iteration++) expected = plainStep(points, expected);
    fc.pre(!expected.includes(Number.NaN));
    const found = await refine(points, centres, { maxIter: 12, tol: 0 }, ONE_THREAD);
    expect(Math.max(...found.centres.map((value, at) => Math.abs(value - expected[at])))).toBeLessThan(1e-12);
  });
  await fc.assert(property, { seed: 3, numRuns: 30 });
});

test('an empty cluster restarts at the point that fits worst', async () => {
  const points = atOnce(kernelPoints(featuresOf([[0, 1, 10, 11, 30]]), 3));
  const { centres } = await refine(points, Float64Array.of(0, 10, 1000), { maxIter: 20, tol: 0 }, ONE_THREAD);
  expect(Array.from(centres)).toEqual([0.5, 10.5, 30]);
});
