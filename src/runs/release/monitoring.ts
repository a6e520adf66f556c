// Measures a model, period by period, on the rows that it has scored since training.

import { type Notes, raise, SILENT } from '../../core/context.js';
import type { Count } from '../../core/counts.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import type { Finding } from '../../core/findings.js';
import { type PeriodUnit, periodName, periodOf, periodStart } from '../../core/table/periods.js';
import { type Column, keepRows, type Table, takeRows, takeValues } from '../../core/table/table.js';
import { measurementOf } from '../../core/task.js';
import type { Measuring } from '../../metrics/custom/compute.js';
import { withDraws } from '../../metrics/custom/resample.js';
import type { GradeOutcome } from '../../metrics/grades/outcomes.js';
import type { Interval } from '../../metrics/intervals.js';
import { meanGaps, widestGap } from '../../metrics/mean-gap.js';
import type { CustomMetricRecords } from '../../metrics/metric.js';
import { type Metrics, type Scored, takeScored } from '../../metrics/metrics.js';
import type { RowBody } from '../../model/file/data.js';
import { predictFinding } from '../../model/findings.js';
import {
  type ColumnProfile,
  DriftMonitor,
  hasMoved,
  MAX_ROWS,
  MIN_PROFILE_ROWS,
  type Shift,
} from '../../model/predict/drift.js';
import { type JudgedModel, meanOff } from '../../model/predict/mean-off.js';
import { extent, indexes, mean, sum } from '../../numeric/stats.js';
import { groupBy } from '../../sampling/row-lists.js';
import { estimate } from '../compare/intervals.js';
import { rankingMetric } from '../compare/rank.js';
import { runFinding } from '../findings.js';
import type { StoredRun } from '../store/record.js';
import type { Change, PeriodSpan } from './change.js';
import { columnChange, type Periods } from './column-changes.js';
import { movedSpans } from './moved-spans.js';
import { asRunOn, type LabelledModel } from './new-rows.js';

const MAX_PERIODS = 2000;
/** With fewer rows in all, to find nothing says nothing. */
const MIN_JUDGED_ROWS = 30;
/** If a smaller share of a period's rows is labelled, its metrics describe only the outcomes that came early. */
const MOSTLY_LABELLED = 0.8;

export interface Period {
  period: string;
  /** ISO, on the wall clock of the model's time zone. */
  start: string;
  rows: number;
  /** The columns that have drifted since training, the largest drift first. Null if there are too few rows to tell. */
  moved: Shift[] | null;
  /** The greatest population stability index of any column. */
  drift: number | null;
  /** The mean probability or score of the positive class, or the mean prediction of a regression. */
  meanScore: number | null;
  /** For two classes: the share of rows predicted as positive. */
  positiveShare: number | null;
  labelled: number;
  /** Among the labelled rows: the share of the positive class, or the mean label. */
  meanLabel: number | null;
  metrics: Metrics | null;
  /** The interval of the ranking metric. */
  interval: Interval | null;
  /** For a model with grades: each grade in this period. */
  grades?: GradeOutcome[];
  /** Where the rows have a protected column: the ratio among all the period's rows, with or without a label. */
  impactRatio?: number | null;
}

export interface Monitoring {
  run: string;
  /** The run's short name. Absent if the run is not in the store. */
  name?: string;
  experiment: string;
  by: PeriodUnit;
  metric: string | null;
  /** Set if that metric is the user's own. */
  customMetrics?: CustomMetricRecords;
  /**
   * That metric's value when the run was tested. Null if the run is not in the store, or if the figure cannot be compared
   * with a period's: the metric is a total, or its definition has changed.
   */
  tested: { value: number; interval: Interval | null } | null;
  periods: Period[];
  /** For a model with grades: each grade over all periods, tested against the outcomes that are known. */
  grades?: GradeOutcome[];
  /** For a model with protected columns: the ratio over all periods. Null if the rows lack one of those columns. */
  impactRatio?: number | null;
  /** What moved, when and how: columns first, then the model's answers, then the metric. */
  changes: Change[];
  /** Whether there were enough rows to judge each of these. Absent where the model or the data has no such thing. */
  judged: { columns: boolean; scores?: boolean; metric?: boolean };
  findings: Finding[];
  /** The messages of the findings above `info`. */
  warnings: string[];
  counts: Count[];
}

/** Sorts rows into periods, and watches each period's columns for drift. */
export class Timeline implements Periods {
  readonly names: string[];
  readonly members: Int32Array[];
  private readonly first: number;
  private readonly places: Int32Array;
  private readonly monitors: DriftMonitor[];

  constructor(
    times: Float64Array,
    private readonly unit: PeriodUnit,
    private readonly profile: readonly ColumnProfile[],
  ) {
    const [earliest, latest] = extent(times);
    if (earliest > latest)
      throw new AssayError('INVALID_DATA', 'No row has a time.', { hint: 'Choose another --time.' });
    const [first, last] = [periodOf(earliest, unit), periodOf(latest, unit)];
    if (last - first >= MAX_PERIODS) {
      const span = `${periodName(first, unit)} to ${periodName(last, unit)}`;
      throw new AssayError('LIMIT_EXCEEDED', `From ${span} there are more than ${counted(MAX_PERIODS, unit)}.`, {
        hint: 'Choose a longer period with --by, or look for a wrong time.',
      });
    }
    this.first = first;
    this.places = Int32Array.from(times, (time) => (Number.isNaN(time) ? -1 : periodOf(time, unit) - first));
    const timed = keepRows(indexes(times.length), (row) => this.places[row] >= 0);
    this.members = groupBy(
      timed,
      timed.map((row) => this.places[row]),
      last - first + 1,
    );
    this.monitors = this.members.map(() => new DriftMonitor(profile, 0));
    this.names = this.members.map((_, place) => periodName(first + place, unit));
  }

  /** `features` are the rows from number `start` on. */
  watch(features: Table, start: number): void {
    const places = this.places.subarray(start, start + features.rowCount);
    const timed = keepRows(indexes(places.length), (row) => places[row] >= 0);
    for (const [place, rows] of groupBy(
      timed,
      timed.map((row) => places[row]),
      this.members.length,
    ).entries()) {
      if (rows.length) this.monitors[place].watch(takeRows(features, rows), SILENT, this.members[place].length);
    }
  }

  /** How many things a report watches: the columns, the scores and the predicted classes. */
  get watchedCount(): number {
    return this.profile.length + 2;
  }

  /** The columns that have moved, those that still do first. Undefined if none can be judged. */
  async columnChanges(read: (name: string) => Promise<Column>): Promise<Change[] | undefined> {
    const shifts = this.monitors.map((monitor) => monitor.shifts());
    const found: { change: Change; evidence: number }[] = [];
    let isJudged = false;
    for (const [at, profile] of this.profile.entries()) {
      const { name, shares, rows } = profile;
      if (rows < MIN_PROFILE_ROWS || !this.monitors.some(({ counts }) => counts[at])) continue;
      isJudged = true;
      const spans = movedSpans(
        {
          counts: this.monitors.map(({ counts }) => counts[at] ?? new Float64Array(shares.length)),
          ...{ shares, rows: Math.min(rows, MAX_ROWS), isOrdered: 'edges' in profile },
          matters: (counts) => hasMoved(profile, counts),
          verdicts: shifts.map((own) => own?.some((shift) => shift.column === name && shift.hasMoved)),
        },
        this.watchedCount,
      );
      if (spans.length === 0) continue;
      const change = columnChange(profile, await read(name), this, spans);
      found.push({ change, evidence: sum(spans.map(({ evidence }) => evidence)) });
    }
    const lasts = ({ to }: Change): number => Number(to === this.names.at(-1));
    found.sort((a, b) => lasts(b.change) - lasts(a.change) || b.evidence - a.evidence);
    const hasRows = sum(this.members.map(({ length }) => length)) >= MIN_JUDGED_ROWS;
    return found.length > 0 || (isJudged && hasRows) ? found.map(({ change }) => change) : undefined;
  }

  /** The figures of one period that need no label. */
  describe(place: number, body: RowBody, { predicted, scores }: Omit<Scored, 'truth'>): Period {
    const rows = this.members[place];
    const shifts = this.monitors[place].shifts();
    const meanOf = (values: Float64Array | undefined): number | null =>
      values && rows.length ? mean(takeValues(values, rows)) : null;
    const twoClasses = scores?.length === 2;
    return {
      period: this.names[place],
      start: new Date(periodStart(this.first + place, this.unit)).toISOString().slice(0, 19),
      rows: rows.length,
      moved: shifts?.filter(({ hasMoved }) => hasMoved) ?? null,
      drift: shifts?.length ? Math.max(0, shifts[0].psi) : null,
      meanScore: meanOf(measurementOf(body).predicts === 'number' ? predicted : twoClasses ? scores[1] : undefined),
      positiveShare: meanOf(twoClasses ? predicted : undefined),
      ...{ labelled: 0, meanLabel: null, metrics: null, interval: null },
    };
  }
}

const labelledAmong = (all: Scored, rows: Int32Array): Scored =>
  takeScored(
    all,
    keepRows(rows, (row) => !Number.isNaN(all.truth[row])),
  );

export async function measurePeriod(
  model: LabelledModel,
  all: Scored,
  rows: Int32Array,
  run: StoredRun | undefined,
  measuring: Measuring,
): Promise<Partial<Period>> {
  const scored = labelledAmong(all, rows);
  const labelled = scored.truth.length;
  if (labelled === 0 || scored.weights?.every((weight) => weight === 0)) return { labelled };
  const measured = asRunOn(model, scored, run, SILENT, measuring);
  const metric = rankingMetric(measured) as string;
  return {
    labelled,
    meanLabel: (scored.scores?.length ?? 0) > 2 ? null : mean(scored.truth),
    metrics: measured.metrics,
    interval: estimate(measured, [metric], await withDraws(measuring, scored)).intervals[metric],
  };
}

/** Finds the periods whose mean prediction is off their mean label. */
export function checkMeans(
  label: Omit<JudgedModel, 'settings'>,
  all: Scored,
  periods: readonly { period: string; rows: Int32Array }[],
  run: StoredRun | undefined,
  notes: Notes,
): void {
  const off = periods.flatMap(({ period, rows }) => {
    const gap = widestGap(meanGaps(labelledAmong(all, rows), run?.evaluation?.trainRows || undefined));
    return gap ? { period, gap } : [];
  });
  const latest = off.pop();
  if (!latest) return;
  const finding = meanOff(latest.gap, { ...label, settings: run?.config ?? {} }, `the rows of ${latest.period}`);
  const earlier = off.map(({ period }) => period);
  const others = off.length ? ` It is also off in ${listOf(earlier, 6)}.` : '';
  raise(notes, { ...finding, message: finding.message + others });
}

export const spanName = ({ from, to }: PeriodSpan): string => (from === to ? from : `${from} to ${to}`);

/** The periods of all the spans in which something moved. */
export function periodsOf({ from, to, alsoIn }: Change, periods: readonly Period[]): Period[] {
  const placeOf = (name: string): number => periods.findIndex(({ period }) => period === name);
  return [{ from, to }, ...alsoIn]
    .flatMap((span) => periods.slice(placeOf(span.from), placeOf(span.to) + 1))
    .filter(({ rows }) => rows > 0);
}

export function checkPeriods({ periods, changes }: Pick<Monitoring, 'periods' | 'changes'>, notes: Notes): void {
  const named = (test: (period: Period) => unknown): string =>
    listOf(
      periods.filter(test).map(({ period }) => period),
      6,
    );
  const empty = named(({ rows }) => rows === 0);
  if (empty) raise(notes, runFinding('time.empty-period', `There are no rows in ${empty}.`));
  const moved = changes.filter(({ of }) => of === 'column');
  const columns = moved.map(({ name }) => name);
  if (columns.length) {
    const drifting = new Set(moved.flatMap((change) => periodsOf(change, periods)));
    raise(
      notes,
      predictFinding(
        'drift.columns',
        `Drift in ${named((period) => drifting.has(period))}: ${listOf(columns)} moved since training. Check the units and the source, or train again.`,
        { columns },
      ),
    );
  }
  const partial = named(({ rows, labelled }) => labelled > 0 && labelled < MOSTLY_LABELLED * rows);
  if (partial)
    raise(
      notes,
      runFinding(
        'metric.early-labels',
        `Many rows of ${partial} have no label yet. Outcomes that are known early are seldom typical, so read those metrics with care.`,
      ),
    );
  const worse = changes.find(({ of }) => of === 'metric');
  if (!worse) return;
  const spans = [worse, ...worse.alsoIn].map(spanName).sort();
  const message = `In ${listOf(spans, 6)}, ${worse.name} is clearly worse than when the model was tested. Train again on later rows.`;
  raise(notes, runFinding('drift.worse-metric', message));
}
