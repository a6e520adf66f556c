import { withAccepted } from '../core/accept.js';
import { Journal, type Notes } from '../core/context.js';
import { describeCounts } from '../core/counts.js';
import { AssayError } from '../core/errors.js';
import { type Finding, warningsOf } from '../core/findings.js';
import type { Plugin } from '../core/stage/stage.js';
import { eachRow } from '../core/table/each-row.js';
import type { Row, Table } from '../core/table/table.js';
import { isColumns, type OpenData, plainRowsOf, snapshotOf } from '../data/memory/fields.js';
import type { ExplainOptions } from '../model/explain/explain.js';
import { encodeModel, isModelBytes } from '../model/file/file.js';
import { describeModel, type ModelInfo } from '../model/file/info.js';
import { blameModel, type OpenModel } from '../model/file/open.js';
import { restoreGiven } from '../model/predict/as-given.js';
import { directPredictor } from '../model/predict/direct.js';
import { finished, openRows, refuseOptionsAsRows, refusePartialFields, underRows } from '../model/predict/rows.js';
import type { NewData } from '../model/replay/inputs.js';
import type { withReplay } from '../model/replay/replay.js';
import type { StandingPrep } from '../model/replay/standing-prep.js';
import { inTurns } from '../numeric/steps.js';
import type { Chosen } from '../runs/store/chosen-run.js';
import { builtInStages } from '../stages/built-in.js';
import { openModel } from '../tasks/model-files.js';
import { createContext, type WorkOptions } from './context.js';
import { findModel, saveModelAt } from './host.js';
import type { ModelOptions, RunSelector } from './store.js';

/** Equally long columns, each an array or a typed array. */
type GivenColumns = Readonly<Record<string, ArrayLike<unknown> & object>>;

export interface LoadOptions {
  /** The stages of your own that the model was trained with. A model file never loads code by itself. */
  plugins?: readonly Plugin[];
}

export interface PredictOptions extends WorkOptions, ExplainOptions {
  /** The further tables that the model's prep reads, as files, sources in stores, or rows. */
  data?: Record<string, string | NewData | GivenColumns>;
  /** For stages such as `rfm`: the day from which recency is counted. */
  asOf?: string;
  /** For a forecast: how many steps, such as days, to predict. Default: the experiment's. */
  horizon?: number;
  /** For a forecast: adds `<label>_low` and `<label>_high`. For a regression: `lower` and `upper`. */
  intervals?: boolean;
  /** Called with the message of each finding above `info`, and with each count, such as of blanks that were filled. */
  onWarning?(message: string): void;
  /** Called with each finding, such as of drift. One that the model's experiment accepts has the severity `info`. */
  onFinding?(finding: Finding): void;
}

export interface Model<Prediction = Row> {
  readonly info: ModelInfo;
  /**
   * One prediction for each row, in order, unless the model's prep aggregates, filters, or has SQL that joins or
   * uses a window. A forecast takes newer history, or none.
   */
  predict(rows?: readonly object[] | GivenColumns, options?: PredictOptions): Promise<Prediction[]>;
}

/** A model as `loadModel` and `fit` give it. */
export interface LoadedModel<Prediction = Row> extends Model<Prediction>, Chosen {
  /** What the checks found in training, such as a likely leak. A model from a release before 0.3.0 has none. */
  readonly findings: readonly Finding[];
  /** The content of its model file, which `loadModel` takes. */
  toBytes(): Uint8Array<ArrayBuffer>;
  /** Writes its model file, and replaces any file at that path. */
  save(path: string): Promise<void>;
}

const asRows = (data: OpenData, signal?: AbortSignal): Promise<readonly object[]> => inTurns(plainRowsOf(data), signal);

async function newDataOf({ data = {}, signal }: PredictOptions): Promise<Record<string, NewData>> {
  const tables: [string, NewData][] = [];
  for (const [name, given] of Object.entries(data)) {
    if (typeof given === 'string') tables.push([name, { path: given }]);
    else tables.push([name, isColumns(given) ? await asRows(openRows(given), signal) : (given as NewData)]);
  }
  return Object.fromEntries(tables);
}

let replaying: Promise<typeof import('../model/predict/predict.js')> | undefined;

async function predictThroughSql(
  model: OpenModel,
  rows: readonly object[],
  options: PredictOptions,
  notes: Notes,
  replay?: typeof withReplay,
): Promise<Row[]> {
  replaying ??= import('../model/predict/predict.js');
  const { predictInto } = await replaying;
  const { asOf, horizon, intervals, contributions, reasons, keep, signal } = options;
  const data = openRows(rows);
  if (model.score) await finished(refusePartialFields(data, model.body.columns, model.inputs[0].columns), data, signal);
  const predictions: Row[] = [];
  const sink = async (tables: AsyncIterable<Table>): Promise<void> => {
    for await (const table of tables)
      await finished(
        eachRow(table, (row) => predictions.push(row)),
        data,
        signal,
      );
  };
  const request = { main: rows.length ? rows : undefined, others: await newDataOf(options), asOf, horizon, intervals };
  await predictInto(model, { ...request, contributions, reasons, keep, replay }, sink, createContext(options, notes));
  if (model.score) await finished(restoreGiven(predictions, data, model, keep), data, signal);
  return predictions;
}

/** Predicts through SQL. From its second call on, a model with row-wise prep keeps a database open for it. */
function sqlPredictor(model: OpenModel): {
  predict(rows: readonly object[], options: PredictOptions, notes: Notes): Promise<Row[]>;
  release(): Promise<void>;
} {
  let isCalled = false;
  let standing: Promise<StandingPrep | undefined> | undefined;
  return {
    async predict(rows, options, notes) {
      if (isCalled)
        standing ??= import('../model/replay/standing-prep.js').then(({ StandingPrep }) => new StandingPrep(model));
      isCalled = true;
      const kept = await standing;
      if (!kept?.accepts(rows.length)) return predictThroughSql(model, rows, options, notes);
      return predictThroughSql(model, rows, { ...options, threads: options.threads ?? 1 }, notes, kept.replay);
    },
    async release() {
      standing ??= Promise.resolve(undefined);
      await (await standing)?.release();
    },
  };
}

const releases = new WeakMap<Model, () => Promise<void>>();

/** Closes the database that a model keeps, without waiting for it to fall idle. The model can still predict. */
export const releaseModel = async (model: Model): Promise<void> => releases.get(model)?.();

/**
 * Opens a saved model: a file, its bytes, or one under `dir` by its run, its experiment or a name such as `late@production`.
 * DuckDB is loaded only if it needs it. A file has no types, so state those of a prediction yourself. Nothing checks them.
 *
 * @example
 * const model = await loadModel<{ prediction: boolean; probability: number }>('late.assay');
 * const [{ probability }] = await model.predict(applicants);
 */
export function loadModel<Prediction = Row>(
  source: RunSelector | Uint8Array | ArrayBuffer,
  options?: LoadOptions & ModelOptions,
): Promise<LoadedModel<unknown extends Prediction ? Row : NoInfer<Prediction>>>;
export async function loadModel(
  source: RunSelector | Uint8Array | ArrayBuffer,
  options: LoadOptions & ModelOptions = {},
): Promise<LoadedModel> {
  const { file, ...choice } = isModelBytes(source) ? { file: source } : await findModel(source, options);
  return Object.assign(loadedModelOf(await openModel(file, builtInStages.with(options.plugins ?? []))), choice);
}

export function loadedModelOf(model: OpenModel): LoadedModel {
  const { file: _file, registry: _registry, steps: _steps, score: _score, ...data } = model;
  return Object.assign(predictorOf(model), {
    findings: structuredClone(model.findings ?? []),
    toBytes: () => encodeModel(data),
    async save(path: string) {
      if (typeof path === 'string' && path !== '') return saveModelAt(path, data);
      throw new AssayError('INVALID_ARGUMENT', 'save takes the path of a file, as a string.', {
        hint: "For example: model.save('late.assay'). For a URL object, use fileURLToPath.",
      });
    },
  });
}

export function tellListeners(
  journal: Journal,
  { accept }: Pick<OpenModel, 'accept'>,
  { onWarning, onFinding }: PredictOptions,
): void {
  if (!onWarning && !onFinding) return;
  const findings = withAccepted(journal.findings, accept);
  for (const finding of findings) onFinding?.(finding);
  if (onWarning) for (const message of [...warningsOf(findings), ...describeCounts(journal.counts)]) onWarning(message);
}

export function predictorOf(model: OpenModel): Model {
  const direct = model.score && model.prep.length === 0 ? directPredictor(model) : undefined;
  const throughSql = sqlPredictor(model);
  const loaded: Model = {
    // A copy, because sorting its `classes` would otherwise swap the model's predictions.
    info: structuredClone(describeModel(model)),
    async predict(passed = [], options = {}) {
      const rows = snapshotOf(passed);
      if (model.traits.predictsWithoutData) refuseOptionsAsRows(rows);
      const given = openRows(rows);
      if (given.rowCount === 0 && !model.traits.predictsWithoutData) return [];
      const { data, asOf, horizon, signal } = options;
      const journal = new Journal();
      let predictions: Row[];
      try {
        predictions =
          direct && (data ?? asOf ?? horizon) === undefined
            ? await finished(direct(given, journal, options), given, signal)
            : await throughSql.predict(Array.isArray(rows) ? rows : await asRows(given, signal), options, journal);
      } catch (error) {
        throw blameModel(underRows(error), model.file);
      }
      tellListeners(journal, model, options);
      return predictions;
    },
  };
  releases.set(loaded, throughSql.release);
  return loaded;
}
