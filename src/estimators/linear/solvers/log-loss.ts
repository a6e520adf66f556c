import type { Steps } from '../../../numeric/steps.js';
import type { Design } from '../design.js';
import type { LinearLoss } from './objective.js';

/** Past this many coefficients, a Hessian costs more than the iterations that it saves. */
const MAX_HESSIAN_COEFFICIENTS = 1000;
const COSTLY_CELLS = 1_000_000;

/** The weighted mean log loss of two classes, with one score. */
export function binomialLoss({ matrix, shares, gram }: Design, labels: Float64Array): LinearLoss {
  const [scores, rowGradients, rowHessians] = [0, 1, 2].map(() => new Float64Array(labels.length));
  let isLevel = false;
  function* hessian(): Steps<Float64Array> {
    // At the start every row has the same Hessian, so the known Gram matrix can be reused.
    const first = shares.findIndex((share) => share > 0);
    return gram && isLevel
      ? gram.map((cell) => (cell * rowHessians[first]) / shares[first])
      : yield* matrix.gram(rowHessians);
  }
  return {
    isCostly: labels.length * matrix.columnCount > COSTLY_CELLS,
    hessian: gram && hessian,
    evaluate(point) {
      matrix.times(point, scores);
      isLevel = scores.every((score) => score === scores[0]);
      return {
        value: binomialRows(scores, labels, shares, rowGradients, rowHessians),
        gradient: matrix.combine(rowGradients),
      };
    },
  };
}

function binomialRows(
  scores: Float64Array,
  labels: Float64Array,
  shares: Float64Array,
  rowGradients: Float64Array,
  rowHessians: Float64Array,
): number {
  let total = 0;
  let lost = 0;
  for (let i = 0; i < scores.length; i++) {
    const sign = 2 * labels[i] - 1;
    const margin = sign * scores[i];
    const tail = Math.exp(-Math.abs(margin));
    const likelier = 1 / (1 + tail);
    rowGradients[i] = -sign * shares[i] * (margin > 0 ? tail * likelier : likelier);
    rowHessians[i] = shares[i] * tail * likelier * likelier;
    // A compensated sum, as the line search compares nearly equal totals.
    const term = shares[i] * (Math.log1p(tail) + (Math.abs(margin) - margin) / 2) - lost;
    lost = total + term - total - term;
    total += term;
  }
  return total;
}

export const pointsOf = (joined: Float64Array, count: number): Float64Array[] =>
  Array.from({ length: count }, (_, k) =>
    joined.subarray((k * joined.length) / count, ((k + 1) * joined.length) / count),
  );

/** Turns each row's scores into probabilities, in place. */
export function softmax(scores: Float64Array[]): Float64Array[] {
  for (let i = 0; i < scores[0].length; i++) {
    let highest = Number.NEGATIVE_INFINITY;
    let total = 0;
    for (const column of scores) highest = Math.max(highest, column[i]);
    for (const column of scores) {
      column[i] = Math.exp(column[i] - highest);
      total += column[i];
    }
    for (const column of scores) column[i] /= total;
  }
  return scores;
}

/** The weighted mean log loss with a score for each class. A point holds the classes' coefficients one after another. */
export function multinomialLoss(
  { matrix, shares, gram }: Design,
  labels: Float64Array,
  classCount: number,
): LinearLoss {
  const width = matrix.columnCount;
  const size = width * classCount;
  const probabilities = Array.from({ length: classCount }, () => new Float64Array(labels.length));
  const factors = new Float64Array(labels.length);
  const factorsOf = (one: Float64Array, other: Float64Array): Float64Array => {
    for (let i = 0; i < factors.length; i++) factors[i] = shares[i] * one[i] * other[i];
    return factors;
  };
  function* hessian(): Steps<Float64Array> {
    const whole = new Float64Array(size * size);
    const add = (block: Float64Array, a: number, b: number, sign: number): void => {
      for (let j = 0; j < width; j++) {
        for (let k = 0; k < width; k++) whole[(a * width + j) * size + b * width + k] += sign * block[j * width + k];
      }
    };
    for (let a = 0; a < classCount; a++) {
      for (let b = 0; b < a; b++) {
        const block = yield* matrix.gram(factorsOf(probabilities[a], probabilities[b]));
        for (const row of [a, b]) for (const column of [a, b]) add(block, row, column, row === column ? 1 : -1);
      }
    }
    return whole;
  }
  return {
    isCostly: labels.length * size > COSTLY_CELLS,
    hessian: gram && size <= MAX_HESSIAN_COEFFICIENTS ? hessian : undefined,
    evaluate(point) {
      softmax(pointsOf(point, classCount).map((part, k) => matrix.times(part, probabilities[k])));
      let value = 0;
      for (let i = 0; i < labels.length; i++)
        if (shares[i] > 0) value -= shares[i] * Math.log(probabilities[labels[i]][i]);
      const gradient = new Float64Array(size);
      probabilities.forEach((probability, k) => {
        for (let i = 0; i < factors.length; i++) factors[i] = shares[i] * (probability[i] - +(labels[i] === k));
        gradient.set(matrix.combine(factors), k * width);
      });
      return { value, gradient };
    },
  };
}
