import type { ExperimentConfig } from '../tasks/schema.js';

/**
 * Gives an experiment its types, and returns it as it is.
 *
 * @example
 * export default defineExperiment({ task: 'classification', data: { loans: 'loans.csv' }, label: 'late' });
 */
export const defineExperiment = (experiment: ExperimentConfig): ExperimentConfig => experiment;
