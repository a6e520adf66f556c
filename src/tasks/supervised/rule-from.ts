// The parts of a two-class decision that the settings give, and those that are learned from out-of-fold predictions.
import { type Notes, raise } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import type { PointsScale } from '../../core/stage/estimator.js';
import type { DecisionRule } from '../../experiment/row-set.js';
import type { Settings } from '../../experiment/schema.js';
import {
  type Calibration,
  type CalibrationLevel,
  fitCalibration,
  logOdds,
  shifted,
} from '../../metrics/calibration.js';
import { metricFinding } from '../../metrics/findings.js';
import { chooseGrades } from '../../metrics/grades/choose.js';
import type { Grade } from '../../metrics/grades/scale.js';
import type { Scored } from '../../metrics/metrics.js';
import { areConstant, breakEven, constantCostsOf, costsByRowOf } from '../../metrics/policy.js';
import { rank } from '../../metrics/ranking.js';
import { chooseThreshold, type ThresholdGoal } from '../../metrics/threshold.js';
import { weightedMean } from '../../metrics/weighted.js';
import { calibrate } from '../../model/predict/decision.js';
import { sigmoid } from '../../numeric/stats.js';
import { type Steps, stepwise } from '../../numeric/steps.js';

type CalibrationSetting = { type: Calibration['method'] } & CalibrationLevel;

export const calibrationOf = ({
  calibration = 'none',
}: Pick<Settings, 'calibration'>): CalibrationSetting | undefined =>
  typeof calibration !== 'string' ? calibration : calibration === 'none' ? undefined : { type: calibration };

/** The training rows do not have an anchored calibration's rate, so the cheapest cut-off on them would undo the anchor. */
export function breakEvenOf(settings: Pick<Settings, 'threshold' | 'calibration'>): number | undefined {
  const costs = calibrationOf(settings)?.rate === undefined ? undefined : constantCostsOf(settings);
  return costs && breakEven(costs);
}

/** What the threshold is chosen for, unless the settings give the cut-off themselves. */
export function thresholdGoalOf(settings: Pick<Settings, 'threshold' | 'calibration'>): ThresholdGoal | undefined {
  const { threshold } = settings;
  if (breakEvenOf(settings) !== undefined) return undefined;
  if (typeof threshold !== 'object') return threshold === 'f1' ? threshold : undefined;
  if ('cost' in threshold) return areConstant(threshold.cost) ? { cost: threshold.cost } : undefined;
  return 'points' in threshold ? undefined : threshold;
}

/** The cut-off that the settings give, if they do. */
export function givenCutOff(settings: Settings): DecisionRule {
  const { threshold } = settings;
  const costs = costsByRowOf(settings);
  if (costs) return { costs };
  if (typeof threshold === 'object' && 'points' in threshold) return { minPoints: threshold.points };
  return { threshold: typeof threshold === 'number' ? threshold : breakEvenOf(settings) };
}

/** Adds a scorecard's scale. A cut-off in points also gets the probability that it stands for. */
export function withPoints(rule: DecisionRule, points: PointsScale | undefined): DecisionRule {
  const { minPoints, calibration } = rule;
  if (!points || minPoints === undefined) return points ? { ...rule, points } : rule;
  const raw = sigmoid((points.offset - minPoints) / points.factor);
  return { ...rule, points, threshold: calibration ? calibrate(Float64Array.of(raw), calibration)[0] : raw };
}

/** Moves the curve's log-odds by one amount, until the mean probability of the rows, after the floor, is its `rate`. */
function* anchored(calibration: Calibration, scores: Float64Array, weights?: Float64Array): Steps<Calibration> {
  if (calibration.rate === undefined) return calibration;
  const goal = logOdds(calibration.rate);
  let [low, high, shift] = [-60, 60, 0];
  for (let step = 0; step < 100; step++) {
    const gap = goal - logOdds(weightedMean(calibrate(scores, shifted(calibration, shift)), weights));
    if (Math.abs(gap) < 1e-9) break;
    [low, high] = gap > 0 ? [shift, high] : [low, shift];
    // The mean's log-odds never move faster than the shift, so a step of `gap` falls short. Doubling it finds a bracket.
    const next = shift + 2 * gap;
    shift = next > low && next < high && step < 10 ? next : (low + high) / 2;
    yield;
  }
  return shifted(calibration, shift);
}

/** The calibration and threshold that the settings ask for, from predictions for rows that the model had not seen. */
export const ruleFrom = stepwise(function* (scored: Scored, settings: Settings, notes: Notes): Steps<DecisionRule> {
  const { truth, scores = [], probabilities = false, weights } = scored;
  const { type, ...level } = calibrationOf(settings) ?? {};
  const curve = type && { ...fitCalibration(type, scores[1], truth, probabilities, weights), ...level };
  const calibration = curve && (yield* anchored(curve, scores[1], weights));
  const goal = thresholdGoalOf(settings);
  if (!goal) return { calibration, ...givenCutOff(settings) };
  yield;
  const ranking = rank(calibration ? calibrate(scores[1], calibration) : scores[1], truth, 1, weights);
  yield;
  return { calibration, threshold: chooseThreshold(ranking, goal, notes) };
});

/** Chooses `count` grades for the probabilities that the rule gives these rows. */
export function* gradesFrom(
  scored: Scored,
  { calibration }: DecisionRule,
  count: number,
  notes: Notes,
): Steps<Grade[]> {
  const { truth, scores: [, scores] = [], weights } = scored;
  const probabilities = calibration ? calibrate(scores, calibration) : scores;
  const risks = calibrate(probabilities, fitCalibration('platt', probabilities, truth, true, weights));
  const grades = yield* chooseGrades({ probabilities, risks, truth, weights }, count);
  if (grades.length < count) {
    const found =
      grades.length > 1
        ? `only ${counted(grades.length, 'grade')} whose bad rates are`
        : 'no two grades whose bad rates are';
    const message = `The training rows have ${found} clearly apart, so the model has ${grades.length} and not ${count}.`;
    raise(notes, metricFinding('fit.fewer-grades', message));
  }
  return grades;
}
