import { z } from 'zod';
import { findColumn } from '../core/columns.js';
import type { Notes } from '../core/context.js';
import { AssayError, type KeyPath } from '../core/errors.js';
import { defineFeature, type PlannedColumn } from '../core/stage.js';
import { type Column, numberColumn } from '../core/table.js';
import { nameList } from '../core/validate.js';
import { countBelow, present, sum, tally } from '../numeric/stats.js';
import { asNumbers, changeColumns, chosenNumbers, isContinuous, sameNames } from './columns.js';

/** A value scores 1, plus 1 for each edge that it reaches: `>=`, or `<=` when lower is better. Blanks stay blank. */
export interface ScoredColumn {
  name: string;
  lowerIsBetter: boolean;
  /** The edges of scores 2, 3 and so on. Equal edges skip a score. */
  edges: number[];
}

export interface ScoreState {
  columns: ScoredColumn[];
}

const PRESETS: Record<string, Record<string, number[]>> = {
  rfm: { recency: [3, 6, 9, 15], frequency: [200, 150, 100, 50], monetary: [200_000, 100_000, 50_000, 10_000] },
  rfe: { recency: [15, 30, 45, 60], frequency: [400, 300, 200, 100], engagement: [250, 200, 150, 50] },
};
const CROWDED_SHARE = 0.9;

export const isRecency = (name: string): boolean => name.trim().toLowerCase() === 'recency';

const edgeList = z
  .array(z.number())
  .min(1)
  .max(99)
  .refine((edges) => new Set(edges).size === edges.length, 'Each edge must be different.');

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every number column that is not categorical.'),
  bands: z
    .union([z.enum(['quantiles', 'rfm', 'rfe']), z.record(z.string(), edgeList)])
    .default('quantiles')
    .describe('Learned edges, a preset, or edges by column; a column without edges takes quantiles.'),
  levels: z.int().min(2).max(100).default(5).describe('The top score of a column that is scored by quantiles.'),
  lowerIsBetter: nameList.default([]).describe('Columns that score high when small, as `recency` always does.'),
});

interface Choice {
  name: string;
  lowerIsBetter: boolean;
  edges?: number[];
}

export function chooseScored(columns: readonly (PlannedColumn | Column)[], given: z.output<typeof options>): Choice[] {
  const numberNamed = (name: string, path: KeyPath): string => {
    const column = findColumn(columns, name, path);
    if (column.kind === 'number') return column.name;
    throw new AssayError('INVALID_EXPERIMENT', `"${column.name}" holds ${column.kind}, and only numbers are scored.`, {
      path,
    });
  };
  const bands = typeof given.bands === 'string' ? (PRESETS[given.bands] ?? {}) : given.bands;
  const edges = new Map(Object.entries(bands).map(([name, list]) => [numberNamed(name, ['bands']), list]));
  const lower = given.lowerIsBetter.map((name) => numberNamed(name, ['lowerIsBetter']));
  const listed = chosenNumbers(columns, given.columns, isContinuous).map(({ name }) => name);
  return [...new Set([...listed, ...edges.keys(), ...lower])].map((name) => ({
    name,
    lowerIsBetter: isRecency(name) || lower.includes(name),
    edges: edges.get(name),
  }));
}

/**
 * Each edge is the least value that beats its share of the rows, so equal values fall on one side of it.
 * Where the best value is too common to beat that share, it is the edge itself.
 */
function quantileEdges(values: Float64Array, levels: number): number[] {
  const sorted = present(values).sort();
  const best = sorted[sorted.length - 1];
  if (sorted[0] === best) return [];
  return Array.from({ length: levels - 1 }, (_, level) => {
    let above = Math.ceil(((level + 1) * sorted.length) / levels);
    while (above < sorted.length && sorted[above] === sorted[above - 1]) above++;
    return sorted[above] ?? best;
  });
}

function scoreValues(values: Float64Array, { edges, lowerIsBetter }: ScoredColumn): Float64Array {
  const sign = lowerIsBetter ? 1 : -1;
  const fromBest = Float64Array.from(edges, (edge) => sign * edge).reverse();
  const scores = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    scores[row] = Number.isNaN(values[row]) ? Number.NaN : edges.length + 1 - countBelow(fromBest, sign * values[row]);
  }
  return scores;
}

/** `counts` holds the number of rows at each score, from a score of 0. */
export function warnIfCrowded(counts: readonly number[], column: ScoredColumn, fixed: boolean, notes: Notes): void {
  const rows = sum(counts);
  const most = Math.max(...counts);
  if (most === 0 || most < CROWDED_SHARE * rows) return;
  const advice = fixed
    ? 'The bands do not fit this data: use `bands: quantiles`, or edges of your own.'
    : 'Most rows have the same value, so it separates few of them.';
  const share = Math.floor((100 * most) / rows);
  notes.warn(`${share}% of the rows land in one band of "${column.name}", score ${counts.indexOf(most)}. ${advice}`);
}

export const score = defineFeature({
  type: 'score',
  summary: 'Turns measures into scores from 1 to 5, by quantiles or by fixed bands.',
  options,

  plan(columns, given) {
    chooseScored(columns, given);
    return columns;
  },

  fit({ features }, given, context): ScoreState {
    const columns = chooseScored(features.columns, given).map(({ name, lowerIsBetter, edges: fixed }) => {
      const { values } = asNumbers(findColumn(features.columns, name));
      // Negated where lower is better, so that greater is always better.
      const oriented = (value: number): number => (lowerIsBetter ? 0 - value : value);
      const ascending = fixed?.map(oriented).sort((a, b) => a - b) ?? quantileEdges(values.map(oriented), given.levels);
      const column = { name, lowerIsBetter, edges: ascending.map(oriented) };
      const counts = tally(present(scoreValues(values, column)), column.edges.length + 2);
      warnIfCrowded(counts, column, fixed !== undefined, context);
      return column;
    });
    return { columns };
  },

  load: (state: ScoreState) =>
    changeColumns(state.columns, (column, scored) =>
      numberColumn(column.name, scoreValues(asNumbers(column).values, scored)),
    ),

  sourcesOf: sameNames,

  describe({ columns }: ScoreState) {
    const top = Math.max(1, ...columns.map(({ edges }) => edges.length + 1));
    const scores = Array.from({ length: top }, (_, index) => top - index);
    const band = ({ edges, lowerIsBetter }: ScoredColumn, value: number): string | null => {
      if (value === 1) return edges.length ? `${lowerIsBetter ? '>' : '<'} ${edges[0]}` : 'all';
      const edge = edges[value - 2];
      return edge === undefined || edge === edges[value - 1] ? null : `${lowerIsBetter ? '≤' : '≥'} ${edge}`;
    };
    return [
      {
        title: 'Score edges',
        columns: ['column', ...scores.map((value) => `score ${value}`)],
        rows: columns.map((column) => [column.name, ...scores.map((value) => band(column, value))]),
      },
    ];
  },
});
