// Simulations in which all runs are equally good, so that every "worse" is false.
import { expect, it } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { compare } from '../../../src/runs/compare/compare.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { scratch } from '../../support/index.js';
import { classifiers, idsBetween, saveOnRows } from '../made-up-runs.js';

/** ASSAY_TRIALS=1000 prints the shares that the manual gives. */
const TRIALS = Number(process.env.ASSAY_TRIALS ?? 60);
const ROWS = 400;

async function expectAboutFivePercent(trial) {
  let wrong = 0;
  for (let seed = 0; seed < TRIALS; seed++) {
    const verdicts = await trial(createRandom(seed, 'overlaps'), new RunStore(scratch()));
    expect(verdicts.map(({ verdict }) => verdict)).not.toContain('not-comparable');
    if (verdicts.some(({ verdict }) => verdict === 'worse')) wrong++;
  }
  if (process.env.ASSAY_TRIALS) console.log(expect.getState().currentTestName, wrong / TRIALS);
  expect(wrong / TRIALS).toBeLessThan(0.05 + 2 * Math.sqrt(0.05 / TRIALS));
}

const someRows = (random, share) => idsBetween(0, ROWS).filter(() => random.next() < share);

it.each([2, 5])('seldom calls one of %i equal runs on overlapping rows worse', (count) =>
  expectAboutFivePercent(async (random, store) => {
    const runs = [];
    for (const scores of classifiers(random, ROWS, new Array(count).fill(1.2), 0.3))
      runs.push(await saveOnRows(store, scores, someRows(random, 0.7)));
    return (await compare(runs)).runs;
  }),
);

it.each([
  ['other rows for each seed', false],
  ['fixed rows', true],
])('seldom calls one of two equal variants worse, over three seeds with %s', (_, isFixed) =>
  expectAboutFivePercent(async (random, store) => {
    const variants = classifiers(random, ROWS, [1.2, 1.2], 0.3);
    const runs = [];
    for (const seed of [1, 2, 3]) {
      const ids = isFixed ? idsBetween(0, 200) : someRows(random, 0.4);
      for (const [model, scores] of variants.entries()) {
        // Each fit has noise of its own, besides the errors that its variant makes under every seed.
        const noisy = scores.scores[1].map((chance) => chance * (1 - 0.2 * random.next()));
        const run = await saveOnRows(store, { ...scores, scores: [noisy.map((p) => 1 - p), noisy] }, ids, {
          params: { seed, model },
        });
        runs.push({ ...run, evaluation: { ...run.evaluation, trainRows: ROWS - ids.length } });
      }
    }
    return (await compare(runs)).seeds.variants;
  }),
);
