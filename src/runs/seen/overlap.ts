// Finds the rows of a test that a model has met before. Equal ids and equal values both occur by chance, so each counts
// only where chance cannot explain it.
import { logGamma } from '../../numeric/distributions.js';
import { mean, sampleVariance } from '../../numeric/stats.js';
import { OUTLINE_COLUMNS, type RowMarks } from './row-marks.js';

export interface RowOverlap {
  /** Test rows that equal a seen row in the features and the label. */
  copies: number[];
  /** Test rows that have the id of a seen row and resemble it, but differ in some value. */
  changed: number[];
  /** The number of test rows that have the id of a seen row, and nothing else in common with it. */
  strangers: number;
  /** The number of further test rows that equal a seen row, no more often than chance explains. */
  alikeByChance: number;
  /** True if so many seen rows equal one another that copies of them would not stand out. */
  isTooCoarse: boolean;
}

/** The chance of a false alarm in each test. */
const RISK = 1e-4;
/** Rows with one id are the same rows if they are this much of the way from chance to equal, by this many standard errors. */
const [MIN_LIKENESS, MIN_ERRORS] = [0.3, 4];
/** A test from another period can have more rows of the common kinds, so copies must exceed chance by this factor. */
const MIN_EXCESS = 1.5;
/** Files are often sorted, so the rows near a row show best how alike two different rows are. */
const NEIGHBOURS = [-4, -3, -2, -1, 1, 2, 3, 4];

/** The chance of at least `count` successes. */
function binomialTail(count: number, trials: number, chance: number): number {
  if (count <= trials * chance) return 1;
  let tail = 0;
  for (let k = count; k <= Math.min(trials, count + 2000); k++) {
    const ways = logGamma(trials + 1) - logGamma(k + 1) - logGamma(trials - k + 1);
    tail += Math.exp(ways + k * Math.log(chance) + (trials - k) * Math.log1p(-chance));
  }
  return tail;
}

function countsOf(keys: Float64Array): Map<number, number> {
  const counts = new Map<number, number>();
  for (const key of keys) counts.set(key, (counts.get(key) ?? 0) + 1);
  return counts;
}

/** Each test row whose id was seen, with that seen row. Of several with the id, an equal one is taken. */
function pairsById(test: RowMarks, seen: RowMarks): [number, number][] {
  const rowsOf = new Map<number, number[]>();
  for (const [row, id] of seen.ids?.entries() ?? []) {
    if (id !== 0) (rowsOf.get(id) ?? (rowsOf.set(id, []).get(id) as number[])).push(row);
  }
  return Array.from(test.ids ?? []).flatMap((id, row): [number, number][] => {
    const rows = rowsOf.get(id);
    return rows ? [[row, rows.find((other) => seen.contents[other] === test.contents[row]) ?? rows[0]]] : [];
  });
}

function columnsThatDiffer(first: number, second: number): number {
  let count = 0;
  for (let place = 0; place < OUTLINE_COLUMNS; place++) if (((first ^ second) >>> (2 * place)) & 3) count++;
  return count;
}

/** The pairs whose two rows are one row. Two unrelated files that both number their rows from 1 give none. */
function truePairs(
  pairs: readonly [number, number][],
  test: RowMarks,
  seen: RowMarks,
  counts: ReadonlyMap<number, number>,
): readonly [number, number][] {
  const [own, others] = [test.outlines, seen.outlines];
  const size = seen.contents.length;
  if (!own || !others || pairs.length === 0) return [];
  const near = pairs.flatMap(([row, other]) =>
    NEIGHBOURS.map((step): [number, number] => [row, (other + step + 4 * size) % size]),
  );
  const gapOf = ([row, other]: [number, number]): number => columnsThatDiffer(own[row], others[other]);
  const gapsByChance = near.map(gapOf);
  const gain = mean(gapsByChance) - mean(pairs.map(gapOf));
  const error = Math.sqrt(sampleVariance(gapsByChance) / pairs.length);
  if (gain > MIN_LIKENESS * mean(gapsByChance) && gain > MIN_ERRORS * error) return pairs;

  const isEqual = ([row, other]: [number, number]): boolean => test.contents[row] === seen.contents[other];
  const equal = pairs.filter(isEqual);
  const elsewhere = pairs.map((pair) => ((counts.get(test.contents[pair[0]]) ?? 0) - Number(isEqual(pair))) / size);
  const chance = Math.max(mean(elsewhere), near.filter(isEqual).length / near.length);
  return binomialTail(equal.length, pairs.length, chance) < RISK ? equal : [];
}

/** Whether the test is the seen rows over again, in any order. That shows even on the coarsest features. */
function isSameRows(test: RowMarks, seen: RowMarks, counts: ReadonlyMap<number, number>): boolean {
  if (test.contents.length !== seen.contents.length || counts.size < 2) return false;
  return [...countsOf(test.contents)].every(([key, count]) => counts.get(key) === count);
}

/**
 * `test` marks every row. `isDistinctive` says whether a test row has so many rare values that no other row would have
 * them all. With it, even one copy is found.
 */
export function overlapWith(test: RowMarks, seen: RowMarks, isDistinctive: (row: number) => boolean): RowOverlap {
  const counts = countsOf(seen.contents);
  const pairs = pairsById(test, seen);
  const same = truePairs(pairs, test, seen, counts);
  const isPaired = new Set(same.map(([row]) => row));
  const matched = [...test.contents.keys()].filter((row) => !isPaired.has(row) && counts.has(test.contents[row]));

  // A new row equals some seen row as often as a seen row equals another (Good 1953).
  const size = seen.contents.length;
  const repeated = seen.contents.filter((key) => (counts.get(key) as number) > 1).length;
  const unpaired = test.contents.length - same.length;
  // A repeat marks two rows at once, so the seen rows count half.
  const trials = matched.length + Math.ceil(repeated / 2);
  const isBeyondChance =
    matched.length > (MIN_EXCESS * unpaired * repeated) / size &&
    binomialTail(matched.length, trials, unpaired / (unpaired + size / 2)) < RISK;
  const isAll = isBeyondChance || isSameRows(test, seen, counts);
  const copies = isAll ? matched : repeated === 0 ? matched.filter(isDistinctive) : [];
  const isEqual = ([row, other]: [number, number]): boolean => test.contents[row] === seen.contents[other];
  return {
    copies: [...same.filter(isEqual).map(([row]) => row), ...copies],
    changed: same.filter((pair) => !isEqual(pair)).map(([row]) => row),
    strangers: pairs.length - same.length,
    alikeByChance: matched.length - copies.length,
    isTooCoarse: !isAll && MIN_EXCESS * repeated > size,
  };
}
