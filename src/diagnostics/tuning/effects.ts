// Tells the keys that matter from those that only travelled with them. TPE moves all keys towards the best trial at once,
// so its best trials share their values even of a key that has no effect.
import { placeInRange, type TuningDimension, type TuningSearch } from '../../experiment/tuning.js';
import { Cholesky, dot } from '../../numeric/cholesky.js';
import { countBelow } from '../../numeric/stats.js';

/** In standard errors. It is high because a search has many keys, and its trials are not independent. */
const MIN_EFFECT = 4;
const MIN_SPARE_TRIALS = 5;

function distance(dimension: TuningDimension, value: unknown, other: unknown): number {
  if ('values' in dimension || typeof value !== 'number' || typeof other !== 'number')
    return Number(JSON.stringify(value) !== JSON.stringify(other));
  return Math.abs(placeInRange(dimension, value) - placeInRange(dimension, other));
}

/**
 * The keys in which a trial does worse the further it is from the winner, with the other keys held equal. It regresses
 * the rank of the score on the first fold, which pruned trials have too, on the distances.
 */
export function keysThatMatter({ dimensions, trials, winner }: TuningSearch, sign: number): string[] {
  const scored = trials.filter(
    ({ values, interim }) => typeof interim[0] === 'number' && dimensions.every(({ key }) => key in values),
  );
  const spare = scored.length - dimensions.length - 1;
  if (spare < MIN_SPARE_TRIALS) return [];
  const losses = scored.map(({ interim }) => sign * Number(interim[0]));
  const sorted = Float64Array.from(losses).sort();
  const ranks = losses.map((loss) => countBelow(sorted, loss));
  const columns = [
    scored.map(() => 1),
    ...dimensions.map((one) => scored.map(({ values }) => distance(one, values[one.key], winner.values[one.key]))),
  ];
  const gram = new Cholesky(Float64Array.from(columns.flatMap((a) => columns.map((b) => dot(a, b)))), 1e-9);
  const moments = columns.map((column) => dot(column, ranks));
  const slopes = gram.solve(moments);
  const variance = Math.max(0, dot(ranks, ranks) - dot(slopes, moments)) / spare;
  const errorOf = (at: number): number =>
    Math.sqrt(variance * gram.solve(columns.map((_, other) => Number(other === at)))[at]);
  return dimensions.filter((_, at) => slopes[at + 1] > MIN_EFFECT * errorOf(at + 1)).map(({ key }) => key);
}
