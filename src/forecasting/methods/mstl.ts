import { type EtsFit, etsMethod } from './ets.js';
import type { StatisticalMethod } from './method.js';
import { decompose } from './stl.js';
import { type ThetaFit, thetaMethod } from './theta.js';

export interface MstlFit<Rest = EtsFit> {
  seasons: number[];
  /** Of the values without their seasons. */
  rest: Rest;
}

/** With fewer turns of a season, its part takes up the trend and the noise whole. */
const MIN_TURNS = 1.5;

/** Repeats the last turn of each season, and leaves what remains to another method. */
const afterSeasons = <Rest>(method: StatisticalMethod<Rest>): StatisticalMethod<MstlFit<Rest>> => ({
  fit(values, all, like) {
    const seasons = all.filter((season) => season > 1 && values.length >= MIN_TURNS * season);
    return { seasons, rest: method.fit(decompose(values, seasons).adjusted, [], like?.rest) };
  },
  forecast({ seasons, rest }, values, horizon) {
    const { parts, adjusted } = decompose(values, seasons);
    return method
      .forecast(rest, adjusted, horizon)
      .map((value, step) =>
        seasons.reduce((total, season, at) => total + parts[at][values.length - season + (step % season)], value),
      );
  },
});

export const mstlMethod: StatisticalMethod<MstlFit> = afterSeasons(etsMethod);
export const mstlThetaMethod: StatisticalMethod<MstlFit<ThetaFit>> = afterSeasons(thetaMethod);
