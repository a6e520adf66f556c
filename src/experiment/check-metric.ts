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
  // A grid may vary a setting that the metric needs. The runs that have the metric are then ranked, and the others only listed.
  const isVaried = Object.keys(params).some((key) => needs?.keys.includes(key.replace(/\.type$/, '')));
  if (!needs || isVaried || needs.isMet({ settings: { ...settings }, model: model?.stage as Estimator | undefined }))
    return;
  throw invalid(`The metric "${metric}" needs ${needs.what}.`, needs.hint);
}

/** Refuses a two-class metric for a label with more classes. This can be checked only after the label is read. */
export function checkMetricOfClasses({ settings: { metric } }: Experiment, classes: readonly string[]): void {
  if (!metric || classes.length <= 2 || !METRICS[metric].needsTwoClasses) return;
  throw new AssayError(
    'INVALID_EXPERIMENT',
    `The metric "${metric}" needs two classes, and the label has ${classes.length}.`,
    {
      path: ['metric'],
      hint: 'Choose a metric that works for any number of classes, such as auc.',
    },
  );
}
