import { fingerprint } from '../../core/codec.js';
import { spreadRows } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import type { DecisionRule, SupervisedTarget } from '../../experiment/row-set.js';
import { curvesOf } from '../../metrics/curves.js';
import { type Scored, withoutWeightless } from '../../metrics/metrics.js';
import { classWeights, weightedMean } from '../../metrics/weighted.js';
import { defaultThreshold } from '../../model/predict/decision.js';
import { sum } from '../../numeric/stats.js';
import type { ClassificationDetails } from '../classification/result.js';
import type { RegressionDetails } from '../regression/result.js';
import { describeThreshold } from './rule.js';
import type { Tested, Trained } from './validate.js';

const MAX_POINTS = 1000;
const INFLATED = 1.15;

/** Covers which rows are tested, and every row's truth and weight, but not the features, which runs may vary. */
export function splitFingerprint(
  target: SupervisedTarget,
  tests: readonly Int32Array[],
  weights?: Float64Array,
): string {
  const classes = target.task === 'classification' ? target.classes : [];
  const marks = tests.flatMap((test) => [test, '|']);
  return fingerprint(JSON.stringify(classes), target.values, ...marks, ...(weights ? [weights] : []));
}

export function warnOfInflation(
  { experiment: { sampling }, context }: RunContext,
  classes: readonly string[],
  { truth, scores, probabilities, weights }: Scored,
  rule: DecisionRule,
): void {
  if (sampling && rule.points) {
    context.warn(
      `${sampling.stage.type} changes the odds that the scorecard learns, so its points do not stand for the odds of its scale, and calibration does not move them. Remove "sampling".`,
    );
    return;
  }
  if (!sampling || rule.calibration || !scores || !probabilities) return;
  const observed = classWeights(truth, classes.length, weights).map((weight, _, all) => weight / sum(all));
  const rarest = observed.indexOf(Math.min(...observed));
  const predicted = weightedMean(scores[rarest], weights);
  if (predicted <= observed[rarest] * INFLATED) return;
  const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;
  context.warn(
    `${sampling.stage.type} has inflated the probabilities: for class "${classes[rarest]}" they average ${percent(predicted)}, where the true rate is ${percent(observed[rarest])}.${scores.length === 2 ? ' Add "calibration: platt" before reading them as risks.' : ''}`,
  );
}

export function detailsOf(
  { experiment }: RunContext,
  { label, classes }: { label: string; classes?: readonly string[] },
  { fit, rule }: Trained,
  tested: readonly Tested[],
  pooled: Scored | undefined,
): ClassificationDetails | RegressionDetails {
  if (!classes) {
    const { truth = [], predicted = [] } = pooled ? withoutWeightless(pooled) : {};
    const sample = Array.from(spreadRows(truth.length, MAX_POINTS), (row): [number, number] => [
      predicted[row],
      truth[row],
    ]);
    return { task: 'regression', label, sample };
  }
  const twoClasses = classes.length === 2;
  const value = rule.threshold ?? defaultThreshold(!fit.givesMargins || rule.calibration !== undefined);
  return {
    task: 'classification',
    classes: [...classes],
    classCounts: fit.classCounts,
    confusion: tested[0]?.confusion?.map((row, actual) =>
      row.map((_, predicted) => sum(tested.map(({ confusion = [] }) => confusion[actual][predicted]))),
    ),
    threshold: twoClasses ? { value, rule: describeThreshold(experiment.settings) } : undefined,
    curves: twoClasses && pooled ? curvesOf(pooled) : undefined,
  };
}
