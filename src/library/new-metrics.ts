// Finds the plug-ins that are needed to measure a metric of the user's own on new rows.
import { type Notes, raise } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { CustomMetric } from '../core/stage/custom-metric.js';
import type { Registry } from '../core/stage/registry.js';
import type { TaskName } from '../core/task.js';
import type { Measuring } from '../metrics/custom/compute.js';
import { refuseBuiltInName } from '../metrics/custom/define.js';
import { definitionOf } from '../metrics/custom/probe.js';
import { metricFinding } from '../metrics/findings.js';
import { customOf } from '../metrics/metrics.js';
import type { OpenLabelledModel } from '../model/file/open.js';
import type { StoredRun } from '../runs/store/record.js';

/** What is measured, and the plug-ins at hand. */
export interface MetricSubject {
  task: TaskName;
  classes?: readonly string[];
  registry: Registry;
}

export const subjectOf = ({ body, traits, registry }: OpenLabelledModel): MetricSubject => ({
  task: body.task,
  classes: traits.info.classes,
  registry,
});

/** Built-in metrics among `names` are passed over, as they are always measured. */
export function measuringOf(
  names: readonly string[],
  { task, classes = [], registry }: MetricSubject,
  run: StoredRun | undefined,
  notes: Notes,
): Measuring {
  const isWanted = (name: string): boolean => names.some((wanted) => wanted.toLowerCase() === name.toLowerCase());
  const suits = ({ tasks }: CustomMetric): boolean => tasks.some((one) => one === task);
  const metrics = registry.metrics.filter((metric) => isWanted(metric.name) && suits(metric));
  for (const metric of metrics) refuseBuiltInName(metric);
  for (const [name, { definition }] of Object.entries(customOf(run)).filter(([name]) => isWanted(name))) {
    const metric = metrics.find((one) => one.name === name);
    if (!metric) {
      throw new AssayError(
        'MISSING_PLUGIN',
        `To measure new rows, Assay needs the plug-in that provides the metric "${name}".`,
        {
          hint: 'A stored run never loads code itself: pass --plugin FILE, or `plugins` in a program.',
        },
      );
    }
    if (definitionOf(metric, classes) === definition) continue;
    const message = `The metric "${name}" is not defined as it was in run ${run?.id}. These figures follow the new definition, so they cannot be compared with the run's.`;
    raise(notes, metricFinding('metric.redefined', message, { subject: name }));
  }
  return { metrics, classes };
}
