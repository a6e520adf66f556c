// How deep should the trees be? An experiment in TypeScript, whose keys the editor completes and checks.
// The loans are generated. To use your own, add --data loans=FILE. If its label has another name, add --set label=COLUMN.
import { defineExperiment } from 'assay-ml';

const depths = [2, 4, 6];

export default defineExperiment({
  task: 'classification',
  data: { loans: { sample: 'loans', rows: 10_000 } },
  label: 'is_default',
  id: ['loan_id'],
  ignore: ['user_id', 'issue_date', 'earlies_credit_mon', 'policy_code', 'scoring_high'],
  split: { type: 'holdout', test: 0.2 },
  model: 'gbt',
  grid: { 'model.maxDepth': depths },
});
