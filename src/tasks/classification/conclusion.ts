// What a classification's report opens with: its sentences, and the chart that shows them.
import { sum } from '../../numeric/stats.js';
import { fitted } from '../../report/charts.js';
import { colour, figure, MUTED } from '../../report/figure.js';
import type { Html } from '../../report/html.js';
import type { Words } from '../../report/tasks/words.js';
import { percent, weightOf } from '../../report/wording.js';
import type { Point } from '../../runs/store/details.js';
import type { RunRecord } from '../../runs/store/record.js';

/** Shares of all held-out rows, and `recall` of the positive ones. */
function sharesOf(confusion: number[][]): { flagged: number; positive: number; recall: number } {
  const [all, positives] = [sum(confusion.flat()), sum(confusion[1])];
  return {
    flagged: (confusion[0][1] + confusion[1][1]) / all,
    positive: positives / all,
    recall: confusion[1][1] / positives,
  };
}

/** The figures are those of the confusion matrix, in which the folds are pooled, so that they agree with each other. */
export function twoClassSentences(
  confusion: number[][],
  { positive, unit, hasFolds, isByRow }: Words,
  cutOff = '',
): string[] {
  const shares = sharesOf(confusion);
  if (!(shares.positive > 0)) return [`No held-out row has ${positive}.`];
  if (shares.flagged === 0)
    return [
      `${isByRow ? 'At these costs' : 'At its cut-off'} the model flags no row, so it catches none of the ${percent(shares.positive)} with ${positive}.`,
      ...(cutOff ? [cutOff] : []),
    ];
  const precision = confusion[1][1] / (confusion[0][1] + confusion[1][1]);
  const basis = [unit === 'Weight' && ' Shares are by weight.', hasFolds && ' These shares pool the folds.'];
  return [
    `The model catches ${percent(shares.recall)} of the rows with ${positive} by flagging ${percent(shares.flagged)} of all rows.`,
    `Of the flagged rows, ${percent(precision)} have ${positive}, against ${percent(shares.positive)} of all rows.${basis.filter(Boolean).join('')} ${cutOff}`.trim(),
  ];
}

/** Imported scores that only rank have no cut-off. */
export const rankingSentences = ({ metrics: { auc } }: RunRecord, { positive }: Words): string[] =>
  typeof auc === 'number'
    ? [`Given one row with ${positive} and one without, the scores pick the right one ${percent(auc)} of the time.`]
    : [];

export function manyClassSentences(record: RunRecord, label: string, classCount: number): string[] {
  const { metrics, baseline } = record;
  const [own, reference] = [metrics.accuracy, baseline?.metrics.accuracy];
  if (typeof own !== 'number') return [];
  const against = typeof reference === 'number' ? `, against ${percent(reference)} for the baseline` : '';
  return [
    `The model predicts the right ${label}, out of ${classCount} classes, for ${percent(own)} of rows${weightOf(record) ? ' by weight' : ''}${against}.`,
  ];
}

export const twoClassMeanings = ({ positive }: Words): Record<string, string> => ({
  auc: `The chance that a row with ${positive} is ranked as likelier than a row without: 0.5 is guessing, and 1 is perfect.`,
  recall: `Of the rows with ${positive}, the share that the model flags.`,
  precision: `Of the rows that the model flags, the share with ${positive}.`,
});

const BY_SIZE = 'It is the mean over the classes, weighted by their size.';

export const MANY_CLASS_MEANINGS: Record<string, string> = {
  auc: 'How well the scores put the rows of a class above the rest, as a mean over the classes: 0.5 is guessing, and 1 is perfect.',
  precision: `Of the rows predicted to be in a class, the share that really are. ${BY_SIZE}`,
  recall: `Of the rows that really are in a class, the share that the model finds. ${BY_SIZE}`,
  f1: `Precision and recall in one figure from 0 to 1. ${BY_SIZE}`,
};

/** The cumulative gains curve, with the cut-off in use on it. */
export function catchChart(
  roc: readonly Point[],
  confusion: number[][],
  { positive, decidedBy, isByRow }: Words,
): Html {
  const shares = sharesOf(confusion);
  const curve = [...roc, [1, 1]].map(
    ([alarms, caught]): Point => [alarms * (1 - shares.positive) + caught * shares.positive, caught],
  );
  const inUse: Point[] = [[shares.flagged, shares.recall]];
  const axis = { domain: [0, 1], tickFormat: (share: number) => percent(share) };
  const [isRight, isLow] = [shares.flagged > 0.55, shares.recall < 0.15];
  const caption = {
    title: 'What flagging catches',
    note: `The likeliest rows are flagged first, and the dashed line is flagging at random. The dot is the result of ${decidedBy}.${isByRow ? ' It can lie below the curve, which counts rows and not money.' : ''}`,
  };
  return figure(caption, (plot) => ({
    height: 300,
    x: { ...axis, label: 'Share of all rows flagged' },
    y: { ...axis, label: fitted(`Share of ${positive} caught`, 380) },
    marks: [
      plot.areaY(curve, { x: '0', y1: '0', y2: '1', fill: colour(0), fillOpacity: 0.1 }),
      plot.line([0, 1], { x: Number, y: Number, stroke: MUTED, strokeDasharray: '4 4', strokeWidth: 1.25 }),
      plot.line(curve, { stroke: colour(0), strokeWidth: 2.5 }),
      plot.dot(inUse, { r: 6, fill: colour(1), stroke: 'var(--page)', strokeWidth: 2 }),
      plot.text(inUse, {
        text: () => `flags ${percent(shares.flagged)}\ncatches ${percent(shares.recall)}`,
        textAnchor: isRight ? 'end' : 'start',
        dx: isRight ? -4 : 12,
        dy: isLow ? -18 : 24,
        lineHeight: 1.2,
        fontWeight: 600,
        fill: 'var(--text)',
        stroke: 'var(--page)',
      }),
    ],
  }));
}
