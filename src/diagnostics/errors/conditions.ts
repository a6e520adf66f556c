// The conditions on one column that a slice can be made of, and the bins by which the search reads them.
import { type Column, cellAt, type TextColumn } from '../../core/table/table.js';
import { tally } from '../../numeric/stats.js';
import { edgesOf } from './edges.js';

/** A slice has at least this many rows, and so has the rest. */
export const MIN_ROWS = 20;
export const MAX_CATEGORIES = 50;
/** The edges are chosen from about this many values. */
const EDGE_SAMPLE = 300;

/** A range holds `from` but not `below`. */
export type Range = Record<'from' | 'below', number | undefined>;

export type Condition = { column: string } & ({ is: string | number | null } | Range);

/** The bins from the first number up to, but not including, the second. */
export type Span = readonly [from: number, to: number];

export interface BinnedColumn {
  source: Column;
  /** Each row's bin. The last bin holds the blanks. */
  bins: Uint8Array;
  binCount: number;
  /** The values at which the bins after the first start. Text has none. */
  edges: Float64Array;
  /** The spans that are tried alone. */
  spans: Span[];
  /** The spans that are tried together with one of another column. */
  pairSpans: Span[];
  /** True if some categories with enough rows are not tried. */
  isCapped: boolean;
  conditionOf(span: Span): Condition;
}

function binCategories(source: TextColumn): BinnedColumn {
  const { name: column, codes, levels } = source;
  const sizes = tally(codes, levels.length);
  const common: number[] = [];
  for (let code = 0; code < sizes.length; code++) if (sizes[code] >= MIN_ROWS) common.push(code);
  common.sort((a, b) => sizes[b] - sizes[a] || (levels[a] < levels[b] ? -1 : 1));
  const tried = common.slice(0, MAX_CATEGORIES);
  const [other, blank] = [tried.length, tried.length + 1];
  const binOf = new Uint8Array(levels.length).fill(other);
  for (const [bin, code] of tried.entries()) binOf[code] = bin;
  const bins = new Uint8Array(codes.length);
  for (let row = 0; row < bins.length; row++) bins[row] = codes[row] < 0 ? blank : binOf[codes[row]];
  const spans = [...tried.keys(), ...(bins.includes(blank) ? [blank] : [])].map((bin): Span => [bin, bin + 1]);
  return {
    source,
    bins,
    binCount: blank + 1,
    edges: new Float64Array(),
    spans,
    pairSpans: spans,
    isCapped: common.length > tried.length,
    conditionOf: ([bin]) => ({ column, is: bin === blank ? null : levels[tried[bin]] }),
  };
}

function fillBins(bins: Uint8Array, values: Float64Array, edges: Float64Array): void {
  for (let row = 0; row < bins.length; row++) {
    const value = values[row];
    let bin = Number.isNaN(value) ? edges.length + 1 : 0;
    // There are few edges, and counting them has no branch for the processor to guess wrong.
    for (let edge = 0; edge < edges.length; edge++) bin += +(value >= edges[edge]);
    bins[row] = bin;
  }
}

function binRanges(source: Exclude<Column, TextColumn>): BinnedColumn {
  const { name: column, values } = source;
  const sample: number[] = [];
  // Steps of the golden ratio cannot fall in with a cycle in the rows, as even steps can.
  for (let at = 0; at < Math.min(values.length, EDGE_SAMPLE); at++) {
    const value = values[values.length <= EDGE_SAMPLE ? at : Math.floor(((at * 0.6180339887) % 1) * values.length)];
    if (Number.isFinite(value)) sample.push(value);
  }
  const edges = Float64Array.from(edgesOf(Float64Array.from(sample).sort(), source.kind !== 'number'));
  const blank = edges.length + 1;
  const bins = new Uint8Array(values.length);
  fillBins(bins, values, edges);
  const spans: Span[] = bins.includes(blank) ? [[blank, blank + 1]] : [];
  for (let from = 0; from < blank; from++)
    for (let to = from + 1; to <= blank; to++) if (to - from < blank || spans[0]?.[0] === blank) spans.push([from, to]);
  return {
    source,
    bins,
    binCount: blank + 1,
    edges,
    spans,
    // With few bins, each may be a code that stands for a category.
    pairSpans: spans.filter(([from, to]) => from === 0 || to >= blank || (blank <= 7 && to === from + 1)),
    isCapped: false,
    conditionOf([from, to]) {
      if (from === blank) return { column, is: null };
      const isInside = (row: number): boolean => bins[row] >= from && bins[row] < to;
      const first = values.find((_, row) => isInside(row)) as number;
      const isOneValue = !values.some((value, row) => value !== first && isInside(row));
      return isOneValue ? { column, is: first } : { column, from: edges[from - 1], below: edges[to - 1] };
    },
  };
}

export const binColumn = (column: Column): BinnedColumn =>
  column.kind === 'text' ? binCategories(column) : binRanges(column);

/** Gives a test of whether a row of the column meets the condition. */
export function testOf(condition: Condition, column: Column): (row: number) => boolean {
  if (column.kind === 'text') {
    const { is } = condition as { is: string | null };
    const code = is === null ? -1 : column.levels.indexOf(is);
    return is !== null && code < 0 ? () => false : (row) => column.codes[row] === code;
  }
  const { values } = column;
  if ('is' in condition)
    return (row) => (condition.is === null ? Number.isNaN(values[row]) : values[row] === condition.is);
  const { from = Number.NEGATIVE_INFINITY, below } = condition;
  return (row) => values[row] >= from && (below === undefined || values[row] < below);
}

/** Such as `region = north`, `20 <= age < 30` or `income is blank`. */
export function describeCondition(condition: Condition, column: Column): string {
  const { name } = column;
  const spelled = (value: string | number): string =>
    column.kind === 'text' || typeof value === 'string'
      ? String(value)
      : String(cellAt({ kind: column.kind, name, values: Float64Array.of(value) }, 0)).replace('T00:00:00', '');
  if ('is' in condition) return condition.is === null ? `${name} is blank` : `${name} = ${spelled(condition.is)}`;
  const { from, below } = condition;
  if (below === undefined) return from === undefined ? `${name} is not blank` : `${name} >= ${spelled(from)}`;
  return `${from === undefined ? '' : `${spelled(from)} <= `}${name} < ${spelled(below)}`;
}
