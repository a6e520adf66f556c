import { stepsOf, stepwise } from '../../numeric/steps.js';
import { type EtsFit, etsMethod } from './ets.js';
import type { StatisticalMethod } from './method.js';
import { decompose } from './stl.js';
import { type ThetaFit, thetaMethod } from './theta.js';

export interface MstlFit<Rest = EtsFit> {
  seasons: number[];
  /** The fit to the values without their seasons. */
  rest: Rest;
}

/** With fewer cycles of a season, the seasonal part would absorb all of the trend and the noise. */
const MIN_CYCLES = 1.5;

/** Repeats the last cycle of each season, and forecasts the rest with `method`. */
const afterSeasons = <Rest>(method: StatisticalMethod<Rest>): StatisticalMethod<MstlFit<Rest>> => ({
  fit: stepwise(function* (values, all, like) {
    const seasons = all.filter((season) => season > 1 && values.length >= MIN_CYCLES * season);
    const { adjusted } = yield* decompose(values, seasons);
    return { seasons, rest: yield* stepsOf(method.fit, [adjusted, [], like?.rest]) };
  }),
  forecast: stepwise(function* ({ seasons, rest }, values, horizon) {
    const { parts, adjusted } = yield* decompose(values, seasons);
    return method
      .forecast(rest, adjusted, horizon)
      .map((value, step) =>
        seasons.reduce((total, season, at) => total + parts[at][values.length - season + (step % season)], value),
      );
  }),
});

export const mstlMethod: StatisticalMethod<MstlFit> = afterSeasons(etsMethod);
export const mstlThetaMethod: StatisticalMethod<MstlFit<ThetaFit>> = afterSeasons(thetaMethod);
