// Measures scored rows as a run measures its held-out ones.
import { type Notes, raise, SILENT } from '../../core/context.js';
import { listOf } from '../../core/errors.js';
import { classificationMetrics, majorityBaseline } from '../../metrics/classification.js';
import { coverageOf, type PredictionIntervals } from '../../metrics/conformal.js';
import { type Measuring, measureCustom } from '../../metrics/custom/compute.js';
import { metricFinding } from '../../metrics/findings.js';
import { customOf, type Metrics, type Scored } from '../../metrics/metrics.js';
import type { Policy } from '../../metrics/policy.js';
import { regressionMetrics } from '../../metrics/regression.js';
import { classWeights, weightedMean } from '../../metrics/weighted.js';
import type { StoredRun } from '../../runs/store/record.js';
import { type MetricSubject, measuringOf } from '../new-metrics.js';
import { judgingFinding } from './findings.js';

export interface Yardstick {
  measuring: Measuring;
  policy: Policy;
  /** A regression's, for their coverage. */
  intervals?: PredictionIntervals;
  /** Set for scores that have no cut-off. The metrics that need one are then null. */
  onlyRanks?: boolean;
}

/** The metrics of the user's own that the plug-ins give. That which ranks the run must be among them. */
export function customMetricsFor(subject: MetricSubject, run: StoredRun | undefined, notes: Notes): Measuring {
  const given = subject.registry.metrics.map(({ name }) => name);
  const measuring = measuringOf([...given, ...(run?.metric ? [run.metric] : [])], subject, run, notes);
  const lacking = Object.keys(customOf(run)).filter((name) => !given.includes(name));
  if (lacking.length > 0) {
    const message = `Run ${run?.id} was also measured by ${listOf(lacking)}. A run does not store code, so pass the plug-in with --plugin FILE, or under \`plugins\` in a program.`;
    raise(notes, judgingFinding('test.not-measured', message, { subject: 'metrics' }));
  }
  return measuring;
}

const NEED_MORE_THAN_A_RANKING = ['accuracy', 'precision', 'recall', 'f1', 'logLoss', 'brier'];
const ONE_CLASS = 'The scored rows hold only one class, so AUC is undefined.';

function rankingMetrics(scored: Scored, { measuring, policy }: Yardstick, notes: Notes): Metrics {
  const all = classificationMetrics(scored, measuring.classes, SILENT, { top: policy.top });
  if (all.auc === null) raise(notes, metricFinding('metric.undefined', ONE_CLASS, { subject: 'auc' }));
  const custom = measureCustom(measuring, scored, notes);
  // A metric of the user's own needs a cut-off if it changes with the predicted classes.
  const flipped = measureCustom(measuring, { ...scored, predicted: scored.predicted.map((k) => 1 - k) }, SILENT);
  return {
    ...all,
    ...Object.fromEntries(NEED_MORE_THAN_A_RANKING.map((name) => [name, null])),
    ...Object.fromEntries(
      Object.entries(custom).map(([name, value]) => [name, value === flipped[name] ? value : null]),
    ),
  };
}

export function measure(scored: Scored, yardstick: Yardstick, notes: Notes): Metrics {
  const { measuring, policy, intervals, onlyRanks } = yardstick;
  if (onlyRanks) return rankingMetrics(scored, yardstick, notes);
  const { classes } = measuring;
  return {
    ...(classes.length > 0 ? classificationMetrics(scored, classes, notes, policy) : regressionMetrics(scored, notes)),
    ...measureCustom(measuring, scored, notes),
    ...(intervals && { coverage: coverageOf(scored, intervals).coverage }),
  };
}

/** The metrics of one answer for every row. `prior` is as in `SeenRows`. Without it, the answer comes from these rows. */
export function baselineOf(scored: Scored, { measuring, policy }: Yardstick, prior?: readonly number[]): Metrics {
  const { truth, weights, money, metricColumns } = scored;
  const { length } = measuring.classes;
  const constant = length
    ? majorityBaseline(truth, prior ?? classWeights(truth, length, weights), weights)
    : { truth, weights, predicted: new Float64Array(truth.length).fill(prior?.[0] ?? weightedMean(truth, weights)) };
  return measure({ ...constant, money, metricColumns }, { measuring, policy }, SILENT);
}

export function baselineName(hasClasses: boolean, isOfTraining: boolean): string {
  if (isOfTraining) return hasClasses ? 'majority class' : 'training mean';
  return `${hasClasses ? 'majority class' : 'mean'} of these rows`;
}
