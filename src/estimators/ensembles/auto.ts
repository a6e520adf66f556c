import { z } from 'zod';
import { type Context, raise, SILENT, withNotes } from '../../core/context.js';
import { counted, explainError, isInputFault, listOf } from '../../core/errors.js';
import type { BlendMember } from '../../core/stage/blend.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import { callInTurns, inTurns, mapInSteps, type Steps, stepsOf } from '../../numeric/steps.js';
import { estimatorFinding } from '../findings.js';
import { roundsFor } from '../rounds.js';
import { monotone } from '../trees/options.js';
import { type Combined, defineCombiner, type Fold, type MemberRows } from './combiner.js';
import { EFFORTS, type Portfolio, portfolioFor } from './portfolio.js';
import { selectWeights, without } from './selection.js';
import { type EnsembleMember, type Judge, judgeOf, runSideBySide, type Trial, tryOnFolds } from './trials.js';

const MIN_ROWS_TO_BLEND = 40;
const [LEADING_WEIGHT, MAX_SLOWING] = [0.15, 4];

const onlyOne = (size: number, member: number): number[] =>
  Array.from({ length: size }, (_, at) => Number(at === member));

/**
 * With few groups or times, only two folds may be possible. The last folds come first, because under a time split they
 * have the most training rows.
 */
async function foldsOf(rows: MemberRows, { folds, usedFolds }: Portfolio): Promise<Fold[]> {
  for (const count of rows.rowCount < MIN_ROWS_TO_BLEND ? [] : [folds, 2]) {
    try {
      return (await rows.folds(count)).toReversed().slice(0, usedFolds);
    } catch (error) {
      if (!isInputFault(error)) throw error;
    }
  }
  return [];
}

/** Chooses the members that go on to the other folds: first by their weight in a blend, then by their own loss. */
function* finalistsOf(trials: readonly Trial[], count: number, rows: MemberRows): Steps<Trial[]> {
  if (trials.length <= count) return [...trials];
  const { lossOf } = yield* judgeOf(trials, rows.classCount, rows.goal);
  const { weights } = yield* stepsOf(selectWeights, [trials.length, lossOf]);
  const alone = yield* mapInSteps(trials, (_, at) => lossOf(onlyOne(trials.length, at))[0]);
  const ranked = [...trials.keys()].sort((a, b) => weights[b] - weights[a] || alone[a] - alone[b]);
  return trials.filter((_, at) => ranked.indexOf(at) < count);
}

/** The member, with its number of rounds scaled up for all the training rows. */
function withFinalRounds({ member, folds }: Trial, rowCount: number): EnsembleMember {
  if (folds[0]?.rounds === undefined) return member;
  // A patience would turn early stopping on again.
  const { patience: _, ...model } = member.model;
  return { ...member, model: { ...model, maxIter: roundsFor(folds, rowCount) } };
}

/** Lowers the learning rate and adds rounds, which fits about as closely with less noise. */
function withLowerRate(member: EnsembleMember, maxRounds: number): EnsembleMember {
  const [rounds, stepSize] = [Number(member.model.maxIter), Number(member.model.stepSize)];
  const factor = Math.min(Math.floor(maxRounds / rounds), MAX_SLOWING);
  if (!(factor > 1 && stepSize > 0)) return member;
  return { ...member, model: { ...member.model, maxIter: rounds * factor, stepSize: stepSize / factor } };
}

async function fitMembers(
  rows: MemberRows,
  chosen: readonly (EnsembleMember & { weight: number })[],
  width: number,
  context: Context,
): Promise<BlendMember[]> {
  const heaviestFirst = chosen.toSorted((a, b) => b.weight - a.weight);
  const members: BlendMember[] = [];
  const work = async (member: (typeof chosen)[number], inner: Context): Promise<void> => {
    const { name, weight, floor } = member;
    const at = heaviestFirst.indexOf(member);
    context.progress(`auto: fitting ${name} on all training rows`, at / chosen.length);
    members[at] = { name, weight, floor, pipeline: await rows.fit(member, at ? withNotes(inner, SILENT) : inner) };
  };
  await runSideBySide(heaviestFirst, width, work, context);
  return members;
}

function* describeTrials(
  all: readonly Trial[],
  finalists: readonly Trial[],
  { judge, weights, best }: { judge: Judge; weights: readonly number[]; best: number },
  rows: MemberRows,
): Steps<LearnedTable[]> {
  const { label } = judge;
  const firstFold = yield* judgeOf(
    all.map((trial) => ({ ...trial, folds: trial.folds.slice(0, 1) })),
    rows.classCount,
    rows.goal,
  );
  const lossOf = (blend: readonly number[]): number => judge.lossOf(blend)[0];
  const lines = yield* mapInSteps(all, (trial, place) => {
    const at = finalists.indexOf(trial);
    const weight = weights[at] ?? 0;
    const { maxIter = null } = withFinalRounds(trial, rows.rowCount).model;
    const alone = at < 0 ? null : judge.valueOf(onlyOne(weights.length, at));
    const adds = weight > 0 && weight < 1 ? lossOf(without(weights, at)) - lossOf(weights) : null;
    return [
      trial.member.name,
      weight,
      firstFold.valueOf(onlyOne(all.length, place)),
      alone,
      adds,
      maxIter as number | null,
    ];
  });
  const alone = onlyOne(weights.length, best);
  const [ofBest, ofBlend] = yield* mapInSteps([alone, weights], lossOf);
  const gain = (ofBest - ofBlend) / Math.abs(ofBest) || 0;
  return [
    {
      title: `What auto tried, on ${counted(finalists[0].folds.length, 'fold')} inside the training rows`,
      columns: [
        'member',
        'weight',
        `${label} on the first`,
        `${label} on all`,
        'the blend is worse without it by',
        'rounds',
      ],
      rows: lines.sort((a, b) => Number(b[1]) - Number(a[1])),
    },
    {
      title: 'The blend against its best member, on the same folds',
      columns: ['model', label, 'gain, %'],
      rows: [
        ['the blend', judge.valueOf(weights), 100 * gain],
        [finalists[best].member.name, judge.valueOf(alone), null],
      ],
    },
  ];
}

async function fitAlone(rows: MemberRows, member: EnsembleMember, fault: unknown, context: Context): Promise<Combined> {
  const members = await fitMembers(rows, [{ ...member, weight: 1 }], 1, context);
  const reason = fault ? explainError(fault).split('\n')[0] : 'There are too few rows, groups or times.';
  const message = `auto cannot compare models inside the training rows, so it fits only the ${member.name}. ${reason}`;
  raise(context, estimatorFinding('fit.no-blend', message));
  return { blend: { classCount: rows.classCount, members, learned: [] }, best: member.name };
}

/** A fixed portfolio, as in AutoGluon (Erickson and others 2020) and TabRepo (Salinas and Erickson 2024). */
export const auto = defineCombiner({
  type: 'auto',
  summary:
    'Uses every column, tries a small portfolio of models on folds inside the training rows, and blends the best.',
  tasks: ['classification', 'regression'],
  usesWeights: true,
  keepsLabelSign: true,
  accepts: { monotone: true },
  options: z.strictObject({
    effort: z
      .enum(EFFORTS)
      .default('normal')
      .describe(
        'How much work to do. `quick` is for exploring. `thorough` is a little more accurate, and takes several times as long.',
      ),
    monotone,
  }),

  async fit(rows, { effort, monotone: limits }, context) {
    const portfolio = portfolioFor(rows, effort, limits);
    const { members } = portfolio;
    if (rows.isOnSpark) {
      const names = listOf(members.map(({ name }) => name));
      const message = `On Spark, auto tries only the members that MLlib has (${names}), so a local run may do better.`;
      raise(context, estimatorFinding('spark.fewer-members', message));
    }
    const [first, ...others] = await foldsOf(rows, portfolio);
    if (!first) return fitAlone(rows, members.at(-1) as EnsembleMember, undefined, context);

    // Runs one more fit than there are threads, so that every thread has work while the main thread encodes rows.
    const width = portfolio.isSideBySide && context.threads > 1 ? context.threads + 1 : 1;
    const fits = members.length + others.length * Math.min(members.length, portfolio.finalists);
    let started = 0;
    const onStart = (name: string): void => context.progress(`auto: trying ${name}`, started++ / fits);
    const tryOn = async (trials: readonly Trial[], folds: readonly Fold[]): Promise<Trial[]> => {
      if (trials.length) await tryOnFolds(trials, folds, { width, onStart }, context);
      return trials.filter(({ fault }) => !fault);
    };
    const trials = members.map((member): Trial => ({ member, folds: [] }));
    const finalists = await tryOn(
      await inTurns(finalistsOf(await tryOn(trials, [first]), portfolio.finalists, rows), context.signal),
      others,
    );
    const faulty = trials.filter(({ fault }) => fault);
    if (finalists.length === 0) return fitAlone(rows, members.at(-1) as EnsembleMember, faulty[0].fault, context);
    for (const { member, fault } of faulty) {
      const message = `auto left out ${member.name}: ${explainError(fault).split('\n')[0]}`;
      raise(context, estimatorFinding('fit.member-failed', message, { subject: member.name }));
    }

    const judge = await inTurns(judgeOf(finalists, rows.classCount, rows.goal), context.signal);
    const { weights, best } = await callInTurns(selectWeights, [finalists.length, judge.lossOf], context.signal);
    const chosen = finalists.flatMap((trial, at) =>
      weights[at] > 0
        ? {
            ...withLowerRate(
              withFinalRounds(trial, rows.rowCount),
              weights[at] >= LEADING_WEIGHT ? portfolio.slowRounds : 0,
            ),
            weight: weights[at],
          }
        : [],
    );
    const tried = trials.filter(({ fault }) => !fault);
    return {
      blend: {
        classCount: rows.classCount,
        members: await fitMembers(rows, chosen, width, context),
        learned: await inTurns(describeTrials(tried, finalists, { judge, weights, best }, rows), context.signal),
      },
      best: finalists[best].member.name,
      outOfFold: (await inTurns(judgeOf(finalists, rows.classCount, undefined, Number.POSITIVE_INFINITY))).predictions(
        weights,
      ),
    };
  },
});
