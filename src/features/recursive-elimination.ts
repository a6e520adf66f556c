// Recursive feature elimination (Guyon, Weston, Barnhill and Vapnik 2002).
import { z } from 'zod';
import { commonFinding } from '../core/common-findings.js';
import { type Context, Journal, raise, SILENT, withNotes } from '../core/context.js';
import { AssayError, atKey, counted } from '../core/errors.js';
import type { LearnedTable } from '../core/stage/declaration.js';
import { type ChosenModel, defineFeature } from '../core/stage/feature.js';
import type { FittedStage } from '../core/stage/fitted.js';
import { holdOutsOf } from '../core/stage/hold-outs.js';
import { innerModel } from '../core/stage/step-options.js';
import { hasClasses, hasLabel, type LabelledTarget } from '../core/stage/target.js';
import { copyTrainingRows, type TrainingSet, withCounts } from '../core/stage/training-set.js';
import type { Table } from '../core/table/table.js';
import { gbt } from '../estimators/trees/boosting/gbt.js';
import { createRandom, shuffle } from '../numeric/random.js';
import { indexes, sum } from '../numeric/stats.js';
import { inTurns } from '../numeric/steps.js';
import { type FoldLosses, rowLosses, type SizeScore, simplestOf, sizeScoresOf } from './elimination-size.js';
import { fitterOf, type InnerFit, wholeName } from './inner-model.js';
import { type AssemblerState, isNotTime } from './vector-assembler.js';

const TYPE = 'recursive-elimination';
/** Dozens of models are fitted, so a larger table is sampled. */
const MAX_ROWS = 50_000;
const QUICK = { maxIter: 60, maxDepth: 4, stepSize: 0.15 };

const options = z.strictObject({
  k: z
    .int()
    .min(1)
    .optional()
    .describe(
      'How many columns to keep. Default: the fewest whose cross-validated loss is not clearly worse than the best.',
    ),
  step: z
    .int()
    .min(1)
    .optional()
    .describe('How many columns to drop after each fit. Default: a fifth of those that are left, and at least 1.'),
  model: innerModel
    .optional()
    .describe(
      "The model that ranks the columns. Default: the experiment's own if it has importances or coefficients, and else a quick `gbt`.",
    ),
  folds: z.int().min(2).max(20).default(3).describe('Without `k`: the number of folds inside the training rows.'),
});
type Options = z.output<typeof options>;

interface EliminationState extends AssemblerState {
  rankedBy: string;
  /** The kept columns, then the dropped ones from the last to the first. `round` is 0 for a kept one. */
  ranking: { name: string; round: number; importance: number }[];
  validation?: { label: string; scores: SizeScore[] };
}

/** The columns of one fit, the most important first, each with its share of the importance. */
type Round = { name: string; importance: number }[];

const invalid = (message: string, hint: string, path?: string[]): AssayError =>
  new AssayError('INVALID_EXPERIMENT', message, { hint, path });

/** Fits, drops the weakest columns, and fits again, down to `k` or to one. Gives no rounds if the model cannot rank. */
async function eliminate(
  all: readonly string[],
  fit: (names: readonly string[]) => Promise<InnerFit>,
  { k = 1, step }: Options,
  onFit?: (fitted: InnerFit, round: number) => Promise<void>,
): Promise<Round[]> {
  const rounds: Round[] = [];
  for (let names = all; ; ) {
    const fitted = await fit(names);
    const { importances } = fitted;
    if (!importances) return [];
    await onFit?.(fitted, rounds.length);
    const total = sum(importances) || 1;
    const ranked = names.map((name, at) => ({ name, importance: importances[at] / total }));
    rounds.push(ranked.sort((a, b) => b.importance - a.importance));
    if (names.length <= k) return rounds;
    const size = Math.max(k, names.length - (step ?? Math.max(1, Math.floor(names.length / 5))));
    const kept = new Set(ranked.slice(0, size).map(({ name }) => name));
    names = names.filter((name) => kept.has(name));
  }
}

/** Eliminates anew in each fold, so that no row helps to choose the columns that it is scored with. */
async function scoreSizes(
  data: TrainingSet<Table>,
  rounds: readonly Round[],
  all: readonly string[],
  model: ChosenModel,
  given: Options,
  context: Context,
  onFold: (fraction: number) => void,
): Promise<SizeScore[]> {
  const request = { fraction: 1 / given.folds, count: () => given.folds, random: createRandom(context.seed, TYPE) };
  const faults = new Journal();
  const folds = holdOutsOf(data, { ...request, minRows: 4 * given.folds }, faults);
  if (folds.length === 0 || faults.raised.length > 0) {
    throw new AssayError('TOO_FEW_ROWS', `${TYPE} has too few rows, groups or times to choose a number of columns.`, {
      hint: 'Give the number as k, or use fewer folds.',
    });
  }
  const scored: FoldLosses[] = [];
  for (const [at, fold] of folds.entries()) {
    onFold(at / folds.length);
    const train = await inTurns(copyTrainingRows(data, fold.train.toSorted()), context.signal);
    const test = await inTurns(copyTrainingRows(data, fold.validation), context.signal);
    const losses: Float64Array[] = [];
    await eliminate(all, await fitterOf(model, train, test, context), given, async ({ predict }, round) => {
      losses[round] = rowLosses(test.target as LabelledTarget, await predict(), model.stage.givesMargins ?? false);
    });
    scored.push({ losses, weights: test.weights, counts: test.counts });
  }
  const scores = sizeScoresOf(
    rounds.map(({ length }) => length),
    scored,
  );
  if (scores.every(({ loss, error }) => Number.isFinite(loss + error))) return scores;
  throw new AssayError('FIT_FAILED', `The model of ${TYPE} gave a prediction that is not a finite number.`, {
    hint: 'Look for extreme feature values, or name another model.',
  });
}

async function candidatesOf(given: TrainingSet<Table>, context: Context): Promise<TrainingSet<Table>> {
  const { rowCount, columns } = given.features;
  const data = withCounts({ ...given, features: { rowCount, columns: columns.filter(isNotTime) } });
  if (data.features.rowCount <= MAX_ROWS) return data;
  const order = shuffle(indexes(data.features.rowCount), createRandom(context.seed, `${TYPE} rows`));
  return inTurns(copyTrainingRows(data, order.slice(0, MAX_ROWS).sort()), context.signal);
}

/** The columns that a fitted stage kept and dropped, the most important first. Undefined for any other stage. */
export function eliminatedBy({ type, state }: FittedStage): Record<'kept' | 'dropped', string[]> | undefined {
  if (type !== TYPE) return undefined;
  const { ranking } = state as EliminationState;
  const names = (isKept: boolean): string[] =>
    ranking.filter(({ round }) => (round === 0) === isKept).map(({ name }) => name);
  return { kept: names(true), dropped: names(false) };
}

function describe({ ranking, rankedBy, validation }: EliminationState): LearnedTable[] {
  const keptCount = ranking.filter(({ round }) => round === 0).length;
  const order = {
    title: `Recursive elimination by ${rankedBy}: ${keptCount} of ${counted(ranking.length, 'column')} kept`,
    columns: ['column', 'dropped in round', 'share of the importance in its last fit'],
    rows: ranking.map(({ name, round, importance }) => [name, round || 'kept', importance]),
  };
  if (!validation) return [order];
  const rows = validation.scores.map(({ size, loss, error }) => [
    size,
    loss,
    error,
    size === keptCount ? 'chosen' : '',
  ]);
  const title = 'Recursive elimination: the loss by number of columns, on folds inside the training rows';
  return [
    order,
    { title, columns: ['columns', validation.label, 'standard error of its gap to the best', 'remark'], rows },
  ];
}

export const recursiveElimination = defineFeature({
  type: 'recursive-elimination',
  alias: 'rfe',
  summary:
    'Fits a model, drops its least important columns, and repeats. A one-hot encoded column stays or goes whole.',
  fitsModel: true,
  options,

  // Which columns stay is known only after fitting.
  plan: (columns) => columns.filter(isNotTime),

  async fit(rows, given, outer, chosen): Promise<EliminationState> {
    if (!hasLabel(rows.target)) throw invalid(`${TYPE} needs a label.`, 'Choose the features with a vector-assembler.');
    if (given.model && !chosen)
      throw invalid(`${TYPE} finds its model only in an experiment.`, 'Use fitFeatures.', ['model']);
    const { task } = rows.target;
    if (chosen && !chosen.stage.tasks.includes(task))
      throw invalid(`${chosen.stage.type} cannot do ${task}.`, 'Choose another model.', ['model', 'type']);
    if (rows.weights && chosen?.stage.usesWeights === false)
      throw invalid(`${chosen.stage.type} cannot weigh rows.`, 'Choose another model.', ['model']);
    const context = { ...withNotes(outer, SILENT), progress: () => {} };
    const data = await candidatesOf(rows, context);
    const all = [...new Set(data.features.columns.map(wholeName))];
    if (given.k && given.k > all.length) {
      const message = `${TYPE} asks for ${given.k} of ${counted(all.length, 'column')}, so it keeps them all.`;
      raise(outer, commonFinding('option.no-effect', message, { subject: TYPE }));
    }

    const roundsBy = async (model: ChosenModel): Promise<Round[]> =>
      eliminate(all, await fitterOf(model, data, undefined, context), given);
    const quick = { stage: gbt, options: gbt.options.parse(QUICK) } as ChosenModel;
    // Monotone limits name columns that may be dropped.
    let model = chosen ? { stage: chosen.stage, options: { ...chosen.options, monotone: undefined } } : quick;
    outer.progress('eliminating columns');
    let rounds = await atKey(given.model ? ['model'] : [], () => roundsBy(model));
    if (rounds.length === 0 && given.model)
      throw invalid(`${model.stage.type} has no importances to rank columns by.`, 'Name a tree or linear model.', [
        'model',
      ]);
    if (rounds.length === 0) [model, rounds] = [quick, await roundsBy(quick)];

    const onFold = (fraction: number): void => outer.progress('choosing the number of columns', fraction);
    const scores =
      given.k || all.length < 2 ? undefined : await scoreSizes(data, rounds, all, model, given, context, onFold);
    const last = scores ? simplestOf(scores) : rounds.length - 1;
    const ranking = rounds
      .slice(0, last + 1)
      .map((ranked, at) =>
        ranked
          .slice(at === last ? 0 : rounds[at + 1].length)
          .map((one) => ({ ...one, round: at === last ? 0 : at + 1 })),
      )
      .reverse()
      .flat();
    const kept = new Set(rounds[last].map(({ name }) => name));
    const label = !hasClasses(rows.target)
      ? 'mean squared error'
      : model.stage.givesMargins
        ? 'hinge loss'
        : 'log loss';
    return {
      columns: data.features.columns.filter((column) => kept.has(wholeName(column))).map(({ name }) => name),
      rankedBy: model.stage.type,
      ranking,
      ...(scores && { validation: { label, scores } }),
    };
  },

  operations: ({ columns }) => [{ kind: 'select', columns }],
  describe,
});
