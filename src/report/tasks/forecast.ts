import { counted } from '../../core/errors.js';
import { extent, mean } from '../../numeric/stats.js';
import type { DatedValue, ForecastDetails, Point } from '../../runs/details.js';
import type { RunRecord } from '../../runs/record.js';
import { dayScale, type Series } from '../charts.js';
import { type Caption, colour, figure } from '../figure.js';
import { type Content, type Html, html, panels, section, table } from '../html.js';
import { grouped, percent, rounded } from '../wording.js';
import type { TaskReport } from './task-report.js';

type LabelSeries = ForecastDetails['series'][number];

const ACTUAL = '#6b7785';
const BAND = '#c9dbf5';
const MOST_SERIES_DRAWN = 12;

export const datedPoints = (values: readonly DatedValue[]): Point[] =>
  values.map(({ date, value }) => [Date.parse(date), value]);

export const actualSeries = (history: readonly DatedValue[]): Series => ({
  name: 'Actual',
  colour: ACTUAL,
  points: datedPoints(history),
});

/** Enough history to set a forecast in its context, without squeezing the forecast. */
export const recentHistory = ({ history, forecast }: LabelSeries): DatedValue[] =>
  history.slice(-Math.max(60, forecast.length * 3));

export function dayChart(caption: Caption, lines: readonly Series[], band: LabelSeries['forecast'] = []): Html {
  const days = extent(lines.flatMap((line) => line.points.map(([day]) => day)));
  return figure({ wide: true, legend: lines.length > 1 ? lines : [], ...caption }, (plot, width) => ({
    height: 260,
    marginTop: 12,
    marginBottom: 30,
    marginRight: 36,
    x: { ...dayScale(days, width), tickSize: 4 },
    y: { label: null, nice: true },
    marks: [
      plot.areaY(band, { x: (day: DatedValue) => Date.parse(day.date), y1: 'low', y2: 'high', fill: BAND }),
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
  const note = 'Each backtest is a forecast made from the days before it alone.';
  return dayChart({ title: 'History and backtests', note, legend: [actual, tests[0]] }, [actual, ...tests]);
}

const inFull = (value: number | null): string =>
  value !== null && Math.abs(value) >= 1000 ? grouped(Math.round(value)) : rounded(value);

function seriesSection(series: LabelSeries, level: number): Content {
  const rows = series.forecast.map(({ date, value, low, high }) => [date, ...[value, low, high].map(inFull)]);
  const figures = table(['Day', 'Forecast', 'Low', 'High'], rows);
  return section(
    series.label,
    panels(forecastChart(series, level), historyChart(series)),
    html`<details><summary>The forecast, day by day</summary>${figures}</details>`,
  );
}

function outlook(series: readonly LabelSeries[]): string[] {
  const days = series[0]?.forecast ?? [];
  if (days.length === 0) return [];
  const daily = (values: readonly DatedValue[]): string => rounded(mean(values.map((day) => day.value)));
  const levels = series.map(
    ({ label, history, forecast }) =>
      `${label} at ${daily(forecast)} a day (lately ${daily(history.slice(-forecast.length))})`,
  );
  return [`For the ${counted(days.length, 'day')} from ${days[0].date} it forecasts ${levels.join(' and ')}.`];
}

export function forecastReport({ metrics }: RunRecord, { series, level }: ForecastDetails): TaskReport {
  const findings = outlook(series.slice(0, 2));
  if (typeof metrics.coverage === 'number') {
    findings.push(`Its ${percent(level)} band held ${percent(metrics.coverage)} of the backtest days.`);
  }
  if (series.length > MOST_SERIES_DRAWN) {
    findings.push(`The first ${MOST_SERIES_DRAWN} of ${series.length} series are drawn.`);
  }
  return { findings, sections: series.slice(0, MOST_SERIES_DRAWN).map((one) => seriesSection(one, level)) };
}
