// What a regression learns of its label's range, and the limits that follow for its predictions.
import { AssayError, numberText } from '../../core/errors.js';
import { spreadRows } from '../../core/table/table.js';
import type { Experiment } from '../../experiment/engine.js';
import type { RowSet } from '../../experiment/row-set.js';
import { endsOf, type Limits, MIN_ROWS_FOR_LIMITS, naturalLimits } from '../../metrics/limits.js';
import { rangeOf, type ValueRange } from '../../metrics/value-range.js';
import { modelOf } from './columns.js';

const MAX_SAMPLED_ROWS = 10_000;

export async function labelRangeOf({ unfiltered }: RowSet): Promise<ValueRange | undefined> {
  if (unfiltered.rowCount < MIN_ROWS_FOR_LIMITS) return undefined;
  const { data, rows } = await unfiltered.sample();
  const sample = Float64Array.from(spreadRows(rows.length, MAX_SAMPLED_ROWS), (at) => data.target.values[rows[at]]);
  return rangeOf(sample, await unfiltered.labelExtent());
}

/** `limits` bound the predictions. `possible` bound the intervals, also for a model whose predictions are left as they are. */
export async function limitsFor(experiment: Experiment, rows: RowSet): Promise<{ limits?: Limits; possible?: Limits }> {
  const given = experiment.settings.limits;
  if (given === 'none') return {};
  const [min, max] = await rows.labelExtent();
  const { low, high } = endsOf(given ?? {});
  if (low > max || high < min) {
    const message = `These limits leave out every training label. The labels run from ${numberText(min)} to ${numberText(max)}.`;
    throw new AssayError('INVALID_EXPERIMENT', message, {
      path: ['limits'],
      hint: "Give the limits in the label's own units.",
    });
  }
  const natural = rows.unfiltered.rowCount < MIN_ROWS_FOR_LIMITS ? undefined : naturalLimits({ min, max });
  const possible = natural || given ? { ...natural, ...given } : undefined;
  return { limits: modelOf(experiment).stage.keepsLabelSign ? possible : given, possible };
}
