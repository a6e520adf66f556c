import { expect, it } from 'vitest';
import { gbt } from '../../../src/estimators/trees/boosting/gbt.js';
import { drawing, mixedSet, regression, rmse, train } from './support.js';

const PLAIN = { stepSize: 1, subsamplingRate: 1, featureSubsetStrategy: 'all', regParam: 0, minInstancesPerNode: 1 };

it('pathSmoothing pulls each level toward the one above, by its rows', async () => {
  const x = [0, 0, 0, 0, 0, 0, 1, 2];
  const set = regression([x], [0, 0, 0, 0, 0, 0, 14, 18]);
  const { predict } = await train(gbt, set, { ...PLAIN, maxIter: 1, maxDepth: 2, pathSmoothing: 2 });
  // The mean is 4. The six rows get -4 × 6/8. The two get 12 × 2/4 = 6, and then each a third of the way to 10 and to 14.
  expect(predict([0, 1, 2])).toEqual([1, 10 + 4 / 3, 10 + 8 / 3].map((value) => expect.closeTo(value, 6)));
});

it('randomCuts cuts anywhere, and so follows a noisy line more closely than the best cuts do', async () => {
  const draw = drawing(300);
  const x = draw((random) => random.next());
  const set = regression(
    [x],
    draw((random, row) => 4 * x[row] + random.normal()),
  );
  const options = { ...PLAIN, stepSize: 0.05, maxIter: 200, maxDepth: 3 };
  const [best, random] = await Promise.all(
    [{}, { randomCuts: 1 }].map((more) => train(gbt, set, { ...options, ...more })),
  );
  const truth = x.map((value) => 4 * value);
  expect(rmse(random.predict(x), truth)).toBeLessThan(0.8 * rmse(best.predict(x), truth));
  expect(new Set(random.state.trees.map(({ threshold }) => threshold[0])).size).toBeGreaterThan(100);
});

it('splitNoise shares the splits among equal features, and leaves a clear winner alone', async () => {
  const draw = drawing(400);
  const [x, idle] = [0, 1].map(() => draw((random) => random.next()));
  const set = regression([x, x, idle], x);
  const rootsWith = async (more) => {
    const { state } = await train(gbt, set, { ...PLAIN, stepSize: 0.01, maxIter: 40, maxDepth: 1, ...more });
    return [...new Set(state.trees.map(({ feature }) => feature[0]))].sort();
  };
  expect(await rootsWith({})).toEqual([0]);
  expect(await rootsWith({ splitNoise: 1 })).toEqual([0, 1]);
});

it('gives the same trees on one thread and on two', async () => {
  const set = mixedSet(20_000, 2, { noiseColumns: 8 });
  const options = { maxIter: 5, randomCuts: 2, splitNoise: 0.5, pathSmoothing: 10 };
  const [one, two] = await Promise.all([1, 2].map((threads) => train(gbt, set, options, { threads })));
  expect(two.state).toEqual(one.state);
});
