import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createRandom } from '../../src/numeric/random.js';
import { findNeighbours } from '../../src/sampling/neighbours.js';

/** Whole coordinates, so that distances are exact in single precision. */
function generatePoints(count, numeric, categorical, seed, range = 8) {
  const random = createRandom(seed, 'points');
  const width = numeric + categorical;
  const coordinates = new Float32Array(count * width).map((_, at) => random.below(at % width < numeric ? range : 3));
  return { coordinates, count, width, numeric };
}

function distance({ coordinates, width, numeric }, a, b) {
  let total = 0;
  for (let j = 0; j < width; j++) {
    const gap = coordinates[a * width + j] - coordinates[b * width + j];
    total += j < numeric ? gap * gap : +(gap !== 0);
  }
  return total;
}

function nearestDistances(points, row, k) {
  const all = new Float64Array(points.count).map((_, other) => (other === row ? 1e9 : distance(points, row, other)));
  return [...all.sort().subarray(0, k)];
}

const search = (points, k, candidates, threads = 1) =>
  findNeighbours(points, { k, candidates }, createRandom(1, 'search'), { threads });

it('finds the neighbours that a plain search finds', async () => {
  const shape = fc.tuple(fc.integer({ min: 2, max: 90 }), fc.nat(9), fc.nat(3), fc.nat());
  await fc.assert(
    fc.asyncProperty(shape, fc.integer({ min: 1, max: 7 }), async (sizes, most) => {
      const points = generatePoints(...sizes);
      const k = Math.min(most, points.count - 1);
      const found = await search(points, k, 1000);
      for (let row = 0; row < points.count; row++) {
        const neighbours = [...found.subarray(row * k, (row + 1) * k)];
        expect(new Set([row, ...neighbours]).size).toBe(k + 1);
        expect(neighbours.map((other) => distance(points, row, other))).toEqual(nearestDistances(points, row, k));
      }
    }),
    { seed: 1, numRuns: 60 },
  );
});

it('comparing each row with a fifth of the others finds most true neighbours, on any number of threads', async () => {
  const points = generatePoints(15_000, 8, 2, 1, 30);
  const found = await search(points, 5, 3000);
  let hits = 0;
  for (let row = 0; row < 100; row++) {
    const furthest = nearestDistances(points, row, 5)[4];
    hits += found
      .subarray(row * 5, row * 5 + 5)
      .filter((other) => other !== row && distance(points, row, other) <= furthest).length;
  }
  expect(hits / 500).toBeGreaterThan(0.9);
  expect(Buffer.from((await search(points, 5, 3000, 2)).buffer).equals(Buffer.from(found.buffer))).toBe(true);
});
