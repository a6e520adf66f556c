import { blendOf } from '../../core/stage/blend.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import type { Registry } from '../../core/stage/registry.js';
import type { ColumnType } from '../../core/table/columns.js';
import { nounOf } from '../../forecasting/time/axis.js';
import type { ModelBody, ModelData, Tag } from './data.js';

/** What a model is, what it reads and what it gives. */
export interface ModelInfo {
  task: ModelBody['task'];
  experiment: string;
  run: string;
  createdAt: string;
  assayVersion: string;
  /** The types of its prep stages, feature stages and estimator, in order. */
  stages: string[];
  /** The columns of the rows to predict for. Under prep, these are all that training read, and some may be unneeded. */
  columns: { name: string; type: ColumnType; required: boolean }[];
  /** The further tables that its prep reads. */
  tables: string[];
  id: string[];
  labels: string[];
  /** Of two, the second is the positive class. */
  classes?: string[];
  threshold?: number;
  calibration?: string;
  tags?: Tag[];
  horizon?: number;
  /** What the horizon counts, such as `week`, where that is not days. */
  step?: string;
}

const MAX_SERIES_DESCRIBED = 5;

function fittedStages(body: ModelBody): { type: string }[] {
  if (body.task !== 'forecast') return [...body.pipeline.stages, body.pipeline.estimator];
  // The first series may have had the fallback, which has no band.
  const { method: first } = body.series.find(({ band }) => band) ?? body.series[0];
  const method = body.shared?.[0] ?? first;
  if ('shared' in method) return [];
  return 'forecaster' in method
    ? [method.forecaster]
    : [...method.features, ...method.pipeline.stages, method.pipeline.estimator];
}

function columnsOf({ body, inputs, prep, id }: ModelData): ModelInfo['columns'] {
  const features = body.task === 'forecast' ? [] : body.columns.map(({ name }) => name);
  const isRead = (name: string): boolean =>
    prep.length > 0 || body.task === 'forecast' || features.includes(name) || id.includes(name);
  return inputs[0].columns
    .filter(({ name }) => isRead(name))
    .map(({ name, type }) => ({ name, type, required: features.includes(name) }));
}

export const positiveClass = (body: ModelBody): string | undefined =>
  body.task === 'classification' && body.classes.length === 2 ? body.classes[1] : undefined;

export function describeModel(model: ModelData): ModelInfo {
  const { body, experiment, run, createdAt, assayVersion, prep, inputs, id } = model;
  return {
    task: body.task,
    experiment,
    run,
    createdAt,
    assayVersion,
    stages: [...prep.filter(({ trainOnly }) => !trainOnly), ...fittedStages(body)].map(({ type }) => type),
    columns: columnsOf(model),
    tables: inputs.slice(1).map(({ name }) => name),
    id,
    labels: body.task === 'forecast' ? body.labels : body.task === 'clustering' ? [] : [body.label.name],
    ...(body.task === 'classification' && {
      classes: body.classes,
      threshold: body.threshold,
      calibration: body.calibration?.method,
    }),
    ...(body.task === 'clustering' && { tags: body.tags }),
    ...(body.task === 'forecast' && { horizon: body.horizon, ...(body.grid && { step: nounOf(body.grid) }) }),
  };
}

/** What the estimator and the feature stages learned, as tables. */
export function learnedBy(body: ModelBody, registry: Registry): LearnedTable[] {
  const ofPipeline = ({ stages, features, estimator }: Pipeline): LearnedTable[] =>
    [
      ...(registry
        .saved('estimator', estimator.type)
        .describe?.(estimator.state, { features, classes: 'classes' in body ? body.classes : undefined }) ?? []),
      ...stages.flatMap(({ type, state }) => registry.saved('feature', type).describe?.(state) ?? []),
    ].filter(({ rows }) => rows.length);
  if (body.task !== 'forecast') return blendOf(body.pipeline)?.learned ?? ofPipeline(body.pipeline);
  if (body.shared) {
    return body.shared.flatMap(({ pipeline }, at) =>
      ofPipeline(pipeline).map((table) => ({ ...table, title: `${body.labels[at]}: ${table.title}` })),
    );
  }
  return body.series.slice(0, Math.max(MAX_SERIES_DESCRIBED, body.labels.length)).flatMap(({ method, history }) => {
    if ('shared' in method) return [];
    const tables =
      'pipeline' in method
        ? ofPipeline(method.pipeline)
        : (registry.saved('forecaster', method.forecaster.type).describe?.(method.forecaster.state) ?? []);
    return tables.map((table) => ({ ...table, title: `${history.name}: ${table.title}` }));
  });
}
