import { AssayError, explainError } from '../../core/errors.js';
import { type Finding, warningsOf } from '../../core/findings.js';
import { isScoredInSample, measurementOf, type TaskName } from '../../core/task.js';
import { CONFIDENCE, type Interval } from '../../metrics/intervals.js';
import type { CustomMetricRecords } from '../../metrics/metric.js';
import type { Metrics, Scored } from '../../metrics/metrics.js';
import { runFinding } from '../findings.js';
import type { RunRecord, StoredRun } from '../store/record.js';
import { readDetails, readEstimates, readHeldOut } from '../store/run-files.js';
import { type Estimates, estimate, hasFolds, type IntervalMethod, outsideCommonest } from './intervals.js';
import { differingOptions } from './options.js';
import { customOfAll, hiddenMetrics, isHeldOut, type Standing, shownMetrics, standingsOf } from './rank.js';
import { type Judgement, judge, type RunWithSpread, UNPAIRED } from './verdicts.js';

export type { Verdict } from './verdicts.js';

export interface ComparedRun extends Judgement {
  id: string;
  experiment: string;
  task: TaskName;
  params: Record<string, unknown>;
  /** The settings in which this run differs from the others. */
  options: Record<string, string>;
  metrics: Metrics;
  /** The interval of the ranking metric. */
  interval: Interval | null;
  /** The interval of each metric in the comparison's `columns`. */
  intervals: Record<string, Interval | null>;
  findings: Finding[];
  /** The messages of the findings above `info`. */
  warnings: string[];
  model: string | null;
  report: string;
}

export interface Comparison {
  /** The metric that ranks the runs; null when they have none. */
  metric: string | null;
  /** The ranking metric, then the task's other headline metrics. */
  columns: string[];
  /** Those of `columns` that the terminal and the reports leave out, because no run asks for them. Absent if none. */
  hidden?: string[];
  /** The label and the direction of each metric of the user's own. Absent if there is none. */
  customMetrics?: CustomMetricRecords;
  confidence: number;
  /** How differences were tested. Null for clustering, which holds out no rows. */
  method: IntervalMethod | null;
  /** What the best run was scored on. */
  scoredOn: string | null;
  baseline: RunRecord['baseline'] | null;
  /** Whether any run read generated data. */
  generated: boolean;
  /** Best first. */
  runs: ComparedRun[];
}

interface Evidence extends Estimates {
  run: StoredRun;
  /** Set when the held-out rows could not be read. */
  fault?: Finding;
}

/** Counts `decidingRows` for a cross-validated run. It stores no held-out rows, but its model was trained on the same rows. */
async function decidingRowsOfFolds(run: StoredRun): Promise<number | undefined> {
  if (measurementOf(run).repeat !== 'fold') return undefined;
  const { trainRows = 0, testRows = 0 } = run.evaluation ?? {};
  const details = await readDetails(run).catch(() => undefined);
  const classCounts = details?.result.classCounts;
  return classCounts ? outsideCommonest(classCounts.before) : trainRows + testRows;
}

/** Uses the estimates that were stored with the run. Reads its held-out rows only for a metric that has none. */
async function evidenceOf(run: StoredRun, columns: readonly string[], paired: string | undefined): Promise<Evidence> {
  const evidence: Evidence = { run, ...estimate(run, columns) };
  if (!isHeldOut(run) || hasFolds(run)) return evidence;
  const add = ({ intervals, spreads }: Estimates): void => {
    for (const metric of columns) {
      evidence.intervals[metric] ??= intervals[metric] ?? null;
      evidence.spreads[metric] = spreads[metric] ?? evidence.spreads[metric];
    }
  };
  try {
    const stored = await readEstimates(run);
    if (stored) add(stored);
    const isStored = (metric: string): boolean =>
      metric === paired ? stored?.spreads[metric]?.decidingRows !== undefined : metric in (stored?.intervals ?? {});
    const lacking = columns.filter((metric) => typeof run.metrics[metric] === 'number' && !isStored(metric));
    if (lacking.length > 0) add(estimate(run, lacking, await readHeldOut(run)));
  } catch (error) {
    if (!(error instanceof AssayError)) throw error;
    const reason = explainError(error).replace('\n', ' ');
    evidence.fault = runFinding('run.unreadable', `The held-out predictions cannot be read. ${reason}`);
  }
  return evidence;
}

/** `ranked` starts with the best run. */
async function judgementsOf(ranked: readonly Evidence[], metric: string): Promise<Map<Evidence, Judgement>> {
  if (ranked.length === 0) return new Map();
  const [best, ...others] = ranked.map(({ run, spreads }): RunWithSpread => ({ run, spread: spreads[metric] }));
  if (best.spread && hasFolds(best.run) && others.length > 0)
    best.spread.decidingRows = await decidingRowsOfFolds(ranked[0].run);
  const judgements: Judgement[] = [{ ...UNPAIRED, verdict: 'best' }, ...judge(best, others, metric)];
  return new Map(ranked.map((evidence, at) => [evidence, judgements[at]]));
}

/** Clusterings in different feature spaces cannot be ranked. One that is alone in its space is therefore not called the best. */
function withoutLoneClustering(standings: Standing<StoredRun>[]): Standing<StoredRun>[] {
  const [first, ...rest] = standings;
  const others = rest.filter(({ run }) => isScoredInSample(run));
  const space = first.run.evaluation?.space;
  const lone =
    isScoredInSample(first.run) &&
    others.length > 0 &&
    others.every(({ run, obstacle }) => obstacle && run.evaluation?.space !== space);
  return lone ? [{ ...first, obstacle: first.obstacle ?? others[0].obstacle }, ...rest] : standings;
}

/** Ranks runs, and tests each against the best where both were scored on the same rows. */
export async function compare(
  runs: readonly StoredRun[],
  options: { metric?: string; rows?: ReadonlyMap<StoredRun, Scored> } = {},
): Promise<Comparison> {
  if (runs.length === 0) throw new AssayError('RUN_NOT_FOUND', 'There are no runs to compare.');
  const ranking = standingsOf(runs, options.metric);
  const { metric } = ranking;
  const standings = withoutLoneClustering(ranking.standings);
  const ranked = standings.map(({ run }) => run);
  const columns = shownMetrics(ranked, metric);
  const hidden = hiddenMetrics(ranked, metric);
  const customMetrics = customOfAll(ranked);
  // Options are compared only within a task, because across tasks nearly all of them differ.
  const optionsOf = new Map<StoredRun, Record<string, string>>();
  for (const task of new Set(ranked.map((run) => run.task))) {
    const alike = ranked.filter((run) => run.task === task);
    for (const [i, differing] of differingOptions(alike).entries()) optionsOf.set(alike[i], differing);
  }

  const all: Evidence[] = [];
  for (const { run, obstacle } of standings) {
    // Rows that the caller gives replace the run's stored rows.
    const rows = options.rows?.get(run);
    all.push(
      rows ? { run, ...estimate(run, columns, rows) } : await evidenceOf(run, columns, obstacle ? undefined : metric),
    );
  }
  const comparable = all.filter((_, at) => metric && !standings[at].obstacle);
  const judgements = await judgementsOf(comparable, metric ?? '');
  const best = comparable.at(0);
  const compared: ComparedRun[] = [];
  for (const [at, evidence] of all.entries()) {
    const { run, obstacle } = standings[at];
    const judgement = judgements.get(evidence) ?? { ...UNPAIRED, verdict: 'not-comparable', reason: obstacle };
    const { id, experiment, task, params, metrics, model, report } = run;
    const { intervals, fault } = evidence;
    const findings = fault ? [...run.findings, fault] : run.findings;
    compared.push({
      ...{ id, experiment, task, params, options: optionsOf.get(run) ?? {}, metrics },
      ...{ interval: intervals[metric ?? ''] ?? null, intervals, ...judgement },
      ...{ findings, warnings: warningsOf(findings), model, report },
    });
  }
  return {
    metric: metric ?? null,
    columns,
    ...(hidden.length > 0 && { hidden }),
    ...(Object.keys(customMetrics).length > 0 && { customMetrics }),
    confidence: CONFIDENCE,
    method: best?.spreads[metric ?? '']?.method ?? null,
    scoredOn: best?.run.evaluation?.description ?? null,
    baseline: best?.run.baseline ?? null,
    generated: runs.some((run) => run.sources.some((source) => source.generated)),
    runs: compared.sort((a, b) => Number(a.verdict === 'not-comparable') - Number(b.verdict === 'not-comparable')),
  };
}
