import { dot } from '../../../numeric/cholesky.js';
import { mean, sum } from '../../../numeric/stats.js';
import type { Member } from './members.js';

/** The days ahead at which members are weighed. Between them, weights are interpolated. */
export const LEADS = [1, 3, 7, 14, 28, 56, 112];

/** For each of `LEADS`, one weight a member. */
export type Weights = number[][];

const FIRST_ORIGIN = 10;
const MOST_TRIALS = 500;
const FEWEST_TRIALS = 7;
const TRIAL_HALF_LIFE = 180;
/** How fast evidence outweighs the priors. */
const SHARPNESS = 0.8;

function sharesOf(weights: readonly number[]): number[] {
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** Backtests every member from every day. Undefined where the history holds too few such trials. */
function weighAt(members: readonly Member[], truth: Float64Array, lead: number): number[] | undefined {
  const losses = members.map(() => 0);
  let evidence = 0;
  for (let index = Math.max(FIRST_ORIGIN + lead, truth.length - MOST_TRIALS); index < truth.length; index++) {
    const errors = members.map(({ forecast }) => Math.abs(forecast(index - lead, lead) - truth[index]));
    // Relative to each other, so that neither an outlier nor a period of large values decides alone.
    const unit = mean(errors);
    if (!(unit > 0)) continue;
    const weight = 0.5 ** ((truth.length - index) / TRIAL_HALF_LIFE);
    evidence += weight;
    for (let member = 0; member < errors.length; member++) losses[member] += (weight * errors[member]) / unit;
  }
  if (evidence < FEWEST_TRIALS) return undefined;
  // Trials that look further ahead overlap more, and so prove less.
  const power = (SHARPNESS * evidence) / Math.sqrt(lead + 3);
  const least = Math.min(...losses);
  return sharesOf(members.map(({ prior }, at) => prior * (losses[at] > least ? (least / losses[at]) ** power : 1)));
}

export function weigh(members: readonly Member[], truth: Float64Array): Weights {
  let latest = sharesOf(members.map(({ prior }) => prior));
  return LEADS.map((lead) => {
    latest = weighAt(members, truth, lead) ?? latest;
    return latest;
  });
}

/** The blend's forecast for `ahead` days after the day at `index`. */
export function blend(members: readonly Member[], weights: Weights, index: number, ahead: number): number {
  const forecasts = members.map(({ forecast }) => forecast(index, ahead));
  const next = LEADS.findIndex((lead) => lead > ahead);
  if (next < 0) return dot(forecasts, weights[LEADS.length - 1]);
  const part = (ahead - LEADS[next - 1]) / (LEADS[next] - LEADS[next - 1]);
  return (1 - part) * dot(forecasts, weights[next - 1]) + part * dot(forecasts, weights[next]);
}
