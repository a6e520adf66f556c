import { type Content, type LegendEntry, panels } from '../../report/html.js';
import { actualSeries, datedPoints, dayChart } from '../../report/time-chart.js';
import type { DatedValue } from '../../runs/store/details.js';
import type { ForecastDetails } from './result.js';

const MAX_SERIES_OVERLAID = 4;

/** The end of the history: enough to show the context, but not so much that the forecast is hard to see. */
export const recentHistory = ({ history, forecast }: ForecastDetails['series'][number]): DatedValue[] =>
  history.slice(-Math.max(60, forecast.length * 3));

export function overlaidForecasts(runs: readonly (LegendEntry & { result: ForecastDetails })[]): Content {
  const { series: all, many } = runs[0].result;
  const charts = all.slice(0, Math.min(many?.totals || MAX_SERIES_OVERLAID, MAX_SERIES_OVERLAID)).map((series) => {
    const lines = runs.map(({ result, ...run }) => ({
      ...run,
      points: datedPoints(result.series.find(({ label }) => label === series.label)?.forecast ?? []),
    }));
    return dayChart({ title: `Forecasts of ${series.label}` }, [actualSeries(recentHistory(series)), ...lines]);
  });
  return panels(charts);
}
