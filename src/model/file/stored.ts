// Reads and saves models at any path: on this machine, in HDFS or in S3.

import { existsSync } from 'node:fs';
import { filesAt } from '../../connectors/index.js';
import { alreadyExists, isUrl } from '../../connectors/place.js';
import { callInTurns } from '../../numeric/steps.js';
import type { TaskModel } from '../task-model.js';
import type { ModelData } from './data.js';
import { readModelFile, writeModel } from './disk.js';
import { decodeModel, encodeModel, MAX_BYTES } from './file.js';
import { remoteBytes } from './remote.js';

/** Undefined only when the store says that there is no such file. */
export async function findModel(path: string, models: readonly TaskModel[]): Promise<ModelData | undefined> {
  if (!isUrl(path)) return existsSync(path) ? readModelFile(path, models) : undefined;
  const bytes = await remoteBytes(path, MAX_BYTES);
  return bytes && decodeModel(bytes, path, models);
}

export async function saveModel(path: string, model: ModelData, replace: boolean): Promise<void> {
  if (isUrl(path)) return (await filesAt(path)).save(path, await callInTurns(encodeModel, [model]), replace);
  if (!replace && existsSync(path)) throw alreadyExists({ path }, 'overwrite');
  await writeModel(path, model);
}
