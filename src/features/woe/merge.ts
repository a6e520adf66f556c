// Merges neighbouring fine bins into those with the most information value. Dynamic programming finds the exact
// optimum of the problem that Navas-Palencia 2020, "Optimal binning", gives to an integer solver.
import { type Counts, chanceOf, evidenceOf, rowsOf, type Trend, together, type WoePopulation } from './evidence.js';

export interface MergeRules {
  minBinShare: number;
  maxBins?: number;
}

/** Where each merged bin starts among the fine ones, and what they are worth together. */
interface Merging {
  starts: number[];
  worth: number;
}

/**
 * The direction in which the weight of evidence may move from bin to bin, before and after a turn. It falls as risk
 * rises.
 */
const STEPS: Record<Trend, number[]> = { up: [-1], down: [1], peak: [-1, 1], valley: [1, -1] };
/** A trend with a turn must add this many times the information value of a random cut, and this share of the total. */
const [CHANCES_FOR_A_TURN, SHARE_FOR_A_TURN] = [20, 0.1];

/** Every run of fine bins, at `start * size + end`. One that is too small is worth minus infinity. */
interface Runs {
  size: number;
  woe: Float64Array;
  worth: Float64Array;
}

function runsOf(fine: readonly Counts[], all: WoePopulation, minBinShare: number): Runs {
  const size = fine.length + 1;
  const woe = new Float64Array(size * size);
  const worth = new Float64Array(size * size).fill(Number.NEGATIVE_INFINITY);
  const least = Math.min(minBinShare * rowsOf(all), rowsOf(together(fine))) * (1 - 1e-9);
  for (let start = 0; start < fine.length; start++) {
    const run = { goods: 0, bads: 0 };
    for (let end = start + 1; end < size; end++) {
      run.goods += fine[end - 1].goods;
      run.bads += fine[end - 1].bads;
      if (rowsOf(run) < least) continue;
      const evidence = evidenceOf(run, all);
      woe[start * size + end] = evidence.woe;
      // A bin must add more information value than a random cut would.
      worth[start * size + end] = evidence.iv - chanceOf(all);
    }
  }
  return { size, woe, worth };
}

/** A state is the last bin so far, the leg of the trend that it is on and, under `maxBins`, the number of bins. */
function bestMerging({ size, woe, worth }: Runs, steps: readonly number[], maxBins?: number): Merging {
  const area = size * size;
  const sheets = (maxBins ?? 1) * steps.length;
  const best = new Float64Array(sheets * area).fill(Number.NEGATIVE_INFINITY);
  const before = new Int32Array(best.length).fill(-1);
  best.set(worth.subarray(0, size));
  let last = size - 1;
  for (let start = 0; start < size - 1; start++) {
    for (let end = start + 1; end < size; end++) {
      for (let sheet = 0; sheet < sheets; sheet++) {
        const run = start * size + end;
        const state = sheet * area + run;
        if (best[state] === Number.NEGATIVE_INFINITY) continue;
        if (end === size - 1 && best[state] > best[last]) last = state;
        const leg = sheet % steps.length;
        const nextCount = sheet - leg + (maxBins ? steps.length : 0);
        for (let nextLeg = leg; nextLeg < steps.length && nextCount < sheets; nextLeg++) {
          const offset = (nextCount + nextLeg) * area;
          for (let next = end * size + end + 1; next < (end + 1) * size; next++) {
            if (!(best[state] + worth[next] > best[offset + next] && (woe[next] - woe[run]) * steps[nextLeg] > 0))
              continue;
            best[offset + next] = best[state] + worth[next];
            before[offset + next] = state;
          }
        }
      }
    }
  }
  const starts: number[] = [];
  for (let state = last; state >= 0; state = before[state]) starts.unshift(Math.floor((state % area) / size));
  return { starts, worth: best[last] };
}

/** Where each merged bin starts. Of `trends`, one with a turn is taken only where the rows clearly show it. */
export function mergeBins(
  fine: readonly Counts[],
  all: WoePopulation,
  trends: readonly Trend[],
  rules: MergeRules,
): number[] {
  if (fine.length < 2) return [0];
  const runs = runsOf(fine, all, rules.minBinShare);
  const tried = trends.map((trend) => {
    const free = bestMerging(runs, STEPS[trend]);
    const { starts, worth } =
      free.starts.length > (rules.maxBins ?? fine.length) ? bestMerging(runs, STEPS[trend], rules.maxBins) : free;
    const toll = STEPS[trend].length > 1 ? Math.max(CHANCES_FOR_A_TURN * chanceOf(all), SHARE_FOR_A_TURN * worth) : 0;
    return { starts, worth: worth - toll };
  });
  return tried.reduce((a, b) => (b.worth > a.worth ? b : a)).starts;
}

/** The items from each start up to the next. */
export const cutAt = <T>(items: readonly T[], starts: readonly number[]): T[][] =>
  starts.map((start, at) => items.slice(start, starts[at + 1]));

/** Whether a run of the fine bins gets a bin of its own once bins may be as small as it is. */
export function getsOwnBin(
  run: readonly Counts[],
  fine: readonly Counts[],
  all: WoePopulation,
  trends: readonly Trend[],
  rules: MergeRules,
): boolean {
  const starts = mergeBins(fine, all, trends, { ...rules, minBinShare: rowsOf(together(run)) / rowsOf(all) });
  const from = fine.indexOf(run[0]);
  return [from, from + run.length].every((at) => at === fine.length || starts.includes(at));
}
