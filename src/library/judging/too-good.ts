// Assay cannot see what another tool was trained on. Scores that are far too good are the only sign.
import { type Notes, raise } from '../../core/context.js';
import { metricLabel, rounded } from '../../report/wording.js';
import type { RunRecord } from '../../runs/store/record.js';
import type { Figures } from './against-held-out.js';
import { judgingFinding } from './findings.js';

/** Tools seldom differ so much on the same columns. LightGBM with its defaults gains more on the rows that it learned from. */
const MAX_ERROR_SHARE = 2 / 3;

/** `rivals` are the stored runs that trained, or were evaluated, and were scored on the same rows. */
export function warnIfTooGood({ run, intervals }: Figures, rivals: readonly RunRecord[], notes: Notes): void {
  const metric = 'auc' in run.metrics ? 'auc' : 'rmse';
  const errorOf = (value: number): number => (metric === 'auc' ? 1 - value : value ** 2);
  const [own, interval] = [run.metrics[metric], intervals[metric]];
  const values = rivals.flatMap(({ metrics }) => metrics[metric] ?? []);
  if (typeof own !== 'number' || !interval || values.length === 0) return;
  const [best] = values.sort((a, b) => errorOf(a) - errorOf(b));
  const isClear = Math.max(errorOf(interval.low), errorOf(interval.high)) < errorOf(best);
  if (!isClear || errorOf(own) > MAX_ERROR_SHARE * errorOf(best)) return;
  const message = `The imported scores reach ${metricLabel(metric)} ${rounded(own)}, and the best of Assay's runs on these rows only ${rounded(best)}. That is suspiciously good. If the other tool was trained on these rows, train it again without them.`;
  raise(notes, judgingFinding('import.too-good', message));
}
