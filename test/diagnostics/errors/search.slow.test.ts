// A seeded simulation of the search for slices. bench/slices.mjs runs it with more seeds.
import { expect, test } from 'vitest';
import { crossValidate } from '../../../src/index.js';
import { generated, SCENARIOS } from '../../support/slices.js';

/** The first slice of each run, if it has one. */
async function firstSlices(scenario, count, seeds) {
  const found = [];
  for (let seed = 1; seed <= seeds; seed++) {
    const { slices } = await crossValidate(generated(scenario, count, seed), {
      split: 'holdout',
      ...scenario.experiment,
    });
    found.push(...slices.slice(0, 1).map(({ slice }) => slice));
  }
  return found;
}

const all = Object.entries(SCENARIOS);

test('under 5% of the runs with no fault list a slice', { timeout: 600_000 }, async () => {
  const clean = all.filter(([, { planted }]) => !planted);
  let total = 0;
  for (const [name, scenario] of clean) {
    const found = await firstSlices(scenario, 3000, 10);
    expect(found.length, `${name}: ${found}`).toBeLessThanOrEqual(2);
    total += found.length;
  }
  expect(total / (10 * clean.length)).toBeLessThan(0.05);
});

test.each(all.filter(([, { planted }]) => planted))('the planted slice is first: %s', async (_, scenario) => {
  const found = await firstSlices(scenario, 12_000, 4);
  expect(found.filter((slice) => scenario.planted.test(slice)).length, String(found)).toBeGreaterThanOrEqual(3);
});
