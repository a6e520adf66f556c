// A table of the bins that a pipeline's `woe` stage learned, with their points if the model is a scorecard.
import type { Pipeline } from '../../core/stage/fitted.js';
import { type ScorecardState, scorecard } from '../../estimators/scorecard/scorecard.js';
import { binsOf, rowsOf } from '../../features/woe/evidence.js';
import { type WoeState, woe } from '../../features/woe/index.js';

export interface BinRow {
  column: string;
  bin: string;
  rows: number;
  /** Null for a bin with no training rows. */
  badRate: number | null;
  woe: number;
  /** The bin's part of its column's information value. */
  iv: number;
  /** Null unless the model is a scorecard. */
  points: number | null;
}

/**
 * Empty without a `woe` stage. A scorecard's intercept is shared evenly, so a row's score is the sum of its bins'
 * points.
 */
export function pointsTable({ stages, features, estimator }: Pipeline): BinRow[] {
  const binned = stages.flatMap(({ type, state }) => (type === woe.type ? (state as WoeState).columns : []));
  const card = estimator.type === scorecard.type ? (estimator.state as ScorecardState) : undefined;
  const used = binned.filter((column) => {
    const at = features.indexOf(column.name);
    return at >= 0 && !card?.dropped.includes(at) && column === binned.findLast(({ name }) => name === column.name);
  });
  const pointsOf = (name: string, evidence: number): number | null => {
    if (!card) return null;
    const { offset, factor } = card.scale;
    return (
      (offset - factor * card.intercepts[0]) / used.length -
      factor * card.coefficients[0][features.indexOf(name)] * evidence
    );
  };
  return used.flatMap((column) =>
    binsOf(column).map((bin) => ({
      column: column.name,
      bin: bin.label,
      rows: rowsOf(bin),
      badRate: rowsOf(bin) ? bin.bads / rowsOf(bin) : null,
      woe: bin.woe,
      iv: bin.iv,
      points: pointsOf(column.name, bin.woe),
    })),
  );
}
