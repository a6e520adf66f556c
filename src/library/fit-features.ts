import { withAccepted } from '../core/accept.js';
import { Journal, raise, SILENT, withNotes } from '../core/context.js';
import type { Count } from '../core/counts.js';
import { AssayError, suggest } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import type { LearnedTable } from '../core/stage/declaration.js';
import type { Plugin } from '../core/stage/stage.js';
import { isScoredInSample } from '../core/task.js';
import { COPIED_ROWS, inBlocks } from '../data/memory/blocks.js';
import { plainRowsOf, snapshotOf } from '../data/memory/fields.js';
import type { DataInMemory } from '../data/memory/table.js';
import { fitFeaturesInMemory, taskOfLabel } from '../engines/memory/features.js';
import { rowTransformerOf, writeCrossFitted } from '../engines/memory/transform.js';
import { runContextOf } from '../experiment/measured-run.js';
import { type Config, isConfig } from '../experiment/overrides.js';
import { varyExperiment } from '../experiment/resolve.js';
import { openRows } from '../model/predict/rows.js';
import { inTurns, type Steps } from '../numeric/steps.js';
import { libraryFinding } from './findings.js';
import { type FitOptions, planInMemory, withPreparedData } from './memory-run.js';
import { type PredictOptions, tellListeners } from './model.js';
import type { RowOf, RowsOrColumns } from './types/columns.js';
import type { CheckedAs } from './types/experiment.js';
import type { AllowedFeatures, TransformedRow } from './types/features.js';
import type { NewRow, NewRows } from './types/predictions.js';

type Fields = Record<string, unknown>;

export type TransformOptions = Pick<PredictOptions, 'onFinding' | 'onWarning'>;

/** Feature stages that were fitted to some rows. */
export interface FeatureTransformer<Row = object, Config = unknown> {
  /** The names of the columns that the stages give, in order. */
  readonly columns: readonly string[];
  /** What the stages learned, such as each column's range, as tables for people. */
  readonly learned: readonly LearnedTable[];
  readonly findings: readonly Finding[];
  readonly counts: readonly Count[];
  /** One row for each given row. Fields that are no features, such as the id and the label, are copied as they are. */
  transform<Data extends NewRows<NewRow<Row, Config>>>(
    data: Data,
    options?: TransformOptions,
  ): Promise<TransformedRow<Config, RowOf<Data>>[]>;
  /**
   * The rows that the stages were fitted to, transformed. Train on these if a stage learns from the label, as
   * `target-encoder` does: here no row is encoded with its own label.
   */
  transformTrainingRows(): Promise<TransformedRow<Config, Row>[]>;
}

/** The transformer as this file builds it. The public signature says more, from the types of the arguments. */
interface AnyTransformer extends Omit<FeatureTransformer, 'transform'> {
  transform(data: DataInMemory, options?: TransformOptions): Promise<Fields[]>;
}

const KEYS = [
  'features',
  'task',
  'label',
  'id',
  'ignore',
  'weight',
  'positive',
  'types',
  'timezone',
  'seed',
  'plugins',
  'accept',
] as const;

function checkKeys(experiment: Config): void {
  const stray = Object.keys(experiment).find(
    (key) => !KEYS.some((known) => known === key) && experiment[key] !== undefined,
  );
  if (stray) {
    throw new AssayError('INVALID_EXPERIMENT', `fitFeatures does not take "${stray}".`, {
      path: [stray],
      hint: suggest(stray, KEYS),
    });
  }
  const unlabelled = ['weight', 'positive'].find((key) => experiment[key] !== undefined);
  if (unlabelled && experiment.label === undefined) {
    throw new AssayError('INVALID_EXPERIMENT', `fitFeatures takes "${unlabelled}" only together with a "label".`, {
      path: [unlabelled],
      hint: 'Name the label, or remove this key.',
    });
  }
  if (Array.isArray(experiment.features) && experiment.features.length > 0) return;
  throw new AssayError('INVALID_EXPERIMENT', 'fitFeatures needs a list of feature stages.', {
    path: ['features'],
    hint: "For example: fitFeatures(rows, { features: ['min-max-scaler'] }).",
  });
}

/** The caller's own row objects at these positions, or its columns, by which they can be known again in any order. */
function* identitiesOf(data: DataInMemory, positions: Int32Array): Steps<WeakSet<object>> {
  if (!Array.isArray(data))
    return new WeakSet(Object.values(data).filter((column) => typeof column === 'object' && column));
  const rows = new WeakSet<object>();
  yield* inBlocks(positions.length, COPIED_ROWS, (start, end) => {
    for (let at = start; at < end; at++) rows.add(data[positions[at]]);
  });
  return rows;
}

/**
 * Fits feature stages to rows in memory, with no model after them, and writes no file.
 *
 * @param data An array of objects, or an object of columns.
 * @example
 * const scaler = await fitFeatures(loans, { features: ['min-max-scaler'], id: 'id', ignore: 'late' });
 * const [{ amount }] = await scaler.transform(applicants);
 */
export function fitFeatures<Data extends RowsOrColumns<Data>, const Config, Plugins extends Plugin = never>(
  data: Data,
  experiment: CheckedAs<Config, AllowedFeatures<Config, RowOf<Data>, Plugins, (typeof KEYS)[number]>>,
  options?: FitOptions & { plugins?: readonly Plugins[] },
): Promise<FeatureTransformer<RowOf<Data>, Config>>;
export async function fitFeatures(data: DataInMemory, experiment: object, options: FitOptions = {}): Promise<unknown> {
  const given = isConfig(experiment) ? experiment : {};
  checkKeys(given);
  // Without a label, the rows are those of a clustering. With one, its values may correct the task below.
  const task = given.task ?? (given.label === undefined ? 'clustering' : 'classification');
  const plan = await planInMemory('fitFeatures', data, { ...given, task }, options);
  const { registry, settings } = plan.experiment;
  const [{ data: source }] = plan.sources.values();
  if (plan.experiment.task.modelling?.featureKinds.join() !== 'feature') {
    throw new AssayError('UNSUPPORTED', `fitFeatures cannot make the features of a ${settings.task}.`, {
      path: ['task'],
      hint: 'Leave the task out, or use fit.',
    });
  }
  const hasLabel = !isScoredInSample(settings);
  const journal = new Journal();
  const fitted = await withPreparedData(plan, options, (preparedData, outer) => {
    preparedData.journal.replayInto(journal);
    const context = { ...withNotes(outer, journal), seed: settings.seed };
    const run = runContextOf(plan.experiment, preparedData, async () => undefined, context);
    if (hasLabel && given.task === undefined)
      run.experiment = varyExperiment(run.experiment, { task: taskOfLabel(run) });
    return fitFeaturesInMemory(run, hasLabel);
  });
  const transformer = rowTransformerOf(fitted, registry, settings.timezone);
  const leaks = fitted.stages.find(({ type }) => registry.saved('feature', type).crossFit);
  // The caller may change its rows once this call has settled. Its columns are copied already.
  const training = Array.isArray(source) ? await inTurns(plainRowsOf(openRows(source)), options.signal) : source;
  const fittedTo = leaks && (await inTurns(identitiesOf(Array.isArray(source) ? source : data, fitted.positions)));

  return {
    columns: fitted.rows.columns.map(({ name }) => name),
    learned: fitted.learned,
    findings: withAccepted(journal.findings, settings.accept),
    counts: journal.counts,
    async transform(fresh, listeners = {}) {
      const notes = new Journal();
      const isSeen = fittedTo && Object.values(fresh ?? {}).some((part) => fittedTo.has(part));
      if (isSeen) {
        const message = `Some of these rows are those that ${leaks.type} was fitted to. Each of them is encoded with its own label, so a model trained on them would look too good. Use transformTrainingRows().`;
        raise(notes, libraryFinding('leak.own-label', message));
      }
      const { rows } = await inTurns(transformer(snapshotOf(fresh), notes));
      tellListeners(notes, settings, listeners);
      return rows;
    },
    async transformTrainingRows() {
      const transformed = await inTurns(transformer(training, SILENT));
      if (leaks) await inTurns(writeCrossFitted(transformed, fitted));
      return transformed.rows;
    },
  } satisfies AnyTransformer;
}
