// The one run loop of classification and regression. An engine supplies the rows.

import { columnsRead } from '../../core/stage/pipeline.js';
import { warnOfFutureInPrep } from '../../diagnostics/leakage/future-in-prep.js';
import { warnOfLabelInPrep } from '../../diagnostics/leakage/label-in-prep.js';
import { cutoffDetails } from '../../diagnostics/review/by-cutoff.js';
import type { CopyCensus } from '../../diagnostics/split/copies.js';
import { checkMetricOfClasses } from '../../experiment/check-metric.js';
import type { Outcome, Rows, RunContext, Task } from '../../experiment/engine.js';
import { refuseWeights } from '../../experiment/pipeline.js';
import type { Partition, RowSet, ScoredRows } from '../../experiment/row-set.js';
import { poolScored } from '../../metrics/folds.js';
import type { Scored } from '../../metrics/metrics.js';
import type { RowBody } from '../../model/file/data.js';
import { mean } from '../../numeric/stats.js';
import type { Evaluation } from '../../runs/store/record.js';
import { warnOfChangedPositive } from './classes.js';
import { checkColumns, modelOf, type SupervisedColumns, splitOf, supervisedColumns } from './columns.js';
import { examineSplit, examineTrainingRows, warnOfPartialWeights } from './examine.js';
import { examinePeriods } from './examine-periods.js';
import { permutationImportance } from './importance.js';
import { intervalsToSave, judgeIntervals } from './intervals.js';
import { noteDatesLeftOut, warnOfUnusedText } from './left-out.js';
import { detailsOf, warnOfInflation } from './outcome.js';
import { describeSplit } from './partition.js';
import { checkReviewable, reviewOf } from './review.js';
import { reviewTables } from './review-tables.js';
import { checkThreshold } from './rule.js';
import { tuningCandidates } from './tune.js';
import { summariseFolds, type Trained, validate } from './validate.js';

export interface SplitRows {
  /** Empty when no rows are held out. */
  partitions: Partition<RowSet>[];
  fingerprint: string;
}

/** Every labelled row, as an engine holds them. */
export interface LabelledData {
  classes?: readonly string[];
  all: RowSet;
  /** The experiment's own split. */
  split(): Promise<SplitRows>;
  countRepeatedIds(): Promise<number>;
  /** For an undeclared id that the engine holds: the labelled rows, those with a value, and the distinct values. */
  countValues?(name: string): Record<'n' | 'filled' | 'kinds', number> | undefined;
  countCopies(partition: Partition<RowSet>): Promise<CopyCensus>;
  /** The id, the true label and the prediction of each held-out row. */
  predictions(folds: readonly ScoredRows[]): Rows;
}

type Loader = (run: RunContext, columns: SupervisedColumns) => Promise<LabelledData>;

function evaluationOf(
  { experiment }: RunContext,
  { weight, weightsAreCounts, periods }: SupervisedColumns,
  { classes, all }: LabelledData,
  { partitions, fingerprint }: SplitRows,
): Evaluation {
  const testRows = Math.round(mean(partitions.map(({ test }) => test.rowCount))) || 0;
  const trainRows = Math.round(mean(partitions.map(({ train }) => train.rowCount))) || all.rowCount;
  const weighted = weight && weightsAreCounts ? `, weighted by ${weight.name}` : '';
  const description = describeSplit(splitOf(experiment), classes !== undefined, testRows, periods) + weighted;
  return { description, fingerprint, trainRows, testRows };
}

async function bodyOf(
  run: RunContext,
  { features, offset, label, reasons, weight, weightsAreCounts }: SupervisedColumns,
  classes: readonly string[] | undefined,
  trained: Trained,
  heldOut: Scored | undefined,
): Promise<RowBody> {
  const {
    fit: { pipeline },
    rule,
    rows,
  } = trained;
  const columns = columnsRead(pipeline, [...features, ...(offset ? [offset] : [])], run.experiment.registry);
  const profiles = await run.shared(['profile', rows.key], () => rows.profile());
  const profile = profiles.filter(({ name }) => columns.some((column) => column.name === name));
  const common = {
    columns,
    label,
    pipeline,
    profile,
    ...(reasons && { reasons }),
    ...(weightsAreCounts && { weight: weight?.name }),
  };
  return classes
    ? { task: 'classification', ...common, classes: [...classes], ...rule }
    : { task: 'regression', ...common, intervals: intervalsToSave(run, trained, heldOut) };
}

const markedIfSample = (scored: Scored, rows: number): Scored =>
  scored.truth.length < rows ? { ...scored, sampledFrom: rows } : scored;

async function runTask(run: RunContext, load: Loader): Promise<Outcome> {
  const columns = supervisedColumns(run);
  warnOfPartialWeights(run, columns);
  await run.timed('prep', () => warnOfLabelInPrep(run, columns));
  const data = await run.timed('read', () => load(run, columns));
  const { classes } = data;
  if (classes) checkMetricOfClasses(run.experiment, classes);
  if (classes) await warnOfChangedPositive(run, classes);
  checkReviewable(run, classes);
  const split = await run.timed('split', () => data.split());
  const { partitions } = split;
  if (partitions.length) await run.timed('split', () => examineSplit(run, columns, data, partitions[0]));
  await run.timed('split', () => examinePeriods(run, columns, data.all, partitions));
  const { first, final, tested } = await validate(run, data.all, partitions);

  return run.timed('evaluate', async () => {
    const pooled = tested.length ? poolScored(tested.map(({ sample }) => sample)) : undefined;
    if (pooled && classes) warnOfInflation(run, classes, pooled, final.rule);
    const permuted =
      first && run.experiment.settings.importance === 'permutation'
        ? [permutationImportance(run, first, await partitions[0].test.sample())]
        : [];
    const body = await bodyOf(run, columns, classes, final, pooled);
    await warnOfUnusedText(run, final.rows, body);
    const leaks = await examineTrainingRows(run, columns.label, final.rows, body.columns);
    const checked = await run.timed('prep', () => warnOfFutureInPrep(run, columns, body.columns));
    const evaluation = evaluationOf(run, columns, data, split);
    const review =
      classes?.length === 2 ? await reviewOf(run, { partitions, first, final, tested, evaluation, leaks }) : undefined;
    // A table that the experiment names keeps its name.
    const reviewed = Object.entries(reviewTables(review ?? {}, pooled?.probabilities ?? true)).filter(
      ([name]) => !run.tables.has(name),
    );
    const tables: Outcome['tables'] = {
      ...(pooled && { predictions: data.predictions(tested.map(({ scored }) => scored)) }),
      ...Object.fromEntries(reviewed),
    };
    return {
      ...summariseFolds(run, evaluation, tested),
      params: final.tuned.values,
      details: {
        result: detailsOf(run, { label: columns.label.name, classes }, final, tested, pooled),
        cutoffs: await cutoffDetails(run, columns, classes, partitions, tested),
        review,
        steps: [...checked, ...noteDatesLeftOut(run, columns, body), ...final.fit.steps],
        learned: [...judgeIntervals(run, final, tested), ...permuted, ...final.tuned.learned, ...final.fit.learned],
      },
      model: { id: columns.id.map(({ name }) => name), body },
      heldOut: tested.length === 1 && pooled ? markedIfSample(pooled, evaluation.testRows) : undefined,
      tables,
    };
  });
}

export const supervisedTaskOn = (load: Loader): Task => ({
  async check(run) {
    const candidates = tuningCandidates(run.experiment).map(({ experiment }) => experiment);
    for (const experiment of [run.experiment, ...candidates]) {
      const { weight } = await checkColumns({ ...run, experiment });
      if (weight) refuseWeights(modelOf(experiment));
      checkThreshold(experiment);
    }
  },
  run: (run) => runTask(run, load),
});
