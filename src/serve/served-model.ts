import type { Plugin } from '../core/stage/stage.js';
import { type Model, predictorOf, releaseModel } from '../library/model.js';
import { columnsOfModel } from '../model/file/data.js';
import { decodeModel } from '../model/file/file.js';
import { openModelData } from '../model/file/open.js';
import type { ModelTraits } from '../model/traits.js';
import { builtInStages } from '../stages/built-in.js';
import { TASK_MODELS } from '../tasks/models.js';

export interface ServedModel extends Model {
  traits: ModelTraits;
  /** The names of the columns that its pipeline reads. */
  features: string[];
  file: string;
  /** Kept for the scoring process, as the file may since have been replaced or removed. */
  bytes: Buffer;
  release(): Promise<void>;
}

export async function servedModel(bytes: Buffer, file: string, plugins: readonly Plugin[] = []): Promise<ServedModel> {
  const opened = await openModelData(decodeModel(bytes, file, TASK_MODELS), file, builtInStages.with(plugins));
  const model = predictorOf(opened);
  const features = columnsOfModel(opened).map(({ name }) => name);
  return { ...model, traits: opened.traits, features, file, bytes, release: () => releaseModel(model) };
}
