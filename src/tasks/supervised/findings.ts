import { declareFindings } from '../../core/findings.js';

export const supervisedFinding = declareFindings({
  'data.merged-classes': {
    severity: 'warning',
    meaning:
      'Several values of the label are spellings of one class, such as "Yes" and "yes", so they were read as one.',
    hint: 'If they are different classes, rename them in prep.',
  },
  'data.doubtful-class': {
    severity: 'warning',
    meaning: 'A class of the label may be another spelling of a second class, or may stand for a missing value.',
    hint: 'Merge the classes, or filter the rows out, in prep.',
  },
  'fit.candidate-failed': {
    severity: 'warning',
    meaning: 'One candidate of `tune` could not be fitted, so tuning chose among the others.',
    hint: 'The message gives the reason. Remove those values from `tune.params`, or correct them.',
  },
  'fit.tuned-on-raw-scores': {
    severity: 'info',
    meaning:
      'The `metric` depends on the learned calibration or threshold. A grid, or a random search with `params`, scores its candidates without them.',
    hint: 'Set `tune.search: tpe`, which scores each candidate with its own calibration and threshold.',
  },
  'fit.no-intervals': {
    severity: 'warning',
    meaning: 'There are too few training rows for prediction intervals at this `level`, so the model has none.',
    hint: 'Lower `level`, or add rows.',
  },
  'split.nothing-held-out': {
    severity: 'warning',
    meaning: 'The split is `none`, so the model was trained on every row, and was not measured.',
    hint: 'To measure the model, choose another split. With `kfold`, the saved model is still trained on every row.',
  },
});
