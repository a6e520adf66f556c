import type { Notes } from '../../core/context.js';
import { hasClasses } from '../../core/stage/target.js';
import {
  type Column,
  markedAs,
  numberColumn,
  type Table,
  tableOf,
  takeColumn,
  takeRows,
  viewRows,
} from '../../core/table/table.js';
import type { Experiment } from '../../experiment/engine.js';
import type { SupervisedColumns } from '../../experiment/labelled.js';
import type { Fit, Measured, RowSet, RowsWithFeatures, ScoredRows, Selection } from '../../experiment/row-set.js';
import { inputRows, measureScored, truthOf } from '../../experiment/score.js';
import { majorityBaseline } from '../../metrics/classification.js';
import { poolScored } from '../../metrics/folds.js';
import type { GradeScale } from '../../metrics/grades/scale.js';
import type { Metrics, Scored } from '../../metrics/metrics.js';
import { classWeights, weightedMean } from '../../metrics/weighted.js';
import { classColumn, decisionColumns } from '../../model/predict/decision.js';
import { yieldTurn } from '../../numeric/turns.js';
import type { Dataset } from './dataset.js';

export class ScoredInMemory implements ScoredRows {
  constructor(
    private readonly experiment: Experiment,
    readonly selection: Selection,
    readonly scored: Scored,
    private readonly fit: Fit,
  ) {}

  async measure(notes?: Notes): Promise<Measured> {
    await yieldTurn();
    return measureScored(this.experiment, this.selection.data.target, this.scored, notes);
  }

  async baseline(training: RowSet): Promise<Metrics> {
    await yieldTurn();
    const { target } = this.selection.data;
    const { truth, weights, money, metricColumns } = this.scored;
    const seen = truthOf(await training.unfiltered.sample());
    const constant = hasClasses(target)
      ? majorityBaseline(truth, classWeights(seen.truth, target.classes.length, seen.weights), weights)
      : { truth, predicted: new Float64Array(truth.length).fill(weightedMean(seen.truth, seen.weights)), weights };
    return measureScored(this.experiment, target, { ...constant, money, metricColumns }).metrics;
  }

  async fetch(): Promise<Scored> {
    return this.scored;
  }

  async fetchEvaluated(): Promise<Column[]> {
    const { data, rows } = this.selection;
    return (data as Selection['data'] & Dataset).evaluated.map((column) => takeColumn(column, rows));
  }

  async fetchIds(): Promise<Column[]> {
    const { data, rows } = this.selection;
    return (data as Selection['data'] & Dataset).id.map((column) => takeColumn(column, rows));
  }

  async withFeatures(): Promise<RowsWithFeatures> {
    return { scored: this.scored, id: await this.fetchIds(), features: inputRows(this.selection, this.fit, viewRows) };
  }
}

/** The id, the true label, and the prediction of each held-out row. */
export function predictionsTable(
  data: Dataset,
  columns: SupervisedColumns,
  parts: readonly ScoredInMemory[],
  keepsInputOrder: boolean,
  grades?: GradeScale,
): Table {
  const scored = poolScored(parts.map((part) => part.scored));
  const [rows, folds] = [new Int32Array(scored.truth.length), new Float64Array(scored.truth.length)];
  let filled = 0;
  for (const [fold, { selection }] of parts.entries()) {
    const test = selection.rows;
    rows.set(test, filled);
    folds.fill(fold + 1, filled, filled + test.length);
    filled += test.length;
  }
  const { target } = data;
  const { truth, predicted, scores = [], probabilities = false, points, money } = scored;
  const outputs: Column[] = !hasClasses(target)
    ? [numberColumn('prediction', predicted)]
    : decisionColumns(
        { predicted, scores, probabilities, points, money },
        { classes: target.classes, label: columns.label, grades },
      );
  if (parts.length > 1) outputs.push(numberColumn('fold', folds));
  // Rows that have no id are numbered, in a column that has no schema.
  const id = data.id.map((column, at) => markedAs(takeColumn(column, rows), columns.id[at] ?? { type: 'integer' }));
  const name = [...id, ...outputs].some((column) => column.name === columns.label.name) ? 'actual' : columns.label.name;
  const actual = !hasClasses(target)
    ? markedAs(numberColumn(name, truth), columns.label)
    : classColumn(name, truth, target.classes, columns.label);
  const table = tableOf([...id, actual, ...outputs]);
  return keepsInputOrder ? takeRows(table, ascendingOrder(rows, data.rowCount)) : table;
}

/** The positions that sort these row numbers. Equal ones keep their order. */
function ascendingOrder(rows: Int32Array, rowCount: number): Int32Array {
  const starts = new Int32Array(rowCount + 1);
  for (const row of rows) starts[row + 1]++;
  for (let row = 0; row < rowCount; row++) starts[row + 1] += starts[row];
  const order = new Int32Array(rows.length);
  for (let position = 0; position < rows.length; position++) order[starts[rows[position]]++] = position;
  return order;
}
