// The sections of a two-class report that say what drives the score: bins, points, contributions and effects.
import { counted } from '../../core/errors.js';
import type { ColumnEffect } from '../../model/explain/effects.js';
import type { BinRow } from '../../model/explain/points-table.js';
import { sum } from '../../numeric/stats.js';
import type { Point } from '../../runs/store/details.js';
import type { Review } from '../../runs/store/review.js';
import { barChart, xyChart } from '../charts.js';
import { colour } from '../figure.js';
import {
  type Content,
  foldedOnPhone,
  type Html,
  html,
  meter,
  note,
  panel,
  panels,
  section,
  table,
  withBelow,
} from '../html.js';
import { amount, grouped, percent, rounded, signed } from '../wording.js';
import { termsOf, type Words } from './words.js';

const MAX_BARS = 15;
const MAX_BINS = 40;
/** An even number, so that the rest start a row of their own on a wide screen. */
const OPEN_ON_PHONE = 2;

function binsPanel(column: string, all: readonly BinRow[], highestRate: number, words: Words): Html {
  const hasPoints = all[0].points !== null;
  const lines = all
    .slice(0, MAX_BINS)
    .map(({ bin, rows, badRate, woe, iv, points, pooled }) => [
      pooled
        ? withBelow(bin, `${grouped(pooled.categories)} rare categories, ${percent(pooled.rows / rows)} of the bin`)
        : bin,
      ...(points === null ? [] : [html`<b>${points.toFixed(2)}</b>`]),
      amount(rows),
      badRate === null ? null : meter(percent(badRate), badRate / highestRate),
      woe.toFixed(3),
      iv.toFixed(4),
    ]);
  const rest =
    all.length > MAX_BINS
      ? ` The first ${MAX_BINS} of ${grouped(all.length)} bins; the run's scorecard.csv has all.`
      : '';
  const columns = ['Bin', ...(hasPoints ? ['Points'] : []), words.unit, termsOf(words).rate, 'WOE', 'IV'];
  return panel(
    column,
    `Information value ${rounded(sum(all.map(({ iv }) => iv)))}.${rest}`,
    html`<div class="dense bins">${table(columns, lines, { staysWhole: true })}</div>`,
  );
}

export function binsSection({ bins = [] }: Review, words: Words): Content {
  if (bins.length === 0) return null;
  const hasPoints = bins[0].points !== null;
  const highestRate = bins.reduce((highest, { badRate }) => Math.max(highest, badRate ?? 0), 0) || 1;
  const columns = [...new Set(bins.map(({ column }) => column))];
  const binsOf = (name: string): BinRow[] => bins.filter(({ column }) => column === name);
  const tables = columns.map((column) => binsPanel(column, binsOf(column), highestRate, words));
  return section(
    hasPoints ? 'The scorecard' : 'The bins of each column',
    note([
      hasPoints &&
        "Add up a row's points, one bin from each column, for its score: more points mean less risk. The run's scorecard.csv has them unrounded. ",
      'Counts are of training rows. (a, b] holds the numbers above a, up to and including b; (other) holds any category that is not named. ',
      bins.some(({ pooled }) => pooled) &&
        '(pooled) marks a bin with rare categories that have too few rows to be told apart, and were placed by their joint risk. ',
      `WOE, the weight of evidence, is ln(the bin's share of the other rows / its share of the rows with ${words.positive}). IV, the information value, is how much a bin or a column separates the two.`,
    ]),
    panels(tables.slice(0, OPEN_ON_PHONE)),
    foldedOnPhone(counted(tables.length - OPEN_ON_PHONE, 'more column'), panels(tables.slice(OPEN_ON_PHONE))),
  );
}

function effectChart({ column, curve = [] }: ColumnEffect): Html {
  const points = curve.flatMap(({ value, effect }): Point[] => (typeof value === 'number' ? [[value, effect]] : []));
  const title = `Effect of ${column}`;
  if (points.length < 2) {
    const bars = curve.map(({ value, effect }) => ({
      name: String(value ?? '(blank)'),
      value: effect,
      text: signed(effect),
      colour: colour(effect > 0 ? 1 : 0),
    }));
    return barChart({ title }, bars);
  }
  const blank = curve.find(({ value }) => value === null);
  return xyChart({
    title,
    note: blank && `A blank: ${signed(blank.effect)}.`,
    x: { label: column },
    y: { label: 'Contribution', nice: true },
    series: [{ name: column, colour: colour(0), points, style: 'marked-line' }],
    guide: [points[0], points[points.length - 1]].map(([x]): Point => [x, 0]),
  });
}

export function effectsSection({ effects }: Review, { positive, hasFolds }: Words): Content {
  if (!effects?.columns.length) return null;
  const { rows, columns } = effects;
  const scope = columns.length > MAX_BARS ? ` The ${MAX_BARS} largest of ${grouped(columns.length)}.` : '';
  return section(
    'What drives the score',
    note(
      `Exact contributions for ${grouped(rows)} held-out rows${hasFolds ? ' of the first fold' : ''}, measured from their mean. They are in log-odds, or for a forest or a single tree in probability. Above zero, a value pushes toward ${positive}.`,
    ),
    panels(
      barChart(
        {
          title: 'Mean size of each contribution',
          note: `How far each column moves a row's score, on average.${scope}`,
          wide: true,
        },
        columns.slice(0, MAX_BARS).map(({ column, size }) => ({ name: column, value: size })),
      ),
    ),
    foldedOnPhone('The effect of each column', panels(columns.filter(({ curve }) => curve).map(effectChart))),
  );
}
