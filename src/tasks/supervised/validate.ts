import { type Context, listening, type Notes, raise, SILENT, withNotes } from '../../core/context.js';
import type { RaisedFinding } from '../../core/findings.js';
import type { Outcome, RunContext } from '../../experiment/engine.js';
import type { Tested, Trained } from '../../experiment/labelled.js';
import type { Fit, Partition, RowSet } from '../../experiment/row-set.js';
import { coverageOf } from '../../metrics/conformal.js';
import { meanOfFolds } from '../../metrics/folds.js';
import { customOf, headlineMetrics } from '../../metrics/metrics.js';
import type { Evaluation } from '../../runs/store/record.js';
import { isCombined, modelOf } from './columns.js';
import { supervisedFinding } from './findings.js';
import { fitOnRows } from './fit.js';
import { mergedOverFolds } from './fold-findings.js';
import { chooseRule } from './rule.js';
import { type Tuned, tuneOnRows } from './tune.js';

/** The scored rows that a cluster may send, for curves and intervals. */
const MAX_SCORED_ROWS = 100_000;

export interface TunedModel extends Trained {
  tuned: Tuned;
}

/** Tunes, fits and chooses the decision rule, using these rows alone. */
async function train(run: RunContext, rows: RowSet, context: Context): Promise<TunedModel> {
  const tuned = await tuneOnRows(run, rows, context);
  const fitAll = (): Promise<Fit> => fitOnRows(run, tuned.experiment, rows, context);
  // A combiner predicts out of fold anyway. Any other model is fitted last, so that a cluster holds one at a time.
  const combined = isCombined(tuned.experiment) ? await fitAll() : undefined;
  const rule = await chooseRule(run, tuned.experiment, rows, context, combined?.outOfFold);
  const fit = combined ?? (await fitAll());
  const points = modelOf(tuned.experiment).stage.pointsScale?.(fit.estimator.state);
  return { rows, tuned, rule: points ? { ...rule, points } : rule, fit };
}

const heldOutNotes = (notes: Notes): Notes =>
  listening(
    (finding) => raise(notes, finding),
    (count) => notes.count({ ...count, step: `${count.step}, held-out rows` }),
  );

async function test({ fit, rule, rows }: Trained, heldOut: RowSet, maxRows: number, notes: Notes): Promise<Tested> {
  const scored = await heldOut.score(fit, rule, heldOutNotes(notes));
  const measured = await scored.measure(notes);
  const sample = await scored.fetch(maxRows);
  const covered = rule.intervals && coverageOf(sample, rule.intervals);
  const metrics = covered ? { ...measured.metrics, coverage: covered.coverage } : measured.metrics;
  return {
    ...measured,
    metrics,
    intervalWidth: covered?.width,
    fit,
    rule,
    scored,
    rowCount: heldOut.rowCount,
    sample,
    id: await scored.fetchIds(maxRows),
    pipeline: fit.pipeline,
    withFeatures: () => scored.withFeatures(),
    evaluated: await scored.fetchEvaluated(maxRows),
    baseline: await scored.baseline(rows),
  };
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
): Promise<{ first?: Trained; final: TunedModel; tested: Tested[] }> {
  const { context } = run;
  const single = partitions.length === 1;
  const maxRows = Math.ceil(MAX_SCORED_ROWS / partitions.length);
  const tested: Tested[] = [];
  const foldFindings: RaisedFinding[][] = [];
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
    );
    first ??= trained;
    tested.push(await run.timed('evaluate', () => test(trained, partition.test, maxRows, notes)));
  }
  if (single && first) return { first, final: first, tested };
  context.progress('fitting on all rows');
  const final = await reportingOnce(context, foldFindings, (notes) => train(run, all, withNotes(context, notes)));
  await final.fit.estimator.release?.();
  return { first, final, tested };
}

/** A run's figures, from the metrics of the model and of the baseline on each partition. */
export function summariseFolds(
  { context, experiment: { settings } }: RunContext,
  evaluation: Evaluation,
  tested: readonly Tested[],
): Pick<Outcome, 'metrics' | 'baseline' | 'evaluation'> {
  const folds = tested.map(({ metrics }) => metrics);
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
    metrics: meanOfFolds(folds, context),
    baseline: { name, metrics: meanOfFolds(baselines, SILENT) },
    evaluation: folds.length > 1 ? { ...evaluation, folds } : evaluation,
  };
}
