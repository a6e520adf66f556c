import { z } from 'zod';
import type { Notes } from '../core/context.js';
import { raise } from '../core/context.js';
import { AssayError, type KeyPath } from '../core/errors.js';
import type { Awaitable, PlannedColumn } from '../core/stage/declaration.js';
import { defineFeature } from '../core/stage/feature.js';
import type { Binning } from '../core/stage/operations.js';
import { after, type TrainingRows } from '../core/stage/summaries.js';
import { findColumn } from '../core/table/columns.js';
import { nameList } from '../core/validate.js';
import { sum } from '../numeric/stats.js';
import { chosenNumbers, isContinuous } from './columns.js';
import { featureFinding } from './findings.js';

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
    .describe(
      'Where the edges between scores come from: quantiles, a preset, or your own edges for each column. A column with no edges uses quantiles.',
    ),
  levels: z.int().min(2).max(100).default(5).describe('The top score of a column that is scored by quantiles.'),
  lowerIsBetter: nameList
    .default([])
    .describe('Columns in which a smaller value gets a higher score. `recency` is always one of them.'),
});

interface Choice {
  name: string;
  lowerIsBetter: boolean;
  edges?: number[];
}

function chooseScored(columns: readonly PlannedColumn[], given: z.output<typeof options>): Choice[] {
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
 * Each edge is the smallest value that is better than its share of the rows, so equal values get one score. If the best
 * value is too common for that, it becomes the edge itself.
 */
function quantileEdges(rows: TrainingRows, choices: readonly Choice[], levels: number): Awaitable<number[][]> {
  const shares = Array.from({ length: levels - 1 }, (_, level) => (level + 1) / levels);
  const quantiles = rows.summarise(
    choices.map(({ name, lowerIsBetter }) => ({ kind: 'quantiles', column: name, shares, descending: lowerIsBetter })),
  );
  // A value that equals a quantile does not beat it, so it goes to the worse side.
  const binned = after(quantiles, (answers) =>
    rows.summarise(
      choices.map(({ name, lowerIsBetter }, at) => ({
        kind: 'bins',
        column: name,
        edges: turned(answers[at].values, lowerIsBetter),
        ties: lowerIsBetter ? 'above' : 'below',
      })),
    ),
  );
  return after(binned, (answers) =>
    choices.map(({ lowerIsBetter }, at) => {
      const bands = turned(answers[at].bins, lowerIsBetter).map(({ count, least, greatest }) =>
        lowerIsBetter ? { count, worst: greatest, best: least } : { count, worst: least, best: greatest },
      );
      const last = bands.findLast(({ count }) => count > 0);
      if (!last || bands[0].worst === last.best) return [];
      return shares.map((_, level) => bands.slice(level + 1).find(({ count }) => count > 0)?.worst ?? last.best);
    }),
  );
}

/** Converts between the order of the scores and ascending order. */
const turned = <T>(items: readonly T[], lowerIsBetter: boolean): T[] =>
  lowerIsBetter ? items.toReversed() : [...items];

const binningOf = ({ edges, lowerIsBetter }: ScoredColumn): Binning => ({
  edges: turned(edges, lowerIsBetter),
  ties: lowerIsBetter ? 'below' : 'above',
});

/** `counts` holds the number of rows at each score, from a score of 0. */
function warnIfCrowded(counts: readonly number[], column: ScoredColumn, fixed: boolean, notes: Notes): void {
  const rows = sum(counts);
  const most = Math.max(...counts);
  if (most === 0 || most < CROWDED_SHARE * rows) return;
  const advice = fixed
    ? 'The bands do not fit this data: use `bands: quantiles`, or edges of your own.'
    : 'Most rows have the same value, so this score tells few of them apart.';
  const share = Math.floor((100 * most) / rows);
  raise(
    notes,
    featureFinding(
      'fit.crowded-band',
      `${share}% of the rows land in one band of "${column.name}", score ${counts.indexOf(most)}. ${advice}`,
      { columns: [column.name] },
    ),
  );
}

export const score = defineFeature({
  type: 'score',
  summary: 'Turns measures into scores from 1 to 5, by quantiles or by fixed bands.',
  options,

  plan(columns, given) {
    chooseScored(columns, given);
    return columns;
  },

  learn(rows, given, context) {
    const choices = chooseScored(rows.columns, given);
    const open = choices.filter(({ edges }) => !edges);
    return after(quantileEdges(rows, open, given.levels), (learned) => {
      const columns = choices.map((choice): ScoredColumn => {
        const { name, lowerIsBetter, edges } = choice;
        const fixed = edges?.toSorted((a, b) => (lowerIsBetter ? b - a : a - b));
        return { name, lowerIsBetter, edges: fixed ?? learned[open.indexOf(choice)] };
      });
      const bands = rows.summarise(
        columns.map((column) => ({ kind: 'bins', column: column.name, ...binningOf(column) })),
      );
      return after(bands, (answers): ScoreState => {
        for (const [at, column] of columns.entries()) {
          const counts = turned(answers[at].bins, column.lowerIsBetter).map(({ count }) => count);
          warnIfCrowded([0, ...counts], column, choices[at].edges !== undefined, context);
        }
        return { columns };
      });
    });
  },

  operations: ({ columns }: ScoreState) => [
    {
      kind: 'bucket',
      columns: columns.map((column) => {
        const scores = Array.from({ length: column.edges.length + 1 }, (_, band) => band + 1);
        return { name: column.name, ...binningOf(column), values: turned(scores, column.lowerIsBetter) };
      }),
    },
  ],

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
