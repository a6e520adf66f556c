// The one way to store held-out rows, so that a run, an evaluation and an import all pair alike.
import type { Table } from '../../core/table/table.js';
import type { Scored } from '../../metrics/metrics.js';
import { callInTurns, inTurns, mapInSteps } from '../../numeric/steps.js';
import { type Estimates, headlineEstimates } from '../compare/intervals.js';
import type { RowsIdentity, RunRecord } from '../store/record.js';
import { identityOf, tableFingerprint, witnessesOf } from './identity.js';
import { type PackedRows, packFold, storedMoney } from './packed.js';
import type { FoldRows, HeldOutRows } from './rows.js';

export type RowsToKeep = HeldOutRows<FoldRows & { withFeatures?(): Promise<{ features: Table } | undefined> }>;

async function identify(record: RunRecord, rows: RowsToKeep, joinedTo?: RunRecord): Promise<RowsIdentity> {
  const identity = await inTurns(identityOf(record, rows));
  if (joinedTo)
    return { ...identity, table: tableFingerprint(joinedTo), witnesses: joinedTo.evaluation?.rows?.witnesses };
  const features = identity.knownBy === 'id' ? undefined : (await rows.folds[0].withFeatures?.())?.features;
  return features ? { ...identity, witnesses: witnessesOf(features) } : identity;
}

/** The record, with what identifies its held-out rows. For scores from another tool, `joinedTo` is the run whose rows they are. */
export async function withRowsIdentity(record: RunRecord, rows?: RowsToKeep, joinedTo?: RunRecord): Promise<RunRecord> {
  const { evaluation } = record;
  if (!evaluation || !rows?.folds.length) return record;
  return { ...record, evaluation: { ...evaluation, rows: await identify(record, rows, joinedTo) } };
}

/** What `RunStore.save` takes of the held-out rows. `single` is a single split's `sample`, with the draws of the user's own metrics. */
export async function heldOutParts(
  record: RunRecord,
  rows: HeldOutRows | undefined,
  single: Scored | undefined = rows?.folds.length === 1 ? rows.folds[0].sample : undefined,
): Promise<{ heldOut?: Scored; heldOutRows?: PackedRows; estimates: Estimates }> {
  const estimates = await callInTurns(headlineEstimates, [record, single]);
  const heldOut = single?.money ? { ...single, money: storedMoney(single.money) } : single;
  if (!rows?.folds.length) return { heldOut, estimates };
  const { repeats, classes, hasId } = rows;
  const folds = await inTurns(mapInSteps(rows.folds, (fold) => packFold(fold, !single)));
  return { heldOut, heldOutRows: { folds, repeats, classes, hasId }, estimates };
}
