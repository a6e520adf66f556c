// A model made of whole pipelines, as `auto` and `blend` save it.

import { stepsOf, stepwise } from '../../numeric/steps.js';
import { type Notes, SILENT } from '../context.js';
import { AssayError } from '../errors.js';
import type { Table } from '../table/table.js';
import type { LearnedTable } from './declaration.js';
import type { Pipeline } from './fitted.js';
import type { ScoreOperation } from './operations.js';

/** The type of a blend's estimator. No registry holds it: ask `blendOf` first. */
export const BLEND = 'blend';

export interface BlendMember {
  /** As the report shows it. */
  name: string;
  weight: number;
  /**
   * Probabilities are kept this far from 0 and 1, so that their logarithms are finite. Without a floor, no logarithm is
   * taken, and the blend averages the probabilities themselves. Either all members have one, or none has.
   */
  floor?: number;
  /** It reads the model's input columns. It is not a blend itself, and gives values or probabilities. */
  pipeline: Pipeline;
}

/**
 * The blend's raw score is the weighted sum of its members' scores. A member's score is
 * - in a regression, its prediction, and the sum is the blend's prediction;
 * - of two classes, the log-odds of the second, and the sum goes through the sigmoid;
 * - of more, the logarithm of each class's probability, and the sums go through softmax;
 * - of any classes, where the members have no `floor`, the probabilities, and the sums are the blend's.
 *
 * So contributions add up through a blend, by the same weights. Where a member's own raw score is on another scale (a
 * forest's probability, or a log link), its score here is an increasing function of that. Rescale its contributions in the same way.
 *
 * The pipeline that holds a blend has no stages, and its `features` are the input columns that the members read.
 */
export interface Blend {
  /** 0 for a regression. */
  classCount: number;
  /** The heaviest first. Their weights add up to 1. */
  members: BlendMember[];
  /** What was tried, for the report. */
  learned: LearnedTable[];
  /** True when the experiment listed the members. */
  isListed?: boolean;
}

export const blendOf = ({ estimator }: Pick<Pipeline, 'estimator'>): Blend | undefined =>
  estimator.type === BLEND ? (estimator.state as Blend) : undefined;

/** A blend's members, or else the pipeline itself. */
export const pipelinesIn = (pipeline: Pipeline): Pipeline[] =>
  blendOf(pipeline)?.members.map((member) => member.pipeline) ?? [pipeline];

/** The pipelines whose stages count what they change. The members of `auto` all meet the same blanks and unseen values. */
export const countedPipelinesIn = (pipeline: Pipeline): Pipeline[] =>
  pipelinesIn(pipeline).slice(0, blendOf(pipeline)?.isListed ? undefined : 1);

/** Gives the notes of each member, by its position. A change that several members make is counted for the first. */
export function countingOnce(notes: Notes): (member: number) => Notes {
  const owners = new Map<string, number>();
  return (member) => ({
    warn: notes.warn,
    count(entry) {
      const key = JSON.stringify([entry.step, entry.what, entry.column]);
      if (entry.count > 0 && !owners.has(key)) owners.set(key, member);
      if (owners.get(key) === member) notes.count(entry);
    },
  });
}

/** How many scores each member has. They are the last of its outputs. */
export const scoreCountOf = ({ classCount }: Pick<Blend, 'classCount'>): number => (classCount > 2 ? classCount : 1);

/** From a member's outputs to its scores. */
export function memberOperations({ classCount }: Blend, { floor }: BlendMember): ScoreOperation[] {
  if (classCount === 0 || floor === undefined) return [];
  return [
    { kind: 'clamp', low: floor, high: 1 - floor },
    { kind: 'link', link: classCount === 2 ? 'logit' : 'log' },
  ];
}

/** From the scores of all members, one member after another, to the blend's output. */
export function blendOperations(blend: Blend): ScoreOperation[] {
  const intercepts = new Array<number>(scoreCountOf(blend)).fill(0);
  const coefficients = intercepts.map((_, k) =>
    blend.members.flatMap(({ weight }) => intercepts.map((_, score) => (score === k ? weight : 0))),
  );
  const sum: ScoreOperation = { kind: 'linear', coefficients, intercepts };
  if (blend.classCount === 0) return [sum];
  // Rounding can take a sum of weights just above 1.
  if (blend.members[0].floor === undefined) return [sum, { kind: 'clamp', low: 0, high: 1 }];
  return [sum, blend.classCount === 2 ? { kind: 'inverseLink', link: 'logit' } : { kind: 'softmax' }];
}

/** What `memberOperations` compute. */
export function memberScores(outputs: readonly Float64Array[], floor?: number): Float64Array[] {
  if (outputs.length === 1 || floor === undefined) return outputs.slice(outputs.length === 2 ? 1 : 0);
  const inside = (probability: number): number => Math.min(Math.max(probability, floor), 1 - floor);
  if (outputs.length > 2) return outputs.map((values) => values.map((value) => Math.log(inside(value))));
  return [outputs[1].map((value) => Math.log(inside(value) / (1 - inside(value))))];
}

/** What `blendOperations` compute, with both probabilities of two classes. */
export function blendScores(
  classCount: number,
  members: readonly { weight: number; floor?: number; scores: readonly Float64Array[] }[],
): Float64Array[] {
  const sums = members[0].scores.map(({ length }, k) => {
    const sum = new Float64Array(length);
    for (const { weight, scores } of members) {
      const values = scores[k];
      if (weight !== 0) for (let row = 0; row < length; row++) sum[row] += weight * values[row];
    }
    return sum;
  });
  if (classCount === 0) return sums;
  if (members[0].floor === undefined) {
    const means = sums.map((values) => values.map((value) => Math.min(Math.max(value, 0), 1)));
    return classCount === 2 ? [means[0].map((probability) => 1 - probability), means[0]] : means;
  }
  if (classCount === 2) {
    const positive = sums[0].map((score) => 1 / (1 + Math.exp(-score)));
    return [positive.map((probability) => 1 - probability), positive];
  }
  // The scores are logarithms of probabilities, so none overflows.
  const odds = sums.map((sum) => sum.map(Math.exp));
  const totals = odds.reduce((total, values) => total.map((value, row) => value + values[row]));
  return odds.map((values) => values.map((value, row) => value / totals[row]));
}

type Predict = (table: Table, notes: Notes) => Float64Array[];

const isMember = ({ weight, floor, pipeline }: BlendMember, _: number, [first]: BlendMember[]): boolean =>
  Number.isFinite(weight) &&
  (first.floor === undefined ? floor === undefined : floor !== undefined && floor >= 0 && floor < 0.5) &&
  !blendOf(pipeline);

export async function loadBlend(blend: Blend, load: (member: Pipeline) => Promise<Predict>): Promise<Predict> {
  const { classCount, members, isListed } = blend;
  if (!members?.length || !members.every(isMember) || !Number.isInteger(classCount)) {
    throw new AssayError('INVALID_MODEL', 'The saved blend is damaged.', { hint: 'Train the model again.' });
  }
  const predictors = await Promise.all(members.map(({ pipeline }) => load(pipeline)));
  return stepwise(function* (table, notes) {
    const scored = [];
    const notesAt = countingOnce(notes);
    for (const [at, { weight, floor }] of members.entries()) {
      const outputs = yield* stepsOf(predictors[at], [table, at === 0 || isListed ? notesAt(at) : SILENT]);
      scored.push({ weight, floor, scores: memberScores(outputs, floor) });
    }
    return blendScores(classCount, scored);
  });
}
