import { counted } from '../../core/errors.js';
import { DEFAULT_LEVEL } from '../../metrics/declarations/errors.js';
import { extent } from '../../numeric/stats.js';
import { binned, type ChartSeries, histogram, xyChart } from '../../report/charts.js';
import { colour } from '../../report/figure.js';
import { type Content, note, panels, section } from '../../report/html.js';
import type { LabelledText, TaskReport, TaskView } from '../../report/task-view.js';
import { percent, rounded, weightOf } from '../../report/wording.js';
import type { Point, RunDetails } from '../../runs/store/details.js';
import type { RunRecord } from '../../runs/store/record.js';
import { cutoffTables, withCutoffs } from '../supervised/report.js';
import type { RegressionDetails } from './result.js';

const dots = (points: Point[]): ChartSeries[] => [{ name: 'Rows', colour: colour(0), points, style: 'dots' }];

function charts(label: string, sample: Point[]): Content {
  const residuals = sample.map(([predicted, actual]): Point => [predicted, actual - predicted]);
  return panels(
    xyChart({
      title: 'Actual against predicted',
      note: 'Perfect predictions lie on the dashed line.',
      x: { label: `Predicted ${label}`, nice: true },
      y: { label: `Actual ${label}`, nice: true },
      series: dots(sample),
      guide: extent(sample.flat()).map((end): Point => [end, end]),
    }),
    xyChart({
      title: 'Residuals',
      note: 'A curve or a funnel is a pattern that the model misses.',
      x: { label: `Predicted ${label}`, nice: true },
      y: { label: 'Actual − predicted', nice: true },
      series: dots(residuals),
      guide: extent(sample.map(([predicted]) => predicted)).map((end): Point => [end, 0]),
    }),
    histogram(
      { title: 'Size of the errors', note: 'An unbiased model is centred on zero.' },
      binned(residuals.map(([, residual]) => residual)),
      'Actual − predicted',
    ),
  );
}

function regressionReport(record: RunRecord, details: RegressionDetails): TaskReport {
  const sample = details.sample.filter((point) => point.every(Number.isFinite));
  const { mae, r2 } = record.metrics;
  const dotted = weightOf(record) ? ', each once, whatever its weight' : '';
  const conclusions: string[] = [];
  if (typeof mae === 'number')
    conclusions.push(`Its predictions of ${details.label} miss by ${rounded(mae)} on average.`);
  if (typeof r2 === 'number' && r2 > 0) conclusions.push(`It accounts for ${percent(r2)} of the variance.`);
  const body = sample.length > 0 && [
    note(`The charts show ${counted(sample.length, 'held-out row')}${dotted}.`),
    charts(details.label, sample),
  ];
  return { conclusions, sections: section('How well it predicts', body) };
}

function coverageOf({ metrics: { coverage }, config }: RunRecord): LabelledText[] {
  if (typeof coverage !== 'number') return [];
  const level = percent(Number(config.level ?? DEFAULT_LEVEL));
  return [['Coverage', `${percent(coverage)} of held-out rows, by intervals that aim at ${level}`]];
}

export const regressionView: TaskView<RunDetails<RegressionDetails>> = {
  report: (record, details) => withCutoffs(regressionReport(record, details.result), record, details),
  summary: (record, details) => ({ tables: cutoffTables(details), facts: coverageOf(record) }),
};
