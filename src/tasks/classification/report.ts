import { isYes } from '../../core/table/class-spellings.js';
import { sum } from '../../numeric/stats.js';
import { type ChartSeries, shareScale, xyChart } from '../../report/charts.js';
import { colour } from '../../report/figure.js';
import { type Content, type Html, html, note, panel, panels, section, type Tile, table } from '../../report/html.js';
import { reviewSummary } from '../../report/review-summary.js';
import { longTable } from '../../report/run-sections.js';
import type { LabelledText, TaskReport, TaskView } from '../../report/task-view.js';
import { binsSection, effectsSection } from '../../report/tasks/drivers.js';
import { decisionSections, reviewFindings, type Words } from '../../report/tasks/review.js';
import { formatNumber, plainText } from '../../report/terminal.js';
import { amount, percent, range, rounded, weightOf } from '../../report/wording.js';
import type { Intervals } from '../../runs/compare/intervals.js';
import type { Point, RunDetails } from '../../runs/store/details.js';
import type { RunRecord } from '../../runs/store/record.js';
import type { Review } from '../../runs/store/review.js';
import { cutoffTables, withCutoffs } from '../supervised/report.js';
import { DIAGONAL, precisionRecallChart, rocChart } from './curves.js';
import type { ClassificationDetails } from './result.js';

type Curves = NonNullable<ClassificationDetails['curves']>;

const MAX_CLASSES_IN_MATRIX = 12;
const MAX_MISTAKES = 15;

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

function thresholdChart(steps: Curves['thresholds'], chosen: ClassificationDetails['threshold']): Html {
  const names = { precision: 'Precision', recall: 'Recall', f1: 'F1' };
  const series = (['precision', 'recall', 'f1'] as const).map((metric, position) => ({
    name: names[metric],
    colour: colour(position),
    points: steps.map((step): Point => [step.threshold, step[metric]]),
  }));
  return xyChart({
    title: 'Threshold trade-off',
    note: chosen
      ? `The dashed line is the threshold in use: ${formatNumber(chosen.value)} (${chosen.rule}).`
      : 'A higher threshold flags fewer rows.',
    x: { label: 'Threshold' },
    y: { label: null, domain: [0, 1] },
    series,
    guideAtX: chosen?.value,
  });
}

function confusionMatrix(classes: readonly string[], confusion: number[][], unit: string): Html {
  const rows = confusion.map((counts, actual) => {
    const cells = counts.map((count, predicted) => {
      const share = count / (sum(counts) || 1);
      const shade = `rgba(${actual === predicted ? '31,95,191' : '232,131,58'},${(0.04 + share * 0.3).toFixed(2)})`;
      return html`<td style="background:${shade}"><b>${amount(count)}</b><small>${percent(share)}</small></td>`;
    });
    return html`<tr><th>Actual ${classes[actual]}</th>${cells}</tr>`;
  });
  const head = classes.map((name) => html`<th>Predicted ${name}</th>`);
  const matrix = html`<div class="scroll"><table class="matrix"><tr><th></th>${head}</tr>${rows}</table></div>`;
  return panel(
    'Confusion matrix',
    `${unit}, and ${unit === 'Rows' ? 'their' : 'its'} share of the actual class.`,
    matrix,
    classes.length > 3,
  );
}

function commonestMistakes(classes: readonly string[], confusion: number[][], unit: string): Html {
  const mistakes = confusion
    .flatMap((counts, actual) => counts.map((count, predicted) => ({ actual, predicted, count })))
    .filter(({ actual, predicted, count }) => actual !== predicted && count > 0)
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_MISTAKES)
    .map(({ actual, predicted, count }) => [classes[actual], classes[predicted], amount(count)]);
  const explanation = `With ${classes.length} classes, the confusion matrix is too large to show.`;
  return panel('Commonest mistakes', explanation, table(['Actual', 'Predicted', unit], mistakes));
}

function byClass(classes: readonly string[], confusion: number[][], unit: string): Html {
  const rows = classes.map((name, c) => {
    const share = (total: number): string | null => (total ? percent(confusion[c][c] / total) : null);
    const actual = sum(confusion[c]);
    return [name, amount(actual), share(sum(confusion.map((counts) => counts[c]))), share(actual)];
  });
  const explanation = 'Precision: how often a prediction of the class is right. Recall: how much of it is found.';
  return panel('By class', explanation, table(['Class', unit, 'Precision', 'Recall'], rows.slice(0, 100)));
}

function conclusionsOf({ metrics }: RunRecord, { classes, confusion }: ClassificationDetails): string[] {
  const { accuracy, precision, recall } = metrics;
  if (!confusion) return [];
  if (classes.length > 2) {
    return typeof accuracy === 'number'
      ? [`It picks the right class of ${classes.length} for ${percent(accuracy)} of rows.`]
      : [];
  }
  const positive = `"${classes[1]}"`;
  if (confusion[0][1] + confusion[1][1] === 0) return [`It never predicts class ${positive}.`];
  if (typeof recall !== 'number' || typeof precision !== 'number') return [];
  return [
    `It finds ${percent(recall)} of the rows of class ${positive}, and ${percent(precision)} of those it flags are right.`,
  ];
}

/** Tiles for Gini and KS, except one that ranks the runs and so has a tile already. Gini is 2 AUC − 1, and its interval follows. */
function rankingTiles({ metrics: { auc, ks }, metric }: RunRecord, { auc: interval }: Intervals): Tile[] {
  if (typeof auc !== 'number' || typeof ks !== 'number') return [];
  const gini = (area: number): string => rounded(2 * area - 1);
  return [
    ...(metric === 'gini' ? [] : [{ label: 'Gini', value: gini(auc), lines: [interval && range(interval, gini)] }]),
    ...(metric === 'ks' ? [] : [{ label: 'KS', value: rounded(ks), lines: [] }]),
  ];
}

function classCountsPanel(
  { classes, classCounts: { before, after }, confusion }: ClassificationDetails,
  folded: boolean,
  weighted: boolean,
): Content {
  const resampled = after.some((count, c) => count !== before[c]);
  const columns = [
    'Class',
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

function classificationReport(
  record: RunRecord,
  details: ClassificationDetails,
  review: Review = {},
  intervals: Intervals = {},
): TaskReport {
  const { classes, confusion, curves, threshold } = details;
  const alone = (points: Point[]): ChartSeries[] => [{ name: 'Model', colour: colour(0), points }];
  const unit = weightOf(record) ? 'Weight' : 'Rows';
  const charts: Content = [
    curves && rocChart(alone(curves.roc)),
    curves && precisionRecallChart(alone(curves.precisionRecall), confusion),
    curves && thresholdChart(curves.thresholds, threshold),
    curves?.calibration && calibrationChart(curves.calibration),
    confusion &&
      (classes.length > MAX_CLASSES_IN_MATRIX ? commonestMistakes : confusionMatrix)(classes, confusion, unit),
    confusion && byClass(classes, confusion, unit),
  ];
  const words: Words = {
    bad: classes[1],
    unit,
    score: curves && !curves.calibration ? 'Score' : 'Probability',
    hasFolds: record.evaluation?.folds !== undefined,
  };
  return {
    conclusions: [...conclusionsOf(record, details), ...reviewFindings(review)],
    tiles: rankingTiles(record, intervals),
    rowPanels: classCountsPanel(details, words.hasFolds, weightOf(record) !== undefined),
    sections: [
      section(
        'How well it classifies',
        confusion &&
          weightOf(record) &&
          note(`Every chart and table here counts rows by their weight, "${weightOf(record)}".`),
        panels(charts),
      ),
      decisionSections(review, words),
      effectsSection(review, words),
      binsSection(review, words),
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
  report: (record, details, intervals) =>
    withCutoffs(classificationReport(record, details.result, details.review, intervals), record, details),
  summary: (record, details) => ({
    tables: [...cutoffTables(details), ...reviewSummary(details.review ?? {})],
    facts: positiveClass(record, details.result),
  }),
};
