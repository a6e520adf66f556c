import { counted } from '../../core/errors.js';
import { mean } from '../../numeric/stats.js';
import { colour } from '../../report/figure.js';
import { type Content, type Html, html, note, panels, section, table } from '../../report/html.js';
import { splitCounts } from '../../report/run-sections.js';
import type { TaskReport, TaskView } from '../../report/task-view.js';
import { renderTable } from '../../report/terminal.js';
import { actualSeries, BAND, datedPoints, dayChart } from '../../report/time-chart.js';
import { capitalised, grouped, percent, rounded } from '../../report/wording.js';
import type { DatedValue, RunDetails } from '../../runs/store/details.js';
import type { RunRecord } from '../../runs/store/record.js';
import { recentHistory } from './overlay.js';
import type { ForecastDetails } from './result.js';

type LabelSeries = ForecastDetails['series'][number];

const MAX_SERIES_DRAWN = 12;
const MAX_STEPS_PRINTED = 7;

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
  const note = 'Each backtest is a forecast that uses only the values before it.';
  return dayChart({ title: 'History and backtests', note, legend: [actual, tests[0]] }, [actual, ...tests]);
}

const inFull = (value: number | null): string =>
  value !== null && Math.abs(value) >= 1000 ? grouped(Math.round(value)) : rounded(value);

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

function report(record: RunRecord, { result: details }: RunDetails<ForecastDetails>): TaskReport {
  const { metrics } = record;
  const { series, level, many, step = 'day' } = details;
  const conclusions = outlook(series.slice(0, Math.min(many?.totals || 2, 2)), step);
  const worst = many?.worst[0];
  if (many && many.count > 1 && many.medianMase !== null && worst) {
    conclusions.push(
      `The middle series has a MASE of ${rounded(many.medianMase)}. The worst is ${worst.label}, at ${rounded(worst.metrics.mase)}.`,
    );
  }
  if (typeof metrics.coverage === 'number') {
    conclusions.push(`Its ${percent(level)} band held ${percent(metrics.coverage)} of the backtest ${step}s.`);
  }
  if (series.length > MAX_SERIES_DRAWN) {
    conclusions.push(`The first ${MAX_SERIES_DRAWN} of ${many?.count ?? series.length} series are drawn.`);
  }
  const totals = many?.totals ?? 0;
  const drawn = series
    .slice(0, MAX_SERIES_DRAWN)
    .map((one, at) => seriesSection(one, details, at < totals ? capitalised(one.label) : one.label));
  return {
    conclusions,
    rowCounts: splitCounts(record, 'Steps before the first backtest', 'Steps scored in backtests'),
    sections: [...drawn.slice(0, totals), many && worstSection(many), ...drawn.slice(totals)],
  };
}

function forecastHead({ series: all, step = 'day', many }: ForecastDetails): string {
  const series = many?.totals ? all.slice(0, many.totals) : all;
  const days = series[0].forecast;
  const rows = days
    .slice(0, MAX_STEPS_PRINTED)
    .map(({ date }, day) => [date, ...series.map(({ forecast }) => forecast[day].value)]);
  const table = renderTable([step, ...series.map(({ label }) => label)], rows);
  return days.length > MAX_STEPS_PRINTED
    ? `${table}\nThe first ${MAX_STEPS_PRINTED} of ${days.length} ${step}s`
    : table;
}

export const forecastView: TaskView<RunDetails<ForecastDetails>> = {
  report,
  summary: (_, { result }) => ({ tables: [forecastHead(result)] }),
  predictArguments: ({ config }) => `--horizon ${config.horizon}`,
};
