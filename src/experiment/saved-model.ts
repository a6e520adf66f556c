// Models at a path that the experiment names: under `reuse`, or as the output `model`.

import { locate } from '../connectors/index.js';
import { invalidKey, refuseKeys } from '../connectors/place.js';
import { atKey } from '../core/errors.js';
import type { ModelData } from '../model/file/data.js';
import { readModelFile } from '../model/file/disk.js';
import { findModel, saveModel } from '../model/file/stored.js';
import { bestRun } from '../runs/store/select-model.js';
import type { RunStore } from '../runs/store/store.js';
import type { Experiment, RunContext } from './engine.js';
import { changedSettings, settingsFingerprint, shapingSettings } from './resolve.js';
import type { Output } from './schema.js';

export function reusePath({ settings: { reuse }, folder }: Experiment): string | undefined {
  if (typeof reuse !== 'string') return undefined;
  const { path } = locate<{ path?: string }>({ path: reuse }, folder);
  if (path === undefined) throw invalidKey('reuse', 'A model is a file, and cannot be kept in a database.');
  return path;
}

async function latestInStore(experiment: Experiment, store: RunStore): ReturnType<RunContext['savedModel']> {
  const runs = store.list().filter((run) => run.experiment === experiment.name && run.model);
  const latestGrid = runs.filter(({ batch }) => batch === runs.at(-1)?.batch);
  const same = latestGrid.findLast(({ config }) => changedSettings(config, experiment).length === 0);
  const run = same ?? bestRun(latestGrid);
  if (!run?.model) return undefined;
  return {
    path: run.model,
    model: await readModelFile(run.model, experiment.catalog.models),
    changed: changedSettings(run.config, experiment),
  };
}

export async function savedModel(experiment: Experiment, store: RunStore): ReturnType<RunContext['savedModel']> {
  const path = reusePath(experiment);
  if (path === undefined) return latestInStore(experiment, store);
  const model = await atKey(['reuse'], () => findModel(path, experiment.catalog.models));
  if (!model) return undefined;
  if (model.config) return { path, model, changed: changedSettings(model.config, experiment) };
  return { path, model, changed: model.settings === settingsFingerprint(experiment) ? [] : ['see `assay inspect`'] };
}

/** Saves a copy of the model with its settings, because the copy may be loaded where the run's record is missing. */
export const saveCopy = (path: string, model: ModelData, experiment: Experiment, replace: boolean): Promise<void> =>
  saveModel(path, { ...model, config: shapingSettings(experiment) }, replace);

export function checkModelOutput(output: Output): void {
  refuseKeys(output, (key) => !['table', 'path', 'mode'].includes(key), 'a model');
  if (output.mode === 'append' || output.mode === 'upsert')
    throw invalidKey('mode', `A model takes no ${output.mode}.`);
}
