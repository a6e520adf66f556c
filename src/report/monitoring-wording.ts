// The sentences of a monitoring: what moved, when and how. The report, the terminal and the run browser share them.

import { counted, joinedWith, listOf, numberText } from '../core/errors.js';
import { underestimated } from '../metrics/grades/outcomes.js';
import { MIN_ROWS } from '../model/predict/drift.js';
import { sum } from '../numeric/stats.js';
import { runLabel } from '../runs/names/names.js';
import type { Change, Part } from '../runs/release/change.js';
import { type Monitoring, spanName } from '../runs/release/monitoring.js';
import { gradeSentences } from './grades.js';
import { shortened } from './html.js';
import { metricLabel, metricText, percent, rounded } from './wording.js';

const MAX_COLUMNS_TOLD = 4;
const FEW_LABELS = 500;
const MAX_CHARACTERS = 60;

const quoted = (text: string): string => `"${shortened(text, MAX_CHARACTERS)}"`;

function when({ from, to, isRough }: Change, { periods, by }: Monitoring): string {
  if (from === to)
    return `${isRough ? 'around' : by === 'week' ? 'in the week of' : by === 'day' ? 'on' : 'in'} ${from}`;
  const start = `${isRough ? 'about ' : ''}${from}`;
  return to === periods.at(-1)?.period ? `from ${start} on` : `during ${start} to ${to}`;
}

function rangeWords({ above, atLeast, below, atMost }: Extract<Part, { kind: 'range' }>): string {
  if (atLeast !== undefined && atLeast === atMost) return numberText(atLeast);
  const bounds = { above, 'at least': atLeast, below, 'at most': atMost };
  return Object.entries(bounds)
    .flatMap(([words, bound]) => (bound === undefined ? [] : `${words} ${numberText(bound)}`))
    .join(' and ');
}

/** What follows "the column is". */
export function partWords(part: Part): string {
  if (part.kind === 'range') return rangeWords(part) || 'filled in';
  if (part.kind === 'category') return quoted(part.category);
  return part.kind === 'blank' ? 'blank' : 'rare or new';
}

/** Such as " (100 times)", where the two lie far enough apart for that to help. */
function timesWords(value: number, reference: number): string {
  if (!(value > 0 && reference > 0)) return '';
  const round = (ratio: number): string => numberText(Number(ratio.toPrecision(2)));
  if (value >= 2 * reference) return ` (${round(value / reference)} times)`;
  return reference >= 2 * value ? ` (${round(reference / value)} times smaller)` : '';
}

export function referenceWords({ of, referenceSpan }: Change): string {
  if (referenceSpan) return `in ${spanName(referenceSpan)}`;
  return of === 'column' ? 'in training' : 'when it was tested';
}

function changeWords(change: Change, monitoring: Monitoring): string {
  const { of, name, part, value, reference, isBound } = change;
  const [time, then] = [when(change, monitoring), referenceWords(change)];
  const rose = value > reference ? 'rose' : 'fell';
  if (of === 'metric') {
    const { customMetrics: custom } = monitoring;
    const [now, before] = [value, reference].map((figure) => metricText(name, figure, custom));
    const span = change.isRough && change.from !== change.to ? `in ${spanName(change)} taken together` : time;
    return `${metricLabel(name, custom)} is worse ${span}: it is ${now}, against ${before} when the model was tested.`;
  }
  if (of === 'score') {
    const what = monitoring.periods.some(({ positiveShare }) => positiveShare !== null) ? 'score for' : 'prediction of';
    return `The model's mean ${what} ${name} ${rose} ${time}: it is ${rounded(value)}, against ${rounded(reference)} ${then}.`;
  }
  if (!part) {
    const medians = `${numberText(value)}, against ${numberText(reference)} ${then}`;
    return `${name} ${rose} ${time}: its median is ${medians}${timesWords(value, reference)}.`;
  }
  const bound = isBound ? `at most ${percent(Math.ceil(reference * 1000) / 1000)}` : percent(reference);
  const against = `against ${reference === 0 ? 'none' : bound} ${then}`;
  const shares = `${percent(value)} of rows, ${against}`;
  if (of === 'prediction')
    return `The share that the model predicts as ${name} = ${partWords(part)} ${rose} ${time}: ${shares}.`;
  if (part.kind === 'blank') return `Blanks in ${name} ${rose} ${time}: ${shares}.`;
  if (part.kind === 'category') {
    const verb =
      reference === 0 && change.alsoIn.length === 0
        ? 'appeared'
        : value === 0
          ? 'vanished'
          : value > reference
            ? 'grew'
            : 'shrank';
    return `In ${name}, ${partWords(part)} ${verb} ${time}: it is ${percent(value)} of the values, ${against}.`;
  }
  return `${name} moved ${time}: ${percent(value)} of its values are ${partWords(part)}, ${against}.`;
}

function changeSentence(change: Change, monitoring: Monitoring): string {
  const also = change.alsoIn.length ? ` It also moved in ${listOf(change.alsoIn.map(spanName), 3)}.` : '';
  return changeWords(change, monitoring) + also;
}

function steadyWords({ periods, by, judged, changes, findings }: Monitoring): string[] {
  const rows = counted(sum(periods.map((period) => period.rows)), 'row');
  const span = spanName({ from: periods[0].period, to: periods[periods.length - 1].period });
  const outside = findings.filter(({ code }) => code === 'range.far-outside').flatMap(({ columns }) => columns);
  // Such values can be too few to move a distribution, and "nothing moved" would hide them.
  const odd = outside.length
    ? [`Some values of ${listOf([...new Set(outside)], 3)} lie far outside the training range.`]
    : [];
  if (!judged.columns)
    return [
      ...odd,
      `Whether the columns moved cannot be told from ${rows} in ${span}. That takes 30 new rows, 100 training rows and a column that is not a date.`,
    ];
  const areScoresSteady = judged.scores && !changes.some(({ of }) => of === 'score' || of === 'prediction');
  const things = areScoresSteady ? "Neither the columns nor the model's scores" : 'No column';
  const areSmall = periods.filter((period) => period.rows < MIN_ROWS).length > periods.length / 2;
  return [
    ...odd,
    `${things} clearly moved ${odd.length ? 'as a whole ' : ''}in the ${rows} of ${span}.`,
    ...(areSmall
      ? [`With under ${MIN_ROWS} rows ${by === 'hour' ? 'an' : 'a'} ${by}, only a large or lasting move would show.`]
      : []),
  ];
}

function metricWords({ metric, tested, judged, customMetrics, periods }: Monitoring): string[] {
  if (!metric) return 'scores' in judged ? ['There are no labels, so its accuracy is not known.'] : [];
  const label = metricLabel(metric, customMetrics);
  if (!tested) return [`There is no ${label} from a test to compare with.`];
  const figure = `the ${metricText(metric, tested.value, customMetrics)} of its test`;
  const count = sum(periods.map((period) => period.labelled));
  const labelled = counted(count, 'labelled row');
  const doubt = count < FEW_LABELS ? ', but so few would show only a large change' : '';
  return [
    judged.metric
      ? `On ${labelled}, ${label} is at no time clearly worse than ${figure}${doubt}.`
      : `With ${labelled}, it cannot be told whether ${label} is worse than ${figure}.`,
  ];
}

/** Labels often come late, and what is said of the metric does not hold for the periods that have none yet. */
function unlabelledWords({ periods, metric, customMetrics }: Monitoring): string[] {
  const last = periods.findLastIndex(({ labelled }) => labelled > 0);
  if (!metric || last < 0 || last === periods.length - 1) return [];
  return [
    `There are no labels after ${periods[last].period}, so ${metricLabel(metric, customMetrics)} is not known since then.`,
  ];
}

/** The test of the whole may pass where that of one period fails. */
function gradeWords({ grades = [], findings }: Monitoring): string[] {
  const failsInPeriod =
    underestimated(grades).length === 0 && findings.some(({ code }) => code === 'calibration.grade-too-low');
  return failsInPeriod ? ['A grade at times went bad clearly more often than predicted.'] : gradeSentences(grades);
}

/** What moved comes first, and then what did not, or could not be judged. */
export function monitoringConclusion(monitoring: Monitoring): string[] {
  const { changes, findings } = monitoring;
  const columns = changes.filter(({ of }) => of === 'column');
  const untold = columns.slice(MAX_COLUMNS_TOLD).map(({ name }) => name);
  const told = (some: Change[]): string[] => some.map((change) => changeSentence(change, monitoring));
  const isOff = findings.some(({ code, severity }) => code === 'calibration.mean-off' && severity !== 'info');
  return [
    ...told(columns.slice(0, MAX_COLUMNS_TOLD)),
    ...(untold.length ? [`${untold.length > 6 ? listOf(untold, 5) : joinedWith('and', untold)} moved too.`] : []),
    ...told(changes.filter(({ of }) => of !== 'column')),
    ...(isOff ? ["The model's mean prediction is at times clearly off the mean outcome."] : []),
    ...(columns.length ? [] : steadyWords(monitoring)),
    ...(changes.some(({ of }) => of === 'metric') ? [] : metricWords(monitoring)),
    ...gradeWords(monitoring),
    ...unlabelledWords(monitoring),
  ];
}

/** What was monitored. */
export function monitoringScope({ periods, by, run, name, experiment }: Monitoring): string[] {
  const rows = sum(periods.map((period) => period.rows));
  const hasBlanks = periods.some(({ drift }) => drift !== null) && periods.some(({ rows, moved }) => rows && !moved);
  return [
    `Run ${runLabel({ id: run, name })} of ${experiment} on ${counted(rows, 'row')} over ${counted(periods.length, by)}.`,
    ...(hasBlanks ? [`Drift is left blank for each ${by} with under ${MIN_ROWS} rows.`] : []),
  ];
}
