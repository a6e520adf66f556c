// Measures and reviews rows that are already scored, and stores them as a run.

import { type Acceptance, withAccepted } from '../../core/accept.js';
import { listening, raise, SILENT } from '../../core/context.js';
import { throwIfAborted } from '../../core/errors.js';
import { type RaisedFinding, warningsOf } from '../../core/findings.js';
import type { CheckOutput } from '../../core/stage/check.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import type { Section } from '../../core/stage/section.js';
import { assayVersion } from '../../core/system/package.js';
import type { Table } from '../../core/table/table.js';
import { keepTable } from '../../data/output/kept-table.js';
import { additionsOf, needsOnlyScores, type ScoredRun } from '../../diagnostics/check.js';
import { builtInChecks } from '../../diagnostics/index.js';
import { completed } from '../../experiment/checks.js';
import type { HeldOutFold } from '../../experiment/labelled.js';
import { inMilliseconds, runtimeVersions } from '../../experiment/run-one.js';
import { recordsOf } from '../../metrics/custom/probe.js';
import { withDraws } from '../../metrics/custom/resample.js';
import { pooledImpact } from '../../metrics/fairness/over-folds.js';
import { withAskedMetric } from '../../metrics/findings.js';
import { meanOfFolds, poolScored } from '../../metrics/folds.js';
import { headlineMetrics } from '../../metrics/metrics.js';
import { inTurns } from '../../numeric/steps.js';
import { drawingInSteps } from '../../report/figure.js';
import { renderRunReport } from '../../report/run-report.js';
import { heldOutParts, withRowsIdentity } from '../../runs/held-out/keep.js';
import type { HeldOutRows } from '../../runs/held-out/rows.js';
import { withNameSoFar, withNames } from '../../runs/names/named.js';
import type { CheckSections } from '../../runs/store/details.js';
import { gitStateOf } from '../../runs/store/git.js';
import type { Evaluation, RunRecord } from '../../runs/store/record.js';
import { TASKS } from '../../tasks/index.js';
import { mergedOverFolds } from '../../tasks/supervised/fold-findings.js';
import { failedOn } from '../fail-on.js';
import { type ExperimentResult, type PlanResult, type RunWithTables, refreshIndex, withTables } from '../run.js';
import type { Figures } from './against-held-out.js';
import { measure, type Yardstick } from './measure.js';
import { type Answered, predictionsOf, resultOf } from './results.js';
import type { Workplace } from './workplace.js';

type Described = 'experiment' | 'task' | 'kind' | 'of' | 'test' | 'params' | 'config' | 'fingerprints' | 'sources';

export interface Judged extends Omit<Answered, 'pooled'> {
  /** `metric` gives way to the task's usual one if these scores do not have it. */
  record: Pick<RunRecord, Described | 'metric' | 'baseline'>;
  evaluation: Pick<Evaluation, 'description' | 'fingerprint' | 'trainRows'>;
  rows: HeldOutRows<HeldOutFold>;
  yardstick: Yardstick;
  /** The run whose held-out rows these are. */
  joinedTo?: RunRecord;
  /** Where the scores came from, for the report. */
  steps: string[];
  /** What the model learned, so that the report can be read without that of its run. */
  learned?: LearnedTable[];
  /** Called once the figures are known. It gives the report's leading sentences, and a section of the caller's own. */
  review(figures: Figures): Promise<{ remarks: string[]; section: Section }>;
}

async function recordOf({ record, evaluation, rows, yardstick }: Judged, place: Workplace): Promise<RunRecord> {
  const { context, options, store } = place;
  const samples = rows.folds.map(({ sample }) => sample);
  const found = samples.map((): RaisedFinding[] => []);
  const measured = samples.map((sample, at) => {
    const notes = listening((finding) => found[at].push(finding));
    return { sample, metrics: measure(sample, yardstick, notes) };
  });
  const { folds, metrics: ofAllFolds } = pooledImpact(measured, rows.repeats);
  raise(context, ...(folds.length > 1 ? mergedOverFolds([[], ...found]) : found[0]));
  const metrics = { ...meanOfFolds(folds, context), ...ofAllFolds };
  const { measuring } = yardstick;
  const pooled = poolScored(samples);
  const git = await gitStateOf('.', [store.reports, store.models]);
  const id = store.newId();
  return {
    ...{ id, ...record, batch: id, createdAt: new Date().toISOString(), engine: 'local' },
    versions: { assay: assayVersion(), ...runtimeVersions() },
    metric: typeof metrics[record.metric ?? ''] === 'number' ? record.metric : headlineMetrics(record.task)[0],
    metrics,
    evaluation: {
      ...evaluation,
      testRows: Math.round(pooled.truth.length / folds.length),
      ...(folds.length > 1 && { folds }),
      ...(measuring.metrics.length > 0 && { customMetrics: await recordsOf(measuring, pooled, context) }),
    },
    ...{ findings: [], warnings: [], counts: [], timings: {} },
    ...(options.note !== undefined && { note: options.note }),
    ...(git && { git }),
  };
}

async function runChecks(subject: ScoredRun): Promise<{ outputs: CheckOutput[]; described: CheckSections[] }> {
  const [outputs, described]: [CheckOutput[], CheckSections[]] = [[], []];
  for (const check of builtInChecks.filter(needsOnlyScores)) {
    throwIfAborted(subject.context.signal);
    const output = ((await check.run(subject as never, check.options.parse({}))) ?? {}) as CheckOutput;
    raise(subject.context, ...(output.findings ?? []).map((finding) => completed(check, finding)));
    const sections = output.result === undefined ? undefined : check.describe?.(output.result);
    if (sections?.length) described.push({ check: check.type, sections });
    outputs.push(output);
  }
  return { outputs, described };
}

export async function storeJudged(judged: Judged, place: Workplace): Promise<PlanResult> {
  const { rows, label, rule, yardstick, steps, learned = [] } = judged;
  const { store, registry, journal, timings } = place;
  const { folds, classes, repeats } = rows;
  const measured = await timings.timed('evaluate', () => recordOf(judged, place));
  const record = await withRowsIdentity(measured, rows, judged.joinedTo);
  const settings = { seed: 42, ...record.config, metric: record.metric } as ScoredRun['settings'];
  const context = { ...place.context, seed: settings.seed };
  const pooled = poolScored(folds.map(({ sample }) => sample));
  const single = folds.length === 1 ? await withDraws(yardstick.measuring, pooled, context.signal) : undefined;
  const parts = await timings.timed('report', () => heldOutParts(record, rows, single));
  const { intervals } = parts.estimates;
  const { remarks, section } = await judged.review({ run: record, intervals });
  const { metrics, evaluation } = record as RunRecord & { evaluation: Evaluation };
  const subject = { settings, registry, context, label, classes, rule, tested: folds, repeats, evaluation, metrics };
  const { outputs, described } = await timings.timed('evaluate', () => runChecks(subject));
  const { tables, ...added } = additionsOf(outputs);
  const details = {
    ...added,
    result: resultOf({ ...judged, pooled }),
    steps: [...steps, ...added.steps],
    learned: [...added.learned, ...learned],
    checks: [{ check: `${record.kind}`, sections: [section] }, ...described],
    remarks,
  };
  const writerOf = (table: Table) => async (path: string) => ({
    ...(await keepTable({ rows: table, output: { path }, notes: context }, () => undefined)),
    isPartial: false,
  });
  const all = Object.entries({ predictions: predictionsOf({ ...judged, pooled }), ...tables });
  throwIfAborted(context.signal);
  const run = await store.save(record.id, {
    details,
    ...parts,
    tables: Object.fromEntries(all.map(([name, table]) => [name, writerOf(table)])),
    async finish() {
      const findings = withAccepted(
        withAskedMetric(journal.raised, record.config.metric),
        record.config.accept as Acceptance[] | undefined,
      );
      const noted = { findings, warnings: warningsOf(findings), counts: journal.counts };
      const whole = { ...record, ...noted, timings: inMilliseconds(timings.seconds) };
      const draw = (): string => renderRunReport(withNameSoFar(whole, store), details, intervals, TASKS[record.task]);
      return { record: whole, report: await inTurns(drawingInSteps(draw)) };
    },
  });
  await refreshIndex(store, SILENT);
  return {
    runs: withNames([run], store),
    failures: [],
    files: [],
    store,
    ...failedOn(run.findings, place.options.failOn),
  };
}

/** As `runExperiment` gives its result. */
export const publicResult = ({ store: _, runs, ...rest }: PlanResult): ExperimentResult<RunWithTables> => ({
  runs: runs.map(withTables),
  ...rest,
});
