// Words the comparison of a model with the column under `evaluate.baseline`.
import { listOf } from '../core/errors.js';
import type { Incumbent } from '../runs/store/review.js';
import { range, rounded, signed } from './wording.js';

export interface BaselineVerdict extends Pick<Incumbent, 'column' | 'interval' | 'verdict' | 'readAs'> {
  /** The metric's name for people, and its two values. */
  label: string;
  model: number;
  rival: number;
}

export const quotedList = (names: readonly string[]): string => listOf(names.map((name) => `"${name}"`));

/** `inputs` are the model's inputs that are the column, or that come from it. */
export const describeReading = (column: string, inputs: readonly string[]): string =>
  inputs.includes(column)
    ? `The model reads "${column}" as a feature`
    : `The model reads "${column}" through the feature${inputs.length > 1 ? 's' : ''} ${quotedList(inputs)}`;

export function describeVerdict({ column, label, model, rival, interval, verdict, readAs }: BaselineVerdict): string {
  const margin = `a difference of ${signed(model - rival)}${interval ? ` (95% interval ${range(interval, signed)})` : ''}`;
  const standing = verdict === 'not clearly different' ? `${verdict} from` : `clearly ${verdict} than`;
  const reading = readAs
    ? ` ${describeReading(column, readAs)}; add ${quotedList(readAs)} to ignore to compare the two apart.`
    : '';
  return `The model is ${standing} "${column}": ${label} ${rounded(model)} against ${rounded(rival)}, ${margin}.${reading}`;
}
