// Weight of evidence and information value, as in Siddiqi, Credit Risk Scorecards, 2006. The positive class is "bad".
import type { RowGroup } from '../../core/stage/summaries.js';

export interface Counts {
  goods: number;
  bads: number;
}

/** All the training rows. */
export interface WoePopulation extends Counts {
  /** The weight of one row: 1, or the average weight if that is less than 1. */
  unit: number;
  /** The weight of one independent row: `unit`, or the average weight if the weights look like amounts. */
  observation: number;
}

export interface WoeBin extends Counts {
  label: string;
  /** ln(share of the goods / share of the bads). */
  woe: number;
  iv: number;
  /** The categories that are in this bin because they are rare, and not for their own risk: how many, and their rows. */
  pooled?: { categories: number; rows: number };
}

/** How risk runs over a column's bins. */
export type Trend = 'up' | 'down' | 'peak' | 'valley';

interface Binned {
  name: string;
  bins: WoeBin[];
  blank: WoeBin;
}

/** A bin holds the numbers above one edge, up to and including the next. */
export interface BinnedNumbers extends Binned {
  edges: number[];
  specials: (WoeBin & { code: number })[];
}

export interface BinnedCategories extends Binned {
  /** For each bin, its categories. */
  members: string[][];
  /** The bin of a category that training never saw. */
  unseen: number;
}

export type BinnedColumn = BinnedNumbers | BinnedCategories;

export const binsOf = (column: BinnedColumn): WoeBin[] => [
  ...column.bins,
  ...('specials' in column ? column.specials : []),
  column.blank,
];

export const rowsOf = ({ goods, bads }: Counts): number => goods + bads;

export const badRate = (counts: Counts): number => counts.bads / rowsOf(counts);

export const countsOf = ({ labelTotals = [0, 0] }: RowGroup): Counts => ({
  goods: labelTotals[0],
  bads: labelTotals[1],
});

export const together = (parts: readonly Counts[]): Counts =>
  parts.reduce((total, { goods, bads }) => ({ goods: total.goods + goods, bads: total.bads + bads }), {
    goods: 0,
    bads: 0,
  });

export const informationValue = (column: BinnedColumn): number =>
  binsOf(column).reduce((total, { iv }) => total + iv, 0);

/** The information value that one cut of pure noise gives, on average. */
export const chanceOf = ({ goods, bads, unit }: WoePopulation): number => unit / goods + unit / bads;

/** A bin with no goods or no bads gets half a row more of each. An empty bin has a weight of evidence of 0. */
export function evidenceOf({ goods, bads }: Counts, all: WoePopulation): Pick<WoeBin, 'woe' | 'iv'> {
  if (goods + bads === 0) return { woe: 0, iv: 0 };
  const added = goods > 0 && bads > 0 ? 0 : all.unit / 2;
  const ofGoods = (goods + added) / all.goods;
  const ofBads = (bads + added) / all.bads;
  const woe = Math.log(ofGoods / ofBads);
  return { woe, iv: (ofGoods - ofBads) * woe };
}

export const binOf = (label: string, { goods, bads }: Counts, all: WoePopulation): WoeBin => ({
  label,
  goods,
  bads,
  ...evidenceOf({ goods, bads }, all),
});

/** Fewer rows are not given a weight of evidence of their own. */
export const MIN_ROWS = 10;
const MIN_SHARE = 0.01;

/**
 * Blanks and special codes cannot be merged into a larger bin, so a bin with only a few of them gets no weight of
 * evidence.
 */
export function binApart(label: string, counts: Counts, all: WoePopulation, isPlain: boolean): WoeBin {
  const isTooSmall = rowsOf(counts) < Math.min(MIN_ROWS * all.unit, MIN_SHARE * rowsOf(all));
  return { ...binOf(label, counts, all), ...(isTooSmall && !isPlain && { woe: 0, iv: 0 }) };
}
