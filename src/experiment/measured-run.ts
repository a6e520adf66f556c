// The part of a run that writes nothing: it fits, checks and measures.

import { withAccepted } from '../core/accept.js';
import { type Context, Journal, SILENT, withNotes } from '../core/context.js';
import { throwIfAborted } from '../core/errors.js';
import { warningsOf } from '../core/findings.js';
import { assayVersion } from '../core/system/package.js';
import { fileSource } from '../data/options.js';
import { withAskedMetric } from '../metrics/findings.js';
import type { ModelData, ModelInput } from '../model/file/data.js';
import type { RunRecord } from '../runs/store/record.js';
import { newId } from '../runs/store/run-id.js';
import { checkSteps, runWithChecks } from './checks.js';
import { type Experiment, type Outcome, type RunContext, runLoopOf, statedTimezone } from './engine.js';
import { excusingUsualFeatures, withLikelyCause } from './prep-context.js';
import { type PreparedData, Timings } from './prepared-data.js';
import { rankingMetric, resolvedConfig, settingsFingerprint } from './resolve.js';
import { exceptSpecialCodes } from './special-codes.js';

export interface MeasureSetting {
  preparedData: PreparedData;
  context: Context;
  savedModel: RunContext['savedModel'];
  /** The run's id. Default: a new one. */
  id?(): string;
  nextSearch?: RunContext['nextSearch'];
}

export interface RunMeasurement {
  /** It has no batch, origin or timings yet. */
  record: RunRecord;
  outcome: Outcome;
  model?: ModelData;
  /** Later steps of the run, such as writing its outputs, report to this context and add to these timings. */
  context: Context;
  timings: Timings;
  findingsSoFar(): Pick<RunRecord, 'findings' | 'warnings'>;
}

export function runContextOf(
  experiment: Experiment,
  preparedData: PreparedData,
  savedModel: RunContext['savedModel'],
  context: Context,
  timings = new Timings(),
): RunContext {
  const { relation, tables, roles, engine, shared } = preparedData;
  return {
    experiment,
    relation,
    tables,
    roles,
    stages: preparedData.stages,
    session: engine.session,
    isInMemory: engine.name === 'memory',
    context,
    timed: timings.timed,
    shared: (key, work, notes = context) => shared.get([context.seed, key], work, context, notes),
    savedModel,
  };
}

function inputsOf(experiment: Experiment, { used, sources, records }: PreparedData): ModelInput[] {
  const { settings } = experiment;
  const timezone = statedTimezone(experiment);
  return used.map((name) => {
    const source = settings.data[name];
    const given =
      'sample' in source ? Object.entries(source).filter(([key]) => key === 'columns') : Object.entries(source);
    const options = given.filter(([key]) => key !== 'path' && key in fileSource.shape);
    const { fingerprint = '', place, detected = {} } = records.find((record) => record.name === name) ?? {};
    const dialect = typeof detected.delimiter === 'string' ? { delimiter: detected.delimiter } : {};
    return {
      name,
      fingerprint,
      ...(place && { place }),
      columns: sources.get(name)?.columns ?? [],
      ...dialect,
      ...((place || 'url' in source) && { database: timezone ? { timezone } : {} }),
      options: Object.fromEntries(options),
    };
  });
}

/** A record stays small, because listing the runs reads every one. */
const MAX_RECORDED_COLUMNS = 200;

function sourceColumns({ sources }: PreparedData): RunRecord['columns'] {
  const narrow = [...sources].filter(([, { columns }]) => columns.length <= MAX_RECORDED_COLUMNS);
  return Object.fromEntries(narrow.map(([table, { columns }]) => [table, columns.map(({ name }) => name)]));
}

function modelOf(
  experiment: Experiment,
  preparedData: PreparedData,
  record: RunRecord,
  { model }: Outcome,
): ModelData | undefined {
  if (!model || !experiment.task.model) return undefined;
  return {
    experiment: record.experiment,
    run: record.id,
    createdAt: record.createdAt,
    assayVersion: record.versions.assay,
    settings: record.fingerprints.settings,
    timezone: experiment.settings.timezone,
    inputs: inputsOf(experiment, preparedData),
    prep: preparedData.replayed,
    ...(experiment.settings.accept && { accept: experiment.settings.accept }),
    findings: record.findings,
    ...model,
    traits: experiment.task.model.traitsOf(model.body),
  };
}

/** Throws any error that the names and types of the columns reveal. Nothing is fitted. */
export async function checkAgainstColumns(
  experiment: Experiment,
  { preparedData, context, savedModel }: MeasureSetting,
): Promise<void> {
  const task = await runLoopOf(experiment, preparedData.engine);
  checkSteps(experiment, task.checks);
  await task.check(runContextOf(experiment, preparedData, savedModel, withNotes(context, SILENT)));
}

export async function measureRun(experiment: Experiment, setting: MeasureSetting): Promise<RunMeasurement> {
  const { preparedData, savedModel } = setting;
  const { engine } = preparedData;
  const { settings } = experiment;
  const { checks } = experiment.registry;
  const journal = new Journal();
  preparedData.journal.replayInto(exceptSpecialCodes(experiment, journal));
  const used: Record<string, string> = {};
  const recordVersions = (versions: typeof used): unknown => Object.assign(used, versions);
  const context = {
    ...withNotes(setting.context, excusingUsualFeatures(preparedData.roles, journal)),
    recordVersions,
    seed: settings.seed,
  };
  const timings = new Timings();
  Object.assign(timings.seconds, preparedData.timings);

  const task = await runLoopOf(experiment, engine);
  const runContext = runContextOf(experiment, preparedData, savedModel, context, timings);
  const outcome = await runWithChecks(task, { ...runContext, nextSearch: setting.nextSearch }).catch((error) =>
    Promise.reject(withLikelyCause(error, preparedData.journal.findings)),
  );
  throwIfAborted(context.signal);
  const { metrics, trainMetrics, trainSample, seedLuck, baseline, evaluation } = outcome;
  const findingsSoFar = (): Pick<RunRecord, 'findings' | 'warnings'> => {
    const findings = withAccepted(withAskedMetric(journal.raised, settings.metric), settings.accept);
    return { findings, warnings: warningsOf(findings) };
  };
  const record: RunRecord = {
    id: (setting.id ?? newId)(),
    experiment: experiment.name,
    task: settings.task,
    batch: '',
    createdAt: new Date().toISOString(),
    engine: engine.name,
    params: { ...experiment.params, ...outcome.params },
    config: resolvedConfig(experiment),
    fingerprints: { data: preparedData.fingerprint, settings: settingsFingerprint(experiment) },
    versions: { assay: assayVersion(), ...engine.versions, ...used },
    sources: preparedData.records,
    columns: sourceColumns(preparedData),
    metric: rankingMetric(settings),
    metrics,
    ...(trainMetrics && { trainMetrics }),
    ...(trainSample && { trainSample }),
    ...(seedLuck && { seedLuck }),
    baseline,
    evaluation,
    ...findingsSoFar(),
    counts: journal.counts,
    ...(checks.length > 0 && {
      pluginChecks: Object.fromEntries(checks.map(({ type, findings }) => [type, Object.keys(findings)])),
    }),
    timings: {},
  };
  const model = modelOf(experiment, preparedData, record, outcome);
  return { record, outcome, model, context, timings, findingsSoFar };
}
