import { expect, test } from 'vitest';
import { crossValidate } from '../../../src/index.js';
import { generated, SCENARIOS } from '../../support/slices.js';

const run = (name, count, keys = {}) =>
  crossValidate(generated(SCENARIOS[name], count, 1), { split: 'holdout', ...SCENARIOS[name].experiment, ...keys });

test.each(['flipped', 'randomised, three classes', 'noise'])('the planted slice is first: %s', async (name) => {
  const { slices, findings } = await run(name, 4000);
  expect(slices[0].slice).toMatch(SCENARIOS[name].planted);
  expect(findings).toContainEqual(expect.objectContaining({ code: 'fit.weak-slice', severity: 'info' }));
});

test.each(['random classes', 'three classes', 'heavy tails'])('noise gives no slice: %s', async (name) => {
  const { slices, findings } = await run(name, 2000);
  expect(slices).toEqual([]);
  expect(findings.map(({ code }) => code)).not.toContain('fit.weak-slice');
});
