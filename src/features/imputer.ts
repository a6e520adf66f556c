import { z } from 'zod';
import type { Notes } from '../core/context.js';
import { listOf } from '../core/errors.js';
import { defineFeature } from '../core/stage.js';
import { countBlanks, type NumberColumn } from '../core/table.js';
import { nameList } from '../core/validate.js';
import { mean, present, selectRank } from '../numeric/stats.js';
import { asNumbers, changeColumns, chosenNumbers, sameNames } from './columns.js';

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every number column.'),
  strategy: z
    .enum(['median', 'mean', 'mode'])
    .default('median')
    .describe('Of two middle values the median is the lower, as in Spark. Categorical columns always take the mode.'),
});

export interface ImputerState {
  columns: { name: string; fill: number }[];
}

const isNumber = (column: { kind: string }): boolean => column.kind === 'number';

/** Of equally frequent values, the smallest. */
function mode(values: Float64Array): number {
  values.sort();
  let best = { value: values[0], count: 0 };
  for (let start = 0, end = 0; start < values.length; start = end) {
    while (end < values.length && values[end] === values[start]) end++;
    if (end - start > best.count) best = { value: values[start], count: end - start };
  }
  return best.value;
}

function fillOf(column: NumberColumn, strategy: z.output<typeof options>['strategy']): number | undefined {
  const values = present(column.values);
  if (values.length === 0) return undefined;
  if (column.categories || strategy === 'mode') return mode(values);
  // The lower middle value, as in Spark, so that the fill is a value that occurs.
  return strategy === 'mean' ? mean(values) : selectRank(values, (values.length - 1) >> 1);
}

/** A column with no fill has no value in any training row. */
export function imputerState(
  chosen: readonly { name: string }[],
  fills: readonly (number | undefined)[],
  notes: Notes,
): ImputerState {
  const empty = chosen.filter((_, index) => fills[index] === undefined).map(({ name }) => name);
  if (empty.length) notes.warn(`No training row has a value in ${listOf(empty)}, so 0 is used. Add it to ignore.`);
  return { columns: chosen.map(({ name }, index) => ({ name, fill: fills[index] ?? 0 })) };
}

export const imputer = defineFeature({
  type: 'imputer',
  summary: 'Fills blanks with a value learned from the training rows.',
  options,

  plan(columns, { columns: names }) {
    chosenNumbers(columns, names, isNumber);
    return columns;
  },

  fit({ features }, { columns: names, strategy }, context): ImputerState {
    const chosen = chosenNumbers(features.columns, names, isNumber);
    const fills = chosen.map((column) => (column.indicatorOf ? 0 : fillOf(column, strategy)));
    return imputerState(chosen, fills, context);
  },

  load: (state) =>
    changeColumns(state.columns, (column, { name, fill }, notes: Notes) => {
      const count = countBlanks(column);
      if (count === 0) return column;
      notes.count({ step: 'imputer', what: 'blanks filled', column: name, count });
      const values = asNumbers(column).values.slice();
      for (let row = 0; row < values.length; row++) if (Number.isNaN(values[row])) values[row] = fill;
      return { ...asNumbers(column), values };
    }),

  sourcesOf: sameNames,
});
