import { z } from 'zod';
import { COLUMN_TYPES } from '../../core/table/columns.js';
import { UNITS } from '../../forecasting/time/axis.js';

const names = z.array(z.string());
const numbers = z.array(z.number());
const column = z.object({ name: z.string(), type: z.enum(COLUMN_TYPES), format: z.string().optional() });
const fitted = z.object({ type: z.string() });
const pipeline = z.object({
  stages: z.array(fitted),
  features: names.min(1),
  estimator: fitted,
  offsetColumn: z.string().optional(),
});
const summary = { name: z.string(), rows: z.number(), shares: numbers };
const profile = z.array(z.union([z.object({ ...summary, edges: numbers }), z.object({ ...summary, levels: names })]));
const rowModel = { columns: z.array(column), pipeline, profile };
const regression = z.object({ features: z.array(fitted), pipeline });
const method = z.union([
  z.object({ forecaster: fitted }),
  regression,
  z.object({ shared: z.int(), scale: z.number() }),
]);
const history = z.object({ name: z.string(), start: z.int(), values: z.instanceof(Float64Array) });
const tags = z.array(z.object({ id: z.union([z.string(), z.number()]), name: z.string() }));

const intervals = z
  .object({ level: z.number(), edges: numbers, below: numbers, above: numbers })
  .refine(({ edges, below, above }) => below.length === edges.length + 1 && above.length === below.length);

const body = z.discriminatedUnion('task', [
  z.object({ task: z.literal('classification'), ...rowModel, label: column, classes: names.min(2) }),
  z.object({ task: z.literal('regression'), ...rowModel, label: column, intervals: intervals.optional() }),
  z.object({ task: z.literal('clustering'), ...rowModel, ranks: numbers, tags: tags.optional() }),
  z.object({
    task: z.literal('forecast'),
    time: z.string(),
    labels: names,
    grid: z.object({ unit: z.enum(UNITS), every: z.int().min(1), phase: z.number() }).optional(),
    id: z.array(z.object({ name: z.string(), kind: z.string() })).optional(),
    regressors: names.optional(),
    shared: z.array(regression).optional(),
    series: z.array(z.object({ method, history })).min(1),
  }),
]);

/** The frame of `ModelData`. Each stage answers for its own state. */
export const modelShape = z.object({
  experiment: z.string(),
  run: z.string(),
  createdAt: z.string(),
  timezone: z.string(),
  inputs: z.array(z.object({ name: z.string(), columns: z.array(column), options: z.object({}) })).min(1),
  prep: z.array(fitted),
  id: names,
  body,
});
