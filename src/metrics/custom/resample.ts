// A built-in metric is resampled from totals. One of the user's own has to be called on every resample.
import { throwIfAborted } from '../../core/errors.js';
import { yieldTurn } from '../../numeric/turns.js';
import { Bootstrap } from '../bootstrap.js';
import { type Scored, withoutWeightless } from '../metrics.js';
import { type Measuring, valueOrNaN } from './compute.js';

/** Many rows get fewer resamples, so that a metric is given about this many rows in all. */
const ROW_BUDGET = 20_000_000;
const MIN_RESAMPLES = 200;

/** Adds the `draws` of these metrics, and drops the columns that they read, which are not to be stored. */
export async function withDraws({ metrics, classes }: Measuring, all: Scored, signal?: AbortSignal): Promise<Scored> {
  if (metrics.length === 0) return all;
  const { metricColumns: _, ...kept } = all;
  const scored = withoutWeightless(all);
  const { length } = scored.truth;
  if (length === 0) return kept;
  const bootstrap = new Bootstrap(length, scored.groups, scored.weights);
  const count = Math.min(bootstrap.weight.length, 1 + Math.max(MIN_RESAMPLES, Math.floor(ROW_BUDGET / length)));
  const draws = Object.fromEntries(metrics.map(({ name }) => [name, new Float64Array(count)]));
  for (let resample = 0; resample < count; resample++) {
    const rows = bootstrap.rowsOf(resample);
    for (const metric of metrics) {
      const value = valueOrNaN(metric, scored, classes, rows);
      draws[metric.name][resample] = Number.isNaN(value) ? Number.POSITIVE_INFINITY : value;
      await yieldTurn();
    }
    throwIfAborted(signal);
  }
  return { ...kept, draws };
}
