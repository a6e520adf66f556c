import { counted } from '../../core/errors.js';
import { extent, mean } from '../../numeric/stats.js';
import type { DatedValue, ForecastDetails, Point } from '../../runs/store/details.js';
import type { RunRecord } from '../../runs/store/record.js';
import { type ChartSeries, dayScale } from '../../report/charts.js';
import { type Caption, colour, figure } from '../../report/figure.js';
import { type Content, type Html, html, note, panels, section, table } from '../../report/html.js';
import { grouped, percent, rounded } from '../../report/wording.js';
import type { TaskReport } from '../../report/task-view.js';

type LabelSeries = ForecastDetails['series'][number];

const ACTUAL = '#6b7785';
const BAND = '#c9dbf5';
const MAX_SERIES_DRAWN = 12;

/** A time of day is on the wall clock, and is drawn as written whatever the machine's zone. */
const timeOf = (date: string): number => Date.parse(date.includes('T') && !date.endsWith('Z') ? `${date}Z` : date);

export const datedPoints = (values: readonly DatedValue[]): Point[] =>
  values.map(({ date, value }) => [timeOf(date), value]);

export const actualSeries = (history: readonly DatedValue[]): ChartSeries => ({
  name: 'Actual',
  colour: ACTUAL,
  points: datedPoints(history),
});

/** Enough history to set a forecast in its context, without squeezing the forecast. */
export const recentHistory = ({ history, forecast }: LabelSeries): DatedValue[] =>
  history.slice(-Math.max(60, forecast.length * 3));

export function dayChart(caption: Caption, lines: readonly ChartSeries[], band: LabelSeries['forecast'] = []): Html {
  const days = extent(lines.flatMap((line) => line.points.map(([day]) => day)));
  return figure({ wide: true, legend: lines.length > 1 ? lines : [], ...caption }, (plot, width) => ({
    height: 260,
    marginTop: 12,
    marginBottom: 30,
    marginRight: 36,
    x: { ...dayScale(days, width), tickSize: 4 },
    y: { label: null, nice: true },
    marks: [
      plot.areaY(band, { x: (day: DatedValue) => timeOf(day.date), y1: 'low', y2: 'high', fill: BAND }),
      lines.map(({ points, colour: stroke }) =>
        points.length === 1
          ? plot.dot(points, { fill: stroke, r: 3 })
          : plot.line(points, { stroke, strokeWidth: stroke === ACTUAL ? 1.1 : 1.8 }),
      ),
    ],
  }));
}

function forecastChart(series: LabelSeries, level: number): Html {
  const lines = [
    actualSeries(recentHistory(series)),
    { name: 'Forecast', colour: colour(0), points: datedPoints(series.forecast) },
  ];
  const band = series.forecast.filter((day) => day.low !== null && day.high !== null);
  const legend = band.length > 0 ? [...lines, { name: `${percent(level)} band`, colour: BAND }] : lines;
  return dayChart({ title: 'Forecast', legend }, lines, band);
}

function historyChart({ history, backtests }: LabelSeries): Html {
  const actual = actualSeries(history);
  if (backtests.length === 0) return dayChart({ title: 'History' }, [actual]);
  const tests = backtests.map(({ points }) => ({ name: 'Backtest', colour: colour(1), points: datedPoints(points) }));
  const note = 'Each backtest is a forecast made from the values before it alone.';
  return dayChart({ title: 'History and backtests', note, legend: [actual, tests[0]] }, [actual, ...tests]);
}

const inFull = (value: number | null): string =>
  value !== null && Math.abs(value) >= 1000 ? grouped(Math.round(value)) : rounded(value);

const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

function seriesSection(series: LabelSeries, { level, step = 'day' }: ForecastDetails, title = series.label): Content {
  const rows = series.forecast.map(({ date, value, low, high }) => [date, ...[value, low, high].map(inFull)]);
  const figures = table([capitalised(step), 'Forecast', 'Low', 'High'], rows);
  return section(
    title,
    panels(forecastChart(series, level), historyChart(series)),
    html`<details><summary>The forecast, ${step} by ${step}</summary>${figures}</details>`,
  );
}

function outlook(series: readonly LabelSeries[], step: string): string[] {
  const steps = series[0]?.forecast ?? [];
  if (steps.length === 0) return [];
  const average = (values: readonly DatedValue[]): string => rounded(mean(values.map(({ value }) => value)));
  const levels = series.map(
    ({ label, history, forecast }) =>
      `${label} at ${average(forecast)} ${step === 'hour' ? 'an' : 'a'} ${step} (lately ${average(history.slice(-forecast.length))})`,
  );
  return [`For the ${counted(steps.length, step)} from ${steps[0].date} it forecasts ${levels.join(' and ')}.`];
}

const WORST_METRICS = { mase: 'MASE', mape: 'MAPE', mae: 'MAE', coverage: 'Coverage' };

function worstSection({ count, worst }: NonNullable<ForecastDetails['many']>): Content {
  if (worst.length < 2) return null;
  const rows = worst.map(({ label, metrics }) => [label, ...Object.keys(WORST_METRICS).map((name) => metrics[name])]);
  return section(
    'The series forecast worst',
    note(
      `Of ${grouped(count)}, by MASE in the backtests. series.csv, beside this report, has the metrics of every one.`,
    ),
    table(['Series', ...Object.values(WORST_METRICS)], rows),
  );
}

export function forecastReport({ metrics }: RunRecord, details: ForecastDetails): TaskReport {
  const { series, level, many, step = 'day' } = details;
  const findings = outlook(series.slice(0, Math.min(many?.totals || 2, 2)), step);
  const worst = many?.worst[0];
  if (many && many.count > 1 && many.medianMase !== null && worst) {
    findings.push(
      `The middle series has a MASE of ${rounded(many.medianMase)}. The worst is ${worst.label}, at ${rounded(worst.metrics.mase)}.`,
    );
  }
  if (typeof metrics.coverage === 'number') {
    findings.push(`Its ${percent(level)} band held ${percent(metrics.coverage)} of the backtest ${step}s.`);
  }
  if (series.length > MAX_SERIES_DRAWN) {
    findings.push(`The first ${MAX_SERIES_DRAWN} of ${many?.count ?? series.length} series are drawn.`);
  }
  const totals = many?.totals ?? 0;
  const drawn = series
    .slice(0, MAX_SERIES_DRAWN)
    .map((one, at) => seriesSection(one, details, at < totals ? capitalised(one.label) : one.label));
  return { findings, sections: [...drawn.slice(0, totals), many && worstSection(many), ...drawn.slice(totals)] };
}
