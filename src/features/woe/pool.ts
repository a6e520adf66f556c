// Pools the rare categories of a column, but for those whose risk clearly differs from that of the others.
import { standsOut } from './chance.js';
import { badRate, type Counts, MIN_ROWS, rowsOf, together, type WoePopulation } from './evidence.js';

const LEVEL = 0.05;
/** Merging takes time with the cube of the number of groups, so many categories of like risk go into it together. */
const MAX_GROUPS_A_SIDE = 25;

function inGroups<T extends Counts>(categories: readonly T[]): T[][] {
  const sorted = categories.toSorted((a, b) => badRate(a) - badRate(b));
  const size = Math.ceil(sorted.length / MAX_GROUPS_A_SIDE);
  return sorted.flatMap((_, at) => (at % size ? [] : [sorted.slice(at, at + size)]));
}

/** A pool's bad rate moves as categories leave it, so those that remain are tested again. */
export function poolOf<T extends Counts>(
  rare: readonly T[],
  { observation }: WoePopulation,
): { pool: T[]; apart: T[][] } {
  let pool = [...rare];
  const [safer, riskier]: T[][] = [[], []];
  for (;;) {
    const whole = together(pool);
    const leaving = new Set(
      pool.filter(
        (one) => rowsOf(one) >= MIN_ROWS * observation && standsOut(one, whole, observation, rare.length, LEVEL),
      ),
    );
    if (leaving.size === 0) return { pool, apart: [...inGroups(safer), ...inGroups(riskier)] };
    pool = pool.filter((one) => !leaving.has(one));
    for (const one of leaving) (badRate(one) < badRate(whole) ? safer : riskier).push(one);
  }
}
