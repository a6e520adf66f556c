import type { SourcePlace, TargetPlace } from '../connectors/connector.js';
import { connectorOf, writeTarget } from '../connectors/index.js';
import { refuseUnsafeOverwrite } from '../connectors/overwrite.js';
import { Journal, raise } from '../core/context.js';
import type { Count } from '../core/counts.js';
import type { Finding } from '../core/findings.js';
import type { Table } from '../core/table/table.js';
import { withReadingWarnings } from '../data/reading-notes.js';
import { refuseOverwrite } from '../experiment/outputs.js';
import { keysOf, sourceFrom, sourcesGiven, targetFrom } from '../experiment/places.js';
import type { Metrics } from '../metrics/metrics.js';
import { resultFacts } from '../model/file/facts.js';
import { positiveClass } from '../model/file/info.js';
import { predictInto, type Sink } from '../model/predict/predict.js';
import type { Chosen } from '../runs/store/chosen-run.js';
import { builtInStages } from '../stages/built-in.js';
import { openModel } from '../tasks/model-files.js';
import { createContext } from './context.js';
import { checkFailOn, type FailedOn, type FailOnOptions, notedBy, outOfReachOfPrediction } from './fail-on.js';
import type { LoadOptions, PredictOptions } from './model.js';
import { type ModelOptions, modelFileOf, type RunSelector } from './store.js';

export interface FilePrediction extends FailedOn, Chosen {
  rows: number;
  /** Null unless the data has the label. */
  metrics: Metrics | null;
  /** Of two classes, the one whose probability or score is given. */
  positive?: string;
  findings: Finding[];
  /** The messages of the findings above `info`. */
  warnings: string[];
  counts: Count[];
}

type FileOptions = LoadOptions & FailOnOptions & Omit<PredictOptions, 'onWarning' | 'onFinding'>;

/**
 * Predicts in bounded memory from a file or a store, into a file, a store or a function. A forecast needs no `source`.
 *
 * @example
 * await predictFile('late.assay', 'applicants.csv', 'predictions.csv', { keep: ['region'] });
 */
export async function predictFile(
  name: RunSelector,
  from: string | SourcePlace | undefined,
  to: string | TargetPlace | ((batch: Table) => void),
  options: FileOptions & Pick<ModelOptions, 'dir' | 'onChosen'> = {},
): Promise<FilePrediction> {
  const journal = new Journal();
  const { file, ...choice } = await modelFileOf(name, options, journal);
  return { ...choice, ...(await predictWith(file, journal, from, to, options)) };
}

/** `journal` holds what was found while the model was chosen. */
export async function predictWith(
  modelPath: string,
  journal: Journal,
  from: string | SourcePlace | undefined,
  to: string | TargetPlace | ((batch: Table) => void),
  options: FileOptions,
): Promise<FilePrediction> {
  const { plugins = [], data, asOf, horizon, intervals, contributions, reasons, keep } = options;
  const keys = (place: string | object): object => (typeof place === 'string' ? keysOf(place) : place);
  const source = from === undefined ? undefined : sourceFrom(keys(from), 'source');
  const target = typeof to === 'function' ? to : targetFrom(keys(to), 'target');
  const others = sourcesGiven(data);
  await checkFailOn(options.failOn, plugins);
  const model = await openModel(modelPath, builtInStages.with(plugins));
  if (typeof target !== 'function') {
    const places = [source ?? [], Object.values(others).filter((other) => !Array.isArray(other))].flat();
    const inputs = [...places, { path: modelPath }].map((place) => ({ source: place as SourcePlace, at: [] }));
    await refuseUnsafeOverwrite(target, [], inputs, options.signal);
    if (target.url) await connectorOf(target)?.probe?.(target, options.signal);
  }
  raise(journal, ...outOfReachOfPrediction(options.failOn));
  const context = createContext(options, journal);
  let rows = 0;
  const sink: Sink = async (batches, inputs) => {
    if (typeof target !== 'function') {
      if (target.path) refuseOverwrite(target.path, [...inputs, modelPath]);
      rows = await writeTarget(target, batches, { context, timezone: model.timezone, ...resultFacts(model) });
      return;
    }
    for await (const batch of batches) {
      rows += batch.rowCount;
      target(batch);
    }
  };
  const request = {
    main: source,
    others,
    asOf,
    horizon,
    intervals,
    contributions,
    reasons,
    keep,
    measure: true,
  };
  const metrics = await predictInto(model, request, sink, context).catch((error) =>
    Promise.reject(withReadingWarnings(error, journal.raised)),
  );
  return {
    rows,
    metrics: metrics ?? null,
    positive: positiveClass(model),
    ...notedBy(journal, model.accept, options.failOn),
  };
}
