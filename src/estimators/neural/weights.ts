import { AssayError } from '../../core/errors.js';
import type { Random } from '../../numeric/random.js';

/** A fully connected layer. `kernel` has a row of `bias.length` weights for each input. */
export interface Dense {
  kernel: Float32Array;
  bias: Float32Array;
}

/** Glorot's uniform initialisation. It uses Assay's generator, so that the experiment's seed decides it. */
export function randomKernel(inputs: number, outputs: number, random: Random): Float32Array {
  const limit = Math.sqrt(6 / (inputs + outputs));
  return Float32Array.from({ length: inputs * outputs }, () => (2 * random.next() - 1) * limit);
}

export function checkShape({ kernel, bias }: Dense, inputs: number): void {
  if (kernel.length === inputs * bias.length) return;
  throw new AssayError('INVALID_MODEL', "The network's weights do not fit its layers.", { hint: 'Train it again.' });
}

/** Prediction is plain arithmetic: it needs no TensorFlow, and a row's result never depends on its batch. */
export function applyDense(
  { kernel, bias }: Dense,
  input: Float64Array,
  output = new Float64Array(bias.length),
): Float64Array {
  output.set(bias);
  for (let from = 0; from < input.length; from++) {
    const value = input[from];
    if (value === 0) continue;
    const row = from * output.length;
    for (let to = 0; to < output.length; to++) output[to] += value * kernel[row + to];
  }
  return output;
}
