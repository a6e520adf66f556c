// Reads and writes model files by their paths.
import { readFile, stat } from 'node:fs/promises';
import { isAnyArrayBuffer, isUint8Array } from 'node:util/types';
import { isUrl } from '../../connectors/place.js';
import { AssayError } from '../../core/errors.js';
import { writeFileAtomically } from '../../core/system/atomic.js';
import { callInTurns } from '../../numeric/steps.js';
import type { TaskModel } from '../task-model.js';
import type { ModelData } from './data.js';
import { decodeModel, encodeModel, MAX_BYTES, type ModelSource, modelOfBytes, tooLarge } from './file.js';

export const writeModel = async (path: string, model: ModelData): Promise<void> =>
  writeFileAtomically(path, await callInTurns(encodeModel, [model]));

export async function readModelBytes(file: string): Promise<Buffer> {
  const stored = isUrl(file) && (await (await import('./remote.js')).remoteBytes(file, MAX_BYTES));
  if (stored) return stored;
  const found = await stat(file).catch(() => undefined);
  if (!found?.isFile()) throw new AssayError('FILE_NOT_FOUND', `There is no model file ${file}.`);
  if (found.size > MAX_BYTES) throw tooLarge(file);
  return readFile(file);
}

export async function readModelFile(file: ModelSource, models: readonly TaskModel[]): Promise<ModelData> {
  if (isUint8Array(file) || isAnyArrayBuffer(file)) return modelOfBytes(file, models);
  return decodeModel(await readModelBytes(file), file, models);
}
