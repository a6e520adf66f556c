// The intervals of a stored run, and the spread by which it is paired with others on the same rows.
import { AssayError } from '../../core/errors.js';
import { measurementOf } from '../../core/task.js';
import type { StoredRun } from '../store/record.js';
import { readDetails, readEstimates, readHeldOut } from '../store/run-files.js';
import { type Estimates, estimate, hasFolds, outsideCommonest } from './intervals.js';
import { isHeldOut } from './rank.js';

export interface Evidence extends Estimates {
  /** Set when the held-out rows could not be read. */
  fault?: AssayError;
}

/** Counts `decidingRows` for a cross-validated run, without reading its rows. Its model was trained on the same ones. */
export async function decidingRowsOfFolds(run: StoredRun): Promise<number | undefined> {
  if (measurementOf(run).repeat !== 'fold') return undefined;
  const { trainRows = 0, testRows = 0 } = run.evaluation ?? {};
  const details = await readDetails(run).catch(() => undefined);
  const classCounts = details?.result.classCounts;
  return classCounts ? outsideCommonest(classCounts.before) : trainRows + testRows;
}

/** Uses the estimates that were stored with the run. Reads its held-out rows only for a metric that has none. */
export async function evidenceOf(run: StoredRun, columns: readonly string[], paired?: string): Promise<Evidence> {
  const evidence: Evidence = estimate(run, columns);
  if (!isHeldOut(run) || hasFolds(run)) return evidence;
  const add = ({ intervals, spreads }: Estimates): void => {
    for (const metric of columns) {
      evidence.intervals[metric] ??= intervals[metric] ?? null;
      evidence.spreads[metric] = spreads[metric] ?? evidence.spreads[metric];
    }
  };
  try {
    const stored = await readEstimates(run);
    if (stored) add(stored);
    const isStored = (metric: string): boolean =>
      metric === paired ? stored?.spreads[metric]?.decidingRows !== undefined : metric in (stored?.intervals ?? {});
    const lacking = columns.filter((metric) => typeof run.metrics[metric] === 'number' && !isStored(metric));
    if (lacking.length > 0) add(estimate(run, lacking, await readHeldOut(run)));
  } catch (error) {
    if (!(error instanceof AssayError)) throw error;
    evidence.fault = error;
  }
  return evidence;
}
