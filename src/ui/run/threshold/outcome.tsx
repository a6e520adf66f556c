// The confusion matrix at one threshold, and the rates that follow from it.
import type { JSX } from 'preact';
import type { Costs } from '../../../metrics/totals.js';
import { amount, percent, rounded, valueText } from '../../../report/wording.js';
import type { Counts, Outcome, ThresholdView } from '../../../serve/ui/threshold/api.js';
import { costOf, flaggedOf, ratesOf, totalOf } from './rates.js';

interface OutcomeProps {
  view: ThresholdView;
  counts: Counts;
}

export const classWords = ({ label, classes }: ThresholdView, at: number): string => `${label} = ${classes[at]}`;

export function Rates({ view, counts, costs }: OutcomeProps & { costs: Costs }): JSX.Element {
  const [now, own] = [ratesOf(counts, costs), ratesOf(view.ownOnKept, costs)];
  const positive = classWords(view, 1);
  const share = (value: number | undefined): string => (value === undefined ? '–' : valueText(value, 'percent'));
  const tiles = [
    ['flagged', 'Flagged', share, `${amount(flaggedOf(counts))} of ${amount(totalOf(counts))}`],
    [
      'precision',
      'Precision',
      share,
      now.precision === undefined ? 'no row is flagged' : `of the flagged have ${positive}`,
    ],
    ['recall', 'Recall', share, `of ${positive} are flagged`],
    ['cost', 'Cost per row', rounded, `${amount(costOf(counts, costs))} in all`],
  ] as const;
  return (
    <dl class="rates">
      {tiles.map(([key, name, text, meaning]) => (
        <div key={key}>
          <dt>{name}</dt>
          <dd>
            <b>{text(now[key])}</b>
            {counts !== view.own && <span class="soft"> was {text(own[key])}</span>}
          </dd>
          <dd class="soft">{meaning}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Matrix({ view, counts }: OutcomeProps): JSX.Element {
  const cell = (key: Outcome, name: string): JSX.Element => (
    <td class={key.startsWith('true') ? 'right' : 'wrong'}>
      <b>{amount(counts[key])}</b>
      <small>
        {name}, {percent(counts[key] / totalOf(counts))}
      </small>
    </td>
  );
  return (
    <table class="matrix">
      <thead>
        <tr>
          <td />
          <th scope="col">
            Flagged<small>predicted {view.classes[1]}</small>
          </th>
          <th scope="col">
            Not flagged<small>predicted {view.classes[0]}</small>
          </th>
        </tr>
      </thead>
      <tbody>
        <tr>
          <th scope="row">{classWords(view, 1)}</th>
          {cell('truePositives', 'true positives')}
          {cell('falseNegatives', 'false negatives')}
        </tr>
        <tr>
          <th scope="row">{classWords(view, 0)}</th>
          {cell('falsePositives', 'false positives')}
          {cell('trueNegatives', 'true negatives')}
        </tr>
      </tbody>
    </table>
  );
}
