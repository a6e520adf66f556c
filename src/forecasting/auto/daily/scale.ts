import { extent, median } from '../../../numeric/stats.js';

/** The scale on which effects add up: the values themselves, or the logarithm of each plus `offset`. */
export type Scale = { kind: 'plain' } | { kind: 'log'; offset: number };

/** The offset keeps the logarithm of a 0 close enough to those of the other values. */
const OFFSET_SHARE = 0.02;
/** Refunds can make a few days of sales negative. With a larger share of such days, logarithms are not used. */
const MAX_NEGATIVE_SHARE = 0.02;

export function scalesFor(values: Float64Array): Scale[] {
  const negative = values.filter((value) => value < 0).length;
  if (negative > MAX_NEGATIVE_SHARE * values.length || !(extent(values)[1] > 0)) return [{ kind: 'plain' }];
  const positive = values.filter((value) => value > 0);
  const offset = positive.length === values.length ? extent(positive)[0] : median(positive);
  return [{ kind: 'plain' }, { kind: 'log', offset: OFFSET_SHARE * offset }];
}

export const toScale = (scale: Scale, value: number): number =>
  scale.kind === 'log' ? Math.log(Math.max(value, 0) + scale.offset) : value;

export const fromScale = (scale: Scale, value: number): number =>
  scale.kind === 'log' ? Math.exp(value) - scale.offset : value;
