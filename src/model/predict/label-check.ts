import { type Notes, raise } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import { classSpelled, spellsMissing } from '../../core/table/class-spellings.js';
import { asText, type Column, countBlanks, rowsWhere, takeValues } from '../../core/table/table.js';
import { classificationMetrics } from '../../metrics/classification.js';
import { coverageOf, type PredictionIntervals } from '../../metrics/conformal.js';
import { poolScored } from '../../metrics/folds.js';
import type { Metrics, Scored } from '../../metrics/metrics.js';
import { regressionMetrics } from '../../metrics/regression.js';
import type { ClassificationBody, RegressionBody } from '../file/data.js';
import { predictFinding } from '../findings.js';
import type { Scores } from './scorer.js';

/** Keeps the memory of a prediction bounded. */
const MAX_ROWS = 1_000_000;

/** NaN where the label is blank, spells "missing" or is no value that the model knows. The first two are `blanks`. */
export function truthOf(
  body: ClassificationBody | RegressionBody,
  label: Column,
): { truth: Float64Array; blanks: number } {
  if (body.task === 'regression' && label.kind === 'number') return { truth: label.values, blanks: countBlanks(label) };
  const { codes, levels } = asText(label);
  const classes = body.task === 'regression' ? [] : body.classes;
  const values = levels.map((level) => {
    if (body.task === 'regression') return level.trim() ? Number(level) : Number.NaN;
    const position = classSpelled(level, classes);
    return position < 0 ? Number.NaN : position;
  });
  const isMissing = levels.map((level, code) => Number.isNaN(values[code]) && spellsMissing(level, classes));
  return {
    truth: new Float64Array(codes).map((code) => values[code | 0] ?? Number.NaN),
    blanks: rowsWhere(codes.length, (row) => codes[row] < 0 || isMissing[codes[row]]).length,
  };
}

/** Reports the rows that the metrics leave out: those whose label is blank, and those whose label the model does not know. */
export function reportUnusableLabels(
  column: string,
  { blanks, unknown }: { blanks: number; unknown: number },
  notes: Notes,
): void {
  const [what, one] = ['rows with no label left out', 'row with no label left out'];
  notes.count({ step: 'metrics', what, one, dropped: true, column, count: blanks });
  if (unknown === 0) return;
  const message = `The metrics leave out ${counted(unknown, 'row')} whose "${column}" is not a value that the model knows.`;
  raise(notes, predictFinding('metric.unknown-label', message, { columns: [column] }));
}

/** Measures predictions against the label, where new rows have one. */
export class LabelCheck {
  private readonly parts: Scored[] = [];
  private rows = 0;
  private blanks = 0;
  private unknown = 0;
  private unmeasured = 0;

  constructor(
    private readonly body: ClassificationBody | RegressionBody,
    private readonly intervals?: PredictionIntervals,
  ) {}

  add(label: Column, { predicted, scores, probabilities }: Scores): void {
    const { truth, blanks } = truthOf(this.body, label);
    const usable = rowsWhere(truth.length, (row) => !Number.isNaN(truth[row]));
    const kept = usable.subarray(0, MAX_ROWS - this.rows);
    this.blanks += blanks;
    this.unknown += truth.length - usable.length - blanks;
    this.unmeasured += usable.length - kept.length;
    this.rows += kept.length;
    const take = (values: Float64Array): Float64Array => takeValues(values, kept);
    if (kept.length)
      this.parts.push({ truth: take(truth), predicted: take(predicted), scores: scores?.map(take), probabilities });
  }

  metrics(notes: Notes): Metrics | undefined {
    const { body } = this;
    // With no label in any row, the data is simply unlabelled.
    reportUnusableLabels(body.label.name, { blanks: this.rows && this.blanks, unknown: this.unknown }, notes);
    if (this.rows === 0) return undefined;
    if (this.unmeasured)
      raise(
        notes,
        predictFinding('metric.first-rows', `The metrics cover only the first ${counted(MAX_ROWS, 'labelled row')}.`),
      );
    if (body.weight !== undefined) {
      raise(
        notes,
        predictFinding(
          'metric.unweighted',
          `These metrics count each row once, but the model was weighted by "${body.weight}". "assay check --data" gives weighted ones.`,
          { columns: [body.weight] },
        ),
      );
    }
    const scored = poolScored(this.parts);
    return body.task === 'regression'
      ? {
          ...regressionMetrics(scored, notes),
          ...(this.intervals && { coverage: coverageOf(scored, this.intervals).coverage }),
        }
      : classificationMetrics(scored, body.classes, notes);
  }
}
