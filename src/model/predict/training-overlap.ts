// Detects that a model is being measured on its own training rows.
import type { RaisedFinding } from '../../core/findings.js';
import type { ModelInput } from '../file/data.js';
import { predictFinding } from '../findings.js';

/**
 * `content`: the same bytes as in training. `table`: the same table or query of a store, whose rows may have changed.
 */
export type TrainingOverlap = 'content' | 'table';

export function overlapOf(
  given: { fingerprint?: string; place?: string },
  { fingerprint, place }: ModelInput,
): TrainingOverlap | undefined {
  if (given.fingerprint === fingerprint) return 'content';
  return place !== undefined && given.place === place ? 'table' : undefined;
}

/** `model` is what the message calls the model, and `remedy` is its last sentence. */
export function optimisticMetrics(overlap: TrainingOverlap, model: string, remedy: string): RaisedFinding {
  const problem =
    overlap === 'content'
      ? `This is the data that ${model} was trained on, so these metrics are too optimistic.`
      : `This is the table that ${model} was trained on. If it still holds those rows, these metrics are too optimistic.`;
  return predictFinding('metric.optimistic', `${problem} ${remedy}`, { subject: model });
}
