// Type-checked against the installed package.
import { AssayError, compareRuns, defineEstimator, type ExperimentConfig, runExperiment, z } from 'assay-ml';
import { loadModel, type Row } from 'assay-ml/model';

const constant = defineEstimator({
  type: 'constant',
  summary: 'Always gives one value.',
  tasks: ['regression'],
  options: z.strictObject({ value: z.number().default(0) }),
  fit: (_, { value }) => ({ value }),
  load:
    ({ value }) =>
    ({ rowCount }) => [new Float64Array(rowCount).fill(value)],
});

const config: ExperimentConfig = {
  task: 'regression',
  data: { loans: 'loans.csv' },
  label: 'interest',
  model: 'constant',
};
const { runs } = await runExperiment(config, { plugins: [constant], signal: AbortSignal.timeout(1000) });
const verdict: 'best' | 'worse' | 'tie' | 'not-comparable' = (await compareRuns(runs)).runs[0].verdict;
const rows: Row[] = await (await loadModel(runs[0].model ?? '')).predict([{ total_loan: 1 }]);
console.log(verdict, rows, new AssayError('ABORTED', '').code);

// @ts-expect-error: there is no such task
await runExperiment({ ...config, task: 'guessing' });
