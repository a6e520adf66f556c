// Caches bins, because the runs of a grid and the members of a combined model share their training columns.
import { isDeferred } from '../../../core/table/deferred.js';
import { isWorthPacking } from '../../../core/table/packed.js';
import type { Features, NumberColumn } from '../../../core/table/table.js';
import type { BinningJob, FeatureBinning } from './binning.js';

const kept = new WeakMap<NumberColumn, { key: string; binning: FeatureBinning; bins: Uint8Array }>();

const unchanging = new WeakSet<NumberColumn>();

/** Lets the bins of a column that is not deferred be cached too. */
export function asUnchanging(column: NumberColumn): NumberColumn {
  unchanging.add(column);
  return column;
}

/** Writes the feature's bins at the job's `column`: from the cache if possible, and otherwise by calling `bin`. */
export function binOnce(
  feature: NumberColumn,
  { rowCount, columns }: Features,
  { memory, column, maxBins, seed, counts }: Omit<BinningJob, 'values'>,
  bin: () => FeatureBinning,
): FeatureBinning {
  // Only deferred columns are cached, because a caller's own arrays may change between fits. Categories are not cached,
  // because their bins may depend on the labels.
  const mayChange = !isDeferred(feature) && !unchanging.has(feature);
  if (mayChange || feature.categories || counts || isWorthPacking(rowCount, columns.length)) return bin();
  const bins = new Uint8Array(memory.buffer, column, rowCount);
  const key = `${maxBins} ${seed}`;
  const known = kept.get(feature);
  if (known?.key === key) {
    bins.set(known.bins);
    return known.binning;
  }
  const binning = bin();
  kept.set(feature, { key, binning, bins: bins.slice() });
  return binning;
}
