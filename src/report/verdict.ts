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

/** Says how to hide a column from the model, and to what `end`. `inputs` are the features that are it, or come from it. */
export function adviceOnReading(column: string, inputs: readonly string[], end = 'compare the two apart'): string {
  const names = listOf(inputs.map((name) => `"${name}"`));
  const how = inputs.includes(column) ? 'as a feature' : `through the feature${inputs.length > 1 ? 's' : ''} ${names}`;
  const what = inputs.length === 1 && inputs[0] === column ? 'it' : names;
  return `The model reads "${column}" ${how}; add ${what} to ignore to ${end}.`;
}

export function describeVerdict({ column, label, model, rival, interval, verdict, readAs }: BaselineVerdict): string {
  const margin = `a difference of ${signed(model - rival)}${interval ? ` (95% interval ${range(interval, signed)})` : ''}`;
  const standing = verdict === 'not clearly different' ? `${verdict} from` : `clearly ${verdict} than`;
  const reading = readAs ? ` ${adviceOnReading(column, readAs)}` : '';
  return `The model is ${standing} "${column}": ${label} ${rounded(model)} against ${rounded(rival)}, ${margin}.${reading}`;
}
