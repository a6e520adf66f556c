import type { Stage } from '../core/stage/stage.js';
import { type Model, predictorOf, releaseModel } from '../library/model.js';
import type { ModelBody } from '../model/file/data.js';
import { decodeModel } from '../model/file/file.js';
import { openModelData } from '../model/file/open.js';
import { builtInStages } from '../stages/built-in.js';

export interface ServedModel extends Model {
  body: ModelBody;
  file: string;
  /** Kept for the scoring process, as the file may since have been replaced or removed. */
  bytes: Buffer;
  release(): Promise<void>;
}

export async function servedModel(bytes: Buffer, file: string, plugins: readonly Stage[] = []): Promise<ServedModel> {
  const opened = await openModelData(decodeModel(bytes, file), file, builtInStages.with(plugins));
  const model = predictorOf(opened);
  return { ...model, body: opened.body, file, bytes, release: () => releaseModel(model) };
}
