import { sum } from '../../numeric/stats.js';
import { type ChartSeries, shareScale, xyChart } from '../../report/charts.js';
import { type Content, type Html, type LegendEntry, panels } from '../../report/html.js';
import type { Point } from '../../runs/store/details.js';
import type { ClassificationDetails } from './result.js';

export const DIAGONAL: Point[] = [
  [0, 0],
  [1, 1],
];

export function rocChart(series: readonly ChartSeries[]): Html {
  return xyChart({
    title: 'ROC curve',
    note: 'Higher is better. The dashed line is guessing.',
    x: shareScale('False positive rate'),
    y: shareScale('True positive rate'),
    series,
    guide: DIAGONAL,
  });
}

export function precisionRecallChart(series: readonly ChartSeries[], confusion: number[][] | undefined): Html {
  const chance = confusion && sum(confusion[1]) / sum(confusion.flat());
  return xyChart({
    title: 'Precision against recall',
    note: `Higher is better.${chance ? ' The dashed line is guessing.' : ''}`,
    x: shareScale('Recall'),
    y: shareScale('Precision'),
    series,
    guide: chance ? [0, 1].map((recall): Point => [recall, chance]) : undefined,
  });
}

export function overlaidCurves(runs: readonly (LegendEntry & { result: ClassificationDetails })[]): Content {
  const { curves, confusion } = runs[0].result;
  const lines = (curve: 'roc' | 'precisionRecall'): ChartSeries[] =>
    runs.flatMap(({ result, ...run }) => (result.curves ? { ...run, points: result.curves[curve] } : []));
  return curves && panels(rocChart(lines('roc')), precisionRecallChart(lines('precisionRecall'), confusion));
}
