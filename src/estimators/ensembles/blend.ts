import { z } from 'zod';
import { commonFinding } from '../../core/common-findings.js';
import { type Context, listening, type Notes, raise, withNotes } from '../../core/context.js';
import { explainError, isInputFault, listOf } from '../../core/errors.js';
import { type BlendMember, countingOnce } from '../../core/stage/blend.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import type { MemberStep } from '../../core/stage/stage.js';
import { memberModel } from '../../core/stage/step-options.js';
import { hasClasses } from '../../core/stage/target.js';
import { MIN_PROBABILITY } from '../../metrics/classification.js';
import { sum } from '../../numeric/stats.js';
import { callInTurns, inTurns, mapInSteps, type Steps } from '../../numeric/steps.js';
import { estimatorFinding } from '../findings.js';
import { defineCombiner, type MemberRows } from './combiner.js';
import { FLOOR } from './portfolio.js';
import { selectWeights } from './selection.js';
import { type Judge, type JudgedTrial, judgeOf, type Trial } from './trials.js';

const options = z
  .strictObject({
    members: z
      .array(memberModel)
      .refine(({ length }) => length > 1, 'A blend needs at least two members. Write a single model under "model".')
      .describe('Two models or more, each as under `model`. A member may also have `features` of its own.'),
    weights: z
      .array(z.number().min(0))
      .optional()
      .describe('One weight for each member. Only their ratios matter. Default: learned from out-of-fold predictions.'),
    average: z
      .enum(['log-odds', 'probabilities'])
      .default('log-odds')
      .describe('What a classification averages. `probabilities` is soft voting.'),
    folds: z
      .int()
      .min(0)
      .max(100)
      .default(5)
      .describe(
        'The number of folds inside the training rows. With `weights`, 0 skips them, and fits each member once.',
      ),
  })
  .check(({ value: { members, weights, folds }, issues }) => {
    const refuse = (key: string, message: string): unknown =>
      issues.push({ code: 'custom', input: members, path: [key], message });
    if (weights && weights.length !== members.length)
      refuse('weights', `Give ${members.length} weights, one a member.`);
    else if (weights && !Number.isFinite(1 / sum(weights) + sum(weights)))
      refuse('weights', 'The weights must add up to a finite number above 0.');
    if (folds < 2 && !(weights && folds === 0)) refuse('folds', 'Give at least 2 folds, or give weights and 0 folds.');
  });
type Options = z.output<typeof options>;

/** These give shares of the rows in a leaf, which are often exactly 0 or 1. */
const VOTING = ['decision-tree', 'random-forest', 'mljs-forest'];

const isAlone = (weights: readonly number[]): boolean => weights.includes(1);

/** Keeps a member that is certain from outvoting the others. A member with all the weight is left as it is. */
function floorsOf(
  { members, classCount, sample }: MemberRows,
  { average }: Options,
  alone: boolean,
): (number | undefined)[] {
  if (classCount > 0 && average === 'probabilities') return members.map(() => undefined);
  if (alone) return members.map(() => MIN_PROBABILITY);
  // The floor must lie well below the share of the rarest class, or it would hide the differences among most rows.
  const totals = new Array<number>(classCount).fill(0);
  if (hasClasses(sample.target))
    for (const [row, k] of sample.target.values.entries()) totals[k] += sample.weights?.[row] ?? 1;
  const ofVotes = Math.min(FLOOR.forest, ...totals.map((total) => total / sum(totals) / 20 || FLOOR.other));
  return members.map(({ stage }) => (VOTING.includes(stage.type) ? ofVotes : FLOOR.other));
}

/** Each member's predictions on the folds. With few rows, groups or times, only two folds may be possible. */
async function tryMembers(rows: MemberRows, count: number, context: Context): Promise<Trial['folds'][]> {
  const folds = await rows.folds(count).catch((error) => {
    if (!isInputFault(error)) throw error;
    return rows.folds(2);
  });
  const tried = rows.members.map((): Trial['folds'] => []);
  for (const [at, fold] of folds.entries()) {
    for (const [place, member] of rows.members.entries()) {
      context.progress(`blend: trying ${member.name}`, at / folds.length);
      tried[place].push({
        ...(await fold.tryOut(member, { ...context, progress: () => {} })),
        trainRows: fold.trainRows,
      });
    }
    fold.release();
  }
  return tried;
}

/** Judges each blend with the floors that it would be saved with. */
function* judgeOfMembers(tried: Trial['folds'][], rows: MemberRows, given: Options, isForRule = false): Steps<Judge> {
  const judges: Judge[] = [];
  for (const alone of [false, true]) {
    const trials = floorsOf(rows, given, alone).map(
      (floor, at): JudgedTrial => ({ member: { floor }, folds: tried[at] }),
    );
    const [goal, maxRows] = isForRule ? [undefined, Number.POSITIVE_INFINITY] : [rows.goal, undefined];
    judges.push(yield* judgeOf(trials, rows.classCount, goal, maxRows));
  }
  const judge = (weights: readonly number[]): Judge => judges[Number(isAlone(weights))];
  return {
    label: judges[0].label,
    lossOf: (weights) => judge(weights).lossOf(weights),
    valueOf: (weights) => judge(weights).valueOf(weights),
    predictions: (weights) => judge(weights).predictions(weights),
  };
}

function* describeMembers(
  members: readonly MemberStep[],
  weights: readonly number[],
  judge?: Judge,
): Steps<LearnedTable> {
  const title = 'The members of the blend';
  if (!judge) return { title, columns: ['model', 'weight'], rows: members.map(({ name }, at) => [name, weights[at]]) };
  const [ofBlend] = judge.lossOf(weights);
  const rows = yield* mapInSteps(members, ({ name }, at) => {
    const alone = weights.map((_, other) => Number(other === at));
    return [name, weights[at], judge.valueOf(alone), judge.lossOf(alone)[0] - ofBlend];
  });
  return {
    title: `${title}, on folds inside the training rows`,
    columns: ['model', 'weight', judge.label, 'worse than the blend by'],
    rows: [...rows, ['the blend', null, judge.valueOf(weights), null]],
  };
}

/** A finding about a fit says whose fit it is. One about the data is the same for every member. */
const notesOfMember = (notes: Notes, name: string): Notes =>
  listening((finding) => {
    const isOwn = /^(fit|option|plugin)\./.test(finding.code);
    raise(notes, isOwn ? { ...finding, message: `The member ${name}: ${finding.message}` } : finding);
  }, notes.count);

export const blend = defineCombiner({
  type: 'blend',
  summary: 'Averages the models that you list, with weights that are given or learned inside the training rows.',
  tasks: ['classification', 'regression'],
  usesWeights: true,
  keepsLabelSign: true,
  options,

  async fit(rows, given, context) {
    const { members, classCount } = rows;
    const { signal } = context;
    let fault: unknown;
    const tried =
      given.folds > 0 &&
      (await tryMembers(rows, given.folds, context).catch((error) => {
        if (!isInputFault(error)) throw error;
        fault = error;
      }));
    const judge = tried ? await inTurns(judgeOfMembers(tried, rows, given), signal) : undefined;
    const ratios = given.weights ?? members.map(() => 1);
    const weights =
      judge && !given.weights
        ? (await callInTurns(selectWeights, [members.length, judge.lossOf], signal)).weights
        : ratios.map((ratio) => ratio / sum(ratios));

    // Each member gets the run's own seed, so that it is the model that it would be alone.
    const floors = floorsOf(rows, given, isAlone(weights));
    const notesAt = countingOnce(context);
    const fitted: BlendMember[] = [];
    for (const [at, member] of members.entries()) {
      if (weights[at] === 0) continue;
      const { name } = member;
      context.progress(`blend: fitting ${name} on all training rows`, at / members.length);
      const pipeline = await rows.fit(member, withNotes(context, notesOfMember(notesAt(at), name)));
      fitted.push({ name, weight: weights[at], ...(floors[at] !== undefined && { floor: floors[at] }), pipeline });
    }

    if (fault) {
      const outcome = given.weights ? 'it reports no out-of-fold losses' : 'they have equal weights';
      const message = `The blend cannot try its members on folds of the training rows, so ${outcome}. ${explainError(fault).split('\n')[0]}`;
      raise(context, estimatorFinding('fit.untried-members', message));
    }
    const unused = members.filter((_, at) => weights[at] === 0).map(({ name }) => name);
    if (unused.length) {
      const reason = given.weights
        ? 'as "weights" says'
        : 'because the out-of-fold predictions are about as good or better without';
      const message = `The blend gives no weight to ${listOf(unused)}, ${reason}. The model holds only ${listOf(fitted.map(({ name }) => name))}.`;
      raise(context, estimatorFinding('fit.unused-member', message));
    }
    if (classCount === 0 && given.average === 'probabilities') {
      const message = 'average has no effect in a regression, whose blend is always a mean of the predictions.';
      raise(context, commonFinding('option.no-effect', message, { subject: 'average' }));
    }
    return {
      blend: {
        classCount,
        members: fitted.sort((a, b) => b.weight - a.weight),
        learned: [await inTurns(describeMembers(members, weights, judge), signal)],
        isListed: true,
      },
      outOfFold: tried
        ? (await inTurns(judgeOfMembers(tried, rows, given, true), signal)).predictions(weights)
        : undefined,
    };
  },
});
