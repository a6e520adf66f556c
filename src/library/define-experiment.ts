import type { AllowedExperiment, CheckedExperiment, DefinedExperiment } from './types/experiment.js';

/**
 * Has the compiler check an experiment, and returns it as it is. Stages, options, splits, metrics and keys must suit the
 * task. Pass the result to `runExperiment`, or export it from a file for `assay run`.
 *
 * @example
 * export default defineExperiment({
 *   task: 'classification',
 *   data: { loans: 'loans.csv' },
 *   label: 'late',
 *   model: { type: 'gbt', maxDepth: 4 },
 * });
 */
export function defineExperiment<const Written>(
  experiment: CheckedExperiment<Written, AllowedExperiment<Written>>,
): DefinedExperiment<Written> {
  return experiment as DefinedExperiment<Written>;
}
