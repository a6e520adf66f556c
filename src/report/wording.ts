import { counted } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import type { Interval } from '../metrics/intervals.js';
import type { CustomMetricRecords, MetricUnit } from '../metrics/metric.js';
import { METRICS, metricNamed } from '../metrics/metrics.js';
import type { RunRecord } from '../runs/store/record.js';
import { formatNumber } from './terminal.js';

export const metricLabel = (metric: string, custom: CustomMetricRecords = {}): string =>
  metricNamed(metric, custom)?.label ?? metric;

/** Which way a metric is better: "higher". */
export function betterWords(metric: string, custom: CustomMetricRecords = {}): string {
  const better = metricNamed(metric, custom)?.better ?? 'higher';
  return better === 'nearer' ? 'nearer the level asked for' : better;
}

/** One line on what a metric measures and how to read it. It is empty for a name that is no metric's. */
export function metricMeaning(metric: string, custom: CustomMetricRecords = {}): string {
  if (Object.hasOwn(custom, metric))
    return `A metric of this experiment's own. ${capitalised(custom[metric].better)} is better.`;
  return Object.hasOwn(METRICS, metric) ? METRICS[metric].meaning : '';
}

/** With `valueText`, this lets a page that has no metric declarations write values as the reports do. */
export const metricUnit = (metric: string, custom: CustomMetricRecords = {}): MetricUnit | undefined =>
  metricNamed(metric, custom)?.unit;

/** A metric's value for people: AUC 0.826, MAPE 5.1%, k 7. */
export const metricText = (metric: string, value: number | null | undefined, custom?: CustomMetricRecords): string =>
  valueText(value, metricUnit(metric, custom));

/** The value after the metric's name. */
export const labelledMetric = (
  metric: string,
  value: number | null | undefined,
  custom?: CustomMetricRecords,
): string => `${metricLabel(metric, custom)} ${metricText(metric, value, custom)}`;

export const capitalised = (text: string): string => text[0].toUpperCase() + text.slice(1);

/** Adds thousands separators. Use it for counts and amounts, never for ids. */
export const grouped = (value: number | null): string =>
  formatNumber(value).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));

/** A number of rows, or their total weight, which need not be whole. */
export const amount = (value: number): string => (Number.isInteger(value) ? grouped(value) : rounded(value));

/** In whole units from 100 up, so that totals can be added by eye. */
export const money = (value: number): string => amount(Math.abs(value) < 100 ? value : Math.round(value));

/** The column that a run's rows are weighted by. */
export const weightOf = ({ config }: Pick<RunRecord, 'config'>): string | undefined =>
  config.weight as string | undefined;

const LARGE_UNITS = [
  [1e12, 'T'],
  [1e9, 'B'],
  [1e6, 'M'],
] as const;

const UNITS = [...LARGE_UNITS, [1e3, 'k']] as const;

/** `2500000` is "2.5M". An axis that stays under 10,000, as one of years does, is spelled out. */
export function compact(value: number, _position?: number, ticks: readonly number[] = [value]): string {
  const isLarge = ticks.some((tick) => Math.abs(tick) >= 1e4);
  const [unit, suffix] = (isLarge && UNITS.find(([size]) => Math.abs(value) >= size)) || [1, ''];
  return `${Number((value / unit).toPrecision(8))}${suffix}`;
}

/** Rounds to three or four digits, which is enough for a figure that has sampling error. */
export function rounded(value: number | null | undefined): string {
  if (value === null || value === undefined || !Number.isFinite(value)) return formatNumber(null);
  const size = Math.abs(value);
  const large = LARGE_UNITS.find(([unit]) => size >= unit);
  if (large) return rounded(value / large[0]) + large[1];
  if (size >= 1000) return grouped(Math.round(value));
  // An exponent comes with three digits, and all of them must be real.
  if (size !== 0 && size < 0.01) return formatNumber(Number(value.toPrecision(size < 1e-6 ? 3 : 2)));
  // A share just below 1 must not be rounded up to a perfect score.
  if (size >= 0.9995 && size < 1) return (Math.trunc(value * 1e4) / 1e4).toFixed(4);
  return value.toFixed(size >= 100 ? 1 : size >= 10 ? 2 : 3);
}

export function valueText(value: number | null | undefined, unit?: MetricUnit): string {
  if (!unit || typeof value !== 'number' || !Number.isFinite(value)) return rounded(value);
  if (unit === 'count') return amount(value);
  const [hundredths, size] = [value * 100, Math.abs(value * 100)];
  if (size >= 1000) return `${rounded(hundredths)}%`;
  if (size < 1) return `${formatNumber(Number(hundredths.toPrecision(2)))}%`;
  // A share just below 1 must not be rounded up to all.
  return `${(size > 99.9 && size < 100 ? Math.trunc(hundredths * 10) / 10 : hundredths).toFixed(1)}%`;
}

export const pValueText = (pValue: number): string =>
  pValue < 0.001 ? '<0.001' : pValue > 0.999 ? '>0.999' : pValue.toFixed(3);

/** A difference between two values. Between percentages it is in points, so that it is not taken for a relative change. */
export const gapText = (gap: number, unit?: MetricUnit): string =>
  unit === 'percent' ? valueText(gap, unit).replace('%', ' points') : valueText(gap, unit);

export const signedGap = (gap: number, unit?: MetricUnit): string => `${gap > 0 ? '+' : ''}${gapText(gap, unit)}`;

/** For the ends of an interval, which follow a difference that has named the unit. */
export const bareGap = (gap: number, unit?: MetricUnit): string => signedGap(gap, unit).replace(' points', '');

export const signed = (value: number): string => `${value > 0 ? '+' : ''}${rounded(value)}`;

export const range = ({ low, high }: Interval, format: (value: number) => string = rounded): string =>
  `${format(low)} to ${format(high)}`;

/** Formats a share. It shows 0% or 100% only when the share is exactly that. */
export function percent(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  if (share < 1 && share > 0.999) return '>99.9%';
  return `${Number((share * 100).toFixed(1))}%`;
}

/** A share that the user gave, with all its digits: 0.0005 is `0.05%`. */
export const shareText = (share: number): string => `${Number((100 * share).toPrecision(6))}%`;

/** The cost of a mistake: a number, or the name of a column in quotes. */
export const costText = (cost: number | string): string => (typeof cost === 'number' ? grouped(cost) : `"${cost}"`);

/**
 * Where a step of a forecast is drawn. A time of day is on the wall clock, whatever the machine's zone. A financial
 * year, such as 2012-13, is drawn at its first calendar year.
 */
export const timeOf = (date: string): number =>
  Date.parse(date.includes('T') && !date.endsWith('Z') ? `${date}Z` : date.replace(/^(\d{4})-\d\d$/, '$1'));

/** `2014-09-01 08:30 UTC`. */
export const moment = (iso: string): string => `${iso.slice(0, 16).replace('T', ' ')} UTC`;

/** Such as `1 serious warning` and `2 warnings`. Findings of severity `info` are not counted. */
export function warningCounts(findings: readonly Finding[]): string[] {
  const nouns = { serious: 'serious warning', warning: 'warning' };
  return Object.entries(nouns).flatMap(([severity, noun]) => {
    const count = findings.filter((finding) => finding.severity === severity).length;
    return count > 0 ? counted(count, noun) : [];
  });
}

export function generatedDataNotes(runs: readonly Pick<RunRecord, 'sources'>[]): string[] {
  const names = new Set(runs.flatMap((run) => run.sources.filter((s) => s.generated).map((s) => `"${s.name}"`)));
  if (names.size === 0) return [];
  return [`The rows of ${[...names].join(', ')} are generated. These figures say nothing about real data.`];
}
