import { declareFindings } from '../core/findings.js';

export const predictFinding = declareFindings({
  'drift.columns': {
    severity: 'warning',
    meaning:
      'The distribution of some columns differs from that of the training rows: their population stability index (PSI) is above 0.25. `monitor` pools periods of under 200 rows, and then also asks that chance cannot explain it.',
    hint: 'Check the units and the source of those columns. If the change is real, train the model again on recent rows.',
  },
  'range.far-outside': {
    severity: 'warning',
    meaning:
      'A value lies far outside the range that its column had in training, so the prediction for its row is a guess. It is `serious` if that holds for most of ten or more rows.',
    hint: 'Check the units and the source of the column. If the values are right, train the model on rows that have such values.',
  },
  'range.never-varied': {
    severity: 'warning',
    meaning: 'A column had one value in every training row, and now has another. The model could not learn its effect.',
    hint: 'Train the model on rows in which the column varies. If it does not matter, add it to `ignore`.',
  },
  'range.impossible-prediction': {
    severity: 'warning',
    meaning:
      'A regression predicts a value that its label cannot have: one of the other sign than all or nearly all labels, or one beyond an end at which the labels pile up, such as 100%.',
    hint: 'Set `limits`, or use a model on a log scale, such as `gbt` with `lossType: tweedie`. If such values are possible, accept this finding.',
  },
  'range.extreme-prediction': {
    severity: 'warning',
    meaning:
      'A regression predicts a value far outside the range of its training labels. It is `serious` if that holds for most of ten or more rows.',
    hint: 'Check the inputs of those rows. To bound the predictions, set `limits`, or put the stage `clip` in `features`.',
  },
  'calibration.mean-off': {
    severity: 'warning',
    meaning:
      'The mean prediction, or the mean probability of a class, clearly differs from the real mean of those rows. It is `serious` if one is twice the other, and `info` for a model that aims at a quantile, or where `calibration.rate` explains it.',
    hint: 'Under a time split, check that the latest labels have settled. Otherwise train on rows that are more like these, or add `calibration`.',
  },
  'calibration.grade-too-low': {
    severity: 'warning',
    meaning:
      'The rows of a grade went bad clearly more often than the model predicted, by the Jeffreys test. It is `info` in the run of a model whose calibration is anchored to a `rate`.',
    hint: 'Add `calibration`, or train on later rows. If the safest grades fail, raise `calibration.floor`.',
  },
  'calibration.grades-out-of-order': {
    severity: 'warning',
    meaning:
      'A grade went bad clearly more often than the next riskier one, so the model does not rank those rows rightly.',
    hint: 'Merge the two grades, or train on later rows.',
  },
  'predict.missing-id': {
    severity: 'warning',
    meaning: 'The data lacks an id column of the model, so only the order of the rows links them to the predictions.',
    hint: 'Add the id column to the data, or join the predictions to the rows by position.',
  },
  'predict.row-count': {
    severity: 'warning',
    meaning: "The model's prep removed or added rows, so there is not one prediction for each row of the data.",
    hint: 'If a stage only chooses the training rows, move its condition to `split.train`, or give it `trainOnly: true`. Then train again.',
  },
  'predict.row-order': {
    severity: 'warning',
    meaning:
      "The model's prep has a query that may give its rows in another order, as a join or a window does, and no id links the predictions to the rows.",
    hint: 'Copy a key to the predictions with `--keep`, or give the experiment an `id` and train again.',
  },
  'predict.uncentred-contributions': {
    severity: 'warning',
    meaning:
      'The model was saved without the means of its features, so contributions are measured from zero and cannot be compared across columns.',
    hint: 'Train the model again. Its contributions are then measured from the average row.',
  },
  'metric.optimistic': {
    severity: 'serious',
    meaning: 'A model was measured on the rows that it was trained on, so the metrics are too optimistic.',
    hint: "Measure it on rows that it has not seen, or read the held-out metrics in its run's report.",
  },
  'metric.unknown-label': {
    severity: 'warning',
    meaning:
      "The label of some rows is not one of the model's classes, or not a number for a regression. The metrics leave those rows out.",
    hint: 'Spell the label as the training data did.',
  },
  'metric.first-rows': {
    severity: 'warning',
    meaning: 'To limit its memory, prediction measures only the first million labelled rows.',
    hint: 'To measure every row, use `assay check --data`.',
  },
  'metric.unweighted': {
    severity: 'warning',
    meaning: 'The model was trained with a `weight`, but these metrics count each row once.',
    hint: 'For weighted metrics, use `assay check --data` with data that has the weight column.',
  },
  'metric.unmatched-labels': {
    severity: 'warning',
    meaning: 'No id in the table of labels occurs in the scored data, so nothing could be measured.',
    hint: 'Check that both tables cover the same rows, and spell the ids in the same way.',
  },
  'forecast.negative': {
    severity: 'warning',
    meaning: 'A forecast goes below 0, though the history of its series never does.',
    hint: 'Use the default model, or `glm` with a log link. Both stay at or above 0.',
  },
  'forecast.beyond-horizon': {
    severity: 'warning',
    meaning: "The forecast reaches further than the experiment's `horizon`. No backtest measured the later steps.",
    hint: 'Run the experiment again with the longer `horizon`.',
  },
  'forecast.blank-intervals': {
    severity: 'warning',
    meaning: 'Intervals were asked for, but the model has too few backtest errors to compute them from.',
    hint: 'Train with `split: backtest`, and with a longer history or more origins.',
  },
  'forecast.gap-before-new-data': {
    severity: 'warning',
    meaning:
      "The new data starts some steps after the model's history ends. With `gaps: zero`, those steps count as 0.",
    hint: 'If the values of those steps were not 0, add their rows to the data.',
  },
  'forecast.no-new-data': {
    severity: 'warning',
    meaning:
      "For some or all series, the data has nothing later than the model's history, so the forecast starts where that ends.",
    hint: 'Check that the data holds the latest rows of each series.',
  },
});
