// A review as output tables.
import { numberColumn, type Table, tableOf, textColumn } from '../../core/table/table.js';
import type { CutOff, GainsBand } from '../../metrics/gains.js';
import type { Figure, Segment } from '../../metrics/segments.js';
import type { BinRow } from '../../model/explain/points-table.js';
import { sum } from '../../numeric/stats.js';
import type { Review } from '../../runs/store/review.js';

type Getters<Item> = Record<string, (item: Item, at: number) => string | number | null | undefined>;

/** A column that is undefined throughout is left out; null is a blank. */
function tableFrom<Item>(items: readonly Item[], getters: Getters<Item>): Table {
  const columns = Object.entries(getters).flatMap(([name, get]) => {
    const cells = items.map(get);
    if (cells.every((cell) => cell === undefined)) return [];
    return typeof cells[0] === 'string'
      ? textColumn(name, cells as string[])
      : numberColumn(
          name,
          Float64Array.from(cells, (cell) => Number(cell ?? Number.NaN)),
        );
  });
  return tableOf(columns);
}

const BINS: Getters<BinRow> = {
  column: (bin) => bin.column,
  bin: (bin) => bin.bin,
  rows: (bin) => bin.rows,
  bad_rate: (bin) => bin.badRate,
  woe: (bin) => bin.woe,
  iv: (bin) => bin.iv,
  points: (bin) => bin.points,
};

function gainsColumns(bands: readonly GainsBand[], score: string): Getters<GainsBand> {
  const upTo = (at: number, of: 'rows' | 'bads'): number => sum(bands.slice(0, at + 1).map((band) => band[of]));
  const [rows, bads] = [upTo(bands.length, 'rows'), upTo(bands.length, 'bads')];
  return {
    band: (_, at) => at + 1,
    rows: (band) => band.rows,
    bads: (band) => band.bads,
    bad_rate: (band) => band.bads / band.rows,
    [`mean_${score}`]: (band) => band.meanScore,
    [`min_${score}`]: (band) => band.to,
    [`max_${score}`]: (band) => band.from,
    min_points: (band) => band.points?.[0],
    max_points: (band) => band.points?.[1],
    lift: (band) => band.bads / band.rows / (bads / rows),
    cumulative_row_share: (_, at) => upTo(at, 'rows') / rows,
    cumulative_bad_share: (_, at) => upTo(at, 'bads') / bads,
  };
}

const cutOffColumns = (score: string): Getters<CutOff> => ({
  [`max_${score}`]: (cut) => cut.score,
  min_points: (cut) => cut.points,
  approved: (cut) => cut.approved,
  approved_bads: (cut) => cut.approvedBads,
  approval_rate: (cut) => cut.approvalRate,
  bad_rate: (cut) => cut.badRate,
  cost: (cut) => cut.cost,
});

const withInterval = (name: string, of: (segment: Segment) => Figure | null): Getters<Segment> => ({
  [name]: (segment) => of(segment)?.value ?? null,
  [`${name}_low`]: (segment) => of(segment)?.interval?.low ?? null,
  [`${name}_high`]: (segment) => of(segment)?.interval?.high ?? null,
});

const SEGMENTS: Getters<Segment> = {
  column: (one) => one.column,
  segment: (one) => one.segment,
  rows: (one) => one.rows,
  bads: (one) => one.bads,
  ...withInterval('bad_rate', (one) => one.badRate),
  mean_probability: (one) => one.meanProbability,
  ...withInterval('auc', (one) => one.auc),
  gini: (one) => one.auc && 2 * one.auc.value - 1,
  ks: (one) => one.ks,
  ...withInterval('approval_rate', (one) => one.approvalRate),
  approved_bad_rate: (one) => one.approvedBadRate,
};

export function reviewTables(
  { bins, gains, cutOffs, segments }: Review,
  areProbabilities: boolean,
): Record<string, Table> {
  const score = areProbabilities ? 'probability' : 'score';
  return {
    ...(bins?.length && { scorecard: tableFrom(bins, BINS) }),
    ...(gains?.length && { gains: tableFrom(gains, gainsColumns(gains, score)) }),
    ...(cutOffs?.length && { approvals: tableFrom(cutOffs, cutOffColumns(score)) }),
    ...(segments?.length && { segments: tableFrom(segments, SEGMENTS) }),
  };
}
