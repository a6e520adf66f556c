import type { Steps } from '../../../numeric/steps.js';
import { WEEK } from '../../series/series.js';
import type { Calendar } from '../../time/calendar.js';
import { clip, OUTLYING, runningMedian, spreadOf } from '../robust.js';
import { PATTERN_NAMES, PATTERNS, type Pattern, type PatternName } from './patterns.js';

/** For each pattern, the effect of each group. */
export type Effects = Record<PatternName, Float64Array>;

export const effectOn = (effects: Effects, day: number, calendar: Calendar): number =>
  PATTERN_NAMES.reduce((total, name) => total + (effects[name][PATTERNS[name].groupOf(day, calendar)] ?? 0), 0);

/** The part of one day's value that the level and the other patterns do not explain. */
interface Remainder {
  index: number;
  group: number;
  value: number;
  weight: number;
}

interface Totals {
  sums: Float64Array;
  weights: Float64Array;
}

const ROUNDS = 4;
/** The level is a median over one month, so that it absorbs none of the monthly pattern. */
const LEVEL_REACH = 15;
const NOISE_DAYS = 180;

function sortInto(days: readonly Remainder[], keyOf: (day: Remainder) => number): Remainder[][] {
  const lists: Remainder[][] = [];
  for (const day of days) {
    const key = keyOf(day);
    lists[key] ??= [];
    lists[key].push(day);
  }
  return lists.filter(Boolean);
}

function totalsOf(days: readonly Remainder[], { groups, blur = 0 }: Pattern): Totals {
  const sums = new Float64Array(groups);
  const weights = new Float64Array(groups);
  for (const { group, value, weight } of days) {
    for (let gap = -blur; gap <= blur; gap++) {
      const share = weight * (1 - Math.abs(gap) / (blur + 1));
      sums[(group + gap + groups) % groups] += share * value;
      weights[(group + gap + groups) % groups] += share;
    }
  }
  return { sums, weights };
}

/** Cross-validates a pattern over its cycles. Returns the share of it, from 0 to 1, that holds in a held-out cycle. */
function reliability(days: readonly Remainder[], all: Totals, pattern: Pattern, period: number): number {
  let agreement = 0;
  let size = 0;
  for (const cycle of sortInto(days, ({ index }) => Math.floor(index / period))) {
    const own = totalsOf(cycle, pattern);
    for (const { group, value, weight } of cycle) {
      const others = all.weights[group] - own.weights[group];
      if (others <= 1e-9 * all.weights[group]) continue;
      const expected = (all.sums[group] - own.sums[group]) / others;
      agreement += weight * expected * value;
      size += weight * expected ** 2;
    }
  }
  return size > 0 ? Math.max(0, Math.min(agreement / size, 1)) : 0;
}

/** The median. With two middle values, it is the point between them that is nearest 0. A single day gives 0. */
function cautiousMedian(days: readonly Remainder[]): number {
  if (days.length < 2) return 0;
  const sorted = Float64Array.from(days.map(({ value }) => value)).sort();
  return Math.max(sorted[(sorted.length - 1) >> 1], Math.min(0, sorted[sorted.length >> 1]));
}

function estimate(days: readonly Remainder[], pattern: Pattern, noise: number): Float64Array {
  const limit = OUTLYING * noise;
  const standingOut = new Set<number>();
  for (const members of sortInto(days, ({ group }) => group)) {
    const centre = pattern.blur ? 0 : cautiousMedian(members);
    // A pay day may be the only day of its pattern that matters.
    const far = members.filter(({ value }) => value * Math.sign(centre) > limit);
    if (far.length >= 0.75 * members.length) standingOut.add(members[0].group);
    for (const day of members) day.value = centre + clip(day.value - centre, limit);
  }
  const totals = totalsOf(days, pattern);
  // Events are too rare to cross-validate. They are shrunk instead, as if there were one more day with no effect.
  const doubt = pattern.period ? 0 : 1;
  const trust = pattern.period ? reliability(days, totals, pattern, pattern.period) : 1;
  return totals.sums.map((total, group) => {
    const weight = totals.weights[group];
    return total && (standingOut.has(group) ? total / weight : (trust * total) / (weight + doubt));
  });
}

export interface EffectOptions {
  /** In a series that is often 0, two large sales on one date are chance, so only weekdays and holidays are fitted. */
  sparse: boolean;
  /** Models stored by b590958 always use the long half-life for weekdays. */
  isFirstRelease: boolean;
}

const SHORT_HALF_LIFE = 45;
const JUDGED_HALF_LIFE = 90;
const CLEARLY_LESS = 0.98;

/** True if a short memory has recently predicted each weekday better than the usual long one. */
function weekIsChanging(days: readonly Remainder[], length: number): boolean {
  const loss = (halfLife: number): number => {
    const [sums, weights, kept] = [new Float64Array(WEEK), new Float64Array(WEEK), 0.5 ** (WEEK / halfLife)];
    let total = 0;
    for (const { index, group, value } of days) {
      if (weights[group])
        total += 0.5 ** ((length - index) / JUDGED_HALF_LIFE) * Math.abs(value - sums[group] / weights[group]);
      sums[group] = kept * sums[group] + value;
      weights[group] = kept * weights[group] + 1;
    }
    return total;
  };
  return loss(SHORT_HALF_LIFE) < CLEARLY_LESS * loss(PATTERNS.weekday.halfLife);
}

/** Fits the level and each pattern in turn. `values` begin on day `start`, and are blank on days to ignore. */
export function* fitEffects(
  values: Float64Array,
  start: number,
  calendar: Calendar,
  options: EffectOptions,
): Steps<Effects> {
  const fits = PATTERN_NAMES.map((name) => {
    const pattern = PATTERNS[name];
    return {
      name,
      effect: new Float64Array(pattern.groups) as Float64Array,
      groups: values.map((_, index) => pattern.groupOf(start + index, calendar)),
      weights: values.map((_, index) => 0.5 ** ((values.length - index) / pattern.halfLife)),
    };
  });
  const adjusted = values.slice();
  for (let round = 0; round < ROUNDS; round++) {
    yield;
    // The first round fits only the weekdays, against a window that holds each weekday once.
    const level = runningMedian(adjusted, round === 0 ? 3 : LEVEL_REACH);
    for (const fit of fits.slice(0, round === 0 ? 1 : options.sparse ? 2 : fits.length)) {
      const { effect, groups, weights } = fit;
      const errors = adjusted.map((value, index) => value - level[index]);
      const days: Remainder[] = [];
      errors.forEach((error, index) => {
        const group = groups[index];
        if (group < 0 || Number.isNaN(error)) return;
        days.push({ index, group, value: error + effect[group], weight: weights[index] });
      });
      if (fit.name === 'weekday' && round > 0 && !options.isFirstRelease && weekIsChanging(days, values.length)) {
        for (const day of days) day.weight = 0.5 ** ((values.length - day.index) / SHORT_HALF_LIFE);
      }
      fit.effect = estimate(days, PATTERNS[fit.name], spreadOf(errors.subarray(-NOISE_DAYS)));
      for (const { index, group } of days) adjusted[index] += effect[group] - fit.effect[group];
    }
  }
  return Object.fromEntries(fits.map(({ name, effect }) => [name, effect])) as Effects;
}
