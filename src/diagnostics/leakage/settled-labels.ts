// Under a time split, a feature may come from labels that were settled by its row's time, such as a customer's
// earlier defaults. The split's gap says how long a label takes to settle.

import { nameQuoter, type Relation } from '../../core/sql.js';
import { type ColumnSchema, matchColumn } from '../../core/table/columns.js';
import type { RunContext } from '../../experiment/engine.js';
import type { SupervisedColumns } from '../../experiment/labelled.js';
import { originalOf, type TracedColumn } from '../../prep/effects/lineage.js';
import { lineageOf } from '../columns/lineage.js';
import { orderOf } from './earlier-rows.js';
import { failedOnAlteredData, prepareAgain, sourcesOf, withValuesOf } from './prep-trial.js';
import { countChanges, trialTimes } from './trial-times.js';

const TRIALS = 8;

/**
 * `features` depend on labels. Returns those that stay the same when all the unsettled labels change.
 * `relabelled` is the prepared table after some labels of any time were changed.
 */
export async function fromSettledLabels(
  run: RunContext,
  { label, id, splitBy: time, periods }: SupervisedColumns,
  features: readonly ColumnSchema[],
  relabelled: Relation,
): Promise<ColumnSchema[]> {
  const { session, experiment, relation } = run;
  if (experiment.settings.split?.type !== 'time' || !time) return [];
  const sources = sourcesOf(run);
  const lineage = await lineageOf(run);
  const [labelOrigin, timeOrigin] = [label, time].map(({ name }) => originalOf(lineage.get(name) as TracedColumn));
  const [name] = labelOrigin.how === 'given' ? labelOrigin.sources : sources.keys();
  const main = sources.get(name) as Relation;
  const [givenLabel, givenTime] = [labelOrigin, timeOrigin].map((column) => matchColumn(main.columns, column.name));
  const [order, givenOrder] = [await orderOf(run, relation, time), givenTime && (await orderOf(run, main, givenTime))];
  if (givenLabel?.type !== label.type || !order || order.isCalendar !== givenOrder?.isCalendar) return [];

  const quote = nameQuoter(session.dialect);
  const { clock } = order;
  const key = [...new Set([...id, time])];
  // A feature that changes only when its own row's label does is computed from that label, and so is a leak.
  const byOthers = await countChanges(run, [relation, relabelled], features, {
    key: [...key, label],
    clock,
    limit: Number.MAX_VALUE,
  });
  let fair = features.filter((_, at) => byOthers[at] > 0);

  const value = quote(givenLabel.name);
  const commonest = `(SELECT ${value} FROM ${quote(main.name)} WHERE ${value} IS NOT NULL GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 1)`;
  const limits = await trialTimes(run, clock, TRIALS, `${quote(label.name)} <> ${commonest}`);
  if (limits.length === 0) return [];
  for (const limit of limits) {
    if (fair.length === 0) break;
    const settled = limit - (periods?.gap ?? 0) * 1000;
    const isUnsettled = `${givenOrder.clock} ${periods?.gap ? '>' : '>='} ${settled.toExponential()}`;
    const changed = `CASE WHEN ${value} IS NOT NULL AND ${isUnsettled} THEN ${commonest} ELSE ${value} END`;
    try {
      sources.set(name, await withValuesOf(run, main, givenLabel, changed));
      const trial = await prepareAgain(run, experiment.prep, sources);
      const changes = await countChanges(run, [relation, trial.relation], fair, { key, clock, limit });
      fair = fair.filter((_, at) => changes[at] === 0);
    } catch (error) {
      if (failedOnAlteredData(error)) return [];
      throw error;
    }
  }
  return fair;
}
