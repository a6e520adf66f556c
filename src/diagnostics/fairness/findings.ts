import { declareFindings } from '../../core/findings.js';

export const fairnessFinding = declareFindings({
  'fairness.adverse-impact': {
    severity: 'warning',
    meaning:
      'A protected group, or a crossing of two, is approved at clearly under 0.8 of the rate of its reference group. The test allows for the number of groups.',
    hint: "Compare the groups' real bad rates and the proxies in the report, and try other features or another cut-off. If the gap is justified, list the finding under `accept`, with the reason.",
  },
  'fairness.possible-impact': {
    severity: 'info',
    meaning: 'A protected group has an impact ratio under 0.8, but chance could explain that.',
    hint: 'Measure more rows, with `split: kfold` or `assay evaluate`.',
  },
  'fairness.small-group': {
    severity: 'info',
    meaning: '`impactRatio` is set by a group of under 30 rows, or by a reference that small, so it is mostly chance.',
    hint: 'Merge small groups in prep or with `edges`, or measure more rows.',
  },
  'fairness.proxy': {
    severity: 'warning',
    meaning:
      'A feature, or all the features together, tell a protected group from the other rows with an AUC of 0.75 or more. The model can then treat that group differently without reading the column.',
    hint: 'Add the feature to `ignore`, and compare the two runs. If it is needed, list the finding under `accept`, with the reason.',
  },
  'fairness.derived-feature': {
    severity: 'serious',
    meaning:
      'Prep makes a feature or a cost from a protected column, so the decisions depend on that column after all.',
    hint: 'Add the feature to `ignore`, or make it without the protected column.',
  },
  'fairness.not-measured': {
    severity: 'warning',
    meaning:
      '`impactRatio` is null. The rows lack a protected column or hold only one of its groups, or the reference group has no approved row.',
    hint: 'Give rows that have the column, or name another `reference`.',
  },
});
