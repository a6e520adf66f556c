import { z } from 'zod';
import type { LearnedTable } from '../../core/stage/declaration.js';
import type { Registry } from '../../core/stage/registry.js';
import type { ForecastBody } from '../../forecasting/body.js';
import { axisOf, isWithinDay, nounOf, UNITS } from '../../forecasting/time/axis.js';
import { COLUMN_FIELDS, type FieldSchemas, fieldsOf, ID_FIELD, NUMBER_FIELD } from '../../model/field-schemas.js';
import { SHAPES } from '../../model/file/shape.js';
import { learnedByPipeline, stageTypesOf } from '../../model/pipeline-traits.js';
import type { TaskModel } from '../../model/task-model.js';
import type { TableTraits } from '../../model/traits.js';

declare module '../../model/file/data.js' {
  interface ModelBodies {
    forecast: ForecastBody;
  }
}

const MAX_SERIES_DESCRIBED = 5;

const { names, fitted } = SHAPES;
const regressionShape = z.object({ features: z.array(fitted), pipeline: SHAPES.pipeline });
const methodShape = z.union([
  z.object({ forecaster: fitted }),
  regressionShape,
  z.object({ shared: z.int(), scale: z.number() }),
]);
const historyShape = z.object({ name: z.string(), start: z.int(), values: z.instanceof(Float64Array) });
const shape = z.object({
  time: z.string(),
  trainedTimes: names.optional(),
  labels: names,
  grid: z.object({ unit: z.enum(UNITS), every: z.int().min(1), phase: z.number() }).optional(),
  id: z
    .array(z.object({ name: z.string(), kind: z.string(), holds: z.enum(['boolean', 'bigint']).optional() }))
    .optional(),
  regressors: names.optional(),
  shared: z.array(regressionShape).optional(),
  series: z.array(z.object({ method: methodShape, history: historyShape })).min(1),
});

function formatVersionOf(body: ForecastBody): number {
  const blends = body.series.some(
    ({ method }) =>
      'forecaster' in method && method.forecaster.type === 'auto' && 'blend' in (method.forecaster.state as object),
  );
  return body.grid || body.id || body.regressors || body.withChina || blends ? 2 : 1;
}

function stageTypes({ series, shared }: ForecastBody): string[] {
  // A series with no band may have used the fallback method, which is not the experiment's.
  const method = shared?.[0] ?? (series.find(({ band }) => band) ?? series[0]).method;
  if ('shared' in method) return [];
  if ('forecaster' in method) return [method.forecaster.type];
  return [...method.features.map(({ type }) => type), ...stageTypesOf(method.pipeline)];
}

function learnedTables({ shared, series, labels }: ForecastBody, registry: Registry): LearnedTable[] {
  const titled = (name: string, tables: readonly LearnedTable[]): LearnedTable[] =>
    tables.map((table) => ({ ...table, title: `${name}: ${table.title}` }));
  if (shared) return shared.flatMap(({ pipeline }, at) => titled(labels[at], learnedByPipeline(pipeline, registry)));
  return series.slice(0, Math.max(MAX_SERIES_DESCRIBED, labels.length)).flatMap(({ method, history }) => {
    if ('shared' in method) return [];
    if ('pipeline' in method) return titled(history.name, learnedByPipeline(method.pipeline, registry));
    const { type, state } = method.forecaster;
    return titled(history.name, registry.saved('forecaster', type).describe?.(state) ?? []);
  });
}

const BOOLEAN_ID: FieldSchemas[string] = { type: ['boolean', 'string', 'null'] };

const boundsOf = (label: string): string[] => [`${label}_low`, `${label}_high`];

function predictionFields({ id = [], time, labels, grid }: ForecastBody): FieldSchemas {
  return {
    // A new id that is no boolean turns the column into text.
    ...Object.fromEntries(id.map(({ name, holds }) => [name, holds === 'boolean' ? BOOLEAN_ID : ID_FIELD])),
    // The format date-time requires an offset from UTC, and these times have none.
    [time]: isWithinDay(axisOf(grid).grid)
      ? { type: 'string', description: "Such as 2024-03-01T09:00:00, in the experiment's timezone." }
      : grid?.financial
        ? { type: 'string', description: 'A financial year, such as 2024-25.' }
        : { type: 'string', format: 'date' },
    ...fieldsOf(labels, NUMBER_FIELD),
    ...fieldsOf(labels.flatMap(boundsOf), { ...COLUMN_FIELDS.number, description: 'Given if intervals is true.' }),
  };
}

export const forecastModel: TaskModel<ForecastBody, TableTraits> = {
  task: 'forecast',
  shape,
  traitsOf: (body) => ({
    scoresRows: false,
    action: 'continues a series',
    reads: [body.time, ...body.labels, ...(body.id ?? []).map(({ name }) => name), ...(body.regressors ?? [])],
    info: { labels: body.labels, horizon: body.horizon, ...(body.grid && { step: nounOf(body.grid) }) },
    formatVersion: formatVersionOf(body),
    resultFacts: { fractional: body.labels.flatMap((label) => [label, ...boundsOf(label)]) },
    takesHorizon: true,
    takesIntervals: true,
    predictsWithoutData: true,
    stageTypes: () => stageTypes(body),
    learned: (registry) => learnedTables(body, registry),
    fields: () => predictionFields(body),
    valueCount: ({ horizon = body.horizon }) => body.series.length * horizon,
    async predict(request, registry, notes) {
      // Loaded on demand, so that other models start without it.
      const { forecastFromModel } = await import('../../model/forecast/forecast.js');
      return forecastFromModel(body, registry, request, notes);
    },
  }),
};
