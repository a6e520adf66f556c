// Warnings about the data that a model was trained and tested on.

import { counted, listOf } from '../../core/errors.js';
import { nameQuoter } from '../../core/sql.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { findLeaks, type Leak } from '../../diagnostics/leakage/leaks.js';
import { warnOfCopies } from '../../diagnostics/split/copies.js';
import { hasValuesOfId, isNamedAsId, repeatsOften } from '../../diagnostics/split/ids.js';
import type { RunContext } from '../../experiment/engine.js';
import type { Partition, RowSet } from '../../experiment/row-set.js';
import { warnOfDominantLabel } from '../../metrics/regression.js';
import { modelOf, type SupervisedColumns, splitOf } from './columns.js';
import { snapshotKey } from './examine-periods.js';
import type { LabelledData } from './task.js';

/** An id repeats all the same when it is ignored, or left among the features. */
export function undeclaredIds(run: RunContext, columns: SupervisedColumns): ColumnSchema[] {
  const { id, label, weight } = columns;
  // Snapshots have a warning of their own, which names the time split.
  if ('column' in splitOf(run.experiment) || snapshotKey(run, columns)) return [];
  const declared = [label, weight, ...(id.length === 1 ? id : [])];
  return run.relation.columns.filter((column) => isNamedAsId(column) && !declared.includes(column));
}

async function warnOfUndeclaredIds(run: RunContext, columns: SupervisedColumns, data: LabelledData): Promise<void> {
  const { session, relation } = run;
  const quote = nameQuoter(session.dialect);
  for (const { name } of undeclaredIds(run, columns)) {
    const sql = `SELECT count(*) AS n, count(${quote(name)}) AS filled, count(DISTINCT ${quote(name)}) AS kinds
      FROM ${quote(relation.name)} WHERE ${quote(columns.label.name)} IS NOT NULL`;
    const counts = await run.shared(
      ['repeats', sql],
      async () => data.countValues?.(name) ?? (await session.rows(sql))[0],
    );
    const [rows, filled, distinct] = [counts.n, counts.filled, counts.kinds].map(Number);
    if (!hasValuesOfId(name, distinct, rows) || !repeatsOften(distinct, filled, rows)) continue;
    run.context.warn(
      `${counted(filled - distinct, 'row')} repeat an earlier id (${name}). Rows of one id on both sides of a split flatter the metrics: use a group split.`,
    );
  }
}

/** Looks for what flatters a model: one id, or one row, on both sides of the split. */
export async function examineSplit(
  run: RunContext,
  columns: SupervisedColumns,
  data: LabelledData,
  partition: Partition<RowSet>,
): Promise<void> {
  const { id } = columns;
  await warnOfUndeclaredIds(run, columns, data);
  await run.shared(['examine split', partition.test.key], async (context) => {
    const repeats = id.length ? await data.countRepeatedIds() : 0;
    if (repeats > 0) {
      context.warn(
        `${counted(repeats, 'row')} repeat an earlier id (${listOf(id.map(({ name }) => name))}). Rows of one id on both sides of a split flatter the metrics: use a group split.`,
      );
    }
    warnOfCopies(await data.countCopies(partition), context);
  });
}

/** `read` holds the columns that the model depends on: a leak in any other does no harm. */
export async function examineTrainingRows(
  run: RunContext,
  label: ColumnSchema,
  rows: RowSet,
  read: readonly ColumnSchema[],
): Promise<Leak[]> {
  const leaks = await run.shared(['examine rows', rows.key], async (context) => {
    const { data, rows: among } = await rows.sample();
    if (data.target.task === 'regression') warnOfDominantLabel(label.name, data.target.values, context);
    return findLeaks(data, among);
  });
  for (const { column, evidence } of leaks.filter(({ column }) => read.some(({ name }) => name === column))) {
    run.context.warn(
      `Possible leak: "${column}" alone nearly gives the label away (${evidence}). If it is not known before the outcome, add it to ignore.`,
    );
  }
  return leaks;
}

/** Says where weights do less than they seem to. */
export function warnOfPartialWeights({ experiment, context }: RunContext, columns: SupervisedColumns): void {
  const { weight, weightsAreCounts } = columns;
  const { type, usesWeights } = modelOf(experiment).stage;
  if (weight && !weightsAreCounts) {
    context.warn(
      `weightCol weighs the fit alone: metrics, calibration and thresholds count each row once. To weigh those too, write "weight: ${weight.name}" beside the label instead.`,
    );
  } else if (weight && !usesWeights) {
    context.warn(`${type} does not declare usesWeights, so its fit may ignore the weight "${weight.name}".`);
  }
}
