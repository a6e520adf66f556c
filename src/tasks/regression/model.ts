import { z } from 'zod';
import type { ColumnSchema } from '../../core/table/columns.js';
import { countBlanks } from '../../core/table/table.js';
import type { PredictionIntervals } from '../../metrics/conformal.js';
import type { Limits } from '../../metrics/limits.js';
import { regressionMetrics } from '../../metrics/regression.js';
import type { ValueRange } from '../../metrics/value-range.js';
import { fieldsOf, NUMBER_FIELD } from '../../model/field-schemas.js';
import type { PipelineBody } from '../../model/file/data.js';
import { SHAPES } from '../../model/file/shape.js';
import { pipelineTraits } from '../../model/pipeline-traits.js';
import { LIMIT_NAMES } from '../../model/predict/intervals.js';
import { limited } from '../../model/predict/outputs.js';
import { truthOfText } from '../../model/predict/truth.js';
import type { TaskModel } from '../../model/task-model.js';
import type { LabelTraits, RowTraits } from '../../model/traits.js';

export interface RegressionBody extends PipelineBody {
  task: 'regression';
  label: ColumnSchema;
  intervals?: PredictionIntervals;
  /** Absent in older models, and where the training rows were too few to tell. */
  labelRange?: ValueRange;
  /** The values that the label can have. Predictions beyond them draw a finding. */
  possible?: Limits;
  /** Predictions are kept within these. */
  limits?: Limits;
}

declare module '../../model/file/data.js' {
  interface ModelBodies {
    regression: RegressionBody;
  }
}

const { numbers } = SHAPES;
const limitsShape = z.object({ min: z.number().optional(), max: z.number().optional() }).optional();
const intervalsShape = z
  .object({ level: z.number(), edges: numbers, below: numbers, above: numbers, limits: limitsShape })
  .refine(({ edges, below, above }) => below.length === edges.length + 1 && above.length === below.length);

const truthOf: LabelTraits['truthOf'] = (label) =>
  label.kind === 'number'
    ? { truth: label.values, blanks: countBlanks(label) }
    : truthOfText(label, (text) => (text.trim() ? Number(text) : Number.NaN));

export const regressionModel: TaskModel<RegressionBody, RowTraits> = {
  task: 'regression',
  shape: z.object({
    ...SHAPES.rowBody,
    label: SHAPES.column,
    intervals: intervalsShape.optional(),
    labelRange: SHAPES.range,
    possible: limitsShape,
    limits: limitsShape,
  }),
  traitsOf: ({ pipeline, label, intervals, limits }) => ({
    ...pipelineTraits(pipeline),
    info: { labels: [label.name] },
    resultFacts: { fractional: ['prediction'] },
    label: { column: label, readAs: 'number', truthOf, metrics: (scored, notes) => regressionMetrics(scored, notes) },
    isExplainable: true,
    takesIntervals: true,
    intervals,
    limits,
    fields: () => fieldsOf(['prediction', ...LIMIT_NAMES], NUMBER_FIELD),
    predict([raw], _, math) {
      const value = limited(math, raw, limits);
      return { predicted: value, outputs: [{ name: 'prediction', value }] };
    },
  }),
};
