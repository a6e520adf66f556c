import { AssayError, counted } from '../core/errors.js';
import type { Config } from './overrides.js';

const MAX_COMBINATIONS = 10_000;

export type Axes = Record<string, readonly unknown[]>;

/** Lists every combination of the values. The last key changes fastest. */
export function combinations(axes: Axes): Config[] {
  const size = Object.values(axes).reduce((product, values) => product * values.length, 1);
  if (size > MAX_COMBINATIONS) {
    throw new AssayError('LIMIT_EXCEEDED', `These values make ${counted(size, 'combination')}; the limit is 10,000.`, {
      hint: 'List fewer values, or use tune with search: tpe.',
    });
  }
  return Object.entries(axes).reduce<Config[]>(
    (partial, [key, values]) => partial.flatMap((params) => values.map((value) => ({ ...params, [key]: value }))),
    [{}],
  );
}

export const isWithin = (key: string, whole: string): boolean => key === whole || key.startsWith(`${whole}.`);

/**
 * The combinations of one grid or several, without repeats. A key that `--set` or `--data` fixes is not varied,
 * unless `--set` also gives the grid, or that key of the grid.
 */
export function expandGrid(grid: Axes | Axes[] | undefined, fixedKeys: readonly string[]): Config[] {
  const free = ([key]: [string, unknown]): boolean =>
    fixedKeys.some((fixed) => fixed === 'grid' || fixed === `grid.${key}`) ||
    !fixedKeys.some((fixed) => isWithin(key, fixed));
  const all = [grid ?? {}]
    .flat()
    .flatMap((axes) => combinations(Object.fromEntries(Object.entries(axes).filter(free))));
  return [...new Map(all.map((params) => [JSON.stringify(params), params])).values()];
}
