import { dirname, relative } from 'node:path';
import { withAccepted } from '../core/accept.js';
import { type Context, Journal, withNotes } from '../core/context.js';
import { atKey, throwIfAborted } from '../core/errors.js';
import { warningsOf } from '../core/findings.js';
import { assayVersion } from '../core/system/package.js';
import { fileSource } from '../data/options.js';
import type { ModelData, ModelInput } from '../model/file/data.js';
import { resultFacts } from '../model/file/facts.js';
import { renderRunReport } from '../report/run-report.js';
import { headlineEstimates } from '../runs/compare/intervals.js';
import type { RunRecord, StoredRun } from '../runs/store/record.js';
import { newId } from '../runs/store/run-id.js';
import type { RunStore } from '../runs/store/store.js';
import { runWithChecks } from './checks.js';
import { type Experiment, type Outcome, type RunContext, runLoopOf, statedTimezone } from './engine.js';
import { writeOutputs } from './outputs.js';
import { type Config, isConfig } from './overrides.js';
import { type PreparedData, Timings } from './prepared-data.js';
import { rankingMetric, resolvedConfig, settingsFingerprint } from './resolve.js';
import { reusePath, saveCopy, savedModel } from './saved-model.js';
import { exceptSpecialCodes } from './special-codes.js';

export interface RunSetting {
  preparedData: PreparedData;
  store: RunStore;
  batch: string;
  about: Pick<RunRecord, 'note' | 'git'>;
  context: Context;
  /** Whether this run, now that its metrics are known, should write the output that goes to `target`. */
  writes(record: RunRecord, target: string): boolean;
  /** Whether an earlier run of the grid has written it. */
  isWritten(target: string): boolean;
}

export function runContextOf(
  experiment: Experiment,
  preparedData: PreparedData,
  store: RunStore,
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
    context,
    timed: timings.timed,
    shared: (key, work, notes = context) => shared.get([context.seed, key], work, context, notes),
    savedModel: () => savedModel(experiment, store),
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
    ...model,
    traits: experiment.task.model.traitsOf(model.body),
  };
}

function originOf({ folder, written, params }: Experiment, store: RunStore): RunRecord['origin'] {
  const { grid: _, outputs: __, ...keys } = written;
  const tables = Object.entries(written.data as Config).map(([name, source]) => [
    name,
    isConfig(source) && Array.isArray(source.rows) ? { rowsFromMemory: source.rows.length } : source,
  ]);
  return {
    folder: relative(dirname(store.reports), folder),
    written: { ...keys, data: Object.fromEntries(tables) },
    gridKeys: Object.keys(params),
  };
}

const inMilliseconds = (seconds: Record<string, number>): Record<string, number> =>
  Object.fromEntries(Object.entries(seconds).map(([name, value]) => [name, Math.round(value * 1000) / 1000]));

/** Runs one combination of a grid, and stores it. */
export async function runOne(
  experiment: Experiment,
  setting: RunSetting,
): Promise<{ run: StoredRun; files: string[] }> {
  const { preparedData, store } = setting;
  const { engine } = preparedData;
  const { settings } = experiment;
  const { checks } = experiment.registry;
  const journal = new Journal();
  preparedData.journal.replayInto(exceptSpecialCodes(experiment, journal));
  const used: Record<string, string> = {};
  const recordVersions = (versions: typeof used): unknown => Object.assign(used, versions);
  const context = { ...withNotes(setting.context, journal), recordVersions, seed: settings.seed };
  const timings = new Timings();
  Object.assign(timings.seconds, preparedData.timings);

  const task = await runLoopOf(experiment, engine);
  const runContext = runContextOf(experiment, preparedData, store, context, timings);
  const outcome = await runWithChecks(task, runContext);
  throwIfAborted(context.signal);
  const { metrics, baseline, evaluation, details, heldOut, tables } = outcome;
  const findingsSoFar = (): Pick<RunRecord, 'findings' | 'warnings'> => {
    const findings = withAccepted(journal.findings, settings.accept);
    return { findings, warnings: warningsOf(findings) };
  };
  const record: RunRecord = {
    id: newId(),
    experiment: experiment.name,
    task: settings.task,
    batch: setting.batch,
    createdAt: new Date().toISOString(),
    engine: engine.name,
    params: { ...experiment.params, ...outcome.params },
    config: resolvedConfig(experiment),
    fingerprints: { data: preparedData.fingerprint, settings: settingsFingerprint(experiment) },
    versions: { assay: assayVersion(), node: process.versions.node, ...engine.versions, ...used },
    sources: preparedData.records,
    metric: rankingMetric(settings),
    metrics,
    baseline,
    evaluation,
    ...findingsSoFar(),
    counts: journal.counts,
    ...(checks.length > 0 && {
      pluginChecks: Object.fromEntries(checks.map(({ type, findings }) => [type, Object.keys(findings)])),
    }),
    ...setting.about,
    origin: originOf(experiment, store),
    timings: {},
  };
  const wanted = (target: string): boolean => setting.writes(record, target);
  const model = modelOf(experiment, preparedData, record, outcome);
  const files = await timings.timed('write', async () => {
    // The model is saved first, so that no output comes from a model that could not be saved.
    const path = outcome.params?.reuse === 'fitted' ? reusePath(experiment) : undefined;
    if (path && model) await atKey(['reuse'], () => saveCopy(path, model, experiment, false));
    const facts = { ...(model && resultFacts(model)), ...outcome.facts };
    const written = await writeOutputs(
      experiment,
      preparedData,
      { tables, model, facts, id: record.id, wanted, isWritten: setting.isWritten },
      context,
    );
    return path ? [path, ...written] : written;
  });
  const writers = Object.entries(tables).map(([name, rows]) => [
    name,
    (path: string) =>
      timings.timed('write', async () =>
        engine.write((await engine.portion?.(name, rows, context)) ?? rows, { path }, context),
      ),
  ]);
  const estimates = await timings.timed('report', () => headlineEstimates(record, heldOut));
  const run = await store.save(record.id, {
    details,
    heldOut,
    estimates,
    model,
    tables: Object.fromEntries(writers),
    async finish() {
      const soFar = { ...record, ...findingsSoFar(), timings: inMilliseconds(timings.seconds) };
      const report = await timings.timed('report', () =>
        renderRunReport(soFar, details, estimates.intervals, experiment.task),
      );
      return { report, record: { ...soFar, timings: inMilliseconds(timings.seconds) } };
    },
  });
  return { run, files };
}
