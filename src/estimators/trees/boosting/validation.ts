import type { HoldOut } from '../../../core/stage/hold-outs.js';
import { hasLabel } from '../../../core/stage/target.js';
import type { TrainingSet } from '../../../core/stage/training-set.js';
import { withoutWeightless } from '../../../core/stage/training-set.js';
import { isDeferred, readValues } from '../../../core/table/deferred.js';
import type { NumberColumn } from '../../../core/table/table.js';
import { extent, indexes } from '../../../numeric/stats.js';
import { asUnchanging } from '../binning/kept-bins.js';
import { type TreeTrainingRows, trainingRows } from '../binning/training-data.js';

function joined<T extends Float64Array | Int32Array>(first: T, second: T): T {
  const all = new (first.constructor as new (length: number) => T)(first.length + second.length);
  all.set(first);
  all.set(second, first.length);
  return all;
}

/** The same two columns give the same joined one, so that the fits on a fold share its bins. */
const joins = new WeakMap<NumberColumn, { second: NumberColumn; column: NumberColumn }>();

function joinedColumn(first: NumberColumn, second: NumberColumn): NumberColumn {
  const known = joins.get(first);
  if (known?.second === second) return known.column;
  const column = {
    kind: first.kind,
    name: first.name,
    categories: first.categories,
    // Binning reads each column once, so no second copy of the whole table is ever held.
    get values() {
      return joined(readValues(first), readValues(second));
    },
  };
  if (isDeferred(first) && isDeferred(second)) joins.set(first, { second, column: asUnchanging(column) });
  return column;
}

const weightsOf = ({ weights, features }: TrainingSet): Float64Array =>
  weights ?? new Float64Array(features.rowCount).fill(1);
const labelsOf = ({ target }: TrainingSet): Float64Array => (hasLabel(target) ? target.values : new Float64Array());

/**
 * Joins the training rows and the validation rows, so that they are binned together. No tree learns from the validation
 * rows.
 */
export function withValidationSet(
  training: TrainingSet,
  others: TrainingSet,
): { rows: TreeTrainingRows; holdOut: HoldOut } {
  const [train, validation] = [training, others].map(withoutWeightless);
  const [trainCount, validationCount] = [train, validation].map(({ features }) => features.rowCount);
  const columns = train.features.columns.map((column, at) => joinedColumn(column, validation.features.columns[at]));
  const { origin, counts, groups, times } = train;
  const firstNew = origin ? extent(origin.row)[1] + 1 : 0;
  const ownOrigin = indexes(validationCount).map((row) => firstNew + row);
  const set = {
    features: { rowCount: trainCount + validationCount, columns },
    target: { ...train.target, values: joined(labelsOf(train), labelsOf(validation)) },
    weights: (train.weights || validation.weights) && joined(weightsOf(train), weightsOf(validation)),
    weightsAreCounts: train.weightsAreCounts,
    counts: counts && joined(counts, weightsOf(validation)),
    groups: groups && validation.groups && joined(groups, validation.groups),
    times: times && validation.times && joined(times, validation.times),
    origin: origin && { row: joined(origin.row, ownOrigin), partner: joined(origin.partner, ownOrigin) },
  };
  const all = indexes(trainCount + validationCount);
  return {
    rows: { ...trainingRows(set), firstValidationRow: trainCount },
    holdOut: { train: all.slice(0, trainCount), validation: all.slice(trainCount) },
  };
}
