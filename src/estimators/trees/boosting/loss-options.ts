import { z } from 'zod';
import { AssayError } from '../../../core/errors.js';
import { extent } from '../../../numeric/stats.js';
import type { TreeTrainingRows } from '../binning/training-data.js';
import { hasLogLink, type LossRule } from './losses.js';

const USUAL_POWER = 1.5;

export const variancePower = z
  .number()
  .min(1)
  .max(2)
  .optional()
  .describe(
    `For \`tweedie\`: 1 is Poisson and 2 is gamma. Default: ${USUAL_POWER}. Raise it where large labels are much noisier than small ones.`,
  );

export const lossOptions = {
  lossType: z
    .enum(['logistic', 'squared', 'absolute', 'poisson', 'tweedie', 'quantile'])
    .optional()
    .describe(
      'Default: `logistic` for classification, `squared` for regression. `absolute` predicts the median, and resists outliers. `poisson` suits counts, and `tweedie` amounts that are often 0: neither predicts below 0. `quantile` predicts the option of that name.',
    ),
  variancePower,
  quantile: z
    .number()
    .gt(0)
    .lt(1)
    .optional()
    .describe('For the loss `quantile`: the share of labels that should fall below the prediction. Default: 0.5.'),
};
type LossOptions = z.output<z.ZodObject<typeof lossOptions>>;

const invalid = (option: string, message: string, hint: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', message, { path: [option], hint });

function checkLabels({ loss, parameter }: LossRule, { labels }: TreeTrainingRows): void {
  const [least, greatest] = extent(labels);
  const needsPositive = parameter === 2;
  if (needsPositive ? least > 0 : least >= 0 && greatest > 0) return;
  const needs = needsPositive ? 'with variancePower 2 needs labels above 0' : 'needs labels of 0 or more, not all 0';
  throw new AssayError('INVALID_DATA', `The loss "${loss}" ${needs}, and the least is ${least}.`, {
    path: ['lossType'],
    hint: 'Filter those rows out in prep, or use squared.',
  });
}

/** The loss that the options ask for, once it is sure to suit these rows. */
export function lossFor(options: LossOptions, rows: TreeTrainingRows): LossRule {
  const { lossType } = options;
  const { classCount } = rows;
  if (lossType && (lossType === 'logistic') !== classCount > 0) {
    const [task, choices] = classCount ? ['classification', 'logistic'] : ['regression', 'squared or absolute'];
    throw invalid('lossType', `The loss "${lossType}" does not apply to ${task}.`, `Use ${choices}, or leave it out.`);
  }
  for (const [option, loss] of [
    ['variancePower', 'tweedie'],
    ['quantile', 'quantile'],
  ] as const) {
    if (options[option] === undefined || lossType === loss) continue;
    throw invalid(option, `${option} belongs to the loss "${loss}".`, `Add lossType: ${loss}, or remove it.`);
  }
  if (classCount) return { loss: classCount === 2 ? 'logistic' : 'softmax', parameter: 0 };
  const loss = lossType ?? 'squared';
  if (!hasLogLink(loss)) return { loss, parameter: options.quantile ?? 0.5 };
  const rule = { loss, parameter: loss === 'poisson' ? 1 : (options.variancePower ?? USUAL_POWER) };
  checkLabels(rule, rows);
  return rule;
}
