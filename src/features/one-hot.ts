import { z } from 'zod';
import { defineFeature } from '../core/stage/feature.js';
import { after } from '../core/stage/summaries.js';
import { nameList } from '../core/validate.js';
import { chosenColumns, isCategorical } from './columns.js';
import { type IndexerState, indexing, orderCategories } from './string-indexer.js';

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every text or indexed column.'),
  dropLast: z
    .boolean()
    .optional()
    .describe(
      'Which category gets no column, and so is all zeros. Default: the most frequent one. True: the last one, as in Spark. False: every category gets a column.',
    ),
  maxCategories: z
    .int()
    .min(2)
    .default(100)
    .describe('How many of the commonest categories get a column. Rarer ones are all zeros, and the run counts them.'),
});
type Options = z.output<typeof options>;

interface OneHotColumn {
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
function chooseIndicators(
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

  learn(rows, settings, context) {
    const chosen = chosenColumns(rows.columns, settings.columns, byDefault);
    return after(
      rows.summarise(chosen.map(({ name }) => ({ kind: 'categories', column: name }))),
      (answers): OneHotState => {
        const indexer: IndexerState = { refuseUnseen: false, columns: [] };
        const columns = chosen.map(({ name, categories: known }, at) => {
          const { categories: found, blanks } = answers[at];
          const categories = known ? [...known] : orderCategories(found, 'frequencyDesc');
          if (!known) indexer.columns.push({ name, categories });
          const countOf = new Map(found.map(({ value, count }) => [value, count]));
          const counts = categories.map((category, position) => countOf.get(known ? String(position) : category) ?? 0);
          const { indicators, rareRows } = chooseIndicators(
            { name, categories, counts, blanks: blanks.count },
            settings,
          );
          // Weights can be fractions of a row.
          const count = Math.ceil(rareRows);
          context.count({
            step: 'one-hot',
            what: 'training values too rare for a column',
            one: 'training value too rare for a column',
            column: name,
            count,
          });
          return { name, indicators };
        });
        return { indexer, columns };
      },
    );
  },

  operations: ({ indexer, columns }) => [indexing(indexer), { kind: 'indicator', columns }],
});
