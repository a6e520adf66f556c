import { AssayError, messageOf } from '../../core/errors.js';
import type { Registry } from '../../core/stage/registry.js';
import type { PrepStep } from '../../core/stage/stage.js';
import { leftOutOfBundle } from '../../core/system/package.js';
import type { ForecastBody } from '../../forecasting/body.js';
import { resolvePrep } from '../../prep/run.js';
import { loadScorer, type Scorer } from '../predict/scorer.js';
import type { ModelData, RowBody } from './data.js';
import { damagedModel, type ModelSource, nameOfModel, readModel } from './file.js';

interface Opened<Body extends RowBody | ForecastBody> extends ModelData<Body> {
  file: string;
  registry: Registry;
  steps: PrepStep[];
}

export type OpenRowModel = Opened<RowBody> & { score: Scorer };
export type OpenForecast = Opened<ForecastBody> & { score?: undefined };
/** A model file with its stages found and loaded. */
export type OpenModel = OpenRowModel | OpenForecast;

/** What a stage throws on state that it did not write is a fault of the file. */
export function blameModel(error: unknown, file: string): AssayError {
  if (error instanceof AssayError) return error;
  if (/MODULE_NOT_FOUND$/.test(`${(error as NodeJS.ErrnoException | undefined)?.code}`))
    return leftOutOfBundle(/'([^']+)'/.exec(messageOf(error))?.[1] ?? 'a package', error);
  return damagedModel(file, `The model's content is not valid: ${messageOf(error)}.`, error);
}

export async function openModel(source: ModelSource, registry: Registry): Promise<OpenModel> {
  return openModelData(await readModel(source), nameOfModel(source), registry);
}

/** `file` is what messages call the model. */
export async function openModelData(
  { body, ...data }: ModelData,
  file: string,
  registry: Registry,
): Promise<OpenModel> {
  try {
    for (const { type } of data.prep) registry.saved('prep', type);
    const opened = { ...data, file, registry, steps: resolvePrep(data.prep, registry) };
    return body.task === 'forecast'
      ? { ...opened, body }
      : { ...opened, body, score: await loadScorer(body, registry) };
  } catch (error) {
    throw Object.assign(blameModel(error, file), { file });
  }
}
