// A table of the bins that a pipeline's `woe` stage learned, with their points if the model is a scorecard.
import type { Pipeline } from '../../core/stage/fitted.js';
import { type ScorecardState, scorecard } from '../../estimators/scorecard/scorecard.js';
import { type BinnedColumn, binsOf, rowsOf, type WoeBin } from '../../features/woe/evidence.js';
import { type WoeState, woe } from '../../features/woe/index.js';

export interface BinRow extends Pick<WoeBin, 'pooled'> {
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

export const cardOf = ({ estimator }: Pipeline): ScorecardState | undefined =>
  estimator.type === scorecard.type ? (estimator.state as ScorecardState) : undefined;

/** The columns whose weights of evidence the estimator uses. Of a column that was binned twice, the later bins count. */
export function binnedColumnsOf(pipeline: Pipeline): BinnedColumn[] {
  const binned = pipeline.stages.flatMap(({ type, state }) => (type === woe.type ? (state as WoeState).columns : []));
  return binned.filter((column) => {
    const at = pipeline.features.indexOf(column.name);
    return (
      at >= 0 &&
      !cardOf(pipeline)?.dropped.includes(at) &&
      column === binned.findLast(({ name }) => name === column.name)
    );
  });
}

/**
 * Empty without a `woe` stage. A scorecard's intercept is shared evenly, so a row's score is the sum of its bins'
 * points.
 */
export function pointsTable(pipeline: Pipeline): BinRow[] {
  const { features } = pipeline;
  const [card, used] = [cardOf(pipeline), binnedColumnsOf(pipeline)];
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
      ...(bin.pooled && { pooled: bin.pooled }),
    })),
  );
}
