import type { Notes } from '../../core/context.js';
import type { DecisionRule } from '../../experiment/row-set.js';
import type { Settings } from '../../experiment/schema.js';
import { fitCalibration } from '../../metrics/calibration.js';
import type { Scored } from '../../metrics/metrics.js';
import { rank } from '../../metrics/ranking.js';
import { chooseThreshold } from '../../metrics/threshold.js';
import { calibrate } from '../../model/predict/decision.js';
import { type Steps, stepwise } from '../../numeric/steps.js';

export const calibrationOf = ({ calibration }: Settings): 'platt' | 'isotonic' | undefined =>
  calibration === 'none' ? undefined : calibration;

/** The calibration and threshold that the settings ask for, from predictions for rows that the model had not seen. */
export const ruleFrom = stepwise(function* (scored: Scored, settings: Settings, notes: Notes): Steps<DecisionRule> {
  const { truth, scores = [], probabilities = false, weights } = scored;
  const { threshold } = settings;
  const method = calibrationOf(settings);
  const calibration = method && fitCalibration(method, scores[1], truth, probabilities, weights);
  if (threshold === undefined || typeof threshold === 'number') return { calibration, threshold };
  yield;
  const ranking = rank(calibration ? calibrate(scores[1], calibration) : scores[1], truth, 1, weights);
  yield;
  return { calibration, threshold: chooseThreshold(ranking, threshold, notes) };
});
