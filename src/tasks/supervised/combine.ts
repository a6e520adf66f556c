// Lets a combiner fit its members, each as an experiment of its own, on any engine.

import { type Context, Journal, SILENT, withNotes } from '../../core/context.js';
import { AssayError, atKey } from '../../core/errors.js';
import { BLEND, type Blend } from '../../core/stage/blend.js';
import type { LearnedTable } from '../../core/stage/declaration.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import { columnsRead, loadPipeline } from '../../core/stage/pipeline.js';
import type { MemberStep, Step } from '../../core/stage/stage.js';
import type { LabelledTarget } from '../../core/stage/target.js';
import { classesOf, hasClasses } from '../../core/stage/target.js';
import { copyTrainingRows, takeTrainingRows } from '../../core/stage/training-set.js';
import { spreadRows, type Table, takeValues } from '../../core/table/table.js';
import type { Combiner, Fold, Goal, MemberRows, Recipe } from '../../estimators/ensembles/combiner.js';
import { metricIn } from '../../experiment/check-metric.js';
import type { Experiment, RunContext } from '../../experiment/engine.js';
import { describeStep, planFeatures } from '../../experiment/pipeline.js';
import { rankingMetric } from '../../experiment/resolve.js';
import type { Fit, Partition, RowSet } from '../../experiment/row-set.js';
import { measureScored } from '../../experiment/score.js';
import { decide } from '../../model/predict/decision.js';
import { extent } from '../../numeric/stats.js';
import { inTurns, type Steps, stepsOf } from '../../numeric/steps.js';
import { featuresOf, supervisedColumns } from './columns.js';
import { aloneOf } from './members.js';
import { ruleFrom } from './rule-from.js';

const SURVEYED_ROWS = 20_000;
const TIMED_ROWS = 1000;
/** Limits the scored rows that a cluster sends. */
const MAX_ROWS_A_FOLD = 50_000;

/** A copy of the run in which members share their encoded rows, even while the encoding is still in progress. */
export function sharing(run: RunContext, context: Context): RunContext & { release(): void } {
  const kept = new Map<string, { value: Promise<unknown>; journal: Journal }>();
  return {
    ...run,
    timed: async (_, work) => work(),
    async shared(key, work, notes = SILENT) {
      const name = JSON.stringify(key);
      const journal = new Journal();
      const entry = kept.get(name) ?? { value: work({ ...withNotes(context, journal), progress: () => {} }), journal };
      kept.set(name, entry);
      const value = await entry.value;
      entry.journal.replayInto(notes);
      return value as never;
    },
    release: () => kept.clear(),
  };
}

function experimentOf(experiment: Experiment, recipe: Recipe | MemberStep): Experiment {
  if ('stage' in recipe) return aloneOf(experiment, recipe);
  const { features, model } = recipe;
  const { registry } = experiment;
  return {
    ...experiment,
    features: [...featuresOf(experiment), ...features.map((step) => registry.step('feature', step, []))],
    model: registry.step('estimator', model, []),
  };
}

/** The metric to blend by, if not the usual loss. Resampling inflates probabilities, so log loss would then favour the member that it affects least. */
function goalOf(experiment: Experiment, target: LabelledTarget, context: Context): Goal | undefined {
  const { settings, sampling } = experiment;
  const metric = sampling ? rankingMetric(settings) : settings.metric;
  if (!metric || ['logLoss', 'rmse', 'r2'].includes(metric)) return undefined;
  const quiet = withNotes(context, SILENT);
  const { label, better } = metricIn(experiment, metric);
  return {
    metric,
    label,
    better,
    measure(scored) {
      const decided = scored.scores && decide(scored.scores, false, ruleFrom(scored, settings, quiet), scored.money);
      return measureScored(experiment, target, { ...scored, ...decided }).metrics[metric] ?? null;
    },
  };
}

/** The members' feature importances, averaged with the members' weights. */
function blendedImportances({ members }: Blend, fits: ReadonlyMap<string, Fit>): LearnedTable[] {
  const totals = new Map<string, number>();
  for (const { name, weight } of members) {
    const own = fits.get(name)?.learned.find(({ chart }) => chart === 'importances');
    for (const [feature, share] of own?.rows ?? [])
      totals.set(String(feature), (totals.get(String(feature)) ?? 0) + weight * Number(share));
  }
  const rows = [...totals].sort((a, b) => b[1] - a[1]);
  return rows.length
    ? [{ title: 'Feature importances', chart: 'importances', columns: ['feature', 'importance'], rows }]
    : [];
}

/** Models of different kinds measure importance differently, so each member's tables stand alone. */
const learnedByMembers = ({ members }: Blend, fits: ReadonlyMap<string, Fit>): LearnedTable[] =>
  members.flatMap(({ name }) =>
    (fits.get(name) as Fit).learned.map((table) => ({ ...table, title: `${table.title} (${name})` })),
  );

/** These timings are only shown. They never affect the model. */
function* scoringTimes(models: readonly [name: string, predict: Fit['predict']][], table: Table): Steps<LearnedTable> {
  // Other work may run between the steps, so each is timed alone.
  function* timeOf(predict: Fit['predict']): Steps<number> {
    const steps = stepsOf(predict, [table, SILENT]);
    for (let milliseconds = 0; ; yield) {
      const start = performance.now();
      const { done } = steps.next();
      milliseconds += performance.now() - start;
      if (done) return (milliseconds * 1000) / table.rowCount;
    }
  }
  // The models take turns, because the first rounds include compiling the code that they share.
  const rounds: number[][] = [[], [], []];
  for (const round of rounds) for (const [, predict] of models) round.push(yield* timeOf(predict));
  const times = models.map((_, at) => Math.min(...rounds.map((round) => round[at])));
  return {
    title: 'Scoring time, in batches on this machine',
    columns: ['model', 'microseconds a row', 'times the best member'],
    rows: models.map(([name], at) => [name, times[at], times[at] / times[times.length - 1]]),
  };
}

type FitMember = (
  run: RunContext,
  experiment: Experiment,
  rows: RowSet,
  context: Context,
  validation?: RowSet,
) => Promise<Fit>;

export async function fitCombiner(
  run: RunContext,
  experiment: Experiment,
  rows: RowSet,
  context: Context,
  fitMember: FitMember,
): Promise<Fit> {
  const { registry } = experiment;
  const step = experiment.model as Step<Combiner>;
  const { features: inputs, offset } = supervisedColumns({ ...run, experiment });
  const { data, rows: among } = await rows.sample();
  const some = (limit: number): Int32Array => spreadRows(among.length, limit).map((at) => among[at]);
  const [least, greatest] = hasClasses(data.target) ? [0, 0] : extent(takeValues(data.target.values, among));
  const isOnSpark = run.session.dialect === 'spark';
  const foldOf = ({ train, test }: Partition<RowSet>): Fold => {
    const shared = sharing(run, context);
    return {
      trainRows: train.rowCount,
      release: shared.release,
      async tryOut(recipe, inner) {
        const member = experimentOf(experiment, recipe);
        const fit = await fitMember(
          shared,
          member,
          train,
          withNotes(inner, SILENT),
          isOnSpark || step.members ? undefined : test,
        );
        return { scored: await (await test.score(fit, {})).fetch(MAX_ROWS_A_FOLD), rounds: fit.estimator.rounds };
      },
    };
  };
  const whole = sharing(run, context);
  const fits = new Map<string, Fit>();
  const memberRows: MemberRows = {
    rowCount: rows.rowCount,
    members: step.members ?? [],
    classCount: classesOf(data.target)?.length ?? 0,
    isOnSpark,
    columns: await planFeatures(inputs, featuresOf(experiment), true),
    sample: await inTurns(copyTrainingRows(data, some(SURVEYED_ROWS)), context.signal),
    allowsLogLink: !isOnSpark && least >= 0 && greatest > least,
    goal: goalOf(experiment, data.target, context),
    folds: async (count) => (await rows.folds(count)).map(foldOf),
    async fit(recipe, inner) {
      const fit = await fitMember(whole, experimentOf(experiment, recipe), rows, inner).catch((error) => {
        // A stage that Assay added for a member has no key of its own.
        if ('path' in recipe && error instanceof AssayError && !error.path?.length) error.path = recipe.path;
        throw error;
      });
      await fit.estimator.release?.();
      fits.set(recipe.name, fit);
      return fit.pipeline;
    },
  };
  // The errors of a listed member already have their whole path.
  const path = step.members ? [] : step.path;
  const { blend, best, outOfFold } = await atKey(path, () => step.stage.fit(memberRows, step.options, context));
  whole.release();

  const state: Blend = {
    ...blend,
    learned: [...blend.learned, ...(step.members ? learnedByMembers : blendedImportances)(blend, fits)],
  };
  const read = new Set(state.members.flatMap((member) => columnsRead(member.pipeline, inputs, registry)));
  const features = inputs.filter((column) => read.has(column)).map(({ name }) => name);
  const hasOffset = state.members.some((member) => member.pipeline.offsetColumn !== undefined);
  const pipeline: Pipeline = {
    stages: [],
    features,
    estimator: { type: BLEND, state },
    ...(hasOffset && { offsetColumn: offset?.name }),
  };
  const predict = await loadPipeline(pipeline, registry);
  const fitOf = (name: string): Fit => fits.get(name) as Fit;
  const heaviest = fitOf(state.members[0].name);
  const parts = state.members.map(({ name, weight }) => `${Math.round(weight * 100)}% ${name}`).join(', ');
  // The first table of a listed blend has a section of its own in the report.
  const learned = state.learned.slice(step.members ? 1 : 0);
  if (best) {
    const timed: Parameters<typeof scoringTimes>[0] = state.members.every(({ name }) => name === best)
      ? [[`the blend, which is ${best} alone`, predict]]
      : [
          ['the blend', predict],
          [best, fitOf(best).predict],
        ];
    learned.push(await inTurns(scoringTimes(timed, takeTrainingRows(data, some(TIMED_ROWS)).features), context.signal));
  }
  return {
    pipeline,
    estimator: { state },
    steps: step.members
      ? [
          ...state.members.map(({ name }) => `the member ${name}: ${fitOf(name).steps.join(', then ')}`),
          `${step.stage.type}: ${parts}`,
        ]
      : [...heaviest.steps.slice(0, -1), `${describeStep(step)}: ${parts}`],
    learned,
    givesMargins: false,
    classCounts: heaviest.classCounts,
    predict,
    outOfFold,
  };
}
