import { arimaMethod } from '../../methods/arima.js';
import { etsMethod, LONGEST_SEASON } from '../../methods/ets.js';
import type { StatisticalMethod } from '../../methods/method.js';
import { mstlMethod, mstlThetaMethod } from '../../methods/mstl.js';
import { thetaMethod } from '../../methods/theta.js';
import { recentMedian, seasonalMedian, seasonalRate } from '../../methods/typical.js';

const withoutSeasons = (method: StatisticalMethod): StatisticalMethod => ({
  ...method,
  fit: (values, _, like) => method.fit(values, [], like),
});

/** Saved models refer to these names, so the meaning of a name must not change. */
export const MEMBERS = {
  ets: etsMethod,
  theta: thetaMethod,
  mstl: mstlMethod,
  'mstl with theta': mstlThetaMethod,
  arima: arimaMethod(true),
  'arima about a mean': arimaMethod(false),
  'arima without season': withoutSeasons(arimaMethod(false)),
  'last season': seasonalMedian(1),
  'median of 4 seasons': seasonalMedian(4),
  'median of 12 seasons': seasonalMedian(12),
  'median of the last few steps': recentMedian(6),
  'median of the last many steps': recentMedian(24),
  intermittent: seasonalRate,
} satisfies Record<string, StatisticalMethod>;
export type MemberName = keyof typeof MEMBERS;

export interface Setting {
  seasons: readonly number[];
  isLog: boolean;
  isSparse: boolean;
  aimsAtMean: boolean;
}

/** The members that suit this series, each with its weight before any backtest. */
export function priorsFor({ seasons, isLog, isSparse, aimsAtMean }: Setting): [MemberName, number][] {
  const hasSeason = Number(seasons.length > 0);
  // ets and theta model only the shortest season, and do that well only if it is short.
  const oneShortSeason = seasons.length < 2 && !(seasons[0] > LONGEST_SEASON) ? 1 : 0.3;
  const fitted: Partial<Record<MemberName, number>> = {
    mstl: hasSeason,
    'mstl with theta': hasSeason,
    arima: 1,
    'arima about a mean': hasSeason ? 1 : 0.3,
  };
  const plain: Partial<Record<MemberName, number>> = {
    ets: 2 * oneShortSeason,
    theta: 2 * oneShortSeason,
    'arima without season': 0.3 * hasSeason,
    'last season': 0.5,
    'median of 4 seasons': aimsAtMean ? 0 : 0.5,
  };
  const sparse: Partial<Record<MemberName, number>> = {
    intermittent: 6,
    ...(!aimsAtMean && {
      'median of 12 seasons': 3,
      'median of the last few steps': 6,
      'median of the last many steps': 6,
    }),
  };
  const priors = { ...fitted, ...(!isLog && plain), ...(isSparse && sparse) };
  return (Object.entries(priors) as [MemberName, number][]).filter(([, prior]) => prior > 0);
}
