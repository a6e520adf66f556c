// A symptom is a number for each row, whose mean is the same in every slice if the model has no local fault.
import type { Scored } from '../../metrics/metrics.js';

export interface Symptom {
  values: Float64Array;
  /** The variance of each value if there is no fault. */
  variances: Float64Array;
  /** What is wrong where the mean is high, and, if that is a fault too, where it is low. */
  high: string;
  low?: string;
  /** The class whose probability it is about, if it is about one. */
  about?: number;
  /** Whether the means inside and outside a slice are far enough apart to matter. `deviation` is that of a row inside. */
  matters(inside: number, outside: number, deviation: number): boolean;
}

/** Scored rows with a weight for each. A weight of 0 leaves the row out. */
export type WeightedRows = Omit<Scored, 'weights'> & { weights: Float64Array };

/** Each row's bin of one column, or its cell in the grid of two. */
export type Bins = Uint8Array | Uint16Array;

export interface SymptomWithin {
  of(bins: Bins, binCount: number): Symptom;
  /** Only its mean in each bin, which takes less work. */
  meansOf(bins: Uint8Array, binCount: number): Float64Array;
}

export interface Symptoms {
  /** These do not depend on the column that is searched. */
  common: Symptom[];
  /** A symptom that is measured within each bin of a slice's columns. */
  within?: SymptomWithin;
}

/**
 * Four weighted sums for each bin: of 1, of the values, of the others, and of their products.
 * Most passes of the search go through this one loop, because compiling a loop costs more than running it.
 */
export function momentsOf(
  values: Float64Array,
  others: Float64Array,
  weights: Float64Array,
  bins: Bins = new Uint8Array(values.length),
  binCount = 1,
): Float64Array {
  const sums = new Float64Array(4 * binCount);
  for (let row = 0; row < values.length; row++) {
    const at = 4 * bins[row];
    const weighted = weights[row] * values[row];
    sums[at] += weights[row];
    sums[at + 1] += weighted;
    sums[at + 2] += weights[row] * others[row];
    sums[at + 3] += weighted * others[row];
  }
  return sums;
}

/** The weighted mean and standard deviation. */
export function spreadOfValues(values: Float64Array, weights: Float64Array): [mean: number, deviation: number] {
  const [weight, total, , squares] = momentsOf(values, values, weights);
  return [total / weight, Math.sqrt(Math.max(0, squares / weight - (total / weight) ** 2))];
}

/** The weighted variance of the values, once for each row. */
export const pooledVariances = (values: Float64Array, weights: Float64Array): Float64Array =>
  new Float64Array(values.length).fill(spreadOfValues(values, weights)[1] ** 2);
