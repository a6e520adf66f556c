import { AssayError } from '../../core/errors.js';
import {
  type CustomMetric,
  checkedMetric,
  type MetricDefinition,
  type MetricTask,
} from '../../core/stage/custom-metric.js';
import { METRICS } from '../metrics.js';

/** Case does not count, because `--metric` and `--require` ignore it. */
export function refuseBuiltInName({ name }: CustomMetric): void {
  const taken = Object.keys(METRICS).find((other) => other.toLowerCase() === name.toLowerCase());
  if (!taken) return;
  throw new AssayError('INVALID_ARGUMENT', `The metric "${name}" has the name of the built-in metric "${taken}".`, {
    hint: 'Give it a name of its own.',
  });
}

/**
 * Declares a metric of your own. Give it as an experiment's `metric`, and it ranks the runs, steers tuning, and gets
 * intervals and verdicts. Under `plugins` alone, it is measured and ranks nothing.
 *
 * @example
 * const profit = defineMetric({
 *   name: 'profit',
 *   tasks: ['classification'],
 *   better: 'higher',
 *   columns: ['amount'],
 *   compute({ truth, predicted, weights, columns: { amount } }) {
 *     let total = 0;
 *     for (const [row, late] of truth.entries()) {
 *       if (!predicted[row]) total += weights[row] * amount[row] * (late ? -0.6 : 0.1);
 *     }
 *     return total;
 *   },
 * });
 */
export function defineMetric<Name extends string, Task extends MetricTask = MetricTask, Column extends string = never>(
  definition: MetricDefinition<Name, Task, Column>,
): CustomMetric<Name, Task> {
  const metric = checkedMetric(definition);
  refuseBuiltInName(metric);
  return metric as CustomMetric<Name, Task>;
}
