import type { ScaleOptions } from '@observablehq/plot';
import { DAY_MS } from '../core/table/time.js';
import { extent } from '../numeric/stats.js';
import type { Point } from '../runs/store/details.js';
import { type Caption, colour, figure, MUTED } from './figure.js';
import type { Html, LegendEntry } from './html.js';
import { plainText } from './terminal.js';
import { CHARACTER_WIDTH, textWidth } from './text-width.js';
import { rounded } from './wording.js';

/** The text, cut short with an ellipsis if it is wider than `pixels`. */
export function fitted(text: string, pixels: number): string {
  const characters = [...plainText(text.slice(0, 200))];
  if (textWidth(characters.join('')) <= pixels) return characters.join('');
  let used = CHARACTER_WIDTH;
  const tooMany = characters.findIndex((character) => {
    used += textWidth(character);
    return used > pixels;
  });
  return `${characters.slice(0, tooMany).join('')}…`;
}

export interface ChartSeries extends LegendEntry {
  points: readonly Point[];
  /** Default: a line. */
  style?: 'dots' | 'marked-line';
}

export interface XyChart extends Caption {
  x: ScaleOptions;
  y: ScaleOptions;
  series: readonly ChartSeries[];
  /** A dashed line that shows chance, perfection or a chosen value. */
  guide?: readonly Point[];
  guideAtX?: number;
  guideAtY?: number;
  /** Up to two points. The first is a ring with its name above it, and the second a dot with its name below. */
  named?: readonly { name: string; x: number; y: number }[];
}

/** Lines or dots on two scales. Several series get a legend. */
export function xyChart({ x, y, series, guide, guideAtX, guideAtY, named = [], ...caption }: XyChart): Html {
  const dashed = { stroke: MUTED, strokeDasharray: '4 4', strokeWidth: 1.25 };
  return figure({ legend: series.length > 1 ? series : [], ...caption }, (plot) => ({
    x: { ...x, label: x.label && fitted(x.label, 340) },
    y: { ...y, label: y.label && fitted(y.label, 340) },
    marks: [
      guide && plot.line(guide, dashed),
      guideAtX === undefined ? null : plot.ruleX([guideAtX], dashed),
      guideAtY === undefined ? null : plot.ruleY([guideAtY], dashed),
      series.map(({ points, style, colour: paint }) => [
        style === 'dots' ? null : plot.line(points, { stroke: paint, strokeWidth: 2 }),
        style && plot.dot(points, { fill: paint, ...(style === 'dots' ? { r: 2.4, fillOpacity: 0.55 } : { r: 3.5 }) }),
      ]),
      named.map((point, isSecond) => [
        plot.dot([point], {
          x: 'x',
          y: 'y',
          ...(isSecond ? { r: 4, fill: 'var(--text)' } : { r: 7, stroke: 'var(--text)' }),
        }),
        plot.text([point], {
          ...{ x: 'x', y: 'y', text: 'name', dy: isSecond ? 17 : -16, fontWeight: 600 },
          ...{ fill: 'var(--text)', stroke: 'var(--page)' },
        }),
      ]),
    ],
  }));
}

export const shareScale = (label: string): ScaleOptions => ({ label, domain: [0, 1] });

/** Steps between ticks: their days, their name in Plot, and the part of an ISO time that tells them apart. */
const TIME_STEPS = [
  ...[1, 10].map((minutes) => [minutes / 1440, `${minutes} minutes`, 11, 16] as const),
  ...[1, 3, 6, 12].map((hours) => [hours / 24, `${hours} hours`, 5, 16] as const),
  [1, '1 day', 0, 10],
  [3, '3 days', 0, 10],
  ...[1, 2].map((weeks) => [weeks * 7, `${weeks} weeks`, 0, 10] as const),
  ...[1, 2, 3, 6].map((months) => [months * 30, `${months} months`, 0, 7] as const),
  ...[1, 2, 5, 10, 50, 1000].map((years) => [years * 365, `${years} years`, 0, 4] as const),
] as const;

/** A scale that spans `[first, last]` in milliseconds, with as many ticks as fit. */
export function dayScale([first, last]: readonly [number, number], width: number): ScaleOptions {
  const pixelsPerDay = (width - 90) / Math.max((last - first) / DAY_MS, 1e-9);
  const minDays = first % DAY_MS === 0 && last % DAY_MS === 0 ? 1 : 0;
  const [, ticks, from, to] =
    TIME_STEPS.find(
      ([days, , start, end]) => days >= minDays && days * pixelsPerDay > (end - start + 3) * CHARACTER_WIDTH,
    ) ?? TIME_STEPS[TIME_STEPS.length - 1];
  return {
    type: 'utc',
    label: null,
    ticks: ticks as ScaleOptions['ticks'],
    tickFormat: (time: Date) => time.toISOString().slice(from, to).replace('T', ' '),
  };
}

export interface Bar {
  name: string;
  value: number;
  colour?: string;
  /** Shown at the end of the bar. Default: the value. */
  text?: string;
}

/** Horizontal bars in the given order, each with its name and value. */
export function barChart(caption: Caption, bars: readonly Bar[]): Html {
  return figure(caption, (plot, width) => {
    const names = bars.map((bar) => fitted(bar.name, width * 0.42));
    const values = bars.map((bar) => bar.text ?? rounded(bar.value));
    const [min, max] = extent([0, ...bars.map((bar) => bar.value)]);
    const y = (_: unknown, position: number): number => position;
    return {
      height: bars.length * 23 + 4,
      marginTop: 2,
      marginBottom: 2,
      marginLeft: Math.max(...names.map(textWidth)) + 12,
      marginRight: Math.max(...values.map(textWidth)) + 12,
      x: { axis: null, domain: [min, max > min ? max : 1] },
      y: { axis: null, grid: false, domain: [bars.length - 0.5, -0.5] },
      color: { type: 'identity' },
      marks: [
        plot.rect(bars, {
          x1: 0,
          x2: 'value',
          y1: (_, position) => position - 0.36,
          y2: (_, position) => position + 0.36,
          fill: (bar: Bar) => bar.colour ?? colour(bar.value < 0 ? 1 : 0),
        }),
        plot.text(bars, { y, text: names, frameAnchor: 'left', textAnchor: 'end', dx: -8 }),
        plot.text(bars, { y, text: values, x: (bar: Bar) => Math.max(0, bar.value), textAnchor: 'start', dx: 6 }),
      ],
    };
  });
}

export interface HistogramBin {
  from: number;
  to: number;
  count: number;
}

/** About `wanted` bins of a round width, from the least value to the greatest. */
export function binned(values: readonly number[], wanted = 24): HistogramBin[] {
  const [min, max] = extent(values);
  const rough = (max - min || Math.abs(max) || 1) / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const round = power * ([1, 2, 5].find((multiple) => multiple * power >= rough) ?? 10);
  const step = values.every(Number.isInteger) ? Math.max(1, round) : round;
  const first = Math.floor(min / step);
  const bins = Array.from({ length: Math.floor(max / step) - first + 1 }, (_, i) => ({
    from: (first + i) * step,
    to: (first + i + 1) * step,
    count: 0,
  }));
  for (const value of values) bins[Math.floor(value / step) - first].count++;
  return bins;
}

export function histogram(caption: Caption, bins: readonly HistogramBin[], xLabel: string, yLabel = 'Rows'): Html {
  return figure(caption, (plot, width) => {
    const inset = width / bins.length > 6 ? 0.5 : 0;
    const edges = { x1: 'from', x2: 'to', y1: 0, y2: 'count', insetLeft: inset, insetRight: inset };
    return {
      x: { label: fitted(xLabel, 340), ticks: Math.floor(width / 80) },
      y: { label: yLabel, nice: true },
      marks: [plot.rect(bins, { ...edges, fill: colour(0) })],
    };
  });
}
