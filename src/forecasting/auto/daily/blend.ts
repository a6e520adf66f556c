import { mean } from '../../../numeric/stats.js';
import { mapInSteps, type Steps } from '../../../numeric/steps.js';
import { sharesByLoss, sharesOf, trimmedMean } from '../combine.js';
import type { DailyMember } from './members.js';

/** The lead times, in days, at which members are weighed. Weights between them are interpolated. */
export const LEADS = [1, 3, 7, 14, 28, 56, 112];

/** For each of `LEADS`, the weight of each member. */
export type Weights = number[][];

const FIRST_ORIGIN = 10;
const MAX_TRIALS = 500;
const MIN_TRIALS = 7;
/** In days. It is short, because a member that did well during growth misleads once the growth has ended. */
const TRIAL_HALF_LIFE = 30;
/** How fast evidence outweighs the priors. */
const SHARPNESS = 0.8;
/** The share of the weight that the trimmed mean leaves out at each end. */
const TRIMMED = 0.3;

/** The members' weights at one lead time, from a backtest on every recent day. Undefined if there are too few days. */
function weighAt(members: readonly DailyMember[], truth: Float64Array, lead: number): number[] | undefined {
  const losses = members.map(() => 0);
  let evidence = 0;
  for (let index = Math.max(FIRST_ORIGIN + lead, truth.length - MAX_TRIALS); index < truth.length; index++) {
    const errors = members.map(({ forecast }) => Math.abs(forecast(index - lead, lead) - truth[index]));
    // Errors are divided by their mean, so that no outlier or period of large values decides the weights.
    const unit = mean(errors);
    if (!(unit > 0)) continue;
    const weight = 0.5 ** ((truth.length - index) / TRIAL_HALF_LIFE);
    evidence += weight;
    for (let member = 0; member < errors.length; member++) losses[member] += (weight * errors[member]) / unit;
  }
  if (evidence < MIN_TRIALS) return undefined;
  // Backtests that look further ahead overlap more, so they count as less evidence.
  const power = (SHARPNESS * evidence) / Math.sqrt(lead + 3);
  const priors = members.map(({ prior }) => prior);
  return sharesByLoss(priors, losses, power);
}

export function weigh(members: readonly DailyMember[], truth: Float64Array): Steps<Weights> {
  let latest = sharesOf(members.map(({ prior }) => prior));
  return mapInSteps(LEADS, (lead) => {
    latest = weighAt(members, truth, lead) ?? latest;
    return latest;
  });
}

function weightsAt(weights: Weights, ahead: number): number[] {
  const next = LEADS.findIndex((lead) => lead > ahead);
  if (next < 0) return weights[LEADS.length - 1];
  const part = (ahead - LEADS[next - 1]) / (LEADS[next] - LEADS[next - 1]);
  return weights[next].map((weight, member) => (1 - part) * weights[next - 1][member] + part * weight);
}

/** The combined forecast for `ahead` days after the day at `index`. */
export function blend(members: readonly DailyMember[], weights: Weights, index: number, ahead: number): number {
  const shares = weightsAt(weights, ahead);
  const ranked = members
    .map(({ forecast }, member) => ({ value: forecast(index, ahead), share: shares[member] }))
    .sort((a, b) => a.value - b.value);
  return trimmedMean(ranked, TRIMMED);
}
