// The one run loop of classification and regression. An engine supplies the rows.

import { AssayError } from '../../core/errors.js';
import { columnsRead } from '../../core/stage/pipeline.js';
import { additionsOf, type FittedRun, type LoadedRun, oncePer, type SplitRun } from '../../diagnostics/check.js';
import { builtInChecks } from '../../diagnostics/index.js';
import { checkMetricOfClasses } from '../../experiment/check-metric.js';
import type { CheckRunner, Outcome, RunContext, Task } from '../../experiment/engine.js';
import type { LabelledData, SplitRows, SupervisedColumns, Trained } from '../../experiment/labelled.js';
import { refuseWeights } from '../../experiment/pipeline.js';
import type { RowSet } from '../../experiment/row-set.js';
import { measuringIn } from '../../experiment/score.js';
import { rowsLearnedFrom } from '../../experiment/seen-rows.js';
import { recordsOf } from '../../metrics/custom/probe.js';
import { withDraws } from '../../metrics/custom/resample.js';
import { poolScored } from '../../metrics/folds.js';
import type { Scored } from '../../metrics/metrics.js';
import { mapMoney } from '../../metrics/policy.js';
import type { RowBody } from '../../model/file/data.js';
import { mean } from '../../numeric/stats.js';
import type { Evaluation } from '../../runs/store/record.js';
import { withAgeing } from './ageing.js';
import { checkColumns, featuresOf, modelOf, splitOf, supervisedColumns } from './columns.js';
import { checkDiagnose } from './diagnose.js';
import { permutationImportance } from './importance.js';
import { labelRangeOf } from './limits.js';
import { moneyRangesOf, withMoneyColumns } from './money.js';
import { detailsOf } from './outcome.js';
import { describeSplit } from './partition.js';
import { checkRule, intervalsToSave } from './rule.js';
import { tuningCandidates } from './tuning/candidates.js';
import { summariseFolds, validate } from './validate.js';

type Loader = (run: RunContext, columns: SupervisedColumns) => Promise<LabelledData>;

function evaluationOf(
  { experiment }: RunContext,
  { weight, weightsAreCounts, periods }: SupervisedColumns,
  { classes, training, heldOutValues }: LabelledData,
  { partitions, fingerprint }: SplitRows,
): Evaluation {
  const testRows = Math.round(mean(partitions.map(({ test }) => test.rowCount))) || 0;
  const trainRows = Math.round(mean(partitions.map(({ train }) => train.rowCount))) || training.rowCount;
  const weighted = weight && weightsAreCounts ? `, weighted by ${weight.name}` : '';
  const description =
    describeSplit(splitOf(experiment), classes !== undefined, testRows, periods, heldOutValues) + weighted;
  return { description, fingerprint, trainRows, testRows };
}

async function bodyOf(
  run: RunContext,
  { features, offset, label, reasons, weight, weightsAreCounts, money, protected: guarded }: SupervisedColumns,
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
  const profiles = await run.shared(['profile', rows.key], async () => withAgeing(run, await rows.profile()));
  const profile = profiles.filter(({ name }) => columns.some((column) => column.name === name));
  const read = withMoneyColumns(columns, money);
  const common = {
    ...read,
    ...(money && read.decisionColumns && { decisionRanges: await moneyRangesOf(rows, money, read.decisionColumns) }),
    label,
    pipeline,
    profile,
    ...(reasons && { reasons }),
    ...(weightsAreCounts && { weight: weight?.name }),
  };
  if (classes) {
    // The settings may spell a column in another letter case.
    const { amount, ...costs } = mapMoney(money, ({ name }) => name) ?? {};
    const named = { ...(rule.costs && { costs: { ...rule.costs, ...costs } }), ...(amount && { amount }) };
    const groups = guarded && {
      protected: guarded.map(({ column: { name, type }, options }) => ({ name, type, ...options })),
    };
    return { task: 'classification', ...common, classes: [...classes], ...rule, ...named, ...groups };
  }
  const intervals = await intervalsToSave(run, trained, heldOut);
  const { possible, limits } = rule;
  return { task: 'regression', ...common, intervals, labelRange: await labelRangeOf(rows), possible, limits };
}

const markedIfSample = (scored: Scored, rows: number): Scored =>
  scored.truth.length < rows ? { ...scored, sampledFrom: rows } : scored;

function repeatCount({ experiment }: RunContext): number {
  const split = splitOf(experiment);
  return split.type === 'kfold' ? split.repeats : 1;
}

function requireReviewable({ experiment: { settings } }: RunContext, classes: readonly string[] | undefined): void {
  // The amount also serves the predictions of the saved model.
  const isOnlyAmount = `${Object.keys(settings.evaluate ?? {})}` === 'amount';
  if (settings.evaluate && !isOnlyAmount && settings.split?.type === 'none')
    throw new AssayError('INVALID_EXPERIMENT', 'evaluate needs held-out rows, and the split is "none".', {
      path: ['evaluate'],
      hint: 'Remove it, or keep only its `amount`, which gives the predictions an expected loss.',
    });
  if (settings.evaluate?.baseline !== undefined && classes && classes.length > 2) {
    throw new AssayError(
      'INVALID_EXPERIMENT',
      `evaluate.baseline needs a label with two classes or a number, and this has ${classes.length} classes.`,
      {
        path: ['evaluate', 'baseline'],
        hint: 'Remove it. To compare with another model, store its scores with "assay import", and use "assay compare".',
      },
    );
  }
}

async function runTask(run: RunContext, checks: CheckRunner, load: Loader): Promise<Outcome> {
  const { experiment } = run;
  const columns = supervisedColumns(run);
  const data = await run.timed('read', () => load(run, columns));
  const { classes } = data;
  if (classes) checkMetricOfClasses(experiment, classes);
  requireReviewable(run, classes);
  const sample = oncePer((rows: RowSet) => rows.sample());
  const [estimator, featureSteps] = [modelOf(experiment).stage, featuresOf(experiment)];
  const loaded: LoadedRun = { run, columns, data, estimator, featureSteps, sample };
  const outputs = await checks.run('prepared', loaded);

  const split = await run.timed('split', () => data.split());
  const { partitions } = split;
  const parted: SplitRun = { ...loaded, partitions, repeats: repeatCount(run) };
  outputs.push(...(await checks.run('split', parted)));

  const { first, final, tested, refit } = await validate(run, data.training, partitions);
  return run.timed('evaluate', async () => {
    const pooled = tested.length ? poolScored(tested.map((fold) => fold.sample)) : undefined;
    const measuring = measuringIn(experiment, classes);
    const evaluation = evaluationOf(run, columns, data, split);
    if (measuring.metrics.length > 0) evaluation.customMetrics = await recordsOf(measuring, pooled, run.context);
    const figures = summariseFolds(run, evaluation, tested, parted.repeats);
    const permuted =
      first && experiment.settings.importance === 'permutation'
        ? [await permutationImportance(run, first, await sample(partitions[0].test))]
        : [];
    const body = await bodyOf(run, columns, classes, final, pooled);
    const { settings, registry } = experiment;
    const fitted: FittedRun = {
      ...parted,
      ...{ settings, registry, context: run.context, label: columns.label, classes, rule: final.rule },
      ...{ first, final, body, tested, pooled, evaluation, metrics: figures.metrics },
      ...{ chosen: final.tuned.experiment, refit },
    };
    outputs.push(...(await checks.run('fitted', fitted)));

    const { steps, learned, tables, figures: added, ...details } = additionsOf(outputs);
    return {
      ...figures,
      ...added,
      params: final.tuned.values,
      details: {
        result: detailsOf(run, { label: columns.label.name, classes }, final, tested, pooled),
        ...details,
        steps: [...steps, ...final.fit.steps],
        learned: [...learned, ...permuted, ...final.tuned.learned, ...final.fit.learned],
      },
      model: { id: columns.id.map(({ name }) => name), body },
      heldOut:
        tested.length === 1 && pooled
          ? await withDraws(measuring, markedIfSample(pooled, evaluation.testRows), run.context.signal)
          : undefined,
      modelRows: {
        train: rowsLearnedFrom(final.rows, settings),
        test: partitions.length === 1 ? partitions[0].test : undefined,
        sample,
      },
      heldOutRows: { folds: tested, repeats: parted.repeats, classes, hasId: columns.id.length > 0 },
      tables: {
        ...(pooled && {
          predictions: data.predictions(
            tested.map(({ scored }) => scored),
            final.rule.grades,
          ),
        }),
        // A table that the experiment names keeps its name.
        ...Object.fromEntries(Object.entries(tables).filter(([name]) => !run.tables.has(name))),
      },
    };
  });
}

export const supervisedTaskOn = (load: Loader): Task => ({
  async check(run) {
    checkDiagnose(run.experiment);
    const candidates = tuningCandidates(run.experiment);
    for (const experiment of [run.experiment, ...candidates]) {
      const { weight } = await checkColumns({ ...run, experiment });
      if (weight) refuseWeights(modelOf(experiment));
      checkRule(experiment);
    }
  },
  checks: builtInChecks,
  run: (run, checks) => runTask(run, checks, load),
});
