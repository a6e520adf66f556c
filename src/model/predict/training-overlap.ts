// Metrics flatter a model on the rows that it was trained on.
import type { ModelInput } from '../file/data.js';

/** The very content of training, or the same table or query of a store, whose rows may have changed since. */
export type TrainingOverlap = 'content' | 'table';

export function overlapOf(
  given: { fingerprint?: string; place?: string },
  { fingerprint, place }: ModelInput,
): TrainingOverlap | undefined {
  if (given.fingerprint === fingerprint) return 'content';
  return place !== undefined && given.place === place ? 'table' : undefined;
}

export const flattery = (overlap: TrainingOverlap, model: string): string =>
  overlap === 'content'
    ? `This is the data that ${model} was trained on, so these metrics flatter it.`
    : `This is the table that ${model} was trained on. If it still holds those rows, these metrics flatter it.`;
