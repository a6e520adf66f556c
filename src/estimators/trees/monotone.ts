// Monotone limits, as in XGBoost and LightGBM's basic method. A split on a limited feature must go in the given
// direction. It also sets a bound halfway between its two sides, which no leaf below it may cross. So the limit holds
// for every row.
import { AssayError } from '../../core/errors.js';
import type { TreeTrainingRows } from './binning/training-data.js';
import type { TreeSplit } from './split-search.js';

export type Limits = Readonly<Record<string, 'up' | 'down'>>;
/** The minimum and maximum value of the leaves below a node. */
export type LeafBounds = readonly [low: number, high: number];

export const UNBOUNDED: LeafBounds = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];

export const within = (value: number, [low, high]: LeafBounds): number => Math.max(low, Math.min(value, high));

/**
 * For each feature: 1 if the score may only rise with it, -1 if it may only fall, and otherwise 0. Undefined if there
 * are no limits.
 */
export function directionsOf({ features, classCount }: TreeTrainingRows, limits: Limits = {}): number[] | undefined {
  const names = Object.keys(limits);
  if (names.length === 0) return undefined;
  if (classCount > 2) {
    throw new AssayError(
      'INVALID_EXPERIMENT',
      `Monotone limits need a label with two classes or a numeric label, but this one has ${classCount} classes.`,
      {
        path: ['monotone'],
      },
    );
  }
  const directions = features.columns.map(() => 0);
  for (const name of names) {
    const at = features.columns.findIndex((column) => column.name === name);
    if (at < 0 || features.columns[at].categories) {
      throw new AssayError(
        'INVALID_EXPERIMENT',
        `"${name}" is not a number feature, so it cannot have a monotone limit.`,
        {
          path: ['monotone', name],
        },
      );
    }
    directions[at] = limits[name] === 'up' ? 1 : -1;
  }
  return directions;
}

/** The bounds of a split's left and right side. `sideValue` returns the value that a side would have as a leaf. */
export function boundsBelow(
  bounds: LeafBounds,
  { feature, lastLeftBin }: TreeSplit,
  { directions, bins }: { directions?: readonly number[]; bins: readonly number[] },
  sideValue: (side: 0 | 1) => number,
): [LeafBounds, LeafBounds] {
  const direction = directions?.[feature];
  // Blanks are not ordered, so a split that separates them from all values breaks no limit.
  if (!direction || lastLeftBin === bins[feature] - 1) return [bounds, bounds];
  const middle = (within(sideValue(0), bounds) + within(sideValue(1), bounds)) / 2;
  const lower: LeafBounds = [bounds[0], middle];
  const upper: LeafBounds = [middle, bounds[1]];
  return direction > 0 ? [lower, upper] : [upper, lower];
}

/** Clamps a forest's leaves to their bounds, which are in the units of the targets. */
export function boundLeaves(
  leaves: Float64Array,
  bounds: readonly LeafBounds[],
  { centre, spread }: Pick<TreeTrainingRows, 'centre' | 'spread'>,
): void {
  const width = leaves.length / bounds.length;
  for (const [leaf, [low, high]] of bounds.entries()) {
    const last = (leaf + 1) * width - 1;
    leaves[last] = within(leaves[last], [centre + low * spread, centre + high * spread]);
    if (width === 2) leaves[last - 1] = 1 - leaves[last];
  }
}
