// All that the in-memory functions need from Node. Each part is loaded only when it is used.
import type { Plugin } from '../core/stage/stage.js';
import type { SqlOpener } from '../engines/memory/engine.js';
import type { Config } from '../experiment/overrides.js';
import type { ModelData } from '../model/file/data.js';

/** Refuses what this platform cannot do, before the experiment is read. Node can do everything. */
export function refuseUnavailable(_experiment: Config): void {}

/** Loads the modules that an experiment names under `plugins`, relative to the current folder. */
export async function importPlugins(names: readonly string[]): Promise<Plugin[]> {
  if (names.length === 0) return [];
  const { importPlugin } = await import('../stages/plugins.js');
  return (await Promise.all(names.map((name) => importPlugin(name, process.cwd())))).flat();
}

export const openSql: SqlOpener = async (options) => (await import('../data/session.js')).openSession(options);

/** Replaces any file at that path, which may be in HDFS or S3. */
export const saveModelAt = async (path: string, model: ModelData): Promise<void> =>
  (await import('../model/file/stored.js')).saveModel(path, model, true);
