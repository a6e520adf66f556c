import { declareFindings, type Finding, publicFinding, type RaisedFinding } from '../core/findings.js';

export const metricFinding = declareFindings({
  'metric.undefined': {
    severity: 'warning',
    meaning:
      'A metric cannot be computed on the scored rows, so it is null. For example, AUC needs both classes, and MAPE needs true values that are not 0. That MAPE is undefined is only `info`, unless it ranks the runs.',
    hint: 'Use another metric, or change the data or the split as the message says.',
  },
  'metric.missing-folds': {
    severity: 'warning',
    meaning: 'A metric is undefined in some folds or backtests, so its mean is of the others alone.',
    hint: 'Use fewer folds, so that each has enough rows, or rank the runs by another metric.',
  },
  'metric.constant': {
    severity: 'warning',
    meaning:
      'A metric of your own gives the same value for right and for wrong predictions, so it cannot rank anything.',
    hint: 'Check its `compute`. Classes arrive as numbers: of two, 1 is the positive one and 0 the other.',
  },
  'metric.ignores-weight': {
    severity: 'warning',
    meaning: 'The experiment has a `weight`, but a metric of your own gives the same value whatever the weights are.',
    hint: 'Use `weights` in its `compute`. If it should not depend on them, define it with `usesWeights: false`.',
  },
  'metric.unstable': {
    severity: 'warning',
    meaning: 'A metric of your own gives different values for the same rows, so its runs cannot be compared.',
    hint: 'Make `compute` depend only on what it is given, with no random numbers and no state between calls.',
  },
  'metric.redefined': {
    severity: 'warning',
    meaning:
      'The plug-in defines a metric differently than it did in the run, so new figures cannot be compared with those of the run.',
    hint: 'Pass the plug-in as it was, or run the experiment again with the new one.',
  },
  'fit.class-never-predicted': {
    severity: 'warning',
    meaning: 'The model predicts one class for every scored row, or never predicts a class that occurs.',
    hint: 'Set a `threshold`, such as `f1`, or rebalance the classes with `sampling`. AUC does not depend on the threshold.',
  },
  'fit.precision-not-reached': {
    severity: 'warning',
    meaning: 'No threshold reaches the precision that `threshold` asks for, so the most precise one was taken.',
    hint: 'Ask for a lower precision, or improve the model.',
  },
  'fit.top-not-reached': {
    severity: 'warning',
    meaning: 'No threshold flags about the share of the rows that `threshold.top` asks for, so the nearest was taken.',
    hint: 'Isotonic calibration, a scorecard and a single tree give many rows the same score. Try `calibration: platt`, or another model.',
  },
  'fit.fewer-grades': {
    severity: 'warning',
    meaning: 'The training rows cannot tell as many grades apart as `grades` asks for, so the model has fewer.',
    hint: 'Ask for fewer grades, add rows, or give the grades yourself, as in `grades: { A: 0.01, B: 0.05, C: 1 }`.',
  },
  'data.extreme-label': {
    severity: 'warning',
    meaning:
      'One value of the label makes up more than half of its variance, so the fit, RMSE and R² mostly follow that one row.',
    hint: 'Check the value. If it is a mistake, correct it or filter it out in prep.',
  },
});

/** That MAPE is undefined is only a note, as any label of 0 makes it so. It is a warning where MAPE ranks the runs. */
export const withAskedMetric = (findings: readonly RaisedFinding[], metric: unknown): Finding[] =>
  findings.map((finding) => {
    const isAsked = finding.subject === metric && ['metric.undefined', 'metric.missing-folds'].includes(finding.code);
    return publicFinding(isAsked && metric ? { ...finding, severity: 'warning' } : finding);
  });
