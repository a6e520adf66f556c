import { type Context, raise } from '../../core/context.js';
import { AssayError, throwIfAborted } from '../../core/errors.js';
import { duckName } from '../../core/sql.js';
import type { Column, Table } from '../../core/table/table.js';
import type { PredictionIntervals } from '../../metrics/conformal.js';
import type { Metrics } from '../../metrics/metrics.js';
import { stepsOf } from '../../numeric/steps.js';
import { effectsOf } from '../../prep/effects/index.js';
import { checkExplainOptions, type ExplainOptions, explainingScorer, refuseRepeatedNames } from '../explain/explain.js';
import type { ModelData } from '../file/data.js';
import type { OpenModel, OpenRowModel, OpenTableModel } from '../file/open.js';
import { availableColumns, type Replayed, type ReplayRequest, withReplay } from '../replay/replay.js';
import type { PreparedTable } from '../traits.js';
import { withIdTypes } from './as-given.js';
import { DriftMonitor } from './drift.js';
import { givenTable } from './given-table.js';
import { intervalsOf, withIntervals } from './intervals.js';
import { droppedByPrep, keeping, nothingToKeep } from './keep.js';
import { LabelCheck } from './label-check.js';
import { refuseOddCosts } from './money.js';
import { rangeMonitorOf } from './range.js';
import { changedRowCount, missingIds, unknownRowOrder } from './row-findings.js';
import { finished } from './rows.js';
import { optimisticMetrics } from './training-overlap.js';

export interface PredictRequest extends Omit<ReplayRequest, 'main'>, ExplainOptions {
  /** Optional for a model that predicts without data, such as a forecast. */
  main?: ReplayRequest['main'];
  horizon?: number;
  intervals?: boolean;
  /** Whether to measure the predictions where the data has the label. */
  measure?: boolean;
  /** Replaces `withReplay` with a faster function that gives the same rows. */
  replay?: typeof withReplay;
}

/** Receives the predictions, in order. `inputs` are the files that they come from. */
export type Sink = (batches: AsyncIterable<Table>, inputs: readonly string[]) => Promise<void>;

/** The built-in stages keep the order of the rows. A query of the user's own is sure to do so only if it is row-wise. */
async function mayReorderRows({ steps }: OpenRowModel, { session, known, summarised }: Replayed): Promise<boolean> {
  // Only row-wise prep has `known` rows.
  if (known || summarised) return false;
  const queries = steps.filter(({ stage, options }) => stage.effects?.(options).query !== undefined);
  return (await effectsOf(queries, session, { replay: true })).some(({ rowWise }) => !rowWise);
}

async function scoreReplayed(
  model: OpenRowModel,
  replayed: Replayed,
  { measure, kept, intervals }: { measure: boolean; kept: readonly string[]; intervals?: PredictionIntervals },
  sink: Sink,
  context: Context,
): Promise<Metrics | undefined> {
  const { session, relation, inputRows } = replayed;
  const { body } = model;
  const present = relation.columns.map(({ name }) => name);
  const id = await availableColumns(
    replayed,
    model.id.filter((name) => !kept.includes(name) || present.includes(name)),
  );
  const unkept = kept.find((name) => !id.includes(name));
  if (unkept !== undefined) {
    const given = replayed.givenColumns ?? [];
    const isDropped = !present.includes(unkept) && given.includes(unkept);
    throw isDropped ? droppedByPrep(unkept) : nothingToKeep(unkept, [...new Set([...present, ...given])]);
  }
  const lacking = model.id.filter((name) => !id.includes(name));
  if (id.length === 0 && (await mayReorderRows(model, replayed))) raise(context, unknownRowOrder());
  else if (lacking.length) raise(context, missingIds(lacking));
  const labelled = measure ? model.traits.label : undefined;
  const [label] = labelled ? await availableColumns(replayed, [labelled.column.name]) : [];
  const check =
    labelled && label !== undefined ? new LabelCheck(labelled, { weight: body.weight, intervals }) : undefined;
  const names = [...new Set([...body.columns.map(({ name }) => name), ...id, ...(check ? [label] : [])])];
  const total = model.prep.length
    ? (replayed.known?.rows ??
      Number((await session.rows(`SELECT count(*) AS n FROM ${duckName(relation.name)}`))[0].n))
    : inputRows;
  if (total !== inputRows && !replayed.summarised) raise(context, changedRowCount(inputRows, total));
  const drift = new DriftMonitor(body.profile);
  const ranges = rangeMonitorOf(body);
  async function* batches(): AsyncIterable<Table> {
    let done = 0;
    const { direct } = relation;
    const rows = names.every((name) => direct?.names.includes(name)) ? direct?.stream(names) : undefined;
    for await (const batch of rows ??
      session.stream(`SELECT ${names.map(duckName).join(', ')} FROM ${duckName(relation.name)}`)) {
      throwIfAborted(context.signal);
      const { rowCount } = batch;
      const named = (name: string): Column => batch.columns[names.indexOf(name)];
      const features = { rowCount, columns: batch.columns.slice(0, body.columns.length) };
      refuseOddCosts(body, features, (row) => done + row);
      const scores = await finished(stepsOf(model.score, [features, context]), batch, context.signal);
      drift.watch(features, context, total);
      ranges.watch(features, scores.predicted);
      check?.add(named(label), scores);
      done += rowCount;
      context.progress('predicting', done / Math.max(total, 1));
      const columns = [...id.map(named), ...scores.columns];
      if (kept.length || intervals) refuseRepeatedNames(columns);
      yield { rowCount, columns };
    }
  }
  await sink(batches(), replayed.files);
  drift.report(context);
  ranges.report(context);
  const metrics = check?.metrics(context);
  if (metrics && replayed.overlap)
    raise(context, optimisticMetrics(replayed.overlap, 'the model', "The run's report has held-out ones."));
  return metrics;
}

async function predictWholeTable(
  model: OpenTableModel,
  { main, horizon, intervals, ...request }: PredictRequest,
  sink: Sink,
  context: Context,
): Promise<void> {
  const deliver = async (table?: PreparedTable, files: readonly string[] = []): Promise<void> => {
    const predictions = await model.traits.predict({ table, horizon, intervals }, model.registry, context);
    async function* whole(): AsyncIterable<Table> {
      yield withIdTypes(predictions, model);
    }
    await sink(whole(), files);
  };
  if (!main) return deliver();
  const needsSql = model.prep.length > 0 || Object.keys(request.others).length > 0;
  if (Array.isArray(main) && !needsSql) return deliver(await givenTable(model, main, context));
  return withReplay(model, { ...request, main }, context, ({ session, relation, files }) =>
    deliver({ session, relation, timezone: model.timezone }, files),
  );
}

export function refuseStrayOptions(
  model: ModelData,
  { horizon, intervals, asOf }: Pick<PredictRequest, 'horizon' | 'intervals' | 'asOf'>,
): void {
  const { body, prep, traits } = model;
  if (!traits.takesHorizon && horizon !== undefined)
    throw new AssayError('INVALID_ARGUMENT', `A horizon is for forecasts, and this is a ${body.task} model.`);
  // This throws if the model has no intervals.
  if (intervals && (traits.scoresRows || !traits.takesIntervals)) intervalsOf(model);
  if (asOf !== undefined && prep.length === 0) {
    throw new AssayError('INVALID_ARGUMENT', 'An as-of date is for stages such as rfm, and this model has no prep.');
  }
}

/** Streams a model's predictions for new data into `sink`, in bounded memory. Gives the metrics, if any. */
export async function predictInto(
  model: OpenModel,
  request: PredictRequest,
  sink: Sink,
  context: Context,
): Promise<Metrics | undefined> {
  refuseStrayOptions(model, request);
  checkExplainOptions(model, request);
  const { main, measure = false } = request;
  if (!model.score && (main || model.traits.predictsWithoutData)) {
    if (!main && request.asOf !== undefined)
      throw new AssayError('INVALID_ARGUMENT', 'An as-of date is for the prep of new data, and none was given.');
    return void (await predictWholeTable(model, request, sink, context));
  }
  if (!main || !model.score)
    throw new AssayError('INVALID_ARGUMENT', 'There is no data to predict for.', {
      hint: 'Name a file: assay predict MODEL DATA.',
    });
  const explaining = explainingScorer(model, request, context);
  const intervals = request.intervals ? intervalsOf(model) : undefined;
  const score = intervals ? withIntervals(explaining, intervals) : explaining;
  const { model: widened, kept } = keeping(model, request.keep ?? []);
  const id = [...new Set([...model.id, ...kept])];
  return (request.replay ?? withReplay)(widened, { ...request, main }, context, (replayed) =>
    scoreReplayed({ ...widened, id, score }, replayed, { measure, kept, intervals }, sink, context),
  );
}
