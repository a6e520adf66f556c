import { z } from 'zod';
import { classSpelled } from '../../core/table/class-spellings.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { jsonValue, valueAt } from '../../core/table/table.js';
import { classificationMetrics } from '../../metrics/classification.js';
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
}

declare module '../../model/file/data.js' {
  interface ModelBodies {
    classification: ClassificationBody;
  }
}

function predictionFields({ classes, label, points }: ClassificationBody): FieldSchemas {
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
    score: { ...NUMBER_FIELD, description: 'Given if the model has no probability.' },
  };
}

function labelTraits({ label, classes }: ClassificationBody): LabelTraits {
  const positionOf = (text: string): number => {
    const position = classSpelled(text, classes);
    return position < 0 ? Number.NaN : position;
  };
  return {
    column: label,
    readAs: 'text',
    truthOf: (column) => truthOfText(column, positionOf, classes),
    metrics: (scored, notes, costs) => classificationMetrics(scored, classes, notes, costs),
  };
}

export const classificationModel: TaskModel<ClassificationBody, RowTraits> = {
  task: 'classification',
  shape: z.object({ ...SHAPES.rowBody, label: SHAPES.column, classes: SHAPES.names.min(2) }),
  traitsOf(body) {
    const { pipeline, label, classes, threshold, calibration } = body;
    return {
      ...pipelineTraits(pipeline, classes),
      info: { labels: [label.name], classes, threshold, calibration: calibration?.method },
      label: labelTraits(body),
      isExplainable: true,
      fields: () => predictionFields(body),
      predict(raw, areMargins, math) {
        const decision = decideWith(math, raw, areMargins, body);
        const { predicted, scores, probabilities } = decision;
        return { predicted, scores, probabilities, outputs: decisionOutputs(decision, classes, label) };
      },
    };
  },
};
