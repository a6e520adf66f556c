// Bins for categories: the rare ones pooled, then all put in order of risk and merged like numbers.
import type { Answers, TrainingColumn } from '../../core/stage/summaries.js';
import { normalQuantile } from '../../numeric/distributions.js';
import {
  badRate,
  binApart,
  binOf,
  type Counts,
  countsOf,
  rowsOf,
  together,
  type WoeBin,
  type WoePopulation,
} from './evidence.js';
import { cutAt, getsOwnBin, mergeBins } from './merge.js';
import type { WoeOptions } from './options.js';
import { poolOf } from './pool.js';
import { type BinSearch, smallBinIn } from './small-bins.js';

/** A pool with more categories than this does not list them, and also takes the categories that training never saw. */
const MAX_NAMED = 20;
/** Sorting more categories than this by risk makes noise look like evidence, so they must differ beyond chance. */
const MAX_UNTESTED = 10;

interface Group extends Counts, Pick<WoeBin, 'pooled'> {
  values: string[];
  labels: string[];
  takesUnseen?: boolean;
}

const joined = (groups: readonly Group[]): Group => ({
  ...together(groups),
  values: groups.flatMap(({ values }) => values),
  labels: groups.flatMap(({ labels }) => labels),
  takesUnseen: groups.some(({ takesUnseen }) => takesUnseen),
  pooled: groups.find(({ pooled }) => pooled)?.pooled,
});

/** A category is quoted if it could be read as several, as none, or as one of the words in brackets. */
const spelling = (category: string): string =>
  /^$|^[\s(]|\s$|[,，"\p{Cc}]/u.test(category) ? JSON.stringify(category) : category;

const labelOf = ({ labels, takesUnseen, pooled }: Group): string =>
  [...labels.toSorted().map(spelling), ...(pooled ? ['(pooled)'] : []), ...(takesUnseen ? ['(other)'] : [])].join(', ');

/** Pearson's test at 5%, with Wilson and Hilferty's approximation of the critical value. */
function differBeyondChance(groups: readonly Group[], { unit }: WoePopulation): boolean {
  const rate = badRate(together(groups));
  const squares = groups.reduce((total, group) => total + rowsOf(group) * (badRate(group) - rate) ** 2, 0);
  const freedom = groups.length - 1;
  const spread = 2 / (9 * freedom);
  return squares / (unit * rate * (1 - rate)) > freedom * (1 - spread + normalQuantile(0.95) * Math.sqrt(spread)) ** 3;
}

/** The common categories, the rare ones that stand out, and the pool of the others, in order of risk. */
function fineGroups(singles: readonly Group[], all: WoePopulation, { minCategoryShare }: WoeOptions): Group[] {
  const isRare = (group: Group): boolean => rowsOf(group) < minCategoryShare * rowsOf(all);
  const { pool, apart } = poolOf(singles.filter(isRare), all);
  const pooled: Group = {
    ...joined(pool),
    ...(pool.length > 1 && { pooled: { categories: pool.length, rows: rowsOf(together(pool)) } }),
    ...(pool.length > MAX_NAMED && { labels: [], takesUnseen: true }),
  };
  return [...singles.filter((group) => !isRare(group)), ...apart.map(joined), ...(pool.length ? [pooled] : [])].sort(
    (a, b) => badRate(a) - badRate(b),
  );
}

function merged(
  singles: readonly Group[],
  all: WoePopulation,
  options: WoeOptions,
): Omit<BinSearch, 'column'> & { groups: Group[] } {
  if (options.binning === 'plain' || singles.length === 0) return { groups: [...singles], freedom: singles.length - 1 };
  const fine = fineGroups(singles, all, options);
  if (fine.length > MAX_UNTESTED && !differBeyondChance(fine, all)) return { groups: [joined(fine)], freedom: 0 };
  const bins = cutAt(fine, mergeBins(fine, all, ['up'], options));
  const canKeep = (run: Group[]): boolean => getsOwnBin(run, fine, all, ['up'], options);
  return {
    groups: bins.map(joined),
    freedom: fine.length - 1,
    smallBin: smallBinIn(bins, all, options.minBinShare, (run) => labelOf(joined(run)), canKeep),
  };
}

export function binCategories(
  { name, categories: spelled }: TrainingColumn,
  { categories, blanks }: Answers['categories'],
  all: WoePopulation,
  options: WoeOptions,
): BinSearch {
  const singles = categories.map(
    (one): Group => ({ ...countsOf(one), values: [one.value], labels: [spelled?.[Number(one.value)] ?? one.value] }),
  );
  const { groups, ...found } = merged(singles, all, options);
  if (!groups.some(({ takesUnseen }) => takesUnseen)) groups.push({ ...joined([]), takesUnseen: true });
  const column = {
    name,
    members: groups.map(({ values }) => values),
    unseen: groups.findIndex(({ takesUnseen }) => takesUnseen),
    bins: groups.map((group) => ({
      ...binOf(labelOf(group), group, all),
      ...(group.pooled && { pooled: group.pooled }),
    })),
    blank: binApart('(blank)', countsOf(blanks), all, options.binning === 'plain'),
  };
  return { column, ...found };
}
