// The part of a monitoring that follows a model's answers, and the outcomes that have come since.

import { type Context, SILENT } from '../core/context.js';
import { throwIfAborted } from '../core/errors.js';
import type { Column } from '../core/table/table.js';
import { recordOf } from '../metrics/custom/probe.js';
import type { CustomMetricRecord } from '../metrics/metric.js';
import { customOf, dependsOnRowCount, lossOf, type Scored } from '../metrics/metrics.js';
import type { OpenLabelledModel } from '../model/file/open.js';
import type { ScoredTable } from '../model/predict/scored-table.js';
import { compare } from '../runs/compare/compare.js';
import type { Change } from '../runs/release/change.js';
import { watchGrades } from '../runs/release/grade-watch.js';
import { type Estimate, metricChanges } from '../runs/release/metric-change.js';
import { checkMeans, type Monitoring, measurePeriod, type Period, type Timeline } from '../runs/release/monitoring.js';
import { scoreChanges } from '../runs/release/score-changes.js';
import type { StoredRun } from '../runs/store/record.js';
import { readHeldOut } from '../runs/store/run-files.js';
import { measuringOf, subjectOf } from './new-metrics.js';
import { withTruth } from './new-rows.js';
import { groupsOfNewRows } from './protected-rows.js';

export interface Watched {
  run?: StoredRun;
  table: ScoredTable;
  over: Timeline;
  /** Their metrics and grades are filled in. */
  periods: Period[];
  /** The metric that is followed. */
  ranking: string;
  columnChanges?: Change[];
  labels?: Column;
}

export interface Outcomes extends Pick<Monitoring, 'tested' | 'grades'> {
  /** Set if the metric is the user's own. */
  custom?: CustomMetricRecord;
  /** A key is absent where there is nothing to judge, and undefined where the rows are too few. */
  changes: { scores?: Change[]; metric?: Change[] };
}

async function testedFigure(
  run: StoredRun | undefined,
  metric: string | null,
  custom?: CustomMetricRecord,
): Promise<Monitoring['tested']> {
  const recorded = custom && customOf(run)[metric ?? ''];
  if (recorded && recorded.definition !== custom.definition) return null;
  if (run && metric && dependsOnRowCount(metric, run)) return null;
  const value = run && metric ? run.metrics[metric] : undefined;
  return run && typeof value === 'number' ? { value, interval: (await compare([run])).runs[0].interval } : null;
}

function gradesOf(
  { traits }: OpenLabelledModel,
  scored: Scored,
  { over, periods }: Watched,
  context: Context,
): Outcomes['grades'] {
  const { grades, rate } = traits.info;
  if (!grades) return undefined;
  const { all, byPeriod } = watchGrades(grades, scored, over, { label: traits.label.column.name, rate }, context);
  for (const [place, period] of periods.entries()) period.grades = byPeriod[place];
  return all;
}

export async function watchOutcomes(model: OpenLabelledModel, watched: Watched, context: Context): Promise<Outcomes> {
  const { run, table, over, periods, ranking, labels } = watched;
  const [{ name: label }, { classes }] = [model.traits.label.column, model.traits.info];
  const heldOut = run && (await readHeldOut(run).catch(() => undefined));
  const scores = scoreChanges({ name: label, classes }, table.scores, heldOut, over, over.watchedCount);
  if (!labels) {
    const unknown = { ...table.scores, truth: new Float64Array(table.rowCount).fill(Number.NaN) };
    return { tested: null, grades: gradesOf(model, unknown, watched, context), changes: { scores } };
  }
  const measuring = { ...measuringOf([ranking], subjectOf(model), run, context), ranking };
  // A period has its impact ratio anyway, from all its rows. That of its labelled rows is needed only to rank by.
  const grouped = ranking === 'impactRatio' ? groupsOfNewRows(model, table, SILENT) : undefined;
  const scored = { ...withTruth(model, table, labels, run, context, measuring), protected: grouped };
  const measure = (rows: Int32Array): Promise<Partial<Period>> => {
    throwIfAborted(context.signal);
    return measurePeriod(model, scored, rows, run, measuring);
  };
  for (const [place, rows] of over.members.entries()) Object.assign(periods[place], await measure(rows));
  const named = over.members.map((rows, place) => ({ period: periods[place].period, rows }));
  checkMeans({ label, classes }, scored, named, run, context);
  const grades = gradesOf(model, scored, watched, context);
  const custom = measuring.metrics.map((own) => recordOf(own, measuring.classes)).at(0);
  const tested = await testedFigure(run, ranking, custom);
  if (!run || !tested) return { tested, custom, grades, changes: { scores } };
  const estimateOf = ({ metrics, interval = null }: Partial<Period>): Estimate | undefined =>
    typeof metrics?.[ranking] === 'number' ? { value: metrics[ranking], interval } : undefined;
  const watch = { metric: ranking, tested, loss: lossOf(run, ranking), scored, byPeriod: periods.map(estimateOf) };
  const metric = await metricChanges(
    { ...watch, measure: (rows) => measure(rows).then(estimateOf) },
    over,
    scores?.[0] ?? watched.columnChanges?.[0],
  );
  return { tested, custom, grades, changes: { scores, metric } };
}
