import { extent, median } from '../../../numeric/stats.js';

/** The scale on which effects add up: the values themselves, or the logarithm of each plus `offset`. */
export type Scale = { kind: 'plain' } | { kind: 'log'; offset: number };

/** Keeps a day of 0 within reach of the others. */
const OFFSET_SHARE = 0.02;
/** Refunds may push the odd day of sales below 0. More such days than this rule logarithms out. */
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
