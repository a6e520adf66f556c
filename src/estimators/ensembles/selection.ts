// Greedy selection with replacement: Caruana, Niculescu-Mizil, Crew and Ksikes 2004.
import { sum } from '../../numeric/stats.js';
import { mapInSteps, type Steps, stepwise } from '../../numeric/steps.js';

/** The number of greedy steps. The smallest weight is 1 divided by this. */
const STEPS = 20;
/** A member must lower the loss by this share to be worth its time and size. */
const MIN_GAIN = 3e-4;

/** The loss of a blend whose weights add up to 1. Lower is better. Numbers after the first only break ties. */
export type LossOf = (weights: readonly number[]) => readonly number[];

const order = (a: readonly number[], b: readonly number[]): number =>
  a.map((value, at) => value - b[at]).find(Boolean) ?? 0;

const shares = (counts: readonly number[]): number[] => counts.map((count) => count / sum(counts));

function* greedy(
  size: number,
  allowed: readonly number[],
  lossOf: LossOf,
): Steps<{ weights: number[]; loss: readonly number[] }> {
  let counts = new Array<number>(size).fill(0);
  const path: { weights: number[]; loss: readonly number[] }[] = [];
  while (path.length < (allowed.length > 1 ? STEPS : 1)) {
    const options = allowed.map((member) => counts.with(member, counts[member] + 1));
    const tried = yield* mapInSteps(options, (option) => ({ option, loss: lossOf(shares(option)) }));
    const [best] = tried.sort((a, b) => order(a.loss, b.loss));
    counts = best.option;
    path.push({ weights: shares(counts), loss: best.loss });
  }
  return path.reduce((best, step) => (order(step.loss, best.loss) < 0 ? step : best));
}

/** The weights with one member taken out, and the others scaled up. */
export const without = (weights: readonly number[], member: number): number[] => shares(weights.with(member, 0));

/**
 * Chooses a weight for each of `size` members. The best single member is never pruned, because the blend is compared
 * with it.
 */
export const selectWeights = stepwise(function* (
  size: number,
  lossOf: LossOf,
): Steps<{ weights: number[]; best: number }> {
  const all = Array.from({ length: size }, (_, member) => member);
  const alone = yield* mapInSteps(all, (member) => lossOf(all.map((other) => Number(other === member))));
  const best = all.reduce((first, member) => (order(alone[member], alone[first]) < 0 ? member : first));
  const chosen = yield* greedy(size, all, lossOf);
  const bearable = chosen.loss[0] + MIN_GAIN * Math.abs(chosen.loss[0]);
  let { weights } = chosen;
  for (const member of all.toSorted((a, b) => chosen.weights[a] - chosen.weights[b])) {
    yield;
    if (member !== best && weights[member] > 0 && lossOf(without(weights, member))[0] <= bearable) {
      weights = without(weights, member);
    }
  }
  return { weights, best };
});
