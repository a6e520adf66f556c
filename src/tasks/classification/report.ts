import { isYes } from '../../core/table/class-spellings.js';
import { costsByRowOf } from '../../metrics/policy.js';
import { sum } from '../../numeric/stats.js';
import { type ChartSeries, fitted, shareScale, xyChart } from '../../report/charts.js';
import { colour } from '../../report/figure.js';
import { type Content, type Html, html, note, panel, panels, section, table } from '../../report/html.js';
import { reviewSummary } from '../../report/review-summary.js';
import { longTable } from '../../report/run-sections.js';
import type { LabelledText, TaskReport, TaskView } from '../../report/task-view.js';
import { binsSection, effectsSection } from '../../report/tasks/drivers.js';
import { gainsSection } from '../../report/tasks/gains.js';
import { decisionSections, reviewFindings } from '../../report/tasks/review.js';
import type { Words } from '../../report/tasks/words.js';
import { plainText } from '../../report/terminal.js';
import { amount, percent, weightOf } from '../../report/wording.js';
import type { Point, RunDetails } from '../../runs/store/details.js';
import type { RunRecord } from '../../runs/store/record.js';
import type { Review } from '../../runs/store/review.js';
import { cutoffTables, withCutoffs } from '../supervised/report.js';
import {
  catchChart,
  MANY_CLASS_MEANINGS,
  manyClassSentences,
  rankingSentences,
  twoClassMeanings,
  twoClassSentences,
} from './conclusion.js';
import { DIAGONAL, precisionRecallChart, rocChart } from './curves.js';
import { type CutOffWords, cutOffWords } from './cut-off-words.js';
import type { ClassificationDetails } from './result.js';

type Curves = NonNullable<ClassificationDetails['curves']>;

const MAX_CLASSES_IN_MATRIX = 12;
const MAX_MISTAKES = 15;
/** The label is named in many sentences, so one of more than about 60 characters is cut. */
const NAME_PIXELS = 450;

function calibrationChart(bins: NonNullable<Curves['calibration']>): Html {
  const points = bins.map((bin): Point => [bin.predicted, bin.observed]);
  return xyChart({
    title: 'Calibration',
    note: 'On the dashed line, the probabilities are right. Below it, they are too high.',
    x: shareScale('Predicted probability'),
    y: shareScale('Observed share'),
    series: [{ name: 'Model', colour: colour(0), points, style: 'marked-line' }],
    guide: DIAGONAL,
  });
}

function thresholdChart(
  steps: Curves['thresholds'],
  chosen: ClassificationDetails['threshold'],
  { onChart }: CutOffWords,
): Html {
  const names = { precision: 'Precision', recall: 'Recall', f1: 'F1' };
  const series = (['precision', 'recall', 'f1'] as const).map((metric, position) => ({
    name: names[metric],
    colour: colour(position),
    points: steps.map((step): Point => [step.threshold, step[metric]]),
  }));
  return xyChart({
    title: 'Threshold trade-off',
    note: onChart,
    x: { label: 'Threshold' },
    y: { label: null, domain: [0, 1] },
    series,
    guideAtX: chosen?.value,
  });
}

function confusionMatrix(label: string, classes: readonly string[], confusion: number[][], unit: string): Html {
  const heading = (side: string, name: string): Html =>
    classes.length === 2
      ? html`<th><small>${side}</small> ${label} = ${name}</th>`
      : html`<th><small>${side} ${label}</small> ${name}</th>`;
  const rows = confusion.map((counts, actual) => {
    const cells = counts.map((count, predicted) => {
      const share = count / (sum(counts) || 1);
      const shade = `color-mix(in srgb,${colour(actual === predicted ? 0 : 1)} ${Math.round(count && 6 + share * 34)}%,var(--page))`;
      return html`<td style="background:${shade}"><b>${amount(count)}</b><small>${percent(share)}</small></td>`;
    });
    return html`<tr>${heading('Actual', classes[actual])}${cells}</tr>`;
  });
  const head = classes.map((name) => heading('Predicted', name));
  const matrix = html`<div class="scroll"><table class="matrix"><tr><th></th>${head}</tr>${rows}</table></div>`;
  return panel(
    'Confusion matrix',
    `${unit}, and ${unit === 'Rows' ? 'their' : 'its'} share of the actual class.`,
    matrix,
    classes.length > 3,
  );
}

function commonestMistakes(label: string, classes: readonly string[], confusion: number[][], unit: string): Html {
  const mistakes = confusion
    .flatMap((counts, actual) => counts.map((count, predicted) => ({ actual, predicted, count })))
    .filter(({ actual, predicted, count }) => actual !== predicted && count > 0)
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_MISTAKES)
    .map(({ actual, predicted, count }) => [classes[actual], classes[predicted], amount(count)]);
  const explanation = `With ${classes.length} classes, the confusion matrix is too large to show.`;
  return panel('Commonest mistakes', explanation, table([`Actual ${label}`, `Predicted ${label}`, unit], mistakes));
}

function byClass(label: string, classes: readonly string[], confusion: number[][], unit: string): Html {
  const rows = classes.map((name, c) => {
    const share = (total: number): string | null => (total ? percent(confusion[c][c] / total) : null);
    const actual = sum(confusion[c]);
    return [name, amount(actual), share(sum(confusion.map((counts) => counts[c]))), share(actual)];
  });
  const explanation = 'Precision: how often a prediction of the class is right. Recall: how much of it is found.';
  return panel('By class', explanation, table([label, unit, 'Precision', 'Recall'], rows.slice(0, 100)));
}

function classCountsPanel(
  label: string,
  { classes, classCounts: { before, after }, confusion }: ClassificationDetails,
  folded: boolean,
  weighted: boolean,
): Content {
  const resampled = after.some((count, c) => count !== before[c]);
  const columns = [
    label,
    weighted ? 'Training rows' : 'Training',
    ...(resampled ? ['After resampling'] : []),
    ...(confusion ? [weighted ? 'Weight held out' : 'Held out'] : []),
  ];
  const rows = classes.map((name, c) => [
    name,
    ...[before[c], ...(resampled ? [after[c]] : []), ...(confusion ? [sum(confusion[c])] : [])].map(amount),
  ]);
  const notes = [
    folded && 'The folds hold all rows out in turn. "Training" counts those of the saved model. ',
    resampled && 'Only training rows are resampled.',
  ];
  return panel('Classes', (folded || resampled) && notes, longTable(columns, rows));
}

const unitOf = (record: RunRecord): Words['unit'] => (weightOf(record) ? 'Weight' : 'Rows');
const labelOf = ({ config }: RunRecord): string => fitted(String(config.label ?? 'label'), NAME_PIXELS);
const positiveOf = (record: RunRecord, { classes }: ClassificationDetails): string =>
  `${labelOf(record)} = ${fitted(classes[1] ?? '', NAME_PIXELS)}`;

function classificationReport(record: RunRecord, details: ClassificationDetails, review: Review = {}): TaskReport {
  const { classes, confusion, curves, threshold } = details;
  const { cutOffs = [], bins = [] } = review;
  const label = labelOf(record);
  const unit = unitOf(record);
  const score = curves && !curves.calibration ? 'Score' : 'Probability';
  const { config } = record;
  const inUse = cutOffWords(record, details, cutOffs, score);
  const isForLending = (config.grades ?? config.protected ?? costsByRowOf(config)) !== undefined;
  const words: Words = {
    positive: positiveOf(record, details),
    unit,
    score,
    hasFolds: record.evaluation?.folds !== undefined,
    isCredit: isForLending || bins.length > 0 || cutOffs[0]?.points !== undefined,
    takesThreshold: record.kind !== 'import' || score === 'Probability',
    decidedBy: inUse.decidedBy,
    isByRow: details.costs !== undefined,
  };
  const alone = (points: Point[]): ChartSeries[] => [{ name: 'Model', colour: colour(0), points }];
  const matrix =
    confusion &&
    (classes.length > MAX_CLASSES_IN_MATRIX ? commonestMistakes : confusionMatrix)(label, classes, confusion, unit);
  const cutOff = curves && words.takesThreshold ? inUse.sentence : undefined;
  const sentences = !confusion
    ? curves
      ? rankingSentences(record, words)
      : []
    : classes.length === 2
      ? twoClassSentences(confusion, words, cutOff)
      : manyClassSentences(record, label, classes.length);
  const roc = curves && rocChart(alone(curves.roc));
  const charts: Content = [
    curves && matrix,
    confusion && byClass(label, classes, confusion, unit),
    confusion && roc,
    curves && precisionRecallChart(alone(curves.precisionRecall), confusion),
    curves && thresholdChart(curves.thresholds, threshold, inUse),
    curves?.calibration && calibrationChart(curves.calibration),
  ];
  return {
    conclusions: [...sentences, ...reviewFindings(review)],
    verdictAt: sentences.length,
    lead: curves && confusion ? catchChart(curves.roc, confusion, words) : (matrix ?? roc),
    ...(classes.length === 2
      ? {
          tileMetrics: ['auc', ...(words.isCredit ? ['ks'] : []), 'recall', 'precision'],
          meanings: twoClassMeanings(words),
        }
      : { tileMetrics: ['auc', 'accuracy', 'f1'], meanings: MANY_CLASS_MEANINGS }),
    rowPanels: classCountsPanel(label, details, words.hasFolds, weightOf(record) !== undefined),
    sections: [
      section(
        'How well it classifies',
        confusion &&
          weightOf(record) &&
          note(`Every chart and table here counts rows by their weight, "${weightOf(record)}".`),
        panels(charts),
      ),
      gainsSection(review, words, cutOff && `In use: ${cutOff[0].toLowerCase()}${cutOff.slice(1)}`),
      binsSection(review, words),
      decisionSections(review, words),
      effectsSection(review, words),
    ],
  };
}

/** Names the positive class, unless it is an obvious one such as `1`, `true` or `yes`. */
function positiveClass({ config }: RunRecord, { classes }: ClassificationDetails): LabelledText[] {
  if (classes.length !== 2 || isYes(classes[1])) return [];
  const why = config.positive === undefined ? ', the rarer class; "positive:" fixes the choice' : '';
  return [['Positive', plainText(`"${classes[1]}"${why}`)]];
}

export const classificationView: TaskView<RunDetails<ClassificationDetails>> = {
  report: (record, details) =>
    withCutoffs(
      classificationReport(record, details.result, details.review),
      record,
      details,
      positiveOf(record, details.result),
    ),
  summary: (record, details) => ({
    tables: [...cutoffTables(details), ...reviewSummary(details.review ?? {}, unitOf(record))],
    facts: positiveClass(record, details.result),
  }),
};
