// The finding for a mean prediction that is off the mean outcome. A run, `evaluate` and `monitor` share it.
import { numberText } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import { TREE_LOSSES } from '../../estimators/trees/losses/index.js';
import type { MeanGap } from '../../metrics/mean-gap.js';
import { predictFinding } from '../findings.js';

export interface JudgedModel {
  label: string;
  classes?: readonly string[];
  /** The keys of its experiment, as far as they are known. */
  settings: Partial<Record<'model' | 'metric' | 'sampling' | 'calibration' | 'split' | 'prep' | 'limits', unknown>>;
}

export const rateText = (rate: number): string => `${Number((100 * rate).toPrecision(rate < 0.1 ? 2 : 3))}%`;

export const meanText = ({ of }: MeanGap, value: number): string => (of === undefined ? numberText : rateText)(value);

/** True if the model aims at a median or another quantile, and so is not meant to hit the mean. */
function aimsAtQuantile({ model, metric }: JudgedModel['settings']): boolean {
  const { type, lossType } = Object(model);
  const loss = TREE_LOSSES.find(({ name }) => name === lossType);
  return loss ? loss.predictsQuantile === true : type === 'auto' && (metric === 'mae' || metric === 'mape');
}

function adviceFor({ of, predicted, actual }: MeanGap, { settings, classes }: JudgedModel, areLater: boolean): string {
  const { model, sampling, calibration = 'none', split, prep } = settings;
  const { floor } = Object(calibration);
  // A floor adds no more than itself to the mean, so a low one cannot explain a wide gap.
  if (predicted > actual && floor > Math.max(actual, predicted - actual) / 2)
    return '`calibration.floor` raises the mean.';
  const calibrate =
    classes?.length === 2 && calibration === 'none'
      ? 'Add `calibration: platt` before you read the probabilities as risks.'
      : 'Do not read the probabilities as risks.';
  const { min, max } = Object(settings.limits);
  if (actual < min || actual > max) return "That lies outside `limits`. Give the limits in the label's own units.";
  if (aimsAtQuantile(settings))
    return 'The model aims at a quantile and not at the mean, so do not add its predictions up.';
  if ((Object(sampling).type ?? 'none') !== 'none' && calibration === 'none')
    return `The model was trained with \`sampling\`. ${calibrate}`;
  if (Object(model).weightCol !== undefined) return 'The option `weightCol` weighs the fit, and that moves its mean.';
  if (Object(split).train !== undefined) return 'Check `split.train`, which leaves some kinds of rows out of training.';
  if (!areLater)
    return classes ? calibrate : 'Totals of its predictions will be wrong. Try another loss or another model.';
  // An outcome that takes time to show is the rarer class, whichever is called positive.
  const hasFewerOutcomes = of === undefined || predicted < 0.5 ? actual < predicted : actual > predicted;
  // Snapshots make a label only where the data covers its whole window.
  const areSettled = Array.isArray(prep) && prep.some((step) => Object(step).type === 'snapshots');
  return hasFewerOutcomes && !areSettled && (classes?.length ?? 2) === 2
    ? 'Are the latest rows too young for their labels to have settled? If so, leave them out. If not, the level has changed, so train on recent rows.'
    : 'The level has changed since the training rows, or it follows the season. Train on rows that are more like these.';
}

/**
 * `rows` names the rows, such as `the held-out rows`. `areLater` is true unless they are a random part of the data, and
 * `areOwn` if they come from the data that the model was trained on.
 */
export function meanOff(
  gap: MeanGap,
  model: JudgedModel,
  rows: string,
  { areLater = true, areOwn = false } = {},
): RaisedFinding {
  const { label, classes, settings } = model;
  const [predicted, actual] = [meanText(gap, gap.predicted), meanText(gap, gap.actual)];
  const found =
    gap.of === undefined
      ? `On ${rows}, the predictions of "${label}" average ${predicted}, but the real mean is ${actual}.`
      : `On ${rows}, the probability that "${label}" is ${classes?.[gap.of]} averages ${predicted}, but the real rate is ${actual}.`;
  const { rate } = Object(settings.calibration);
  if (rate !== undefined) {
    // An anchor is meant to depart from the model's own data. New rows that are worse than it are still worth a warning.
    const severity = areOwn || gap.actual < gap.predicted ? 'info' : 'warning';
    const message = `${found} The calibration is anchored to a long-run rate of ${rateText(rate)}, so it does not follow the rate of these rows.`;
    return predictFinding('calibration.mean-off', message, { columns: [label], severity });
  }
  const severity = aimsAtQuantile(settings) ? 'info' : gap.isFarOff ? 'serious' : 'warning';
  const message = `${found} ${adviceFor(gap, model, areLater)}`;
  return predictFinding('calibration.mean-off', message, { columns: [label], severity });
}
