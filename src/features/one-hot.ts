import { z } from 'zod';
import { SILENT } from '../core/context.js';
import { defineFeature } from '../core/stage.js';
import { countBlanks, type NumberColumn, tableOf } from '../core/table.js';
import { nameList } from '../core/validate.js';
import { tally } from '../numeric/stats.js';
import { asNumbers, changeColumns, chosenColumns, isCategorical } from './columns.js';
import { fitIndexer, type IndexerState, loadIndexer } from './string-indexer.js';

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every text or indexed column.'),
  dropLast: z
    .boolean()
    .optional()
    .describe('Left out: the most frequent category is all zeros. True: the last one is, as in Spark. False: none is.'),
  maxCategories: z.int().min(2).default(100).describe('Rarer categories than these are all zeros, and counted.'),
});
type Options = z.output<typeof options>;

export interface OneHotColumn {
  name: string;
  /** Each is 1 where the column holds that category position; position -1 stands for a blank. */
  indicators: { name: string; position: number }[];
}

export interface OneHotState {
  /** Applied first, for the columns that were not yet indexed. */
  indexer: IndexerState;
  columns: OneHotColumn[];
}

const byDefault = (column: Parameters<typeof isCategorical>[0]): boolean =>
  column.kind === 'text' || isCategorical(column);

/** The indicators of a column, from the training count of each category and of blanks. */
export function chooseIndicators(
  column: { name: string; categories: readonly string[]; counts: readonly number[]; blanks: number },
  { dropLast, maxCategories }: Options,
): OneHotColumn & { rareRows: number } {
  const { name, categories, counts, blanks } = column;
  const byCount = counts.map((_, position) => position).sort((a, b) => counts[b] - counts[a]);
  const reference = dropLast === undefined ? byCount[0] : dropLast ? categories.length - 1 : undefined;
  const kept = byCount.slice(0, maxCategories).filter((position) => position !== reference);
  const indicators = kept
    .sort((a, b) => a - b)
    .map((position) => ({ name: `${name}=${categories[position]}`, position }));
  if (blanks) indicators.push({ name: `${name} is blank`, position: -1 });
  return {
    name,
    indicators,
    rareRows: byCount.slice(maxCategories).reduce((rows, position) => rows + counts[position], 0),
  };
}

export const oneHot = defineFeature({
  type: 'one-hot',
  summary: 'Turns each category into a column of zeros and ones, named `column=value`.',
  options,

  plan(columns, { columns: names }) {
    const chosen = chosenColumns(columns, names, byDefault);
    return columns.map((column) => (chosen.includes(column) ? { name: column.name, kind: 'number' } : column));
  },

  fit({ features }, settings, context): OneHotState {
    const chosen = chosenColumns(features.columns, settings.columns, byDefault);
    const indexer = fitIndexer(chosen);
    const columns = loadIndexer(indexer)(tableOf(chosen), SILENT).columns.map((column) => {
      const { name, values, categories = [] } = asNumbers(column);
      const counts = tally(values, categories.length);
      const { indicators, rareRows } = chooseIndicators(
        { name, categories, counts, blanks: countBlanks(column) },
        settings,
      );
      context.count({ step: 'one-hot', what: 'training values too rare for a column', column: name, count: rareRows });
      return { name, indicators };
    });
    return { indexer, columns };
  },

  load(state) {
    const index = loadIndexer(state.indexer);
    const entries = state.columns.map((entry) => ({
      ...entry,
      slots: new Map(entry.indicators.map(({ position }, slot) => [position, slot])),
    }));
    const expand = changeColumns(entries, (column, { name, indicators, slots }): NumberColumn[] => {
      const { values } = asNumbers(column);
      const arrays = indicators.map(() => new Float64Array(values.length));
      for (let row = 0; row < values.length; row++) {
        const slot = slots.get(Number.isNaN(values[row]) ? -1 : values[row] | 0);
        if (slot !== undefined) arrays[slot][row] = 1;
      }
      return arrays.map((ones, slot) => ({
        kind: 'number',
        name: indicators[slot].name,
        values: ones,
        indicatorOf: name,
      }));
    });
    return (table, notes) => expand(index(table, notes), undefined);
  },

  sourcesOf({ columns }, outputs) {
    const sourceOf = new Map(columns.flatMap(({ name, indicators }) => indicators.map((one) => [one.name, name])));
    return outputs.map((output) => sourceOf.get(output) ?? output);
  },
});
