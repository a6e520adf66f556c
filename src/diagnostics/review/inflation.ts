import { joinedWith } from '../../core/errors.js';
import type { Scored } from '../../metrics/metrics.js';
import { classWeights, weightedMean } from '../../metrics/weighted.js';
import type { ClassRule } from '../../model/predict/decision.js';
import { sum } from '../../numeric/stats.js';
import { percent } from '../../report/wording.js';
import { builtInCheck } from '../check.js';

/** The mean probability of the rarest class may be this many times its true rate. */
const MAX_RATIO = 1.15;

function describeInflation(
  sampler: string,
  label: string,
  classes: readonly string[],
  scored: Scored,
): string | undefined {
  const { truth, scores, probabilities, weights } = scored;
  if (!scores || !probabilities) return undefined;
  const observed = classWeights(truth, classes.length, weights).map((weight, _, all) => weight / sum(all));
  const rarest = observed.indexOf(Math.min(...observed));
  const predicted = weightedMean(scores[rarest], weights);
  if (predicted <= observed[rarest] * MAX_RATIO) return undefined;
  return `${sampler} has inflated the probabilities: for ${label} = ${classes[rarest]} they average ${percent(predicted)}, where the true rate is ${percent(observed[rarest])}.${scores.length === 2 ? ' Add "calibration: platt" before reading them as risks.' : ''}`;
}

export const inflation = builtInCheck({
  type: 'inflation',
  summary: 'Finds probabilities or points that a sampler has distorted.',
  phase: 'fitted',
  findings: {
    'calibration.inflated': {
      severity: 'warning',
      meaning:
        'The sampler made the rare class commoner in training, so its predicted probabilities are too high. The ranking of the rows is not affected. It is `serious` if grades, costs by row or an expected loss are built on them.',
      hint: 'With two classes, add `calibration: platt` before you read the probabilities as risks.',
    },
    'calibration.resampled-points': {
      severity: 'warning',
      meaning:
        'The sampler changed the odds that the scorecard learned, so its points do not match the odds of its scale. Calibration does not correct points.',
      hint: 'Remove `sampling`.',
    },
  },
  run({ run, data: { classes }, final: { rule }, body, pooled }) {
    const sampler = run.experiment.sampling?.stage.type;
    if (!sampler || !classes || !pooled) return undefined;
    if (rule.points) {
      const message = `${sampler} changes the odds that the scorecard learns, so its points do not stand for the odds of its scale. Calibration does not correct points. Remove "sampling".`;
      return { findings: [{ code: 'calibration.resampled-points', message }] };
    }
    const message = rule.calibration
      ? undefined
      : describeInflation(sampler, String(run.experiment.settings.label), classes, pooled);
    if (!message) return undefined;
    const { costs, amount } = body as ClassRule;
    const built = [
      costs && 'the decisions by cost',
      rule.grades && 'the grades',
      amount && 'the expected losses',
    ].filter((one) => typeof one === 'string');
    if (built.length === 0) return { findings: [{ code: 'calibration.inflated', message }] };
    const wrong = `${message} Until then, ${joinedWith('and', built)} are wrong too.`;
    return { findings: [{ code: 'calibration.inflated', message: wrong, severity: 'serious' }] };
  },
});
