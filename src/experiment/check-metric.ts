import { AssayError, suggest } from '../core/errors.js';
import type { Estimator } from '../core/stage/estimator.js';
import { METRICS, metricsFor } from '../metrics/metrics.js';
import type { Experiment } from './engine.js';

/** Refuses a `metric` that the experiment's runs would not have. */
export function checkMetric({ settings, model, params }: Pick<Experiment, 'settings' | 'model' | 'params'>): void {
  const { metric, task } = settings;
  if (!metric) return;
  const invalid = (message: string, hint?: string): AssayError =>
    new AssayError('INVALID_EXPERIMENT', message, { path: ['metric'], hint });
  const names = metricsFor(task).map(({ name }) => name);
  if (!Object.hasOwn(METRICS, metric)) throw invalid(`Unknown metric "${metric}".`, suggest(metric, names));
  if (!names.includes(metric)) {
    const hint = names.length ? `Choose from: ${names.join(', ')}.` : 'Remove it, or change the task.';
    throw invalid(`A ${task} has no metric "${metric}".`, hint);
  }
  const { needs } = METRICS[metric];
  // Where a grid varies what the metric needs, the runs that have it are ranked and the others are listed.
  const isVaried = Object.keys(params).some((key) => needs?.keys.includes(key.replace(/\.type$/, '')));
  if (!needs || isVaried || needs.isMet({ settings: { ...settings }, model: model?.stage as Estimator | undefined }))
    return;
  throw invalid(`The metric "${metric}" needs ${needs.what}.`, needs.hint);
}

/** How many classes there are is known only once the label is read. */
export function checkMetricOfClasses({ settings: { metric } }: Experiment, classes: readonly string[]): void {
  if (!metric || classes.length <= 2 || !METRICS[metric].needsTwoClasses) return;
  throw new AssayError(
    'INVALID_EXPERIMENT',
    `The metric "${metric}" needs two classes, and the label has ${classes.length}.`,
    {
      path: ['metric'],
      hint: 'Choose one that takes any number, such as auc.',
    },
  );
}
