import { dirname, relative } from 'node:path';
import type { Context } from '../core/context.js';
import { atKey } from '../core/errors.js';
import { columnsOfModel } from '../model/file/data.js';
import { resultFacts } from '../model/file/facts.js';
import { inTurns } from '../numeric/steps.js';
import { drawingInSteps } from '../report/figure.js';
import { renderRunReport } from '../report/run-report.js';
import { heldOutParts, withRowsIdentity } from '../runs/held-out/keep.js';
import { withNameSoFar } from '../runs/names/named.js';
import type { RunRecord, StoredRun } from '../runs/store/record.js';
import type { RunStore } from '../runs/store/store.js';
import type { Experiment, RunContext } from './engine.js';
import { keepRunTable } from './kept-tables.js';
import { measureRun } from './measured-run.js';
import { writeOutputs } from './outputs.js';
import { type Config, isConfig } from './overrides.js';
import type { PreparedData } from './prepared-data.js';
import { reusePath, saveCopy, savedModel } from './saved-model.js';
import { seenRowsOf } from './seen-rows.js';

export interface RunSetting {
  preparedData: PreparedData;
  store: RunStore;
  batch: string;
  about: Pick<RunRecord, 'note' | 'git'>;
  context: Context;
  nextSearch?: RunContext['nextSearch'];
  /** Whether this run, now that its metrics are known, should write the output that goes to `target`. */
  writes(record: RunRecord, target: string): boolean;
  /** Whether an earlier run of the grid has written it. */
  isWritten(target: string): boolean;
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

/** Bun and Deno also name the version of Node that they imitate. */
export function runtimeVersions(): Record<string, string> {
  const { node, bun, deno } = process.versions;
  return { node, ...(bun && { bun }), ...(deno && { deno }) };
}

export const inMilliseconds = (seconds: Record<string, number>): Record<string, number> =>
  Object.fromEntries(Object.entries(seconds).map(([name, value]) => [name, Math.round(value * 1000) / 1000]));

/** Runs one combination of a grid, and stores it. */
export async function runOne(
  experiment: Experiment,
  setting: RunSetting,
): Promise<{ run: StoredRun; files: string[] }> {
  const { preparedData, store } = setting;
  const measured = await measureRun(experiment, {
    ...setting,
    id: () => store.newId(),
    savedModel: () => savedModel(experiment, store),
  });
  const { outcome, model, context, timings, findingsSoFar } = measured;
  const { details, heldOut, heldOutRows, tables } = outcome;
  const { assay, ...versions } = measured.record.versions;
  const { timings: _, ...measures } = await withRowsIdentity(measured.record, heldOutRows);
  const record: RunRecord = {
    ...measures,
    batch: setting.batch,
    versions: { assay, ...runtimeVersions(), ...versions },
    ...setting.about,
    origin: originOf(experiment, store),
    timings: {},
  };
  const wanted = (target: string): boolean => setting.writes(record, target);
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
      timings.timed('write', () => keepRunTable({ name, rows, path }, experiment, preparedData, context)),
  ]);
  const parts = await timings.timed('report', () => heldOutParts(record, heldOutRows, heldOut));
  const { modelRows } = outcome;
  const seenRows =
    modelRows && model && (await timings.timed('report', () => seenRowsOf(modelRows, model.id, columnsOfModel(model))));
  const run = await store.save(record.id, {
    details,
    ...parts,
    seenRows,
    model,
    tables: Object.fromEntries(writers),
    async finish() {
      const soFar = { ...record, ...findingsSoFar(), timings: inMilliseconds(timings.seconds) };
      const report = await timings.timed('report', () =>
        inTurns(
          drawingInSteps(() =>
            renderRunReport(withNameSoFar(soFar, store), details, parts.estimates.intervals, experiment.task),
          ),
        ),
      );
      return { report, record: { ...soFar, timings: inMilliseconds(timings.seconds) } };
    },
  });
  return { run, files };
}
