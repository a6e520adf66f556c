// Draws the sections that checks describe. It knows no check by name.

import { counted } from '../core/errors.js';
import type { SectionChart } from '../core/stage/section.js';
import type { CheckSections, Point } from '../runs/store/details.js';
import type { RunChart, RunSection, RunTable } from '../runs/store/run-section.js';
import { barChart, fitted, type XyChart, xyChart } from './charts.js';
import { colour } from './figure.js';
import { type Content, foldedIfLong, html, note, panel, panels, section, table, withCode } from './html.js';
import { intervalChart } from './interval-chart.js';
import { shareText } from './wording.js';

const NAMED_AXIS_PIXELS = 420;

function xScaleOf({ x: label, logX, xNames }: Extract<SectionChart, { kind: 'line' }>): XyChart['x'] {
  if (!xNames) return { label, ...(logX && { type: 'log', tickFormat: '~g' }) };
  const tickFormat = (at: number): string => fitted(xNames[at], NAMED_AXIS_PIXELS / xNames.length);
  return { label, domain: [-0.5, xNames.length - 0.5], ticks: [...xNames.keys()], tickFormat };
}

function drawChart(chart: RunChart): Content {
  const caption = { title: chart.title, note: chart.note };
  const ticksOf = (axis: 'x' | 'y'): { tickFormat?(value: number): string } =>
    chart.percent?.includes(axis) ? { tickFormat: shareText } : {};
  if (chart.kind === 'bar') return chart.bars.length > 0 && barChart(caption, chart.bars);
  if (chart.kind === 'interval') {
    const estimates = chart.estimates.map(({ isMarked, ...one }) => ({ ...one, colour: colour(isMarked ? 1 : 0) }));
    return estimates.length > 0 && intervalChart({ ...caption, ...ticksOf('x') }, chart.x, estimates, chart.markX);
  }
  const series = chart.series
    .filter(({ points }) => points.length > 0)
    .map(({ name, points, dots }, at) => ({
      name,
      colour: colour(at),
      points: points.map(([x, y]): Point => [x, y]),
      style: dots ? ('dots' as const) : dots === false || points.length > 30 ? undefined : ('marked-line' as const),
    }));
  return (
    series.length > 0 &&
    xyChart({
      ...caption,
      x: { ...xScaleOf(chart), ...ticksOf('x') },
      y: { label: chart.y, nice: true, ...ticksOf('y') },
      series,
      guideAtX: chart.markX,
      guideAtY: chart.markY,
      named: chart.marks,
    })
  );
}

function drawTable({ title, note: explanation, columns, rows, isFolded }: RunTable): Content {
  const whole = table(columns, rows);
  if (isFolded)
    return html`<details><summary>${title ?? `All ${counted(rows.length, 'row')}`}</summary>${whole}</details>`;
  const shown = foldedIfLong(rows.length, 'row', whole);
  return title === undefined ? shown : panels(panel(title, explanation && withCode(explanation), shown, true));
}

export const drawSection = ({ title, text, charts = [], tables = [], notes = [] }: RunSection): Content =>
  section(
    title,
    text && html`<p>${withCode(text)}</p>`,
    panels(charts.map(drawChart)),
    tables.map(drawTable),
    notes.map((one) => note(withCode(one))),
  );

export const checkSections = (checks: readonly CheckSections[] = []): Content =>
  checks.flatMap(({ sections }) => sections.map(drawSection));
