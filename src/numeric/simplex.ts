import type { Steps } from './steps.js';

/** One parameter of a search: where it starts, the first step away from there, and its limits. */
export interface SearchRange {
  start: number;
  step: number;
  low?: number;
  high?: number;
}

type Cost = (point: Float64Array) => number;
type SimplexMinimum = { point: Float64Array; cost: number };

const MAX_TRIALS_A_PARAMETER = 70;

/** Starts a search. Each call of the result tries about that many more points, and gives the minimum once it is found. */
function startSearch(
  cost: Cost,
  ranges: readonly SearchRange[],
  tolerance: number,
): (moreTrials: number) => SimplexMinimum | undefined {
  const size = ranges.length;
  const low = Float64Array.from(ranges, (range) => range.low ?? Number.NEGATIVE_INFINITY);
  const high = Float64Array.from(ranges, (range) => range.high ?? Number.POSITIVE_INFINITY);
  const inside = new Float64Array(size);
  let trials = 0;
  // A corner may lie outside the limits, with a penalty, so that the simplex does not collapse against a limit.
  const costAt = (point: Float64Array): number => {
    let outside = 0;
    for (let i = 0; i < size; i++) {
      inside[i] = Math.min(Math.max(point[i], low[i]), high[i]);
      outside += Math.abs(inside[i] - point[i]);
    }
    trials++;
    const value = cost(inside) + 10 * tolerance * outside;
    return Number.isNaN(value) ? Number.POSITIVE_INFINITY : value;
  };
  const corners = Array.from({ length: size + 1 }, (_, corner) =>
    Float64Array.from(ranges, ({ start, step }, i) => (i === corner - 1 ? start + step : start)),
  );
  const costs = corners.map(costAt);
  const [centre, mirrored, other] = [0, 1, 2].map(() => new Float64Array(size));
  const along = (into: Float64Array, from: Float64Array, share: number): number => {
    for (let i = 0; i < size; i++) into[i] = centre[i] + share * (from[i] - centre[i]);
    return costAt(into);
  };
  return (moreTrials) => {
    for (const limit = trials + moreTrials; trials < limit; ) {
      let [best, worst] = [0, 0];
      for (let at = 1; at <= size; at++) {
        if (costs[at] < costs[best]) best = at;
        if (costs[at] >= costs[worst]) worst = at;
      }
      if (!(costs[worst] - costs[best] > tolerance) || trials > MAX_TRIALS_A_PARAMETER * size) {
        return {
          point: corners[best].map((value, i) => Math.min(Math.max(value, low[i]), high[i])),
          cost: costs[best],
        };
      }
      let secondWorst = costs[best];
      centre.fill(0);
      for (let at = 0; at <= size; at++) {
        if (at === worst) continue;
        secondWorst = Math.max(secondWorst, costs[at]);
        for (let i = 0; i < size; i++) centre[i] += corners[at][i] / size;
      }
      let [next, nextCost] = [mirrored, along(mirrored, corners[worst], -1)];
      if (nextCost < costs[best]) {
        const further = along(other, mirrored, 2);
        if (further < nextCost) [next, nextCost] = [other, further];
      } else if (nextCost >= secondWorst) {
        const toBeat = Math.min(nextCost, costs[worst]);
        [next, nextCost] = [other, along(other, nextCost < costs[worst] ? mirrored : corners[worst], 0.5)];
        if (nextCost >= toBeat) {
          centre.set(corners[best]);
          for (let at = 0; at <= size; at++) if (at !== best) costs[at] = along(corners[at], corners[at], 0.5);
          continue;
        }
      }
      corners[worst].set(next);
      costs[worst] = nextCost;
    }
    return undefined;
  };
}

/** Minimises `cost` without gradients (Nelder and Mead 1965). `cost` must be infinite where it is undefined. */
export const minimise = (cost: Cost, ranges: readonly SearchRange[], tolerance: number): SimplexMinimum =>
  startSearch(cost, ranges, tolerance)(Number.POSITIVE_INFINITY) as SimplexMinimum;

/** Like `minimise`, for a slow `cost`. It yields each time that it has tried about `trialsAStep` more points. */
export function* minimiseInSteps(
  cost: Cost,
  ranges: readonly SearchRange[],
  tolerance: number,
  trialsAStep: number,
): Steps<SimplexMinimum> {
  const search = startSearch(cost, ranges, tolerance);
  for (;;) {
    const found = search(trialsAStep);
    if (found) return found;
    yield;
  }
}
