import { AssayError, joinedWith, suggest } from '../core/errors.js';
import type { CustomMetric } from '../core/stage/custom-metric.js';
import type { Estimator } from '../core/stage/estimator.js';
import { refuseBuiltInName } from '../metrics/custom/define.js';
import type { Metric } from '../metrics/metric.js';
import { METRICS, metricsFor } from '../metrics/metrics.js';
import type { Experiment } from './engine.js';

/** The plug-ins' metrics that suit the task. A run measures them all, whichever ranks it. */
export const customMetricsOf = ({ settings, registry }: Pick<Experiment, 'settings' | 'registry'>): CustomMetric[] =>
  registry.metrics.filter(({ tasks }) => tasks.some((task) => task === settings.task));

/** The label and the direction of a metric that the experiment's runs have. */
export const metricIn = ({ registry }: Pick<Experiment, 'registry'>, name: string): Pick<Metric, 'label' | 'better'> =>
  registry.metrics.find((metric) => metric.name === name) ?? METRICS[name];

/** Refuses a `metric` that the experiment's runs would not have. */
export function checkMetric({
  settings,
  model,
  params,
  registry,
}: Pick<Experiment, 'settings' | 'model' | 'params' | 'registry'>): void {
  const { metric, task } = settings;
  for (const own of registry.metrics) refuseBuiltInName(own);
  const custom = customMetricsOf({ settings, registry }).map(({ name }) => name);
  if (!metric || custom.includes(metric)) return;
  const invalid = (message: string, hint?: string): AssayError =>
    new AssayError('INVALID_EXPERIMENT', message, { path: ['metric'], hint });
  const names = [...metricsFor(task).map(({ name }) => name), ...custom];
  const choices = names.length ? `Choose from: ${names.join(', ')}.` : 'Remove it, or change the task.';
  const unsuited = registry.metrics.find(({ name }) => name === metric);
  if (unsuited)
    throw invalid(
      `The metric "${metric}" is for ${joinedWith('and', unsuited.tasks)}, and this is a ${task}.`,
      choices,
    );
  if (!Object.hasOwn(METRICS, metric)) {
    const hint = suggest(metric, names);
    throw invalid(
      `Unknown metric "${metric}".`,
      hint.startsWith('Choose')
        ? `${hint} A metric of your own needs its plug-in, under "plugins" or with --plugin FILE.`
        : hint,
    );
  }
  if (!names.includes(metric)) throw invalid(`A ${task} has no metric "${metric}".`, choices);
  const { needs, isWonBy } = METRICS[metric];
  const chooser = settings.tune ? 'Tuning' : model?.stage.kind === 'combiner' && `The model "${model.stage.type}"`;
  if (isWonBy && chooser)
    throw invalid(
      `${chooser} cannot choose by "${metric}", because ${isWonBy} would win.`,
      `Choose another metric. Then use "assay compare --metric ${metric}", or "assay check --require".`,
    );
  // A grid may vary a setting that the metric needs. The runs that have the metric are then ranked, and the others only listed.
  const isVaried = Object.keys(params).some((key) => needs?.keys.includes(key.replace(/\.type$/, '')));
  if (!needs || isVaried || needs.isMet({ settings: { ...settings }, model: model?.stage as Estimator | undefined }))
    return;
  throw invalid(`The metric "${metric}" needs ${needs.what}.`, needs.hint);
}

/** Refuses a two-class metric for a label with more classes. This can be checked only after the label is read. */
export function checkMetricOfClasses({ settings: { metric } }: Experiment, classes: readonly string[]): void {
  if (!metric || classes.length <= 2 || !METRICS[metric]?.needsTwoClasses) return;
  throw new AssayError(
    'INVALID_EXPERIMENT',
    `The metric "${metric}" needs two classes, and the label has ${classes.length}.`,
    {
      path: ['metric'],
      hint: 'Choose a metric that works for any number of classes, such as auc.',
    },
  );
}
