// All that the in-memory functions need from Node. Each part is loaded only when it is used.

import { statSync } from 'node:fs';
import { isUrl } from '../connectors/place.js';
import type { Plugin } from '../core/stage/stage.js';
import type { SqlOpener } from '../engines/memory/engine.js';
import type { Config } from '../experiment/overrides.js';
import type { ModelData } from '../model/file/data.js';
import { MODEL_EXTENSION } from '../model/file/file.js';
import type { Chosen } from '../runs/store/chosen-run.js';
import { notesFor } from './context.js';
import type { ModelOptions, RunSelector } from './store.js';

/** Refuses what this platform cannot do, before the experiment is read. Node can do everything. */
export function refuseUnavailable(_experiment: Config): void {}

/** Loads the modules that an experiment names under `plugins`, relative to the current folder. */
export async function importPlugins(names: readonly string[]): Promise<Plugin[]> {
  if (names.length === 0) return [];
  return (await import('../stages/plugins.js')).importPlugins(names, process.cwd());
}

/** The file of the model that a path, a run or a name stands for. A path does not load the store of runs. */
export async function findModel(model: RunSelector, options: ModelOptions): Promise<{ file: string } & Chosen> {
  const isFile = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFile() ?? false;
  if (typeof model === 'string' && (model.endsWith(MODEL_EXTENSION) || isUrl(model) || isFile(model)))
    return { file: model };
  return (await import('./store.js')).modelFileOf(model, options, notesFor(options));
}

export const openSql: SqlOpener = async (options) => (await import('../data/session.js')).openSession(options);

/** Replaces any file at that path, which may be in HDFS or S3. */
export const saveModelAt = async (path: string, model: ModelData): Promise<void> =>
  (await import('../model/file/stored.js')).saveModel(path, model, true);
