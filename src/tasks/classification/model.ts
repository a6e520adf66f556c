import { z } from 'zod';
import { classSpelled } from '../../core/table/class-spellings.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { jsonValue, valueAt } from '../../core/table/table.js';
import { classificationMetrics } from '../../metrics/classification.js';
import type { ProtectedColumn } from '../../metrics/fairness/groups.js';
import { mapMoney, moneyNames } from '../../metrics/policy.js';
import { type FieldSchemas, fieldsOf, NUMBER_FIELD } from '../../model/field-schemas.js';
import type { PipelineBody } from '../../model/file/data.js';
import { SHAPES } from '../../model/file/shape.js';
import { pipelineTraits } from '../../model/pipeline-traits.js';
import { type ClassRule, classColumn, decideWith, decisionOutputs, scoreNames } from '../../model/predict/decision.js';
import { truthOfText } from '../../model/predict/truth.js';
import type { TaskModel } from '../../model/task-model.js';
import type { LabelTraits, RowTraits } from '../../model/traits.js';

export interface ClassificationBody extends PipelineBody, ClassRule {
  task: 'classification';
  label: ColumnSchema;
  /** With two classes, the second is the positive one. */
  classes: string[];
  /** For measuring new rows that have these columns. Prediction does not need them. */
  protected?: ProtectedColumn[];
}

declare module '../../model/file/data.js' {
  interface ModelBodies {
    classification: ClassificationBody;
  }
}

function predictionFields({ classes, label, points, grades, amount }: ClassificationBody): FieldSchemas {
  const column = classColumn('', Float64Array.from(classes.keys()), classes, label);
  const types = [...new Set(classes.map((_, at) => typeof jsonValue(valueAt(column, at))))];
  const prediction = { type: types.length > 1 ? types : types[0], description: `One of: ${classes.join(', ')}.` };
  if (classes.length !== 2) {
    const names = [true, false].flatMap((probabilities) => scoreNames(classes, probabilities));
    return { prediction, ...fieldsOf(names, NUMBER_FIELD) };
  }
  return {
    prediction,
    probability: { ...NUMBER_FIELD, description: `The probability of the class ${classes[1]}.` },
    ...(points && { points: NUMBER_FIELD }),
    ...(grades && { grade: { type: 'string', description: `One of: ${grades.map(({ name }) => name).join(', ')}.` } }),
    ...(amount && { expected_loss: { type: ['number', 'null'], description: `The probability times ${amount}.` } }),
    score: { ...NUMBER_FIELD, description: 'Given if the model has no probability.' },
  };
}

function labelTraits({ label, classes, costs }: ClassificationBody): LabelTraits {
  const positionOf = (text: string): number => {
    const position = classSpelled(text, classes);
    return position < 0 ? Number.NaN : position;
  };
  return {
    column: label,
    readAs: 'text',
    truthOf: (column) => truthOfText(column, positionOf, classes),
    metrics: (scored, notes, policy = { costs }) => classificationMetrics(scored, classes, notes, policy),
  };
}

export const classificationModel: TaskModel<ClassificationBody, RowTraits> = {
  task: 'classification',
  shape: z.object({
    ...SHAPES.rowBody,
    label: SHAPES.column,
    classes: SHAPES.names.min(2),
    protected: z.array(SHAPES.column.extend({ edges: SHAPES.numbers.min(1).max(20).optional() })).optional(),
    grades: z
      .array(z.object({ name: z.string(), upTo: z.number() }))
      .min(1)
      .optional(),
  }),
  traitsOf(body) {
    const { pipeline, label, classes, threshold, calibration, minPoints, costs, grades, amount } = body;
    const { method, rate, floor } = calibration ?? {};
    const policy = Object.entries({ minPoints, costs, rate, floor, grades, amount }).filter(
      ([, one]) => one !== undefined,
    );
    return {
      ...pipelineTraits(pipeline, classes),
      info: {
        labels: [label.name],
        classes,
        threshold,
        calibration: method,
        ...Object.fromEntries(policy),
        ...(body.protected && { protected: body.protected.map(({ name }) => name) }),
      },
      // An earlier release would pass over these in silence. The anchor is part of the curve, which it does read.
      formatVersion: policy.some(([key]) => key !== 'rate') ? 3 : 1,
      label: labelTraits(body),
      isExplainable: true,
      fields: () => predictionFields(body),
      predict(raw, areMargins, math, input) {
        const money = costs || amount ? mapMoney(moneyNames(costs, amount), input) : undefined;
        const decision = decideWith(math, raw, areMargins, body, money);
        const { predicted, scores, probabilities } = decision;
        return { predicted, scores, probabilities, money, outputs: decisionOutputs(math, decision, body) };
      },
    };
  },
};
