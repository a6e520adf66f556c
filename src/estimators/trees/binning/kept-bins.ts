// The runs of a grid, and the members of a combined model, share their training columns. Each is binned just once.
import { isDeferred } from '../../../core/table/deferred.js';
import { isWorthPacking } from '../../../core/table/packed.js';
import type { Features, NumberColumn } from '../../../core/table/table.js';
import type { BinningJob, FeatureBinning } from './binning.js';

const kept = new WeakMap<NumberColumn, { key: string; binning: FeatureBinning; bins: Uint8Array }>();

/** Calls `bin`, which writes the bins at the job's `column`, unless they are known. */
export function binOnce(
  feature: NumberColumn,
  { rowCount, columns }: Features,
  { memory, column, maxBins, seed, counts }: Omit<BinningJob, 'values'>,
  bin: () => FeatureBinning,
): FeatureBinning {
  // A caller's own arrays may change between fits, and deferred ones cannot. Labels may shape the bins of categories.
  if (!isDeferred(feature) || feature.categories || counts || isWorthPacking(rowCount, columns.length)) return bin();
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
