// Finds the keys whose winning value lies at an end of what was searched, where the search could have gone further.
import { isInputFault } from '../../core/errors.js';
import type { Experiment } from '../../experiment/engine.js';
import { varyExperiment } from '../../experiment/resolve.js';
import {
  meanScore,
  numberAt,
  orderedValues,
  placeInRange,
  type TuningDimension,
  type TuningSearch,
  type TuningTrial,
} from '../../experiment/tuning.js';

/** As shares of a range: its edge, the part that the winner is not compared with, and how far a wider range would reach. */
const [EDGE, NEAR_EDGE, BEYOND] = [0.1, 0.25, 0.2];
/** A smaller gain, as a share of the score, is not worth another search. */
const MIN_GAIN = 0.003;

export interface RangeEdge {
  key: string;
  value: number;
  side: 'lower' | 'upper';
  /** The ends of what was searched. */
  ends: [number, number];
  /** Whether the winner is clearly better than every trial that lies further in. */
  isImproving: boolean;
}

/** True if `trial` is better on every fold, and by enough to matter. `sign` is 1 if a lower score is better. */
export function isClearlyBetter(trial: TuningTrial, other: TuningTrial, sign: number): boolean {
  const [own, theirs] = other.state === 'complete' ? [trial.scores, other.scores] : [trial.interim, other.interim];
  const gains = theirs.flatMap((score, at) => (score === null || own[at] === null ? [] : sign * (score - own[at])));
  const enough = MIN_GAIN * Math.abs(meanScore(own) ?? 0);
  return gains.every((gain) => gain > 0) && (meanScore(gains) ?? 0) > enough;
}

type Edge = Pick<RangeEdge, 'side' | 'ends'> & { beyond: number; isInner(value: number): boolean };

function edgeOf(dimension: TuningDimension, value: number): Edge | undefined {
  if ('values' in dimension) {
    const values = orderedValues(dimension.values);
    if (!values || (value !== values[0] && value !== values.at(-1))) return undefined;
    const next = value === values[0] ? values[1] : values[values.length - 2];
    const step = values.every(Number.isInteger) ? Math.sign(value - next) : (value - next) / 2;
    // A list such as 0.01, 0.1, 1 goes on by ratios, and never reaches 0.
    const beyond = value > 0 && value < 1 && step < 0 ? value / 2 : value + step;
    const ends: Edge['ends'] = [values[0], values[values.length - 1]];
    return { side: step < 0 ? 'lower' : 'upper', ends, beyond, isInner: (other) => other !== value };
  }
  const { min, max, isWhole } = dimension;
  const isLower = placeInRange(dimension, value) < 0.5;
  const depth = (of: number): number => Math.abs(placeInRange(dimension, of) - Number(!isLower));
  const end = isLower ? min : max;
  if (min === max || (value !== end && depth(value) > EDGE)) return undefined;
  return {
    side: isLower ? 'lower' : 'upper',
    ends: [min, max],
    beyond: isWhole ? end + (isLower ? -1 : 1) : numberAt(dimension, isLower ? -BEYOND : 1 + BEYOND),
    isInner: (other) => other !== value && depth(other) > NEAR_EDGE,
  };
}

function isAccepted(experiment: Experiment, { values }: TuningTrial, key: string, value: number): boolean {
  try {
    varyExperiment(experiment, { ...values, [key]: value });
    return true;
  } catch (error) {
    if (!isInputFault(error)) throw error;
    return false;
  }
}

export function edgesOf(
  experiment: Experiment,
  { dimensions, trials, winner }: TuningSearch,
  sign: number,
): RangeEdge[] {
  return dimensions.flatMap((dimension) => {
    const { key } = dimension;
    const value = winner.values[key];
    const edge = typeof value === 'number' ? edgeOf(dimension, value) : undefined;
    // A depth or a count of 0 may be allowed, but is of no use.
    if (!edge || edge.beyond === 0 || !isAccepted(experiment, winner, key, edge.beyond)) return [];
    const inner = trials.filter(
      ({ values, state }) => state !== 'failed' && typeof values[key] === 'number' && edge.isInner(values[key]),
    );
    const isImproving = inner.length > 0 && inner.every((trial) => isClearlyBetter(winner, trial, sign));
    return { key, value: value as number, side: edge.side, ends: edge.ends, isImproving };
  });
}
