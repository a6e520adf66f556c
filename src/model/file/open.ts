import { AssayError, messageOf } from '../../core/errors.js';
import type { Registry } from '../../core/stage/registry.js';
import type { PrepStep } from '../../core/stage/stage.js';
import { leftOutOfBundle } from '../../core/system/package.js';
import { resolvePrep } from '../../prep/run.js';
import { loadScorer, type Scorer } from '../predict/scorer.js';
import type { LabelTraits, TableTraits } from '../traits.js';
import { type ModelData, type RowModelData, scoresRows } from './data.js';
import { damagedModel } from './file.js';

interface Opened {
  file: string;
  registry: Registry;
  steps: PrepStep[];
}

export type OpenRowModel = RowModelData & Opened & { score: Scorer };
export type OpenLabelledModel = OpenRowModel & { traits: { label: LabelTraits } };
export type OpenTableModel = ModelData & Opened & { traits: TableTraits; score?: undefined };
/** A model file with its stages found and loaded. */
export type OpenModel = OpenRowModel | OpenTableModel;

/**
 * Turns an unexpected error into one about the model file: a stage throws such errors when its saved state is damaged.
 */
export function blameModel(error: unknown, file: string): AssayError {
  if (error instanceof AssayError) return error;
  if (/MODULE_NOT_FOUND$/.test(`${(error as NodeJS.ErrnoException | undefined)?.code}`))
    return leftOutOfBundle(/'([^']+)'/.exec(messageOf(error))?.[1] ?? 'a package', error);
  return damagedModel(file, `The model's content is not valid: ${messageOf(error)}.`, error);
}

/** `file` is the model's name in messages. */
export async function openModelData(data: ModelData, file: string, registry: Registry): Promise<OpenModel> {
  try {
    for (const { type } of data.prep) registry.saved('prep', type);
    const opened = { file, registry, steps: resolvePrep(data.prep, registry) };
    if (!scoresRows(data)) return { ...data, ...opened, traits: data.traits as TableTraits };
    return { ...data, ...opened, score: await loadScorer(data.body, data.traits, registry) };
  } catch (error) {
    throw Object.assign(blameModel(error, file), { file });
  }
}
