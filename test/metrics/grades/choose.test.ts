import { expect, it } from 'vitest';
import { chooseGrades } from '../../../src/metrics/grades/choose.js';
import { createRandom } from '../../../src/numeric/random.js';
import { atOnce } from '../../../src/numeric/steps.js';

function drawn(count, seed, { centre = -2.2, spread = 1.2 } = {}) {
  const random = createRandom(seed, 'choose');
  const probabilities = new Float64Array(count).map(() => 1 / (1 + Math.exp(-centre - spread * random.normal())));
  return { probabilities, risks: probabilities, truth: probabilities.map((one) => Number(random.next() < one)) };
}

const countsOf = ({ probabilities, truth }, scale) =>
  scale.map(({ upTo }, at) => {
    const own = truth.filter(
      (_, row) => probabilities[row] <= upTo && probabilities[row] > (scale[at - 1]?.upTo ?? -1),
    );
    return { rows: own.length, bads: own.filter(Boolean).length };
  });

/** The two-proportion z statistic. */
function gapOf(safer, riskier) {
  const pooled = (safer.bads + riskier.bads) / (safer.rows + riskier.rows);
  return (
    (riskier.bads / riskier.rows - safer.bads / safer.rows) /
    Math.sqrt(pooled * (1 - pooled) * (1 / safer.rows + 1 / riskier.rows))
  );
}

it.each([1, 2, 3, 4])('chooses as many grades as asked, each clearly riskier than the one before: seed %d', (seed) => {
  const rows = drawn(8000, seed);
  const scale = atOnce(chooseGrades(rows, 3 + seed));
  expect(scale.map(({ name }) => name).join('')).toBe('ABCDEFG'.slice(0, 3 + seed));
  expect(scale.at(-1).upTo).toBe(1);
  const counts = countsOf(rows, scale);
  for (const [at, riskier] of counts.slice(1).entries()) expect(gapOf(counts[at], riskier)).toBeGreaterThan(1.96);
  const later = countsOf(drawn(40_000, 100 + seed), scale).map(({ rows, bads }) => bads / rows);
  expect(later).toEqual(later.toSorted((a, b) => a - b));
});

it('gives fewer grades than asked where the rows cannot tell them apart', () => {
  expect(atOnce(chooseGrades(drawn(400, 1), 10)).length).toBeLessThan(6);
  expect(atOnce(chooseGrades(drawn(2000, 1, { spread: 0 }), 4))).toEqual([{ name: 'A', upTo: 1 }]);
});

it('cuts between tied probabilities, and finds the steps that are there', () => {
  const probabilities = new Float64Array(3000).map((_, row) => [0.02, 0.1, 0.4][row % 3]);
  const truth = probabilities.map((one, row) => Number(Math.floor(row / 3) % 100 < 100 * one));
  expect(atOnce(chooseGrades({ probabilities, risks: probabilities, truth }, 5)).map(({ upTo }) => upTo)).toEqual([
    0.06, 0.25, 1,
  ]);
});

it('grades a rare class, most of whose rows are in under 2% of the data', () => {
  const rows = drawn(30_000, 1, { centre: -9, spread: 3 });
  const counts = countsOf(rows, atOnce(chooseGrades(rows, 4)));
  expect(counts).toHaveLength(4);
  expect(counts[3].rows).toBeLessThan(600);
});

it('chooses the same grades whatever the unit of the weights', () => {
  const rows = drawn(3000, 5);
  expect(atOnce(chooseGrades({ ...rows, weights: new Float64Array(3000).fill(1024) }, 9))).toEqual(
    atOnce(chooseGrades(rows, 9)),
  );
});
