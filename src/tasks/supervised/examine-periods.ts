// Warnings about splits that let a model learn from the period on which it is tested.

import { counted } from '../../core/errors.js';
import { nameQuoter } from '../../core/sql.js';
import { isTime, matchColumn } from '../../core/table/columns.js';
import { takeValues } from '../../core/table/table.js';
import { DAY_MS } from '../../core/table/time.js';
import type { RunContext } from '../../experiment/engine.js';
import { censusOf, gapText, labelWindow, startsWithGap } from '../../experiment/periods.js';
import { CROSS_FIT_FOLDS } from '../../experiment/pipeline.js';
import type { Partition, RowSet } from '../../experiment/row-set.js';
import { countBelow } from '../../numeric/stats.js';
import { featuresOf, type SupervisedColumns, splitOf } from './columns.js';

/** The columns that make rows snapshots: those of a snapshots stage, or an id of an entity and a time. */
export function snapshotKey(
  { roles }: RunContext,
  { id }: SupervisedColumns,
): { entity: string; cutoff: string } | undefined {
  const [times, others] = [id.filter(({ type }) => isTime(type)), id.filter(({ type }) => !isTime(type))];
  return (
    roles?.snapshots ??
    (times.length === 1 && others.length === 1 ? { entity: others[0].name, cutoff: times[0].name } : undefined)
  );
}

async function warnOfRandomSplit(run: RunContext, columns: SupervisedColumns): Promise<void> {
  const { session, relation, context } = run;
  const key = snapshotKey(run, columns);
  if (!key) return;
  const [entity, cutoff] = [key.entity, key.cutoff].map((name) => matchColumn(relation.columns, name));
  const quote = nameQuoter(session.dialect);
  if (entity) {
    const sql = `SELECT count(*) - count(DISTINCT ${quote(entity.name)}) AS n FROM ${quote(relation.name)}`;
    const [{ n }] = await run.shared(['repeated entities', sql], () => session.rows(sql));
    if (Number(n) === 0) return;
  }
  const gap = labelWindow(run, columns.label) === undefined ? ", with a gap as long as the label's window" : '';
  context.warn(
    `The rows are snapshots of the same ${key.entity} at several times. A random split trains on later snapshots than it tests, which flatters the metrics: ${cutoff ? 'use' : `keep the column ${key.cutoff}, and use`} "split: { type: time, column: ${key.cutoff} }"${gap}.`,
  );
}

/** The earliest rows have none before them, so a cross-fitted stage learns for them from the last period. */
async function warnOfCrossFit(run: RunContext, { periods }: SupervisedColumns, train: RowSet): Promise<void> {
  const step = featuresOf(run.experiment).find(({ stage }) => stage.crossFit);
  if (!step || !periods?.gap) return;
  const { data, rows } = await train.sample();
  const census = censusOf(takeValues(data.times as Float64Array, rows).sort());
  const starts = startsWithGap(census, { folds: CROSS_FIT_FOLDS }, { ...periods, from: undefined });
  const lastEarly = census.times[countBelow(census.times, starts[0]) - 1];
  if (!(lastEarly + periods.gap > starts[starts.length - 1])) return;
  run.context.warn(
    `The training rows span too little for ${step.stage.type} to keep the gap of ${gapText(periods.gap)} for the earliest of them, so the model may trust it too much. The held-out metrics are not flattered. Add earlier cut-offs.`,
  );
}

export async function examinePeriods(
  run: RunContext,
  columns: SupervisedColumns,
  all: RowSet,
  partitions: readonly Partition<RowSet>[],
): Promise<void> {
  if (partitions.length === 0) return;
  if (!columns.splitBy) return warnOfRandomSplit(run, columns);
  const { periods, label } = columns;
  if (!periods || splitOf(run.experiment).type !== 'time') return;
  const [{ train, test }] = partitions;
  if (partitions.length === 1) {
    const what = `rows in the gap of ${gapText(periods.gap)} left out`;
    run.context.count({ step: 'split', what, count: all.rowCount - train.rowCount - test.rowCount });
  }
  const window = labelWindow(run, label) ?? 0;
  if (periods.gap < window * DAY_MS) {
    run.context.warn(
      `The gap of ${gapText(periods.gap)} is shorter than the label's ${counted(window, 'day')}, so training labels can reach into the tested period and flatter the metrics. Remove \`gap\`.`,
    );
  }
  await warnOfCrossFit(run, columns, train);
}
