import type { Notes } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { givesMargins, loadPipeline } from '../../core/stage/pipeline.js';
import type { Registry } from '../../core/stage/registry.js';
import { type Column, numberColumn, type Table } from '../../core/table/table.js';
import type { Scored } from '../../metrics/metrics.js';
import type { RowBody } from '../file/data.js';
import { clusterColumns } from './clusters.js';
import { decide, decisionColumns } from './decision.js';

export interface Scores extends Omit<Scored, 'truth'> {
  /** `prediction`, and what goes with it for the task. */
  columns: Column[];
}

/** Scores a table that holds the model's columns. */
export type Scorer = (table: Table, notes: Notes) => Scores;

function refuseUnlessFinite(outputs: readonly Float64Array[]): void {
  for (const values of outputs) {
    for (let row = 0; row < values.length; row++) {
      if (Number.isFinite(values[row])) continue;
      throw new AssayError('INVALID_DATA', `The model gives ${values[row]} for a row.`, {
        hint: 'Its values lie far outside those of training. Check their units.',
      });
    }
  }
}

export async function loadScorer(body: RowBody, registry: Registry): Promise<Scorer> {
  const predict = await loadPipeline(body.pipeline, registry);
  const areMargins = givesMargins(body.pipeline, registry);
  return (table, notes) => {
    const outputs = predict(table, notes);
    refuseUnlessFinite(outputs);
    const [predicted] = outputs;
    if (body.task === 'clustering') return { predicted, columns: clusterColumns(predicted, body) };
    if (body.task === 'regression') return { predicted, columns: [numberColumn('prediction', predicted)] };
    const decision = decide(outputs, areMargins, body);
    return { ...decision, columns: decisionColumns(decision, body.classes, body.label) };
  };
}
