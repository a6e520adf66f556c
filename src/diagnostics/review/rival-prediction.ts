// Compares a regression with the prediction in use today.
import { SILENT } from '../../core/context.js';
import type { Section } from '../../core/stage/section.js';
import { meanOfFolds } from '../../metrics/folds.js';
import type { Metrics } from '../../metrics/metrics.js';
import { regressionMetrics } from '../../metrics/regression.js';
import { sum } from '../../numeric/stats.js';
import { type BaselineVerdict, describeVerdict } from '../../report/verdict.js';
import { grouped, metricLabel, rounded } from '../../report/wording.js';
import { pairedDifference } from '../../runs/compare/intervals.js';
import type { ScoredRun } from '../check.js';
import { type PairedFolds, spreadOf, verdictOf } from './paired.js';

const SHOWN = ['rmse', 'mae', 'r2'];

interface RivalPrediction extends BaselineVerdict {
  rows: number;
  blanks: number;
  /** Of the model, and then of the rival. */
  metrics: Metrics[];
}

/** By MAE if that ranks the experiment's runs, and otherwise by RMSE. Undefined if no row has both predictions. */
export function comparePredictions(
  column: string,
  paired: PairedFolds,
  subject: ScoredRun,
): RivalPrediction | undefined {
  const folds = paired.folds.filter(({ scored: { truth, weights } }) => (weights ? sum(weights) : truth.length) > 0);
  if (folds.length === 0) return undefined;
  const metric = subject.settings.metric === 'mae' ? 'mae' : 'rmse';
  const [model, rival] = [false, true].map((isRival) => {
    const parts = folds.map(({ scored, rival }) => (isRival ? { ...scored, predicted: rival } : scored));
    const each = parts.map((part) => regressionMetrics(part, SILENT));
    const spread = spreadOf(
      subject,
      metric,
      each.map((one) => one[metric] as number),
      parts[0],
    );
    return { metrics: meanOfFolds(each, SILENT), spread };
  });
  const interval = model.spread && rival.spread ? pairedDifference(model.spread, rival.spread).interval : null;
  return {
    column,
    label: metricLabel(metric),
    model: model.metrics[metric] as number,
    rival: rival.metrics[metric] as number,
    interval,
    verdict: verdictOf(interval, 'lower'),
    rows: Math.round(sum(folds.map(({ rival }) => rival.length)) / subject.repeats),
    blanks: paired.blanks,
    metrics: [model.metrics, rival.metrics],
  };
}

export function describeRival(result: RivalPrediction): Section[] {
  const { column, rows, blanks, metrics } = result;
  const verdict = describeVerdict(result);
  const lines = ['This model', column].map((name, at) => [
    name,
    ...SHOWN.map((metric) => rounded(metrics[at][metric])),
  ]);
  return [
    {
      title: 'Against the prediction in use',
      text: `${verdict} This is a paired test on the same ${grouped(rows)} held-out rows${blanks ? `; ${grouped(blanks)} more lack that prediction` : ''}.`,
      tables: [{ columns: ['Prediction', ...SHOWN.map((metric) => metricLabel(metric))], rows: lines }],
      summary: [verdict],
    },
  ];
}
