import { declareFindings } from '../../core/findings.js';

export const judgingFinding = declareFindings({
  'prep.train-only-in-test': {
    severity: 'warning',
    meaning:
      '`assay evaluate` applied a `trainOnly` stage because the label depends on it, so it did not treat the rows as prediction does. As a note: it skipped a `trainOnly` filter, so it scored kinds of rows that the run never held out.',
    hint: 'Check that the test covers the rows that the model will be used on.',
  },
  'test.held-out-rows': {
    severity: 'warning',
    meaning:
      "Some rows of the test were held out in the model's run. The model was not trained on them, but they helped to choose it.",
    hint: 'For a final test, use rows that no run has met.',
  },
  'test.shared-groups': {
    severity: 'warning',
    meaning: "The model's run was split by group, and some rows of the test belong to groups that it was trained on.",
    hint: 'Leave those groups out of the test. If the model will score known groups in use, accept this finding.',
  },
  'test.repeated-rows': {
    severity: 'warning',
    meaning:
      'Some rows of the test repeat another in the id, the features and the label, as after a faulty join. They count several times, and the intervals are too narrow.',
    hint: 'Keep one of each.',
  },
  'test.shared-ids': {
    severity: 'info',
    meaning:
      "Some ids of the test also occur in the model's run, but the rows are no more alike than any two. Both files probably number their own rows.",
    hint: 'If the ids do stand for the same customers or loans, leave those rows out of the test.',
  },
  'test.overlap-unknown': {
    severity: 'info',
    meaning:
      'Assay could not check, or could check only in part, whether the model was trained on some rows of the test.',
    hint: "Pass `--dir` with the folder that holds the model's run, and keep its data file unchanged.",
  },
  'test.models-judged': {
    severity: 'info',
    meaning: 'The number of other models that the stored runs have judged on the same rows and labels.',
    hint: 'Choose among models by their held-out rows, and judge only the chosen one on the final test.',
  },
  'test.worn-out': {
    severity: 'warning',
    meaning:
      'Five or more other models have been judged on the same rows and labels. The best of them owes part of its figure to luck.',
    hint: 'Choose among models by their held-out rows, and get new rows for the final test.',
  },
  'test.worse-than-held-out': {
    severity: 'warning',
    meaning: "The model does worse on the test than on its run's held-out rows, by more than chance explains.",
    hint: 'Look for drift, for a leak in training, and for a split that is easier than real use.',
  },
  'test.better-than-held-out': {
    severity: 'warning',
    meaning: "The model does better on the test than on its run's held-out rows, by more than chance explains.",
    hint: 'Check that the test has no customers or periods that the model knows, no column that leaks, and no easier mix of rows.',
  },
  'test.not-measured': {
    severity: 'warning',
    meaning:
      'An evaluation or an import lacks something that its run has, such as a segment or a metric of your own, because a column or a plug-in is missing.',
    hint: 'Give the column or the plug-in that the message names.',
  },
  'import.missing-scores': {
    severity: 'warning',
    meaning:
      'Some held-out rows have no score in the imported file. The import is measured and compared on the others.',
    hint: "Score every row of the run's predictions.csv. Rows without a score are seldom a fair sample.",
  },
  'import.repeated-ids': {
    severity: 'warning',
    meaning: 'Some held-out rows share an id, so they all got the same imported score.',
    hint: 'Give the experiment an `id` that is different in every row.',
  },
  'import.label-differs': {
    severity: 'serious',
    meaning:
      "The imported file has the label too, and it differs from the run's in some rows. The ids may stand for other rows, or the other tool learned another label.",
    hint: 'Check the ids and the definition of the label. If that column is something else, remove it from the file.',
  },
  'import.not-probabilities': {
    severity: 'info',
    meaning:
      'The imported scores are not probabilities, so only the metrics of ranking are measured. The others are null.',
    hint: 'To get every metric, import probabilities.',
  },
  'import.direction': {
    severity: 'warning',
    meaning:
      'Low values of the imported score go with the positive class, or a score seems to belong to another class.',
    hint: 'State the direction with `--risky low` or `--risky high`. With several scores, write `--score CLASS=COLUMN`.',
  },
  'import.other-scale': {
    severity: 'warning',
    meaning: 'The imported predictions of a regression are far worse than the mean. They are probably in other units.',
    hint: "Import them in the label's own units, and not as logarithms or standardised values.",
  },
  'import.too-good': {
    severity: 'warning',
    meaning:
      'The imported scores are far better than those of every comparable run. The other tool may have been trained on the held-out rows.',
    hint: "Train the other tool without the rows of the run's predictions.csv, and import its scores again.",
  },
});
