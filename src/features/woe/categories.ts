// Bins for categories: the rare ones pooled, then all put in order of risk and merged like numbers.
import type { Answers, TrainingColumn } from '../../core/stage/summaries.js';
import { normalQuantile } from '../../numeric/distributions.js';
import {
  type BinnedCategories,
  binApart,
  binOf,
  type Counts,
  countsOf,
  rowsOf,
  together,
  type WoePopulation,
} from './evidence.js';
import { cutAt, mergeBins } from './merge.js';
import type { WoeOptions } from './options.js';

const OTHER = '(other)';
/** A pool with more categories than this does not list them, and also takes the categories that training never saw. */
const MAX_NAMED = 20;
/** Sorting more categories than this by risk makes noise look like evidence, so they must differ beyond chance. */
const MAX_UNTESTED = 10;

interface Group extends Counts {
  values: string[];
  labels: string[];
  takesUnseen?: boolean;
}

const joined = (groups: readonly Group[]): Group => ({
  ...together(groups),
  values: groups.flatMap(({ values }) => values),
  labels: groups.flatMap(({ labels }) => labels),
  takesUnseen: groups.some(({ takesUnseen }) => takesUnseen),
});

const badRate = (counts: Counts): number => counts.bads / rowsOf(counts);

/** Pearson's test at 5%, with Wilson and Hilferty's approximation of the critical value. */
function differBeyondChance(groups: readonly Group[], { unit }: WoePopulation): boolean {
  const rate = badRate(together(groups));
  const squares = groups.reduce((total, group) => total + rowsOf(group) * (badRate(group) - rate) ** 2, 0);
  const freedom = groups.length - 1;
  const spread = 2 / (9 * freedom);
  return squares / (unit * rate * (1 - rate)) > freedom * (1 - spread + normalQuantile(0.95) * Math.sqrt(spread)) ** 3;
}

function merged(singles: readonly Group[], all: WoePopulation, options: WoeOptions): Group[] {
  if (singles.length === 0) return [];
  const isRare = (group: Group): boolean => rowsOf(group) < options.minCategoryShare * rowsOf(all);
  const pool = joined(singles.filter(isRare));
  const pools =
    pool.values.length > MAX_NAMED ? [{ ...pool, labels: [], takesUnseen: true }] : pool.values.length ? [pool] : [];
  const groups = [...singles.filter((group) => !isRare(group)), ...pools].sort((a, b) => badRate(a) - badRate(b));
  if (groups.length > MAX_UNTESTED && !differBeyondChance(groups, all)) return [joined(groups)];
  return cutAt(groups, mergeBins(groups, all, ['up'], options)).map(joined);
}

export function binCategories(
  { name, categories: spelled }: TrainingColumn,
  { categories, blanks }: Answers['categories'],
  all: WoePopulation,
  options: WoeOptions,
): BinnedCategories {
  const isPlain = options.binning === 'plain';
  const singles = categories.map(
    (one): Group => ({ ...countsOf(one), values: [one.value], labels: [spelled?.[Number(one.value)] ?? one.value] }),
  );
  const groups = isPlain ? singles : merged(singles, all, options);
  if (!groups.some(({ takesUnseen }) => takesUnseen)) groups.push({ ...joined([]), takesUnseen: true });
  return {
    name,
    members: groups.map(({ values }) => values),
    unseen: groups.findIndex(({ takesUnseen }) => takesUnseen),
    bins: groups.map((group) =>
      binOf([...group.labels.toSorted(), ...(group.takesUnseen ? [OTHER] : [])].join(', '), group, all),
    ),
    blank: binApart('(blank)', countsOf(blanks), all, isPlain),
  };
}
