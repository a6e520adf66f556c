// The checks of a model file's structure. Each task builds the check of its body from these parts.
import { z } from 'zod';
import { SEVERITIES } from '../../core/findings.js';
import { COLUMN_TYPES } from '../../core/table/columns.js';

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
const range = z.record(z.enum(['min', 'lowTail', 'median', 'highTail', 'max']), z.number()).optional();
const profile = z.array(
  z.union([z.object({ ...summary, edges: numbers, range }), z.object({ ...summary, levels: names })]),
);

export const SHAPES = {
  names,
  numbers,
  column,
  fitted,
  pipeline,
  range,
  rowBody: { columns: z.array(column), pipeline, profile, decisionRanges: z.record(z.string(), range).optional() },
};

/** `ModelContent`, apart from what is in its body. */
export const contentShape = z.object({
  experiment: z.string(),
  run: z.string(),
  createdAt: z.string(),
  timezone: z.string(),
  inputs: z.array(z.object({ name: z.string(), columns: z.array(column), options: z.object({}) })).min(1),
  prep: z.array(fitted),
  findings: z.array(z.object({ code: z.string(), severity: z.enum(SEVERITIES), message: z.string() })).optional(),
  id: names,
  body: z.object({ task: z.string() }),
});
