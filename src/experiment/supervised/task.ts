import { isTime } from '../../core/columns.js';
import { type Context, type Notes, SILENT, withNotes } from '../../core/context.js';
import { counted, listOf } from '../../core/errors.js';
import { meanOfFolds } from '../../evaluators/folds.js';
import { findLeaks } from '../../evaluators/leaks.js';
import { HEADLINE_METRICS, type Scored } from '../../evaluators/metrics.js';
import type { ColumnProfile, RowBody } from '../../model/data.js';
import { columnsRead } from '../../model/pipeline.js';
import { profileColumns } from '../../model/profile.js';
import { indexes, mean } from '../../numeric/stats.js';
import type { Job, Outcome, Task } from '../engine.js';
import { checkColumns, splitOf, supervisedColumns } from './columns.js';
import { loadDataset } from './dataset.js';
import { type Fit, fitOnRows, metricsOf, poolScored, type Rule, type Study, scoreRows } from './fit.js';
import { permutationImportance } from './importance.js';
import {
  BASELINE_NAMES,
  baselineOf,
  detailsOf,
  groupsOf,
  predictionsTable,
  splitFingerprint,
  warnOfInflation,
} from './outcome.js';
import { describeSplit, outerPartitions, type Partition } from './partition.js';
import { checkThreshold, chooseRule } from './rule.js';
import { type Tuned, tuneOnRows, tuningCandidates } from './tune.js';

interface Trained {
  rows: Int32Array;
  fit: Fit;
  rule: Rule;
  tuned: Tuned;
}

/** Every choice that learns from data, made on these rows alone. */
async function train(study: Study, rows: Int32Array, context: Context): Promise<Trained> {
  const tuned = await tuneOnRows(study, rows, context);
  const rule = await chooseRule(study, tuned.experiment, rows, context);
  return { rows, tuned, rule, fit: await fitOnRows(study, tuned.experiment, rows, context) };
}

const heldOutNotes = (notes: Notes): Notes => ({
  warn: notes.warn,
  count: (count) => notes.count({ ...count, step: `${count.step}, held-out rows` }),
});

/** Scores each partition with a model of its own. Of one partition that model is kept; otherwise all rows train another. */
async function validate(
  study: Study,
  partitions: readonly Partition[],
): Promise<{ first?: Trained; final: Trained; scored: Scored[] }> {
  const { job } = study;
  const single = partitions.length === 1;
  // Counts of training rows come from the saved model alone, and not once more for each fold.
  const foldContext = single ? job.context : withNotes(job.context, { ...SILENT, warn: job.context.warn });
  const scored: Scored[] = [];
  let first: Trained | undefined;
  for (const { train: rows, test } of partitions) {
    job.context.progress(single ? 'fitting' : `fold ${scored.length + 1} of ${partitions.length}`);
    const trained = await train(study, rows, foldContext);
    first ??= trained;
    scored.push(
      await job.timed('evaluate', () => scoreRows(study, trained.fit, trained.rule, test, heldOutNotes(job.context))),
    );
  }
  if (single && first) return { first, final: first, scored };
  job.context.progress('fitting on all rows');
  return { first, scored, final: await train(study, indexes(study.data.rowCount), job.context) };
}

function measure(
  study: Study,
  partitions: readonly Partition[],
  scored: readonly Scored[],
): Pick<Outcome, 'metrics' | 'baseline' | 'evaluation'> {
  const { job, data } = study;
  const { task } = data.target;
  const testRows = Math.round(mean(partitions.map(({ test }) => test.length))) || 0;
  const trainRows = Math.round(mean(partitions.map(({ train }) => train.length))) || data.rowCount;
  const description = describeSplit(splitOf(job.experiment), task === 'classification', testRows);
  const evaluation = { description, fingerprint: splitFingerprint(study, partitions), trainRows, testRows };
  if (partitions.length === 0) {
    job.context.warn('With "split: none" no rows are held out, so nothing is measured and every metric is null.');
    return { metrics: Object.fromEntries(HEADLINE_METRICS[task].map((name) => [name, null])), evaluation };
  }
  const folds = scored.map((one) => metricsOf(study, one, job.context));
  const baselines = partitions.map((partition) => metricsOf(study, baselineOf(study, partition)));
  return {
    metrics: meanOfFolds(folds, job.context),
    baseline: { name: BASELINE_NAMES[task], metrics: meanOfFolds(baselines, SILENT) },
    evaluation: folds.length > 1 ? { ...evaluation, folds } : evaluation,
  };
}

/** What the training rows look like, and whether any column gives the label away. */
function examine(
  { job, data, key }: Study,
  rows: Int32Array,
): Promise<{ profile: ColumnProfile[]; leaks: ReturnType<typeof findLeaks> }> {
  return job.shared(['examine', key, job.experiment.settings.split], async () => ({
    profile: profileColumns(data.features, rows),
    leaks: findLeaks(data.features, data.target, rows),
  }));
}

function warnOfRepeatedIds({ data, columns, job }: Study, [keys] = data.keys): void {
  if (!keys || columns.id.length === 0 || splitOf(job.experiment).type === 'none') return;
  const repeats = keys.toSorted().filter((key, row, sorted) => key === sorted[row - 1]).length;
  if (repeats === 0) return;
  job.context.warn(
    `${counted(repeats, 'row')} repeat an earlier id (${listOf(columns.id.map(({ name }) => name))}). Rows of one id on both sides of a split flatter the metrics: use a group split.`,
  );
}

async function bodyOf(study: Study, { fit, rule, rows }: Trained): Promise<RowBody> {
  const { job, columns, data } = study;
  const read = columnsRead(
    fit.pipeline,
    [...columns.features, ...(columns.offset ? [columns.offset] : [])],
    job.experiment.registry,
  );
  const isRead = (name: string): boolean => read.some((column) => column.name === name);
  const { profile, leaks } = await examine(study, rows);
  for (const { column, evidence } of leaks.filter(({ column }) => isRead(column))) {
    job.context.warn(
      `Possible leak: "${column}" alone nearly gives the label away (${evidence}). If it is not known before the outcome, add it to ignore.`,
    );
  }
  const common = {
    columns: read,
    label: columns.label,
    pipeline: fit.pipeline,
    profile: profile.filter(({ name }) => isRead(name)),
  };
  const { target } = data;
  return target.task === 'regression'
    ? { task: 'regression', ...common }
    : { task: 'classification', ...common, classes: [...target.classes], ...rule };
}

async function run(job: Job): Promise<Outcome> {
  const { experiment, context } = job;
  const columns = supervisedColumns(job);
  const study: Study = { job, columns, ...(await job.timed('read', () => loadDataset(job, columns))) };
  const split = splitOf(experiment);
  const partitions = await job.timed('split', () =>
    job.shared(['split', study.key, split], async () => outerPartitions(study.data, split, context.seed)),
  );
  warnOfRepeatedIds(study);
  const { first, final, scored } = await validate(study, partitions);
  return job.timed('evaluate', async () => {
    const pooled = scored.length ? poolScored(scored) : undefined;
    if (pooled) warnOfInflation(study, pooled, final.rule, context);
    const permuted =
      first && experiment.settings.importance === 'permutation'
        ? [permutationImportance(study, first.fit, first.rule, partitions[0].test)]
        : [];
    const body = await bodyOf(study, final);
    const dates = columns.features
      .filter((column) => isTime(column.type) && !body.columns.includes(column))
      .map(({ name }) => name);
    return {
      ...measure(study, partitions, scored),
      params: final.tuned.values,
      details: {
        result: detailsOf(study, final.fit, final.rule, pooled),
        steps: [...(dates.length ? [`dates left out: ${listOf(dates)}`] : []), ...final.fit.steps],
        learned: [...permuted, ...final.tuned.learned, ...final.fit.learned],
      },
      model: { id: columns.id.map(({ name }) => name), body },
      heldOut: scored.length === 1 ? { ...scored[0], groups: groupsOf(study, partitions[0].test) } : undefined,
      tables: (pooled ? { predictions: predictionsTable(study, partitions, pooled) } : {}) as Outcome['tables'],
    };
  });
}

/** Classification and regression in this process. */
export const supervisedTask: Task = {
  async check(job) {
    const candidates = tuningCandidates(job.experiment).map(({ experiment }) => experiment);
    for (const experiment of [job.experiment, ...candidates]) {
      await checkColumns({ ...job, experiment });
      checkThreshold(experiment);
    }
  },
  run,
};
