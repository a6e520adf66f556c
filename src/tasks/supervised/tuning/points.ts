// Turns the values of the searched keys into points for the sampler, and back.
import { isShareOrCount, WHOLE_SHARE } from '../../../core/stage/share-or-count.js';
import type { Config } from '../../../experiment/overrides.js';
import { numberAt, orderedValues, placeInRange, type TuningDimension } from '../../../experiment/tuning.js';
import type { SearchAxis, SearchPoint } from './tpe.js';

const listOf = (values: readonly unknown[]): readonly unknown[] => orderedValues(values) ?? values;

export function valueAt(dimension: TuningDimension, place: number): unknown {
  if ('min' in dimension) {
    const value = Math.min(Math.max(numberAt(dimension, place), dimension.min), dimension.max);
    // At the top of a range of shares, 1 means all the features, and not one.
    return value === 1 && dimension.min < 1 && isShareOrCount(dimension.key) ? WHOLE_SHARE : value;
  }
  const values = listOf(dimension.values);
  return values[Math.min(Math.floor(place * values.length), values.length - 1)];
}

/** Undefined if the dimension does not have the value. */
function placeOf(dimension: TuningDimension, value: unknown): number | undefined {
  if ('min' in dimension) {
    const number = value === WHOLE_SHARE ? 1 : value;
    const isInside = typeof number === 'number' && number >= dimension.min && number <= dimension.max;
    return isInside ? placeInRange(dimension, number) : undefined;
  }
  const values = listOf(dimension.values);
  const at = values.findIndex((listed) => JSON.stringify(listed) === JSON.stringify(value));
  return at < 0 ? undefined : (at + 0.5) / values.length;
}

export const axisOf = (dimension: TuningDimension): SearchAxis => ({
  kinds: 'values' in dimension && !orderedValues(dimension.values) ? dimension.values.length : undefined,
  snap: (place) => placeOf(dimension, valueAt(dimension, place)) as number,
});

export const valuesAt = (dimensions: readonly TuningDimension[], point: SearchPoint): Config =>
  Object.fromEntries(dimensions.map((dimension, axis) => [dimension.key, valueAt(dimension, point[axis])]));

/** Undefined if any of the values is missing, or is outside its dimension. */
export function pointOf(dimensions: readonly TuningDimension[], values: Config): SearchPoint | undefined {
  const point = dimensions.map((dimension) => placeOf(dimension, values[dimension.key]));
  return point.every((place) => place !== undefined) ? point : undefined;
}
