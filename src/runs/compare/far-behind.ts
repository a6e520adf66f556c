import { lossOf } from '../../metrics/metrics.js';
import type { HeadToHead } from '../release/gates.js';
import type { StoredRun } from '../store/record.js';
import { readEstimates } from '../store/run-files.js';
import { pairedDifference, type Spread } from './intervals.js';

/** The share of the rival's lead over the baseline that a run must have lost. */
const MIN_SHARE_LOST = 1 / 3;
/** One side of an interval with this risk is a test at 5%. */
const RISK = 0.1;
/** With fewer `decidingRows`, even a large gap is common between equal models. */
const MIN_DECIDING_ROWS = 10;

/**
 * For held-out rows that are too few for a verdict: whether `run` is so far behind `rival` that its user should know.
 * The bootstrap is too rough there to decide alone, so the gap must also be large.
 */
export async function isFarBehind(run: StoredRun, rival: StoredRun, metric: string): Promise<boolean> {
  const loss = lossOf(run, metric);
  const [own, other, baseline] = [run, rival, rival.baseline].map((one) => loss(one?.metrics[metric] ?? Number.NaN));
  if (!(other < baseline && own - other >= MIN_SHARE_LOST * (baseline - other))) return false;
  const [first, second] = await Promise.all(
    [run, rival].map(async (one) => (await readEstimates(one))?.spreads[metric]),
  );
  if (!first || first.pairing !== second?.pairing || (first.decidingRows ?? 0) < MIN_DECIDING_ROWS) return false;
  const losses = (spread: Spread): Spread => ({ ...spread, values: spread.values.map(loss) });
  return (pairedDifference(losses(first), losses(second), RISK).interval?.low ?? 0) > 0;
}

/**
 * For runs that share too few rows for a verdict: whether their own intervals lie apart. One of them may have had easier
 * rows, so the common rows must show at least half of that gap.
 */
export async function isBehindOnOwnRows(
  run: StoredRun,
  rival: StoredRun,
  { metric, common }: Pick<HeadToHead, 'metric' | 'common'>,
): Promise<boolean> {
  const loss = (value: number | null | undefined): number => lossOf(run, metric)(value ?? Number.NaN);
  const [own, other] = await Promise.all(
    [run, rival].map(async (one) => {
      const interval = (await readEstimates(one))?.intervals[metric];
      return [loss(interval?.low), loss(interval?.high)];
    }),
  );
  const commonGap = loss(common?.metrics[metric]) - loss(common?.otherMetrics[metric]);
  return (
    Math.min(...own) > Math.max(...other) && 2 * commonGap >= loss(run.metrics[metric]) - loss(rival.metrics[metric])
  );
}
