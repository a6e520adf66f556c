import { describe, expect, it, onTestFinished } from 'vitest';
import { gbt } from '../../../src/estimators/trees/boosting/gbt.js';
import { gam } from '../../../src/estimators/trees/gam/gam.js';
import { scalesFor } from '../../../src/estimators/trees/gradient-pairs.js';
import { sparkLossOf } from '../../../src/estimators/trees/losses/choice.js';
import { kernelOf, maxSumsOf, meanLoss } from '../../../src/estimators/trees/losses/evaluate.js';
import { TREE_LOSSES } from '../../../src/estimators/trees/losses/index.js';
import { scoreCountOf } from '../../../src/estimators/trees/losses/links.js';
import { indexes, sum } from '../../../src/numeric/stats.js';
import { loadKernel } from '../../../src/numeric/wasm.js';
import { classification, drawing, inMemory, largestGap, regression, train } from './support.js';

const ROWS = 41;
/** Options to try besides each loss's defaults. */
const OTHER_OPTIONS = { tweedie: [{ variancePower: 1.2 }, { variancePower: 2 }], quantile: [{ quantile: 0.8 }] };
const CASES = TREE_LOSSES.flatMap((loss) =>
  [{}, ...(OTHER_OPTIONS[loss.name] ?? [])].map((options) => {
    const classCount = [0, 2, 3].find(loss.link.suits);
    return { title: `${loss.name} ${JSON.stringify(options)}, ${classCount} classes`, loss, options, classCount };
  }),
);

describe.each(CASES)('$title', ({ loss, options, classCount }) => {
  const scoreCount = scoreCountOf(loss.link, classCount);
  const draw = drawing(ROWS);
  const rows = {
    targets: Float64Array.from(draw((random) => (classCount ? random.below(classCount) : 0.1 + 1.8 * random.next()))),
    weights: Float64Array.from(draw((random) => 0.1 + random.next())),
    scores: Float64Array.from(drawing(ROWS * scoreCount, 2)((random) => 3 * random.next() - 1)),
    params: loss.paramsOf?.(options, 1),
  };
  const totalWeight = sum(rows.weights);
  const cells = [...rows.scores.keys()].map((at) => ({ at, row: at % ROWS, score: Math.floor(at / ROWS) }));
  const derivativesOf = (row, score) => {
    const [gradients, hessians] = [new Float64Array(ROWS), new Float64Array(ROWS)];
    loss.writeDerivatives(rows, { from: row, to: row + 1, score, gradients, hessians });
    return { gradient: gradients[row], hessian: hessians[row] };
  };

  it('has the gradient and the Hessian of its loss', () => {
    const STEP = 1e-4;
    for (const { at, row, score } of cells) {
      const differences = (target) => {
        const [below, middle, above] = [-STEP, 0, STEP].map((step) => {
          const moved = {
            targets: rows.targets.with(row, target),
            scores: rows.scores.with(at, rows.scores[at] + step),
          };
          return rows.weights[row] * loss.lossOfRow({ ...rows, ...moved }, row);
        });
        return { first: (above - below) / (2 * STEP), second: (above - 2 * middle + below) / STEP ** 2 };
      };
      const { gradient, hessian } = derivativesOf(row, score);
      const { first, second } = differences(rows.targets[row]);
      expect(gradient).toBeCloseTo(first, 6);
      if (loss.refitLeaf || loss.hasConstantHessian) expect(hessian).toBe(rows.weights[row]);
      if (loss.refitLeaf) continue;
      // In regression, the expected second derivative is the one at a target that equals the prediction.
      const prediction = loss.link.combine === 'exp' ? Math.exp(rows.scores[at]) : rows.scores[at];
      expect(hessian).toBeCloseTo(classCount ? second : differences(prediction).second, 4);
    }
  });

  it.each([
    ['its kernel', loss],
    ['no kernel', { ...loss, kernel: undefined }],
  ])('writes the declared derivatives with %s', (_, variant) => {
    const { targets, weights, scores, params } = rows;
    const arrays = { targets, weights, scores, perRound: scores, pairs: new BigInt64Array(2 * ROWS) };
    const { memory, at, views } = inMemory(arrays);
    const [countBits, ofHessians, ofGradients] = scalesFor(ROWS, ...maxSumsOf(variant, rows, totalWeight));
    const kernel = loadKernel('tree-gradients', memory);
    kernel.setScales(countBits, ofHessians, ofGradients);
    const range = [0, ROWS, at.targets, at.weights, at.scores, at.pairs];
    const { beforeRound, writePairs } = kernelOf(variant, memory);
    // The kernel for several classes shortens their steps.
    const damping = variant.kernel && scoreCount > 1 ? scoreCount / (scoreCount - 1) : 1;
    for (const { row, score } of cells) {
      const job = { range, params, score, rowCount: ROWS, scoreCount, perRound: at.perRound };
      beforeRound?.(kernel, job);
      writePairs(kernel, job);
      const { gradient, hessian } = derivativesOf(row, score);
      expect(Number(views.pairs[2 * row] >> BigInt(countBits)) / ofHessians).toBeCloseTo(damping * hessian, 7);
      expect(Number(views.pairs[2 * row + 1]) / ofGradients).toBeCloseTo(-gradient, 7);
    }
  });

  const all = indexes(ROWS);
  const lossAt = (scores) => meanLoss(loss, { ...rows, scores }, all);

  if (loss.startingScores) {
    it('starts from the constant scores with the lowest loss', () => {
      const start = loss.startingScores(rows, totalWeight, classCount);
      const constant = (moved, step) =>
        Float64Array.from(cells, ({ score }) => start[score] + (score === moved ? step : 0));
      for (const score of start.keys()) {
        for (const step of [-1e-3, 1e-3])
          expect(lossAt(constant(score, step))).toBeGreaterThan(lossAt(constant(score, 0)));
      }
    });
  }

  if (loss.refitLeaf) {
    it('gives a leaf the value with the lowest loss', () => {
      const value = loss.refitLeaf(rows, all.slice());
      const lossWith = (step) => lossAt(rows.scores.map((score) => score + value + step));
      for (const step of [-1e-3, 1e-3]) expect(lossWith(step)).toBeGreaterThan(lossWith(0));
    });
  }

  // Without its kernel, the loss for several classes takes longer steps.
  if (scoreCount === 1) {
    it('trains the same model with no kernel', async () => {
      const x = drawing(300, 3)((random) => random.next());
      const noisy = drawing(300, 4)((random, row) => 0.1 + x[row] + random.next());
      const weights = drawing(300, 5)((random) => 0.5 + random.next());
      const set = classCount
        ? classification(
            [x],
            noisy.map((y) => Number(y > 1)),
            2,
            weights,
          )
        : regression([x], noisy, weights);
      const predictions = async () =>
        (await train(gbt, set, { ...options, lossType: loss.name, maxIter: 5, maxDepth: 1 })).predict(x);
      const fast = await predictions();
      const { kernel } = loss;
      onTestFinished(() => void Object.assign(loss, { kernel }));
      loss.kernel = undefined;
      expect(new Set(fast).size).toBeGreaterThan(1);
      expect(largestGap(await predictions(), fast)).toBeLessThan(1e-7);
    });
  }
});

it('keeps the released values of lossType, and offers gam and Spark those that they can use', () => {
  const valuesOf = (stage) => stage.options.shape.lossType.unwrap().options;
  expect(valuesOf(gbt).slice(0, 6)).toEqual(['logistic', 'squared', 'absolute', 'poisson', 'tweedie', 'quantile']);
  expect(valuesOf(gam).slice(0, 4)).toEqual(['logistic', 'squared', 'poisson', 'tweedie']);
  expect(gam.options.safeParse({ lossType: 'quantile' }).success).toBe(false);
  expect(gam.options.safeParse({ quantile: 0.5 }).success).toBe(false);
  expect(valuesOf(gbt).flatMap((name) => sparkLossOf(name) ?? [])).toEqual(['logistic', 'squared', 'absolute']);
});

it('names every loss that suits the label when it refuses one', async () => {
  await expect(train(gbt, regression([[0, 1]], [1, 2]), { lossType: 'logistic' })).rejects.toMatchObject({
    message: expect.stringContaining('does not apply to regression'),
    hint: expect.stringMatching(/squared, absolute, poisson, tweedie(,| or) quantile/),
  });
});
