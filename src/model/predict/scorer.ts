import type { Notes } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { givesMargins, loadPipeline, pickFeatures } from '../../core/stage/pipeline.js';
import type { Registry } from '../../core/stage/registry.js';
import { readValues } from '../../core/table/deferred.js';
import type { Column, Table } from '../../core/table/table.js';
import { countBeyondLimits } from '../../metrics/limits.js';
import type { Scored } from '../../metrics/metrics.js';
import { type Steps, stepsOf, stepwise } from '../../numeric/steps.js';
import type { RowBody } from '../file/data.js';
import type { RowTraits } from '../traits.js';
import { oddMoneyOf, reportOddAmounts } from './money.js';
import { ARRAY_MATH, outputColumns, scoresOfEachClass } from './outputs.js';

export interface Scores extends Omit<Scored, 'truth'> {
  /** The prediction columns. */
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

export async function loadScorer(body: RowBody, traits: RowTraits, registry: Registry): Promise<Scorer> {
  const estimate = await loadPipeline(body.pipeline, registry);
  const areMargins = givesMargins(body.pipeline, registry);
  return stepwise(function* (table: Table, notes: Notes): Steps<Scores> {
    const raw = yield* stepsOf(estimate, [table, notes]);
    refuseUnlessFinite(raw);
    if (traits.limits) countBeyondLimits(raw[0], traits.limits, notes);
    const input = (name: string): Float64Array => readValues(pickFeatures(table, [name]).columns[0]);
    const { predicted, scores, probabilities, money, outputs } = traits.predict(raw, areMargins, ARRAY_MATH, input);
    if (traits.info.amount && money?.amount) reportOddAmounts(traits.info.amount, oddMoneyOf(money.amount), notes);
    const columns = outputColumns(outputs);
    return { predicted, scores: scores && scoresOfEachClass(scores), probabilities, money, columns };
  });
}
