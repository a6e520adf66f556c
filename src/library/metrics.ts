import { ofClasses, ofMistakes, ofProbabilities, ofScores, ofTop } from '../metrics/arrays/of-classes.js';
import { ofGroupings, ofPoints } from '../metrics/arrays/of-clusters.js';
import { ofGroups } from '../metrics/arrays/of-groups.js';
import { ofForecast, ofNumbers } from '../metrics/arrays/of-numbers.js';
import { METRICS } from '../metrics/metrics.js';

/**
 * The built-in metrics as plain functions of arrays, with the truth first. They give the same numbers as a run. Where a
 * run's metric would be null, they throw an `AssayError` with the code `TOO_FEW_ROWS`.
 *
 * @example
 * metrics.auc([false, false, true, true], [0.1, 0.4, 0.35, 0.8]); // 0.75
 * metrics.recall(['spam', 'ham', 'spam'], ['spam', 'ham', 'ham'], { positive: 'spam' }); // 0.5
 * metrics.mae([10, 20], [11, 24], { weights: [2, 1] }); // 2
 */
export const metrics = Object.freeze({
  /** The area under the ROC curve. With several classes, the plain mean of each class against the rest. */
  auc: ofScores(METRICS.auc),
  /** The area under the precision-recall curve, by trapezoids, as in Spark. */
  prAuc: ofScores(METRICS.prAuc),
  /** The area under the precision-recall curve, by steps, as in scikit-learn. */
  averagePrecision: ofScores(METRICS.averagePrecision),
  /** Twice the AUC, minus 1. */
  gini: ofScores(METRICS.gini),
  /** The Kolmogorov-Smirnov statistic: the widest gap between the two classes' distributions of scores. */
  ks: ofScores(METRICS.ks),
  /** The share of rows that are predicted rightly. */
  accuracy: ofClasses(METRICS.accuracy),
  /** The share of predicted positives that are positive. With several classes, the mean weighted by class size. */
  precision: ofClasses(METRICS.precision),
  /** The share of positives that are found. With several classes, the mean weighted by class size. */
  recall: ofClasses(METRICS.recall),
  /** The harmonic mean of precision and recall. With several classes, the mean weighted by class size. */
  f1: ofClasses(METRICS.f1),
  /** The mean of minus the logarithm of the true class's probability. */
  logLoss: ofProbabilities(METRICS.logLoss),
  /** The mean squared error of the probabilities. With several classes, it is summed over them. */
  brier: ofProbabilities(METRICS.brier),
  /** The mean cost of mistakes a row, given `{ falsePositive, falseNegative }`. */
  cost: ofMistakes(METRICS.cost),
  /** The share of positives among the `top` rows with the highest scores. Rows that tie for the last place count in proportion. */
  precisionAtK: ofTop(METRICS.precisionAtK),
  /** The share of all positives that are among the `top` rows with the highest scores. */
  recallAtK: ofTop(METRICS.recallAtK),
  /**
   * The lowest approval rate of any group, divided by that of the reference group. It takes the predicted classes and then
   * each row's group, and no truth. A row is approved when it is not predicted as the positive class.
   */
  impactRatio: ofGroups(METRICS.impactRatio),
  /** The root mean squared error. */
  rmse: ofNumbers(METRICS.rmse),
  /** The mean absolute error. */
  mae: ofNumbers(METRICS.mae),
  /** The share of the truth's variance that the predictions explain. */
  r2: ofNumbers(METRICS.r2),
  /** The mean absolute error relative to the truth, as a share: 0.05 is 5%. */
  mape: ofNumbers(METRICS.mape),
  /** The mean absolute error, divided by that of repeating the season before over `history`. */
  mase: ofForecast(METRICS.mase),
  /** The mean silhouette of the points, on squared Euclidean distances, as in Spark. The cluster -1 is noise. */
  silhouette: ofPoints(METRICS.silhouette),
  /** The sum of the points' squared distances to their clusters' centres. The cluster -1 is noise. */
  wssse: ofPoints(METRICS.wssse),
  /** The adjusted Rand index of clusters against known classes. A row of the cluster -1 is a cluster of its own. */
  ari: ofGroupings(METRICS.ari),
});
