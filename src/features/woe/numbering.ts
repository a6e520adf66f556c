import type { FittedStage } from '../../core/stage/fitted.js';
import { type BinnedColumn, binsOf, type WoeBin } from './evidence.js';
import { type WoeState, woe } from './index.js';

function numbered(column: BinnedColumn): BinnedColumn {
  const all = binsOf(column);
  const withNumber = <Bin extends WoeBin>(bin: Bin): Bin => ({ ...bin, woe: all.indexOf(bin) });
  return {
    ...column,
    bins: column.bins.map(withNumber),
    blank: withNumber(column.blank),
    ...('specials' in column && { specials: column.specials.map(withNumber) }),
  };
}

/**
 * A stage that gives each row the position of its bin in `binsOf`, for those of `wanted` that this stage learned.
 * Weights of evidence would not do, because two bins can have the same one.
 */
export function binNumbering({ type, state }: FittedStage, wanted: readonly BinnedColumn[]): FittedStage | undefined {
  const columns = type === woe.type ? (state as WoeState).columns.filter((column) => wanted.includes(column)) : [];
  const numbering: WoeState = { columns: columns.map(numbered), leftOut: [], outputs: columns.map(({ name }) => name) };
  return columns.length > 0 ? { type, state: numbering } : undefined;
}
