import type { Scalar, Tensor, Variable } from '@tensorflow/tfjs-core';
import type { LayersModel } from '@tensorflow/tfjs-layers';
import { type Context, raise } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { createRandom, shuffle } from '../../numeric/random.js';
import { pause } from '../../numeric/steps.js';
import { loadTensorFlow, type TensorFlow } from './tensorflow.js';

/** Rows of equal shape, stored one after another. */
export interface NetworkRows {
  values: Float32Array;
  shape: number[];
}

export interface NetworkTraining {
  /** Layers whose initial weights do not matter, as `start` replaces them. */
  build(tf: TensorFlow): LayersModel;
  /** In the order of the model's weights. */
  start: Float32Array[];
  inputs: NetworkRows[];
  targets: NetworkRows;
  rowWeights: Float32Array;
  /** Returns the loss of each row. */
  loss(tf: TensorFlow, outputs: Tensor, targets: Tensor): Tensor;
  trainRows: Int32Array;
  /** When given, training stops once their loss has stalled, and the best weights are kept. */
  validationRows?: Int32Array;
  epochs: number;
  batchSize: number;
  stepSize: number;
  regParam: number;
}

export interface TrainedNetwork {
  weights: Float32Array[];
  epochs: number;
  /** The validation loss was still falling at the last epoch. */
  cutShort: boolean;
}

const PATIENCE_EPOCHS = 10;
const MIN_GAIN = 1e-4;
const VALIDATION_BATCH = 4096;

function gather(tf: TensorFlow, { values, shape }: NetworkRows, rows: Int32Array): Tensor {
  const width = shape.reduce((product, size) => product * size, 1);
  const batch = new Float32Array(rows.length * width);
  for (let i = 0; i < rows.length; i++) batch.set(values.subarray(rows[i] * width, (rows[i] + 1) * width), i * width);
  return tf.tensor(batch, [rows.length, ...shape]);
}

function* batchesOf(rows: Int32Array, maxSize: number): Generator<Int32Array> {
  // The batches have about equal sizes, because a last batch of a few rows would give a very noisy step.
  const size = Math.ceil(rows.length / Math.ceil(rows.length / maxSize));
  for (let first = 0; first < rows.length; first += size) yield rows.subarray(first, first + size);
}

/** Trains with Adam on shuffled batches. Every tensor is released, even after an error. */
export async function train(training: NetworkTraining, context: Context): Promise<TrainedNetwork> {
  await pause(context.signal);
  const { tf, backend, finding } = await loadTensorFlow();
  await pause(context.signal);
  context.recordVersions?.({ tensorflow: tf.version_core, tensorflowBackend: backend });
  if (finding) raise(context, finding);
  const { start, validationRows, epochs, regParam } = training;
  const model = tf.tidy(() => training.build(tf) as never) as LayersModel;
  const optimizer = tf.train.adam(training.stepSize);
  const variables = model.trainableWeights.map((weight) => weight.read() as Variable);
  const snapshot = (): Float32Array[] => variables.map((variable) => Float32Array.from(variable.dataSync()));
  const meanLoss = (rows: Int32Array): Scalar => {
    const outputs = model.apply(training.inputs.map((input) => gather(tf, input, rows))) as Tensor;
    const losses = training.loss(tf, outputs, gather(tf, training.targets, rows));
    return tf.mean(tf.mul(losses, gather(tf, { values: training.rowWeights, shape: [] }, rows)));
  };
  const penalised = (rows: Int32Array): Scalar => {
    if (regParam === 0) return meanLoss(rows);
    const squares = variables.filter(({ rank }) => rank > 1).map((kernel) => tf.sum(tf.square(kernel)));
    return tf.add(meanLoss(rows), tf.mul(tf.addN(squares), regParam / 2));
  };
  const validationLoss = async (rows: Int32Array): Promise<number> => {
    let total = 0;
    for (const batch of batchesOf(rows, VALIDATION_BATCH)) {
      await pause(context.signal);
      total += (tf.tidy(() => meanLoss(batch).dataSync()[0]) * batch.length) / rows.length;
    }
    return total;
  };

  try {
    tf.tidy(() => model.setWeights(variables.map(({ shape }, position) => tf.tensor(start[position], shape))));
    // The first pass through the library compiles it. Doing that in parts, on one row, keeps the first batch short.
    const oneRow = training.trainRows.subarray(0, 1);
    for (const warmUp of [() => penalised(oneRow), () => tf.variableGrads(() => penalised(oneRow), variables)]) {
      await pause(context.signal);
      tf.tidy(() => void warmUp());
    }
    const random = createRandom(context.seed, 'batches');
    const order = training.trainRows.slice();
    let best = { loss: Number.POSITIVE_INFINITY, weights: start, epoch: 0 };
    let epoch = 0;
    while (epoch < epochs && epoch - best.epoch < PATIENCE_EPOCHS) {
      for (const batch of batchesOf(shuffle(order, random), training.batchSize)) {
        await pause(context.signal);
        optimizer.minimize(() => penalised(batch), false, variables);
      }
      epoch++;
      const weights = snapshot();
      if (weights.some((values) => !values.every(Number.isFinite))) {
        throw new AssayError('FIT_FAILED', "The network's weights overflowed.", { hint: 'Lower `stepSize`.' });
      }
      const loss = validationRows ? await validationLoss(validationRows) : 0;
      if (!validationRows || loss < best.loss - MIN_GAIN) best = { loss, weights, epoch };
    }
    return { weights: best.weights, epochs: best.epoch, cutShort: Boolean(validationRows) && best.epoch === epochs };
  } finally {
    optimizer.dispose();
    model.dispose();
  }
}
