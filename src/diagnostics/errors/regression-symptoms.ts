// The local faults of a regression. Errors often grow with the level, so each is measured against the errors of other
// rows with a like prediction.
import { spreadRows, takeValues } from '../../core/table/table.js';
import { weightedMean } from '../../metrics/weighted.js';
import { fitIsotonic, interpolate } from '../../numeric/isotonic.js';
import { countBelow, selectRank } from '../../numeric/stats.js';
import { pooledVariances, type Symptom, type WeightedRows } from './symptom.js';

/** The smallest bias that matters, in standard deviations of the errors, and the smallest ratio of their sizes. */
const [MIN_BIAS, MIN_RATIO] = [0.25, 1.5];
const [MAX_BANDS, MIN_BAND_ROWS] = [20, 30];
/** Quantiles are taken from this many rows. */
const SAMPLE = 2000;

const sampleOf = (values: Float64Array): Float64Array => takeValues(values, spreadRows(values.length, SAMPLE));

/** The usual size of an error at each level, if errors do not shrink as the level rises. */
function risingSizes(levels: Float64Array, sizes: Float64Array, weights: Float64Array): Float64Array {
  const sorted = sampleOf(levels).sort();
  const count = Math.max(1, Math.min(MAX_BANDS, Math.floor(levels.length / MIN_BAND_ROWS)));
  const edges = new Float64Array(count - 1).map((_, at) => sorted[Math.floor(((at + 1) * sorted.length) / count)]);
  const [totals, centres, means] = [0, 1, 2].map(() => new Float64Array(count));
  for (let row = 0; row < levels.length; row++) {
    const band = countBelow(edges, levels[row]);
    totals[band] += weights[row];
    centres[band] += weights[row] * levels[row];
    means[band] += weights[row] * sizes[row];
  }
  const average = (sums: Float64Array): Float64Array => sums.map((sum, band) => sum / totals[band]);
  const { boundaries, predictions } = fitIsotonic(average(centres), average(means), totals);
  const last = boundaries.length - 1;
  // Beyond the middle of the top band, errors go on growing as they have grown on the whole.
  const growth = (predictions[last] - predictions[0]) / (boundaries[last] - boundaries[0]) || 0;
  const floor = 0.02 * weightedMean(sizes, weights) || 1;
  const usual = new Float64Array(levels.length);
  for (let row = 0; row < usual.length; row++) {
    const beyond = Math.max(0, levels[row] - boundaries[last]);
    usual[row] = Math.max(floor, interpolate(boundaries, predictions, levels[row]) + growth * beyond);
  }
  return usual;
}

/** Errors may grow with the prediction, with its distance from 0, or as it falls. This takes the one that fits best. */
function usualSizes(predicted: Float64Array, errors: Float64Array, weights: Float64Array): Float64Array {
  const sizes = errors.map(Math.abs);
  const hasBothSigns = predicted.some((value) => value < 0) && predicted.some((value) => value > 0);
  const scales = [predicted, predicted.map((value) => -value), ...(hasBothSigns ? [predicted.map(Math.abs)] : [])];
  const fits = scales.map((levels) => {
    const usual = risingSizes(levels, sizes, weights);
    let misfit = 0;
    for (let row = 0; row < usual.length; row++)
      misfit += weights[row] * (sizes[row] / usual[row] + Math.log(usual[row]));
    return { usual, misfit };
  });
  return fits.reduce((best, fit) => (fit.misfit < best.misfit ? fit : best)).usual;
}

/** Takes a straight line in the prediction out of the errors: no slice is blamed for a bias of the whole model. */
function withoutTrend(errors: Float64Array, predicted: Float64Array, weights: Float64Array): Float64Array {
  const [centre, bias] = [weightedMean(predicted, weights), weightedMean(errors, weights)];
  let [covariance, variance] = [0, 0];
  for (let row = 0; row < errors.length; row++) {
    covariance += weights[row] * (predicted[row] - centre) * (errors[row] - bias);
    variance += weights[row] * (predicted[row] - centre) ** 2;
  }
  const slope = covariance / variance || 0;
  return errors.map((error, row) => error - bias - slope * (predicted[row] - centre));
}

export function regressionSymptoms({ truth, predicted, weights }: WeightedRows): Symptom[] {
  const raw = truth.map((value, row) => value - predicted[row]);
  // One wild label must not steer the fits below.
  const sample = sampleOf(raw).map(Math.abs);
  const limit = 5 * selectRank(sample, Math.floor(0.99 * (sample.length - 1))) || Number.POSITIVE_INFINITY;
  // Errors that are mere rounding have patterns that mean nothing.
  const level = weightedMean(truth, weights);
  const rounding =
    1e-7 *
      weightedMean(
        truth.map((value) => Math.abs(value - level)),
        weights,
      ) +
    1e-12 * Math.abs(level);
  const limited = raw.map((error) => (Math.abs(error) < rounding ? 0 : Math.max(-limit, Math.min(limit, error))));
  const rough = usualSizes(predicted, limited, weights);
  const precisions = weights.map((weight, row) => weight / rough[row] ** 2);
  const errors = withoutTrend(limited, predicted, precisions);
  const usual = usualSizes(predicted, errors, weights);
  const scaled = errors.map((error, row) => error / usual[row]);
  const sizes = scaled.map(Math.abs);
  return [
    {
      values: scaled,
      variances: pooledVariances(scaled, weights),
      high: 'predicts too low',
      low: 'predicts too high',
      matters: (inside, outside, deviation) => Math.abs(inside - outside) > MIN_BIAS * deviation,
    },
    {
      values: sizes,
      variances: pooledVariances(sizes, weights),
      high: 'large errors',
      matters: (inside, outside) => inside > MIN_RATIO * outside,
    },
  ];
}
