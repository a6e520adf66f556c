import { measurementOf } from '../../core/task.js';
import type { StoredRun } from '../store/record.js';
import { readHeldOut, readPackedRows } from '../store/run-files.js';
import { unpackRows } from './packed.js';
import type { HeldOutRows } from './rows.js';

/**
 * The held-out rows of a classification or a regression, fold by fold. Undefined if the run has none, or if an earlier
 * release stored them without their weights or groups. A damaged file raises INVALID_RUN.
 */
export async function readHeldOutRows(run: StoredRun): Promise<HeldOutRows | undefined> {
  const packed = await readPackedRows(run);
  if (packed) return unpackRows(packed, await readHeldOut(run));
  const { scoredOn, repeat } = measurementOf(run);
  if (scoredOn !== 'held-out' || repeat !== 'fold' || !run.outputs.predictions) return undefined;
  return (await import('./from-predictions.js')).rowsFromPredictions(run);
}
