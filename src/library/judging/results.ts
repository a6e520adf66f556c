// The table of predictions and the details for the report, from rows that were scored without any training.

import type { ColumnSchema } from '../../core/table/columns.js';
import { type Column, markedAs, numberColumn, type Table, tableOf } from '../../core/table/table.js';
import { joinFolds } from '../../diagnostics/review/held-out.js';
import { confusionMatrix } from '../../metrics/classification.js';
import { curvesOf } from '../../metrics/curves.js';
import type { Scored } from '../../metrics/metrics.js';
import { type ClassRule, classColumn, decisionColumns } from '../../model/predict/decision.js';
import { tally } from '../../numeric/stats.js';
import { firstRepeat, type HeldOutRows } from '../../runs/held-out/rows.js';
import type { ClassificationDetails } from '../../tasks/classification/result.js';
import type { RegressionDetails } from '../../tasks/regression/result.js';
import { regressionDetails } from '../../tasks/supervised/outcome.js';

export interface Answered {
  rows: HeldOutRows;
  /** The rows of all folds. */
  pooled: Scored;
  label: ColumnSchema;
  /** Of two classes. Absent for scores that only rank. */
  threshold?: ClassificationDetails['threshold'];
  costs?: ClassificationDetails['costs'];
  /** That of the saved model, if one gave the scores. */
  rule?: ClassRule;
}

const decides = ({ rows: { classes }, threshold, costs }: Answered): boolean =>
  classes?.length !== 2 || (threshold ?? costs) !== undefined;

/** The same columns as a run's table has. Scores that only rank give no `prediction`. */
export function predictionsOf(answered: Answered): Table {
  const { rows, pooled, label, rule } = answered;
  const { folds, classes } = rows;
  const { truth, predicted, scores = [], probabilities = false, points, money } = pooled;
  const id = folds[0].id.map((_, at) => joinFolds(folds.map((fold) => fold.id[at])));
  const outputs: Column[] = classes
    ? decisionColumns(
        { predicted, scores, probabilities, points, money },
        { classes, label, grades: rule?.grades },
      ).slice(decides(answered) ? 0 : 1)
    : [numberColumn('prediction', predicted)];
  if (folds.length > 1)
    outputs.push(
      joinFolds(
        folds.map(({ sample }, at) =>
          numberColumn(
            'fold',
            sample.truth.map(() => at + 1),
          ),
        ),
      ),
    );
  const name = [...id, ...outputs].some((column) => column.name === label.name) ? 'actual' : label.name;
  const actual = classes ? classColumn(name, truth, classes, label) : markedAs(numberColumn(name, truth), label);
  return tableOf([...id, actual, ...outputs]);
}

export function resultOf(answered: Answered): ClassificationDetails | RegressionDetails {
  const { rows, pooled, label, threshold, costs } = answered;
  const { classes } = rows;
  if (!classes) return regressionDetails(label.name, pooled);
  // A comparison of folds counts its rows by these. With no training rows, they are those that were scored.
  const counts = tally(
    firstRepeat(rows).flatMap(({ sample }) => [...sample.truth]),
    classes.length,
  );
  return {
    task: 'classification',
    classes: [...classes],
    classCounts: { before: counts, after: counts },
    confusion: decides(answered) ? confusionMatrix(pooled, classes.length) : undefined,
    threshold,
    costs,
    curves: classes.length === 2 ? curvesOf(pooled) : undefined,
  };
}
