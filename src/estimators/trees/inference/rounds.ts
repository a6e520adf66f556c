// Which trees belong to which boosting round. A tree with no split is left out of a model, so counting them does not tell.
import type { Ensemble } from '../state.js';

/** Beside the model and not in it, because only the run that fitted it asks. */
const recorded = new WeakMap<Ensemble, number[]>();

/** `rounds` has the trees of each round. Any trees before those are the start, such as a fitted `gam`. */
export function withRounds(state: Ensemble, rounds: readonly (readonly unknown[])[]): Ensemble {
  const ends = [state.trees.length];
  for (const round of rounds.toReversed()) ends.push(ends[ends.length - 1] - round.length);
  recorded.set(state, ends.reverse());
  return state;
}

/** The number of trees after each round, from round 0. MLlib's models have no record, and one tree a round. */
export const roundEndsOf = (state: Ensemble): number[] =>
  recorded.get(state) ?? Array.from({ length: state.trees.length + 1 }, (_, round) => round);
