import type { Notes } from '../core/context.js';
import { raise } from '../core/context.js';
import { counted } from '../core/errors.js';
import { extent, mean, sampleVariance, sum } from '../numeric/stats.js';
import { metricFinding } from './findings.js';
import { type Metrics, metricsOfTotals, type Scored, withoutWeightless } from './metrics.js';
import { type ErrorTotals, NO_WEIGHT, type Totals } from './totals.js';
import { weightedMean } from './weighted.js';

export function errorTotals(scored: Scored): Totals & { errors: ErrorTotals } {
  const { truth, predicted, weights } = withoutWeightless(scored);
  const errors: ErrorTotals = { squared: 0, absolute: 0, relative: 0, zeros: 0, spread: 0 };
  const [low, high] = extent(truth);
  const centre = low === high ? low : weightedMean(truth, weights);
  for (let row = 0; row < truth.length; row++) {
    const weight = weights ? weights[row] : 1;
    const error = Math.abs(predicted[row] - truth[row]);
    errors.squared += weight * error * error;
    errors.absolute += weight * error;
    errors.spread += weight * (truth[row] - centre) ** 2;
    if (truth[row] === 0) errors.zeros++;
    else errors.relative += (weight * error) / Math.abs(truth[row]);
  }
  return { weight: weights ? sum(weights) : truth.length, errors };
}

/** Says why any metric of these errors is null. */
export function warnOfErrors(
  { weight, errors: { zeros, spread } }: Totals & { errors: ErrorTotals },
  notes: Notes,
): void {
  if (zeros)
    raise(
      notes,
      metricFinding(
        'metric.undefined',
        `MAPE is undefined: the true value is 0 in ${counted(zeros, 'scored row')}. Use MAE or RMSE.`,
        { subject: 'mape', severity: 'info' },
      ),
    );
  if (!(weight > 0)) raise(notes, metricFinding('metric.undefined', NO_WEIGHT, { subject: 'weights' }));
  else if (spread === 0)
    raise(
      notes,
      metricFinding('metric.undefined', 'R² is undefined: the scored rows all have the same true value.', {
        subject: 'r2',
      }),
    );
}

export function regressionMetrics(scored: Scored, notes: Notes): Metrics {
  const totals = errorTotals(scored);
  warnOfErrors(totals, notes);
  return metricsOfTotals('regression', totals);
}

const MIN_LABELS = 50;

/** A typing error or a placeholder such as 999999999 can outweigh all other rows together. */
export function warnOfDominantLabel(name: string, labels: Float64Array, notes: Notes): void {
  if (labels.length < MIN_LABELS) return;
  const centre = mean(labels);
  const [low, high] = extent(labels);
  const farthest = high - centre > centre - low ? high : low;
  const share = (farthest - centre) ** 2 / (sampleVariance(labels) * (labels.length - 1));
  if (!(share > 0.5)) return;
  raise(
    notes,
    metricFinding(
      'data.extreme-label',
      `One value of "${name}", ${farthest}, makes up ${Math.floor(100 * share)}% of its variance, so the fit, RMSE and R² mostly follow that row. Check it, or filter it out in prep.`,
      { columns: [name] },
    ),
  );
}
