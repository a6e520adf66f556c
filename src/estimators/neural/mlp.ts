import type { Tensor } from '@tensorflow/tfjs-core';
import type { LayersModel, SymbolicTensor } from '@tensorflow/tfjs-layers';
import { z } from 'zod';
import { commonFinding } from '../../core/common-findings.js';
import { raise } from '../../core/context.js';
import { defineEstimator, type Predictor } from '../../core/stage/estimator.js';
import { holdOutsOf } from '../../core/stage/hold-outs.js';
import { hasClasses, hasLabel, type LabelledTarget } from '../../core/stage/target.js';
import { withCounts } from '../../core/stage/training-set.js';
import type { Features } from '../../core/table/table.js';
import { createRandom, shuffle } from '../../numeric/random.js';
import { extent, indexes, mean, sampleVariance, sum } from '../../numeric/stats.js';
import { eachBlock, inTurns, mapInSteps, type Steps, stepwise } from '../../numeric/steps.js';
import type { TensorFlow } from './tensorflow.js';
import { type NetworkRows, train } from './train.js';
import { applyDense, checkShape, type Dense, randomKernel } from './weights.js';

interface Scale {
  centre: number;
  /** 0 for a column that never varied, which the network then ignores. */
  spread: number;
}

interface State {
  inputs: Scale[];
  layers: Dense[];
  /** Regression only. */
  label?: Scale;
  epochs: number;
}

/** With a smaller validation set, training would stop at a random point. */
const MIN_VALIDATION_ROWS = 50;
const ROWS_A_STEP = 64;

function scaleOf(values: Float64Array, counts?: Float64Array): Scale {
  const [low, high] = extent(values);
  if (low === high) return { centre: low, spread: 0 };
  if (!counts) return { centre: mean(values), spread: Math.sqrt(sampleVariance(values)) };
  const total = sum(counts);
  const centre = sum(values.map((value, row) => counts[row] * value)) / total;
  return {
    centre,
    spread: Math.sqrt(sum(values.map((value, row) => counts[row] * (value - centre) ** 2)) / (total - 1)),
  };
}

const standardised = (value: number, { centre, spread }: Scale): number => (spread ? (value - centre) / spread : 0);

function* inputRows({ rowCount, columns }: Features, scales: readonly Scale[]): Steps<NetworkRows> {
  const values = new Float32Array(rowCount * columns.length);
  yield* mapInSteps(columns, (column, position) => {
    for (let row = 0; row < rowCount; row++) {
      values[row * columns.length + position] = standardised(column.values[row], scales[position]);
    }
  });
  return { values, shape: [columns.length] };
}

function targetRows(target: LabelledTarget, counts?: Float64Array): { targets: NetworkRows; label?: Scale } {
  if (!hasClasses(target)) {
    const label = scaleOf(target.values, counts);
    return { label, targets: { values: Float32Array.from(target.values, (v) => standardised(v, label)), shape: [1] } };
  }
  const classes = target.classes.length;
  const values = new Float32Array(target.values.length * classes);
  for (const [row, position] of target.values.entries()) values[row * classes + position] = 1;
  return { targets: { values, shape: [classes] } };
}

function buildNetwork(tf: TensorFlow, [inputs, ...sizes]: readonly number[]): LayersModel {
  const input = tf.input({ shape: [inputs] });
  const output = sizes.reduce((previous, units, position) => {
    const activation = position < sizes.length - 1 ? 'relu' : 'linear';
    return tf.layers.dense({ units, activation, kernelInitializer: 'zeros' }).apply(previous) as SymbolicTensor;
  }, input);
  return tf.model({ inputs: input, outputs: output });
}

const squaredError = (tf: TensorFlow, outputs: Tensor, targets: Tensor): Tensor =>
  tf.sum(tf.square(tf.sub(outputs, targets)), 1);

const crossEntropy = (tf: TensorFlow, outputs: Tensor, targets: Tensor): Tensor =>
  tf.neg(tf.sum(tf.mul(tf.logSoftmax(outputs), targets), 1));

function softmaxInPlace(scores: Float64Array): void {
  const [, top] = extent(scores);
  let total = 0;
  for (let i = 0; i < scores.length; i++) {
    scores[i] = Math.exp(scores[i] - top);
    total += scores[i];
  }
  for (let i = 0; i < scores.length; i++) scores[i] /= total;
}

function loadNetwork({ inputs, layers, label }: State): Predictor {
  const buffers = [inputs, ...layers.map(({ bias }) => bias)].map(({ length }) => new Float64Array(length));
  for (const [position, layer] of layers.entries()) checkShape(layer, buffers[position].length);
  const scores = buffers[layers.length];
  return stepwise(function* ({ rowCount, columns }) {
    const outputs = Array.from(scores, () => new Float64Array(rowCount));
    yield* eachBlock(rowCount, ROWS_A_STEP, (from, to) => {
      for (let row = from; row < to; row++) {
        for (let i = 0; i < inputs.length; i++) buffers[0][i] = standardised(columns[i].values[row], inputs[i]);
        for (let depth = 0; depth < layers.length; depth++) {
          const units = applyDense(layers[depth], buffers[depth], buffers[depth + 1]);
          if (units !== scores) for (let i = 0; i < units.length; i++) units[i] = Math.max(units[i], 0);
        }
        if (label) scores[0] = label.centre + label.spread * scores[0];
        else softmaxInPlace(scores);
        for (let i = 0; i < scores.length; i++) outputs[i][row] = scores[i];
      }
    });
    return outputs;
  });
}

/** A multilayer perceptron, trained with Adam (Kingma and Ba 2015). */
export const mlp = defineEstimator({
  type: 'mlp',
  summary: 'A fully connected neural network with ReLU units, trained with TensorFlow.js.',
  tasks: ['classification', 'regression'],
  extrapolates: true,
  keepsLabelSign: true,
  usesWeights: true,
  options: z.strictObject({
    hiddenLayers: z
      .array(z.int().min(1).max(4096))
      .max(16)
      .default([64, 32])
      .describe(
        'The units of each hidden layer. The input and output layers follow from the data. Use more units if the model fits the training rows poorly, and fewer on a small table.',
      ),
    maxIter: z
      .int()
      .min(1)
      .max(100_000)
      .default(200)
      .describe(
        'The maximum number of passes over the training rows. Raise it when a warning says that the network was still improving.',
      ),
    stepSize: z
      .number()
      .gt(0)
      .max(1)
      .default(0.003)
      .describe("Adam's learning rate. Lower it when the weights overflow or scores vary much with the seed."),
    blockSize: z
      .int()
      .min(1)
      .optional()
      .describe(
        'The batch size. Default: chosen from the number of rows, at most 512. Larger batches are quicker and steadier, and need more passes.',
      ),
    regParam: z
      .number()
      .min(0)
      .default(0.001)
      .describe(
        'The L2 penalty on the weights. Raise it if the model does much better on training rows than on held-out rows.',
      ),
    validationFraction: z
      .number()
      .min(0)
      .max(0.5)
      .default(0.1)
      .describe(
        `The share of the training rows in the validation set, which decides when to stop. A set of fewer than ${MIN_VALIDATION_ROWS} rows is not used. Raise it to stop more reliably; 0 runs every pass.`,
      ),
    weightCol: z.string().optional().describe('A column of row weights.'),
  }),
  ranges: () => ({
    hiddenLayers: [[16], [64], [64, 32], [128, 64]],
    stepSize: { min: 5e-4, max: 0.02, log: true },
    regParam: { min: 1e-5, max: 0.1, log: true },
  }),

  async fit(given, options, context): Promise<State> {
    const data = withCounts(given);
    const { features, target, weights, counts } = data;
    if (!hasLabel(target)) throw new TypeError('mlp needs a label.');
    const { rowCount, columns } = features;
    const inputs = await inTurns(
      mapInSteps(columns, ({ values }) => scaleOf(values, counts)),
      context.signal,
    );
    const { targets, label } = targetRows(target, counts);
    const sizes = [columns.length, ...options.hiddenLayers, ...targets.shape];
    const random = createRandom(context.seed, 'mlp');
    const share = Math.floor(rowCount * options.validationFraction);
    const fraction = share / rowCount;
    const request = { fraction, random, stratified: false, minRows: Math.round(MIN_VALIDATION_ROWS / fraction) };
    const holdOut = share >= MIN_VALIDATION_ROWS ? holdOutsOf(data, request, context).at(0) : undefined;
    const trainRows = holdOut?.train ?? shuffle(indexes(rowCount), random);
    const meanWeight = weights ? mean(weights) : 1;
    const trained = await train(
      {
        build: (tf) => buildNetwork(tf, sizes),
        start: sizes.slice(1).flatMap((units, i) => [randomKernel(sizes[i], units, random), new Float32Array(units)]),
        inputs: [await inTurns(inputRows(features, inputs), context.signal)],
        targets,
        rowWeights: Float32Array.from({ length: rowCount }, (_, row) => (weights?.[row] ?? 1) / meanWeight),
        loss: label ? squaredError : crossEntropy,
        trainRows,
        validationRows: holdOut?.validation,
        epochs: options.maxIter,
        batchSize: options.blockSize ?? (holdOut ? Math.min(Math.max(Math.round(rowCount / 32), 32), 512) : 200),
        stepSize: options.stepSize,
        regParam: options.regParam,
      },
      context,
    );
    if (trained.cutShort) {
      const message = `mlp was still improving after ${options.maxIter} passes. Raise \`maxIter\`.`;
      raise(context, commonFinding('fit.not-converged', message, { subject: 'mlp' }));
    }
    const layers = sizes.slice(1).map((_, i) => ({ kernel: trained.weights[2 * i], bias: trained.weights[2 * i + 1] }));
    return { inputs, layers, label, epochs: trained.epochs };
  },

  load: loadNetwork,

  describe: ({ inputs, layers, epochs }) => [
    {
      title: 'Network',
      columns: ['units by layer', 'passes'],
      rows: [[[inputs.length, ...layers.map(({ bias }) => bias.length)].join(', '), epochs]],
    },
  ],
});
