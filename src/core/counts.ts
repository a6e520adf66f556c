import { counted, listOf } from './errors.js';

/** Rows that were dropped, or values that were changed or taken as blank. */
export interface Count {
  /** The stage or phase, such as `read loans` or `imputer`. */
  step: string;
  /** The words that follow the number, such as `rows with no label left out`. */
  what: string;
  /** The same words in the singular. Results have this key only where the count is 1. */
  one?: string;
  /** True when whole rows were left out. The terminal names such counts even without `--verbose`. */
  dropped?: boolean;
  column?: string;
  count: number;
}

/** Such as `3 rows with no label left out`. */
export function countText({ what, one, count }: Count): string {
  return count === 1 && one === undefined ? `${what}: 1` : counted(count, one ?? what, what);
}

/** One count for each step and kind, however many columns it touches. */
export function countsByKind(counts: readonly Count[]): Count[] {
  const kinds = new Map<string, Count[]>();
  for (const count of counts)
    kinds.set(`${count.step} ${count.what}`, [...(kinds.get(`${count.step} ${count.what}`) ?? []), count]);
  return [...kinds.values()].map((same) => {
    if (same.length === 1) return same[0];
    const column = listOf(
      same.map(({ column = 'other', count }) => `${column} ${count}`),
      12,
    );
    return { ...same[0], column, count: same.reduce((total, { count }) => total + count, 0) };
  });
}

/** One line for each kind of count. */
export const describeCounts = (counts: readonly Count[]): string[] =>
  countsByKind(counts).map(
    (count) => `${count.step}: ${countText(count)}${count.column === undefined ? '' : ` (${count.column})`}`,
  );
