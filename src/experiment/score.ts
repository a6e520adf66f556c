// Scoring and measuring rows that are in memory.

import { Journal, type Notes, SILENT } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { LabelledTarget } from '../core/stage/target.js';
import { classesOf, hasClasses } from '../core/stage/target.js';
import { numberColumn, spreadRows, type Table, tableOf, takeRows, takeValues } from '../core/table/table.js';
import { classificationMetrics, confusionMatrix } from '../metrics/classification.js';
import { type Measuring, measureCustom } from '../metrics/custom/compute.js';
import { takeGrouped } from '../metrics/fairness/groups.js';
import { countBeyondLimits, withinLimits } from '../metrics/limits.js';
import { type Scored, takeNamed } from '../metrics/metrics.js';
import { policyOf } from '../metrics/policy.js';
import { regressionMetrics } from '../metrics/regression.js';
import { decide } from '../model/predict/decision.js';
import { type Steps, stepsOf } from '../numeric/steps.js';
import { customMetricsOf } from './check-metric.js';
import type { Experiment } from './engine.js';
import type { DecisionRule, Fit, Measured, Selection } from './row-set.js';

/** At most `limit` of the rows, spread evenly. */
export const thinned = ({ data, rows }: Selection, limit: number): Selection => ({
  data,
  rows: spreadRows(rows.length, limit).map((at) => rows[at]),
});

/** The model's input columns, for these rows. */
export function inputRows({ data: { features, offset }, rows }: Selection, { pipeline }: Fit, take = takeRows): Table {
  const extra = offset && pipeline.offsetColumn ? [numberColumn(pipeline.offsetColumn, offset)] : [];
  return take({ ...features, columns: [...features.columns, ...extra] }, rows);
}

/** The labels, weights and groups of these rows, their money and protected groups, and the columns that the user's own metrics read. */
export function truthOf({
  data,
  rows,
}: Selection): Pick<Scored, 'truth' | 'weights' | 'groups' | 'money' | 'protected' | 'metricColumns'> {
  const { target, weights, weightsAreCounts, groups, money, metricColumns } = data;
  return {
    truth: takeValues(target.values, rows),
    weights: weights && weightsAreCounts ? takeValues(weights, rows) : undefined,
    groups: groups && renumbered(rows.map((row) => groups[row])),
    ...(money && { money: takeNamed(money, rows) }),
    ...(data.protected && { protected: takeGrouped(data.protected, rows) }),
    ...(metricColumns && { metricColumns: takeNamed(metricColumns, rows) }),
  };
}

function renumbered(groups: Int32Array): Int32Array {
  const numbers = new Map<number, number>();
  return groups.map((group) => numbers.get(group) ?? numbers.set(group, numbers.size).size - 1);
}

export const notFinite = ({ pipeline }: Fit): AssayError =>
  new AssayError('FIT_FAILED', `${pipeline.estimator.type} gave a prediction that is not a finite number.`, {
    hint: 'Look for extreme feature values, or add regularisation.',
  });

export function* scoreRows(
  selection: Selection,
  fit: Fit,
  rule: DecisionRule,
  notes: Notes = SILENT,
  input = inputRows(selection, fit),
): Steps<Scored> {
  const raw = yield* stepsOf(fit.predict, [input, notes]);
  yield;
  if (!raw.every((values) => values.every(Number.isFinite))) throw notFinite(fit);
  const known = truthOf(selection);
  if (hasClasses(selection.data.target)) return { ...known, ...decide(raw, fit.givesMargins, rule, known.money) };
  if (rule.limits) countBeyondLimits(raw[0], rule.limits, notes);
  return { ...known, predicted: withinLimits(raw[0], rule.limits) };
}

/** Rows are copied and scored in blocks of at most this many cells. */
const BLOCK_CELLS = 4_000_000;

export function* scoreInBlocks(
  selection: Selection,
  fit: Fit,
  rule: DecisionRule,
  notes: Notes = SILENT,
): Steps<Scored> {
  const { data, rows } = selection;
  const size = Math.ceil(BLOCK_CELLS / data.features.columns.length);
  if (rows.length <= size) return yield* scoreRows(selection, fit, rule, notes);
  const journal = new Journal();
  let outputs: Float64Array[] | undefined;
  for (let first = 0; first < rows.length; first += size) {
    const block = yield* stepsOf(fit.predict, [
      inputRows({ data, rows: rows.subarray(first, first + size) }, fit),
      journal,
    ]);
    outputs ??= block.map(() => new Float64Array(rows.length));
    for (const [index, output] of outputs.entries()) output.set(block[index], first);
  }
  journal.replayInto(notes);
  return yield* scoreRows(selection, { ...fit, predict: () => outputs ?? [] }, rule, notes, tableOf([]));
}

export const measuringIn = (experiment: Experiment, classes: readonly string[] = []): Measuring => ({
  metrics: customMetricsOf(experiment),
  classes,
  ranking: experiment.settings.metric,
});

export function measureScored(
  experiment: Experiment,
  target: LabelledTarget,
  scored: Scored,
  notes: Notes = SILENT,
  own = customMetricsOf(experiment),
): Measured {
  const custom = measureCustom({ ...measuringIn(experiment, classesOf(target)), metrics: own }, scored, notes);
  if (!hasClasses(target)) return { metrics: { ...regressionMetrics(scored, notes), ...custom } };
  const metrics = classificationMetrics(scored, target.classes, notes, policyOf(experiment.settings));
  return { metrics: { ...metrics, ...custom }, confusion: confusionMatrix(scored, target.classes.length) };
}
