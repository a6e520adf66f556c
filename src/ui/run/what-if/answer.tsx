// What the model says of the row, beside what it said of the starting row.
import type { JSX } from 'preact';
import { counted } from '../../../core/errors.js';
import { colour } from '../../../report/theme.js';
import { costText, percent, rounded, signed, valueText } from '../../../report/wording.js';
import type { Form, Reasons, Scoring } from '../../../serve/ui/what-if/api.js';

type Outputs = NonNullable<Scoring['outputs']>;

const MAX_BARS = 10;
const MAX_CLASSES = 6;
/** Smaller values are only rounding error. */
const TINY = 1e-12;

const share = (value: number): string => valueText(value, 'percent');

function predictionText({ label, classes }: Form, { prediction, tag }: Outputs): string {
  if (classes) return String(prediction);
  if (label !== undefined) return rounded(prediction as number);
  if (prediction === -1) return 'In no cluster';
  return String(tag ?? `Cluster ${prediction}`);
}

function moveText(now: number, before: unknown, isShare = false): string {
  if (typeof before !== 'number') return '';
  if (now === before) return 'as in the starting row';
  const points = Math.abs(100 * (now - before));
  const size = isShare
    ? `${points < 0.1 ? rounded(points) : points.toFixed(1)} percentage points`
    : rounded(Math.abs(now - before));
  return `${now > before ? '▲ up' : '▼ down'} ${size} from ${(isShare ? share : rounded)(before)}`;
}

function ruleText({ threshold, minPoints, costs }: Form, isProbability: boolean): string {
  if (costs)
    return `when its probability p makes p × ${costText(costs.falseNegative)} greater than (1 − p) × ${costText(costs.falsePositive)}`;
  if (minPoints !== undefined) return `below ${minPoints} points`;
  return `above a ${isProbability ? `probability of ${share(threshold ?? 0.5)}` : `score of ${rounded(threshold ?? 0)}`}`;
}

const changeText = (text: string, was: string | undefined): string =>
  was === undefined ? '' : was === text ? 'as in the starting row' : `was ${was}`;

interface AnswerProps {
  form: Form;
  scoring: Scoring;
  /** Of the starting row, if this row is another. */
  before?: Outputs;
  isStart: boolean;
}

export function Figures({ form, scoring, before, isStart }: AnswerProps): JSX.Element {
  const outputs = scoring.outputs as Outputs;
  const { label, classes = [] } = form;
  const isAmount = label !== undefined && classes.length === 0;
  const [text, was] = [predictionText(form, outputs), before && predictionText(form, before)];
  const change = changeText(text, was);
  const figure = (key: string, name: string): [name: string, text: string, move: string][] => {
    const [value, isShare] = [outputs[key], key.startsWith('probability')];
    if (typeof value !== 'number') return [];
    return [[name, (isShare ? share : rounded)(value), moveText(value, before?.[key], isShare)]];
  };
  const kind = `probability_${classes[0]}` in outputs ? 'probability' : 'score';
  const likeliest = classes.toSorted((a, b) => Number(outputs[`${kind}_${b}`]) - Number(outputs[`${kind}_${a}`]));
  const figures = [
    ...(isAmount
      ? figure('prediction', `Predicted ${label}`)
      : [[label ? `Predicted ${label}` : 'Prediction', text, change]]),
    ...figure('probability', `Probability of ${label} = ${classes[1]}`),
    ...figure('score', `Score for ${label} = ${classes[1]}`),
    ...figure('points', 'Points'),
    ...(classes.length === 2 && typeof outputs.grade === 'string'
      ? [['Grade', outputs.grade, changeText(outputs.grade, before && String(before.grade))]]
      : []),
    ...(outputs.expected_loss === null
      ? [['Expected loss', '–', 'the amount is blank']]
      : figure('expected_loss', 'Expected loss')),
    ...likeliest
      .slice(0, MAX_CLASSES)
      .flatMap((name) => figure(`${kind}_${name}`, `${kind === 'score' ? 'Score for' : 'Probability of'} ${name}`)),
  ];
  return (
    <>
      <dl class="rates" aria-live="polite">
        {figures.map(([name, value, move]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>
              <b>{value}</b>
            </dd>
            <dd class="soft">{isStart ? 'for the starting row' : move}</dd>
          </div>
        ))}
      </dl>
      {classes.length === 2 && (
        <p class="soft aside">
          The model predicts {label} = {classes[1]} {ruleText(form, 'probability' in outputs)}.
        </p>
      )}
      {scoring.level !== undefined && (
        <p class="soft aside">
          Its {percent(scoring.level)} prediction interval is {rounded(outputs.lower as number)} to{' '}
          {rounded(outputs.upper as number)}.
        </p>
      )}
    </>
  );
}

interface BarsProps {
  reasons: Reasons;
  /** The class that they explain. */
  about?: string;
  /** The row's value in a column, if the form has that column. */
  textIn(column: string): string | undefined;
}

export function Bars({ reasons: { columns, unit, from }, about, textIn }: BarsProps): JSX.Element {
  const moving = columns.filter(({ value }) => Math.abs(value) > TINY);
  const rest = moving.slice(MAX_BARS + Number(moving.length === MAX_BARS + 1));
  const others = { name: counted(rest.length, 'other column'), value: rest.reduce((sum, { value }) => sum + value, 0) };
  const bars: Reasons['columns'] = rest.length ? [...moving.slice(0, MAX_BARS), others] : moving;
  const [low, high] = [Math.min, Math.max].map((end) => end(0, ...bars.map(({ value }) => value)));
  const place = (value: number): string => `${(100 * value) / (high - low)}%`;
  // Points fall as the risk rises, and a bar's colour follows the risk.
  const isPoints = unit === 'the points';
  return (
    <section class="card">
      <h2>Why</h2>
      <p class="soft">
        What each column adds to {unit}
        {about && !isPoints && ` for ${about}`}, against {from}. This describes the model, and not cause and effect.
      </p>
      {bars.length === 0 && <p>No column moves this row.</p>}
      <table class="reasons">
        <tbody>
          {bars.map((bar) => {
            const { name, value, wording } = bar;
            const text = bar === others ? undefined : textIn(name);
            const isRaising = value > 0 !== isPoints;
            return (
              <tr key={name}>
                <th scope="row">
                  {name} {text !== undefined && <span class="soft">{text || 'blank'}</span>}
                  {wording && isRaising && <small>{wording}</small>}
                </th>
                <td class="bar">
                  <div>
                    <i
                      style={{
                        left: place(Math.min(value, 0) - low),
                        width: place(Math.abs(value)),
                        background: colour(Number(isRaising)),
                      }}
                    />
                    <u style={{ left: place(-low) }} />
                  </div>
                </td>
                <td class="number">{signed(value)}</td>
              </tr>
            );
          })}
        </tbody>
      </table>
    </section>
  );
}
