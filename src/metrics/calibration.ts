import { fitIsotonic, type IsotonicFit } from '../numeric/isotonic.js';
import { sigmoid, sum } from '../numeric/stats.js';
import { classWeights } from './weighted.js';

/** Maps a two-class score to a probability. */
export type Calibration = CalibrationLevel &
  (
    | { method: 'platt'; input: 'margin' | 'log-odds'; slope: number; intercept: number }
    | { method: 'isotonic'; scores: Float64Array; probabilities: Float64Array }
  );

export interface CalibrationLevel {
  /** The mean probability that the curve was moved to. */
  rate?: number;
  /** A lower probability is raised to this. */
  floor?: number;
}

/** The curve with `shift` added to its log-odds. */
export const shifted = (calibration: Calibration, shift: number): Calibration =>
  calibration.method === 'platt'
    ? { ...calibration, intercept: calibration.intercept + shift }
    : { ...calibration, probabilities: calibration.probabilities.map((one) => sigmoid(logOdds(one) + shift)) };

export const MIN_PROBABILITY = 1e-12;

export function logOdds(probability: number): number {
  const inside = Math.min(Math.max(probability, MIN_PROBABILITY), 1 - MIN_PROBABILITY);
  return Math.log(inside / (1 - inside));
}

/**
 * Platt's logistic fit, by Newton steps. Its smoothed targets keep the fit finite when the classes are fully separated.
 */
function fitPlatt(
  inputs: Float64Array,
  truth: Float64Array,
  weights: Float64Array,
): { slope: number; intercept: number } {
  const [negatives, positives] = classWeights(truth, 2, weights);
  const targets = [1 / (negatives + 2), (positives + 1) / (positives + 2)];
  const loss = (slope: number, intercept: number): number =>
    inputs.reduce((total, x, row) => {
      const z = slope * x + intercept;
      return total + weights[row] * (Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z))) - targets[truth[row]] * z);
    }, 0);
  let [slope, intercept] = [0, logOdds((positives + 1) / (positives + negatives + 2))];
  for (let iteration = 0; iteration < 100; iteration++) {
    const [gradient, curvature] = [
      [0, 0],
      [1e-12, 0, 1e-12],
    ];
    inputs.forEach((x, row) => {
      const p = sigmoid(slope * x + intercept);
      const [error, variance] = [weights[row] * (p - targets[truth[row]]), weights[row] * p * (1 - p)];
      gradient[0] += error * x;
      gradient[1] += error;
      curvature[0] += variance * x * x;
      curvature[1] += variance * x;
      curvature[2] += variance;
    });
    const determinant = curvature[0] * curvature[2] - curvature[1] ** 2;
    const slopeStep = (curvature[2] * gradient[0] - curvature[1] * gradient[1]) / determinant;
    const interceptStep = (curvature[0] * gradient[1] - curvature[1] * gradient[0]) / determinant;
    const before = loss(slope, intercept);
    let length = 1;
    while (length > 1e-6 && !(loss(slope - length * slopeStep, intercept - length * interceptStep) < before))
      length /= 2;
    if (length <= 1e-6) break;
    slope -= length * slopeStep;
    intercept -= length * interceptStep;
  }
  return { slope, intercept };
}

/**
 * Scales weights up to the number of rows. Platt smooths the targets by one row for each class, which would swamp
 * weights that sum to 1.
 */
function asCounts(weights: Float64Array): Float64Array {
  const scale = Math.max(1, weights.filter((weight) => weight > 0).length / sum(weights));
  return weights.map((weight) => weight * scale);
}

/**
 * A run of rows of one class does not prove a probability of 0 or 1. Such an end of the curve gets half a row of each
 * class (the Jeffreys estimate), and stays short of the next step.
 */
function withOpenEnds(
  { boundaries, predictions }: IsotonicFit,
  scores: Float64Array,
  counts: Float64Array,
): Float64Array {
  const inner = predictions.filter((one) => one > 0 && one < 1);
  const chanceOfOther = (isInEnd: (score: number) => boolean): number =>
    0.5 / (1 + sum(counts.filter((_, row) => isInEnd(scores[row]))));
  const [lastZero, firstOne] = [boundaries[predictions.lastIndexOf(0)], boundaries[predictions.indexOf(1)]];
  const low = Math.min(
    chanceOfOther((score) => score <= lastZero),
    (inner[0] ?? 1) / 2,
  );
  const high =
    1 -
    Math.min(
      chanceOfOther((score) => score >= firstOne),
      (1 - (inner.at(-1) ?? 0)) / 2,
    );
  return predictions.map((one) => (one === 0 ? low : one === 1 ? high : one));
}

/** `truth` holds 0 and 1. */
export function fitCalibration(
  method: Calibration['method'],
  scores: Float64Array,
  truth: Float64Array,
  scoresAreProbabilities: boolean,
  weights?: Float64Array,
): Calibration {
  const counts = weights ? asCounts(weights) : new Float64Array(truth.length).fill(1);
  if (method === 'isotonic') {
    const fit = fitIsotonic(scores, truth, weights);
    return { method, scores: fit.boundaries, probabilities: withOpenEnds(fit, scores, counts) };
  }
  const inputs = scoresAreProbabilities ? scores.map(logOdds) : scores;
  return { method, input: scoresAreProbabilities ? 'log-odds' : 'margin', ...fitPlatt(inputs, truth, counts) };
}
