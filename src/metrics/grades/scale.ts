import { countBelow } from '../../numeric/stats.js';

/** A grade holds the probabilities above the end of the grade before it, up to and including `upTo`. */
export interface Grade {
  name: string;
  upTo: number;
}

/** The grades from the safest to the riskiest. The last ends at 1. */
export type GradeScale = readonly Grade[];

export const scaleOfEnds = (ends: Readonly<Record<string, number>>): Grade[] =>
  Object.entries(ends)
    .map(([name, upTo]) => ({ name, upTo }))
    .sort((a, b) => a.upTo - b.upTo);

/** The probabilities at which one grade gives way to the next. */
export const cutsOf = (scale: GradeScale): number[] => scale.slice(0, -1).map(({ upTo }) => upTo);

/** The position of each row's grade. */
export function gradePositions(probabilities: Float64Array, scale: GradeScale): Float64Array {
  const cuts = cutsOf(scale);
  return probabilities.map((probability) => countBelow(cuts, probability));
}
