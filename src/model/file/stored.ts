// Models at any path: on this machine, in HDFS or in S3.
import { existsSync } from 'node:fs';
import { filesAt } from '../../connectors/index.js';
import { alreadyExists, isUrl } from '../../connectors/place.js';
import type { ModelData } from './data.js';
import { decodeModel, encodeModel, MAX_BYTES, readModel, writeModel } from './file.js';

export const storedBytes = async (url: string): Promise<Buffer | undefined> =>
  (await filesAt(url)).load(url, MAX_BYTES);

/** Undefined only when the store says that there is no such file. */
export async function findModel(path: string): Promise<ModelData | undefined> {
  if (!isUrl(path)) return existsSync(path) ? readModel(path) : undefined;
  const bytes = await storedBytes(path);
  return bytes && decodeModel(bytes, path);
}

export async function saveModel(path: string, model: ModelData, replace: boolean): Promise<void> {
  if (isUrl(path)) return (await filesAt(path)).save(path, encodeModel(model), replace);
  if (!replace && existsSync(path)) throw alreadyExists({ path }, 'overwrite');
  await writeModel(path, model);
}
