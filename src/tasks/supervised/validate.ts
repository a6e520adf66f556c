import { type Context, listening, type Notes, raise, SILENT, withNotes } from '../../core/context.js';
import { throwIfAborted } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import type { Outcome, RunContext } from '../../experiment/engine.js';
import type { Tested, Trained } from '../../experiment/labelled.js';
import type { Refitter } from '../../experiment/refit.js';
import type { Fit, Measured, Partition, RowSet } from '../../experiment/row-set.js';
import { coverageOf } from '../../metrics/conformal.js';
import { pooledImpact } from '../../metrics/fairness/over-folds.js';
import { meanOfFolds } from '../../metrics/folds.js';
import { customOf, headlineMetrics } from '../../metrics/metrics.js';
import type { Evaluation } from '../../runs/store/record.js';
import { isCombined, modelOf } from './columns.js';
import { supervisedFinding } from './findings.js';
import { fitOnRows } from './fit.js';
import { mergedOverFolds } from './fold-findings.js';
import { chooseRule } from './rule.js';
import { withPoints } from './rule-from.js';
import { type Tuned, tuneOnRows } from './tune.js';

/** The scored rows that a cluster may send, for curves and intervals. */
const MAX_SCORED_ROWS = 100_000;

export interface TunedModel extends Trained {
  tuned: Tuned;
}

/** Tunes, fits and chooses the decision rule, using these rows alone. With `known`, it does not tune again. */
async function train(
  run: RunContext,
  rows: RowSet,
  context: Context,
  { known, isSaved = false }: { known?: Tuned; isSaved?: boolean },
): Promise<TunedModel> {
  const tuned = known ?? (await tuneOnRows(run, rows, context));
  const fitAll = (): Promise<Fit> => fitOnRows(run, tuned.experiment, rows, context);
  // A combiner predicts out of fold anyway. Any other model is fitted last, so that a cluster holds one at a time.
  const combined = isCombined(tuned.experiment) ? await fitAll() : undefined;
  const rule = await chooseRule(run, tuned.experiment, rows, context, { known: combined?.outOfFold, isSaved });
  const fit = combined ?? (await fitAll());
  const points = modelOf(tuned.experiment).stage.pointsScale?.(fit.estimator.state);
  return { rows, tuned, rule: withPoints(rule, points), fit };
}

const heldOutNotes = (notes: Notes): Notes =>
  listening(
    (finding) => raise(notes, finding),
    (count) => notes.count({ ...count, step: `${count.step}, held-out rows` }),
  );

async function measureOn(
  { fit, rule }: Trained,
  heldOut: RowSet,
  maxRows: number,
  notes: Notes,
): Promise<Pick<Tested, keyof Measured | 'intervalWidth' | 'scored' | 'sample'>> {
  const scored = await heldOut.score(fit, rule, heldOutNotes(notes));
  const measured = await scored.measure(notes);
  const sample = await scored.fetch(maxRows);
  const covered = rule.intervals && coverageOf(sample, rule.intervals);
  const metrics = covered ? { ...measured.metrics, coverage: covered.coverage } : measured.metrics;
  return { ...measured, metrics, intervalWidth: covered?.width, scored, sample };
}

async function test(trained: Trained, heldOut: RowSet, maxRows: number, notes: Notes): Promise<Tested> {
  const { fit, rule, rows } = trained;
  const measured = await measureOn(trained, heldOut, maxRows, notes);
  const { scored } = measured;
  return {
    ...measured,
    fit,
    rule,
    rowCount: heldOut.rowCount,
    id: await scored.fetchIds(maxRows),
    pipeline: fit.pipeline,
    withFeatures: () => scored.withFeatures(),
    evaluated: await scored.fetchEvaluated(maxRows),
    baseline: await scored.baseline(rows),
  };
}

function refitterOf(
  run: RunContext,
  partitions: readonly Partition<RowSet>[],
  choices: readonly Tuned[],
  maxRows: number,
): Refitter {
  return (at, { rows = partitions[at].train, seed = run.context.seed }, message, fraction) =>
    run.timed('diagnose', async () => {
      throwIfAborted(run.context.signal);
      const progress = (): void => run.context.progress(message, fraction);
      const context = { ...withNotes(run.context, SILENT), seed, progress };
      progress();
      // Nothing is shared: what the run has kept was made with its own seed, and no later run needs this work.
      const apart: RunContext = {
        ...run,
        context,
        timed: async (_, work) => work(),
        shared: (_, work) => work(context),
      };
      const trained = await train(apart, rows, context, { known: choices[at] });
      const { metrics, sample } = await measureOn(trained, partitions[at].test, maxRows, SILENT);
      return { ...trained, metrics, sample };
    });
}

/** Reports the findings of the final fit, and then those problems of the folds that are new. */
async function reportingOnce<T>(
  notes: Notes,
  foldFindings: readonly RaisedFinding[][],
  fitFinal: (notes: Notes) => Promise<T>,
): Promise<T> {
  const found: RaisedFinding[] = [];
  const final = await fitFinal(listening((finding) => found.push(finding), notes.count));
  raise(notes, ...mergedOverFolds([found, ...foldFindings]));
  return final;
}

/** Scores each partition with a model of its own. If there is one partition, its model is saved. Otherwise all rows train the saved model. */
export async function validate(
  run: RunContext,
  all: RowSet,
  partitions: readonly Partition<RowSet>[],
): Promise<{ first?: Trained; final: TunedModel; tested: Tested[]; refit: Refitter }> {
  const { context } = run;
  const single = partitions.length === 1;
  const maxRows = Math.ceil(MAX_SCORED_ROWS / partitions.length);
  const tested: Tested[] = [];
  const foldFindings: RaisedFinding[][] = [];
  const choices: Tuned[] = [];
  const refit = refitterOf(run, partitions, choices, maxRows);
  let first: TunedModel | undefined;
  for (const partition of partitions) {
    context.progress(single ? 'fitting' : `fold ${tested.length + 1} of ${partitions.length}`);
    const found: RaisedFinding[] = [];
    foldFindings.push(found);
    const notes = single ? context : listening((finding) => found.push(finding), context.count);
    // Counts of training rows come from the saved model alone, and not once more for each fold.
    const trained = await train(
      run,
      partition.train,
      single ? context : withNotes(context, { ...notes, count: SILENT.count }),
      { isSaved: single },
    );
    first ??= trained;
    choices.push(trained.tuned);
    tested.push(await run.timed('evaluate', () => test(trained, partition.test, maxRows, notes)));
  }
  if (single && first) return { first, final: first, tested, refit };
  context.progress('fitting on all rows');
  const final = await reportingOnce(context, foldFindings, (notes) =>
    train(run, all, withNotes(context, notes), { isSaved: true }),
  );
  await final.fit.estimator.release?.();
  return { first, final, tested, refit };
}

/** A run's figures, from the metrics of the model and of the baseline on each partition. */
export function summariseFolds(
  { context, experiment: { settings } }: RunContext,
  evaluation: Evaluation,
  tested: readonly Tested[],
  repeats: number,
): Pick<Outcome, 'metrics' | 'baseline' | 'evaluation'> {
  const { folds, metrics: pooled } = pooledImpact(tested, repeats);
  const baselines = tested.map(({ baseline }) => baseline);
  if (folds.length === 0) {
    raise(
      context,
      supervisedFinding(
        'split.nothing-held-out',
        'With "split: none" no rows are held out, so nothing is measured and every metric is null.',
      ),
    );
    const names = [...headlineMetrics(settings.task), ...Object.keys(customOf({ evaluation }))];
    return { metrics: Object.fromEntries(names.map((name) => [name, null])), evaluation };
  }
  const name = settings.task === 'classification' ? 'majority class' : 'training mean';
  return {
    metrics: { ...meanOfFolds(folds, context), ...pooled },
    baseline: { name, metrics: meanOfFolds(baselines, SILENT) },
    evaluation: folds.length > 1 ? { ...evaluation, folds } : evaluation,
  };
}
