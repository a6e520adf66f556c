import { counted, numberText } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';
import { numberColumn, tableOf } from '../../core/table/table.js';
import type { Limits } from '../../metrics/limits.js';
import type { Scored } from '../../metrics/metrics.js';
import type { ValueRange } from '../../metrics/value-range.js';
import { predictFinding } from '../../model/findings.js';
import { predictionGuards, RangeMonitor } from '../../model/predict/range.js';
import { sum } from '../../numeric/stats.js';
import { builtInCheck } from '../check.js';
import { pooledScores } from './held-out.js';

/** Labels beyond 0 are exceptions up to this share, and an end of the range is a bound from this share on. */
const RARE = 0.02;
const MIN_ROWS = 5;
/** How many times more often than the labels the predictions must pass a bound. */
const TIMES_AS_OFTEN = 5;
/** In widths of the label's range. A prediction that passes a full score by less does no harm. */
const SLACK = 0.02;

const countWhere = (values: Float64Array, test: (value: number) => boolean): number =>
  values.reduce((count, value) => count + Number(test(value)), 0);

/** Whether the labels of this sign are few, and small in total. Rare but large losses can rightly make a mean negative. */
function isException(labels: Float64Array, sign: number): boolean {
  const odd = labels.filter((value) => sign * value > 0);
  return odd.length <= RARE * labels.length && sign * sum(odd) < -RARE * sign * sum(labels);
}

/**
 * Finds a bound that the label keeps to and the model does not know: 0, if only a few refunds lie beyond it; or an end
 * at which the labels pile up, such as 100% or one star.
 */
function passedBounds({ truth, predicted }: Scored, label: string, range: ValueRange, known: Limits): RaisedFinding[] {
  return (['min', 'max'] as const).flatMap((key) => {
    const [sign, end] = [key === 'min' ? -1 : 1, range[key]];
    const isRareSign = range.min < 0 && range.max > 0 && isException(truth, sign);
    const isPiled = countWhere(truth, (value) => value === end) >= Math.max(MIN_ROWS, RARE * truth.length);
    const bound = isRareSign ? 0 : end;
    if (!(isRareSign || isPiled) || known[key] === bound) return [];
    const slack = isRareSign ? 0 : SLACK * (range.max - range.min);
    const real = countWhere(truth, (value) => sign * (value - bound) > 0);
    const passed = countWhere(predicted, (value) => sign * (value - bound) > slack);
    if (passed < Math.max(MIN_ROWS, RARE * truth.length, TIMES_AS_OFTEN * real)) return [];
    const limits = Object.entries({ ...known, [key]: bound }).map(([name, value]) => `${name}: ${value}`);
    const beyond = countWhere(predicted, (value) => sign * (value - bound) > 0);
    const message =
      `The prediction is ${key === 'min' ? 'below' : 'above'} ${numberText(bound)} in ${beyond.toLocaleString('en-US')} of ${counted(truth.length, 'held-out row')}, ` +
      `though "${label}" is so in ${real ? `only ${real}` : 'none'} of them. To rule that out, add \`limits: { ${limits.join(', ')} }\` to the experiment.`;
    return predictFinding('range.impossible-prediction', message, { columns: [label], subject: key });
  });
}

export const predictionRange = builtInCheck({
  type: 'prediction-range',
  summary: 'Finds held-out predictions that the label cannot have, or that lie far outside its range.',
  phase: 'fitted',
  run(subject) {
    const { body, tested, settings } = subject;
    if (!('labelRange' in body) || tested.length === 0) return undefined;
    const scored = pooledScores(subject);
    const monitor = new RangeMonitor([], predictionGuards(body));
    monitor.watch(tableOf([numberColumn('prediction', scored.predicted)]), scored.predicted);
    const { label, labelRange, possible = {} } = body;
    const given = settings.limits === 'none' ? undefined : (settings.limits ?? {});
    const bounds = labelRange && given ? passedBounds(scored, label.name, labelRange, possible) : [];
    // A limit that the experiment gives is the user's word on that side.
    const unasked = bounds.filter(({ subject: key }) => given?.[key as keyof Limits] === undefined);
    return { findings: [...monitor.findings('held-out row'), ...unasked] };
  },
});
