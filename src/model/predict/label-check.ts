import { type Notes, raise } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import { type Column, rowsWhere, takeValues } from '../../core/table/table.js';
import { coverageOf, type PredictionIntervals } from '../../metrics/conformal.js';
import { poolScored } from '../../metrics/folds.js';
import type { Metrics, Scored } from '../../metrics/metrics.js';
import { predictFinding } from '../findings.js';
import type { LabelTraits } from '../traits.js';
import type { Scores } from './scorer.js';

/** Limits the memory that measuring takes. */
const MAX_ROWS = 1_000_000;

/**
 * Reports the rows that the metrics leave out: those whose label is blank, and those whose label the model does not
 * know.
 */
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
    private readonly label: LabelTraits,
    private readonly model: { weight?: string; intervals?: PredictionIntervals },
  ) {}

  add(label: Column, { predicted, scores, probabilities }: Scores): void {
    const { truth, blanks } = this.label.truthOf(label);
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
    const { label } = this;
    const { weight, intervals } = this.model;
    // With no label in any row, the data is simply unlabelled.
    reportUnusableLabels(label.column.name, { blanks: this.rows && this.blanks, unknown: this.unknown }, notes);
    if (this.rows === 0) return undefined;
    if (this.unmeasured)
      raise(
        notes,
        predictFinding('metric.first-rows', `The metrics cover only the first ${counted(MAX_ROWS, 'labelled row')}.`),
      );
    if (weight !== undefined) {
      raise(
        notes,
        predictFinding(
          'metric.unweighted',
          `These metrics count each row once, but the model was weighted by "${weight}". "assay check --data" gives weighted ones.`,
          { columns: [weight] },
        ),
      );
    }
    const scored = poolScored(this.parts);
    return {
      ...label.metrics(scored, notes),
      ...(intervals && { coverage: coverageOf(scored, intervals).coverage }),
    };
  }
}
