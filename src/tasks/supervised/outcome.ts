import { fingerprint } from '../../core/codec.js';
import type { LabelledTarget } from '../../core/stage/target.js';
import { classesOf } from '../../core/stage/target.js';
import { spreadRows } from '../../core/table/table.js';
import type { RunContext } from '../../experiment/engine.js';
import type { Tested, Trained } from '../../experiment/labelled.js';
import { curvesOf } from '../../metrics/curves.js';
import { type Scored, withoutWeightless } from '../../metrics/metrics.js';
import { type Money, moneyNamesOf } from '../../metrics/policy.js';
import { defaultThreshold } from '../../model/predict/decision.js';
import { extent, present, selectRank, sum } from '../../numeric/stats.js';
import type { ClassificationDetails } from '../classification/result.js';
import type { RegressionDetails } from '../regression/result.js';
import { describeThreshold } from './rule.js';

const MAX_POINTS = 1000;

/** Covers which rows are tested, and every row's truth and weight, but not the features, which runs may vary. */
export function splitFingerprint(target: LabelledTarget, tests: readonly Int32Array[], weights?: Float64Array): string {
  const classes = classesOf(target) ?? [];
  const marks = tests.flatMap((test) => [test, '|']);
  return fingerprint(JSON.stringify(classes), target.values, ...marks, ...(weights ? [weights] : []));
}

export function regressionDetails(label: string, pooled: Scored | undefined): RegressionDetails {
  const { truth = [], predicted = [] } = pooled ? withoutWeightless(pooled) : {};
  const sample = Array.from(spreadRows(truth.length, MAX_POINTS), (row): [number, number] => [
    predicted[row],
    truth[row],
  ]);
  return { task: 'regression', label, sample };
}

/** The lower median, so that it is a value that the column has. */
function typicalMoney(names: Money<string> | undefined, money: Money = {}): ClassificationDetails['typicalMoney'] {
  const medians = Object.entries(names ?? {}).flatMap(([part, name]) => {
    const values = present(money[part as keyof Money] ?? new Float64Array());
    const middle = values.length > 0 ? selectRank(values, (values.length - 1) >> 1) : Number.NaN;
    return Number.isFinite(middle) ? [[name, middle]] : [];
  });
  return medians.length > 0 ? Object.fromEntries(medians) : undefined;
}

export function detailsOf(
  { experiment }: RunContext,
  { label, classes }: { label: string; classes?: readonly string[] },
  { fit, rule }: Trained,
  tested: readonly Tested[],
  pooled: Scored | undefined,
): ClassificationDetails | RegressionDetails {
  if (!classes) return regressionDetails(label, pooled);
  const twoClasses = classes.length === 2;
  const value = rule.threshold ?? defaultThreshold(!fit.givesMargins || rule.calibration !== undefined);
  const ofFolds = tested.length > 1 ? tested.flatMap((fold) => fold.rule.threshold ?? []) : [];
  const threshold = {
    value,
    rule: describeThreshold(experiment.settings),
    ...(ofFolds.some((own) => own !== value) && { ofFolds: extent(ofFolds) }),
  };
  return {
    task: 'classification',
    classes: [...classes],
    classCounts: fit.classCounts,
    confusion: tested[0]?.confusion?.map((row, actual) =>
      row.map((_, predicted) => sum(tested.map(({ confusion = [] }) => confusion[actual][predicted]))),
    ),
    threshold: twoClasses && !rule.costs ? threshold : undefined,
    costs: rule.costs,
    typicalMoney: typicalMoney(moneyNamesOf(experiment.settings), pooled?.money),
    curves: twoClasses && pooled ? curvesOf(pooled) : undefined,
  };
}
