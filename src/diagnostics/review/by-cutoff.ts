// How a model of snapshots does at each cut-off, beside the best single feature.

import { matchColumn } from '../../core/table/columns.js';
import { keepRows } from '../../core/table/table.js';
import { timeText } from '../../experiment/periods.js';
import { rankingMetric } from '../../experiment/resolve.js';
import type { Selection } from '../../experiment/row-set.js';
import { measureScored, scoreRows } from '../../experiment/score.js';
import { customOf, type Scored } from '../../metrics/metrics.js';
import { mean } from '../../numeric/stats.js';
import { inTurns } from '../../numeric/steps.js';
import type { CutoffDetails } from '../../runs/store/details.js';
import { builtInCheck, type FittedRun } from '../check.js';
import { snapshotKey } from '../split/snapshot-key.js';
import { totalsByDay } from './day-totals.js';
import { bestSingleFeature } from './single-feature.js';

/** More cut-offs than this are shown by month. */
const MAX_CUTOFFS = 60;

type Cutoff = CutoffDetails['cutoffs'][number];

/** Undefined unless the rows are snapshots. */
async function cutoffDetails(subject: FittedRun): Promise<CutoffDetails | undefined> {
  const { run, columns, partitions, tested, sample } = subject;
  const { classes } = subject.data;
  const { experiment, relation } = run;
  const { periods, splitBy } = columns;
  const named = run.roles?.snapshots || periods ? snapshotKey(run, columns)?.cutoff : undefined;
  const time =
    (periods?.isCalendar && (named || periods.gap > 0) && splitBy) || (named && matchColumn(relation.columns, named));
  const days = time && (await totalsByDay(run, columns.label, time, classes));
  if (!days) return undefined;
  const byMonth = new Set(days.map((day) => day.time)).size > MAX_CUTOFFS;
  const nameOf = (moment: number): string => timeText(moment, { isCalendar: true }).slice(0, byMonth ? 7 : 10);
  const cutoffs = new Map<string, Cutoff>();
  for (const { time, rows, total } of days) {
    const before = cutoffs.get(nameOf(time)) ?? { name: nameOf(time), rows: 0, total: 0 };
    cutoffs.set(before.name, { ...before, rows: before.rows + rows, total: before.total + total });
  }
  const metric = rankingMetric(experiment.settings) as string;
  const total = !classes ? 'sum' : classes.length === 2 ? 'positives' : undefined;
  const label = customOf(subject)[metric]?.label;
  const details: CutoffDetails = {
    metric,
    ...(label && { label }),
    total,
    byMonth,
    sampled: false,
    cutoffs: [...cutoffs.values()],
  };
  if (!periods?.isCalendar) return details;

  const partsOf = ({ data, rows }: Selection): [Cutoff | undefined, Selection][] => {
    const times = data.times as Float64Array;
    const names = new Map([...new Set(Array.from(rows, (row) => times[row]))].map((time) => [time, nameOf(time)]));
    return [...new Set(names.values())].map((name) => [
      cutoffs.get(name),
      { data, rows: keepRows(rows, (row) => names.get(times[row]) === name) },
    ]);
  };
  const overall: { feature: string; value: number | null }[] = [];
  const largest = new Map<Cutoff, number>();
  for (const [at, partition] of partitions.entries()) {
    const [train, test] = [await sample(partition.train), await sample(partition.test)];
    const { fit, rule } = tested[at];
    const single = await inTurns(bestSingleFeature(train), run.context.signal);
    const measure = (scored: Scored): number | null =>
      measureScored(experiment, test.data.target, scored).metrics[metric] ?? null;
    details.sampled ||= test.rows.length < partition.test.rowCount;
    if (single) overall.push({ feature: single.name, value: measure(single.score(test)) });
    for (const [cutoff] of partsOf(train)) if (cutoff) cutoff.use ??= 'train';
    for (const [cutoff, part] of partsOf(test)) {
      // A month that two periods share is measured on its larger part.
      if (!cutoff || part.rows.length <= (largest.get(cutoff) ?? 0)) continue;
      largest.set(cutoff, part.rows.length);
      cutoff.use = 'test';
      cutoff.model = measure(await inTurns(scoreRows(part, fit, rule), run.context.signal));
      cutoff.single = single && { feature: single.name, value: measure(single.score(part)) };
    }
  }
  for (const cutoff of details.cutoffs) cutoff.use ??= 'gap';
  const values = overall.flatMap(({ value }) => value ?? []);
  if (values.length < partitions.length) return details;
  return { ...details, single: { features: [...new Set(overall.map(({ feature }) => feature))], value: mean(values) } };
}

export const byCutoff = builtInCheck({
  type: 'by-cutoff',
  summary: 'Measures a model of snapshots at each cut-off, beside the best single feature.',
  phase: 'fitted',
  run: async (subject) => ({ adds: { cutoffs: await cutoffDetails(subject) } }),
});
