import { declareFindings } from '../core/findings.js';

export const estimatorFinding = declareFindings({
  'fit.separable': {
    severity: 'warning',
    meaning:
      'A linear model separates the classes without error in the training rows. Often a feature gives the label away.',
    hint: 'Check that every feature is known before the label is. If so, set `regParam` above 0.',
  },
  'fit.partly-separable': {
    severity: 'warning',
    meaning:
      'Some training rows, such as those of a rare category, all have the same outcome, so the model is too certain of them.',
    hint: 'Set `regParam` above 0, or merge rare categories.',
  },
  'fit.collinear': {
    severity: 'warning',
    meaning: 'A feature can be computed from other features, so their coefficients cannot be read one by one.',
    hint: 'Add one column of each set to `ignore`.',
  },
  'fit.underdetermined': {
    severity: 'warning',
    meaning: 'A linear model with no penalty has more coefficients than training rows.',
    hint: 'Set `regParam` above 0, or use more rows or fewer features.',
  },
  'fit.constant-prediction': {
    severity: 'warning',
    meaning: 'The fitted model predicts the same value or class for every row.',
    hint: 'Change the option that the message names, or use another model.',
  },
  'fit.unused-features': {
    severity: 'warning',
    meaning: '`isotonic` uses one feature. It was given several, and took the first.',
    hint: 'Choose the feature with `featureIndex`, or add the others to `ignore`.',
  },
  'fit.no-variance-power': {
    severity: 'warning',
    meaning: '`glm` has the family `tweedie` and no `variancePower`, which makes it the gaussian family.',
    hint: 'Set `variancePower`. For amounts with many zeros, try 1.5.',
  },
  'fit.no-early-stopping': {
    severity: 'warning',
    meaning: 'Early stopping was asked for, but there are too few training rows to set a validation set aside.',
    hint: 'Add rows, or remove the options of early stopping and set `maxIter`.',
  },
  'fit.wrong-sign': {
    severity: 'warning',
    meaning: "A scorecard gives fewer points to a column's safer bins, because its coefficient has the wrong sign.",
    hint: 'Add the column to `ignore`, or set `wrongSign: drop`.',
  },
  'fit.high-vif': {
    severity: 'warning',
    meaning:
      "A scorecard's column largely follows from its other columns, so its points and reasons could change much with other training rows. It is a warning above a variance inflation factor (VIF) of 10, and a note above 5.",
    hint: 'Add one of the overlapping columns to `ignore`, or set `maxColumns`.',
  },
  'fit.too-many-columns': {
    severity: 'warning',
    meaning: 'A scorecard has ten columns or more, and fewer than five training rows of the rarer class for each.',
    hint: 'Set `maxColumns`, raise `minIv` on the `woe` stage, or add rows.',
  },
  'fit.no-blend': {
    severity: 'warning',
    meaning: '`auto` could not compare models on folds of the training rows, so it fitted one model and no blend.',
    hint: 'Add rows, groups or times, or correct the error in the message.',
  },
  'fit.member-failed': {
    severity: 'warning',
    meaning: 'One of the models that `auto` tries could not be fitted to these rows, so the blend does not use it.',
    hint: 'The message gives the reason. The other models are not affected.',
  },
  'fit.unused-member': {
    severity: 'info',
    meaning: 'A member of a `blend` has the weight 0, so the saved model does not hold it.',
    hint: 'Remove it from `members` to save its time, or give it a weight under `weights`.',
  },
  'fit.untried-members': {
    severity: 'warning',
    meaning:
      'A `blend` could not fit its members on folds of the training rows, so it could not learn or check their weights.',
    hint: 'Add rows, groups or times, or give `weights` and `folds: 0`.',
  },
  'fit.slow-backend': {
    severity: 'warning',
    meaning: '`@tensorflow/tfjs-node` is installed but does not work, so the network was trained with WebAssembly.',
    hint: 'Use a version of Node that the package supports, or uninstall the package.',
  },
  'spark.fewer-members': {
    severity: 'warning',
    meaning: 'On Spark, `auto` tries only the models that MLlib has.',
    hint: 'If the rows fit in memory, compare the result with a local run.',
  },
  'cluster.fewer-than-k': {
    severity: 'warning',
    meaning: 'The model has fewer clusters than `k`, because the rows cannot be divided further.',
    hint: 'Lower `k`, or add features that tell the rows apart.',
  },
  'cluster.all-noise': {
    severity: 'warning',
    meaning: '`dbscan` found no dense region, so every row is noise.',
    hint: 'Raise `eps`, lower `minPoints`, or scale the features.',
  },
});
