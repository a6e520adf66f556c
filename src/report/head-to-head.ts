import { counted } from '../core/errors.js';
import { customOf } from '../metrics/metrics.js';
import type { HeadToHead } from '../runs/release/gates.js';
import type { RunRecord } from '../runs/store/record.js';
import { differenceText } from './comparison-wording.js';
import { metricLabel, rounded } from './wording.js';

/** The figures behind a verdict: `AUC 0.711 against 0.742, a difference of -0.031 (-0.056 to -0.007)`. */
export function figuresText(run: RunRecord, { metric, metrics, difference, interval, common }: HeadToHead): string {
  const label = metricLabel(metric, customOf(run));
  const gap = differenceText({ difference, differenceInterval: interval });
  const [own, other] = [common?.metrics ?? run.metrics, common?.otherMetrics ?? metrics].map((one) =>
    rounded(one[metric]),
  );
  const where = common ? ` on ${counted(common.rows, 'common row')}` : '';
  return `${label} ${own} against ${other}${where}${gap && `, a difference of ${gap}`}`;
}
