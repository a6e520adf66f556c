// Reads a saved model of any task.
import type { Registry } from '../core/stage/registry.js';
import type { ModelData } from '../model/file/data.js';
import { readModelFile } from '../model/file/disk.js';
import { type ModelSource, nameOfModel } from '../model/file/file.js';
import { type OpenModel, openModelData } from '../model/file/open.js';
import { TASK_MODELS } from './models.js';

export const readModel = (source: ModelSource): Promise<ModelData> => readModelFile(source, TASK_MODELS);

/** Reads the model and loads its stages. */
export const openModel = async (source: ModelSource, registry: Registry): Promise<OpenModel> =>
  openModelData(await readModel(source), nameOfModel(source), registry);
