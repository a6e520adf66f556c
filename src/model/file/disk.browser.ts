import { needsNode } from '../../core/system/needs-node.js';
import type { Replaces } from '../../core/system/replaces.js';
import type { TaskModel } from '../task-model.js';
import { type ModelData, scoresRows } from './data.js';
import { type ModelSource, modelOfBytes } from './file.js';

export async function writeModel(): Promise<never> {
  throw needsNode('Writing a file');
}

export async function readModelBytes(): Promise<never> {
  throw needsNode('Loading a model by its path', {
    hint: "Pass its bytes, a Blob or a Response, as in loadModel(await fetch('late.assay')).",
  });
}

export async function readModelFile(source: ModelSource, models: readonly TaskModel[]): Promise<ModelData> {
  if (typeof source === 'string') return readModelBytes();
  const model = modelOfBytes(source, models);
  const hint = 'Predict with it in Node, for example behind `assay serve`.';
  if (!scoresRows(model)) throw needsNode(`A model of the task "${model.body.task}"`, { hint });
  if (model.prep.length === 0) return model;
  const types = [...new Set(model.prep.map(({ type }) => type))];
  throw needsNode(`A model with prep (${types.join(', ')})`, { hint });
}

type _Checked = Replaces<typeof import('./disk.js'), typeof import('./disk.browser.js')>;
