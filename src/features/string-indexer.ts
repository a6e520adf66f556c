import { z } from 'zod';
import type { Notes } from '../core/context.js';
import { AssayError, listOf } from '../core/errors.js';
import { defineFeature } from '../core/stage.js';
import { asText, type Column, type NumberColumn, type Table } from '../core/table.js';
import { nameList } from '../core/validate.js';
import { tally } from '../numeric/stats.js';
import { changeColumns, chosenColumns, isCategorical, sameNames } from './columns.js';
import { rowsWithoutBlanks } from './skip-blanks.js';

const ORDERS = ['frequencyDesc', 'frequencyAsc', 'alphabetAsc', 'alphabetDesc'] as const;
export type CategoryOrder = (typeof ORDERS)[number];

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every text column. A number column listed here becomes categorical.'),
  stringOrderType: z.enum(ORDERS).default('frequencyDesc').describe('Equal counts are ordered by their text.'),
  handleInvalid: z
    .enum(['keep', 'skip', 'error'])
    .default('keep')
    .describe(
      '`keep` scores unseen values; `skip` also leaves out training rows with a blank; `error` refuses unseen values.',
    ),
});

export interface IndexerState {
  /** A value becomes its position in `categories`; an unseen one becomes their count; a blank stays blank. */
  columns: { name: string; categories: string[] }[];
  refuseUnseen: boolean;
}

const isText = (column: { kind: string }): boolean => column.kind === 'text';

export function orderCategories(counts: readonly { value: string; count: number }[], order: CategoryOrder): string[] {
  // By UTF-8 bytes, as Spark orders text.
  const entries = counts.map((entry) => ({ ...entry, bytes: Buffer.from(entry.value) }));
  const byCount = { frequencyDesc: -1, frequencyAsc: 1, alphabetAsc: 0, alphabetDesc: 0 }[order];
  const byText = order === 'alphabetDesc' ? -1 : 1;
  entries.sort((a, b) => byCount * (a.count - b.count) || byText * Buffer.compare(a.bytes, b.bytes));
  return entries.map(({ value }) => value);
}

export function fitIndexer(columns: readonly Column[], order: CategoryOrder = 'frequencyDesc'): IndexerState {
  return {
    refuseUnseen: false,
    columns: columns
      .filter((column) => !isCategorical(column))
      .map((column) => {
        const { codes, levels } = asText(column);
        const counts = tally(codes, levels.length).map((count, code) => ({ value: levels[code], count }));
        const seen = counts.filter(({ count }) => count > 0);
        return { name: column.name, categories: orderCategories(seen, order) };
      }),
  };
}

export function loadIndexer(state: IndexerState): (table: Table, notes: Notes) => Table {
  const entries = state.columns.map((entry) => ({
    ...entry,
    positions: new Map(entry.categories.map((value, position) => [value, position])),
  }));
  return changeColumns(entries, (column, { name, categories, positions }, notes: Notes): NumberColumn => {
    const { codes, levels } = asText(column);
    const positionOfCode = levels.map((level) => positions.get(level) ?? categories.length);
    const values = new Float64Array(codes.length);
    let unseen = 0;
    for (let row = 0; row < codes.length; row++) {
      values[row] = codes[row] < 0 ? Number.NaN : positionOfCode[codes[row]];
      if (values[row] === categories.length) unseen++;
    }
    if (unseen && state.refuseUnseen) {
      const value = levels[codes[values.indexOf(categories.length)]];
      throw new AssayError('INVALID_DATA', `Column "${name}" holds "${value}", which training never saw.`, {
        hint: 'Set handleInvalid: keep on the string-indexer to score such rows.',
      });
    }
    if (unseen)
      notes.count({ step: 'string-indexer', what: 'values not seen in training', column: name, count: unseen });
    return { kind: 'number', name, values, categories };
  });
}

export const stringIndexer = defineFeature({
  type: 'string-indexer',
  summary: 'Numbers the values of each column, and marks the column as categorical.',
  options,

  plan(columns, { columns: names }) {
    const chosen = chosenColumns(columns, names, isText);
    return columns.map((column) =>
      chosen.includes(column) ? { ...column, kind: 'number', categorical: true } : column,
    );
  },

  keepRows(table, { columns, handleInvalid }, notes) {
    if (handleInvalid !== 'skip') return undefined;
    return rowsWithoutBlanks('string-indexer', chosenColumns(table.columns, columns, isText), table.rowCount, notes);
  },

  fit({ features }, { columns, stringOrderType, handleInvalid }): IndexerState {
    const state = fitIndexer(chosenColumns(features.columns, columns, isText), stringOrderType);
    return { ...state, refuseUnseen: handleInvalid === 'error' };
  },

  load: loadIndexer,
  sourcesOf: sameNames,

  describe: ({ columns }) => [
    {
      title: 'Categories',
      columns: ['column', 'count', 'in order'],
      rows: columns.map(({ name, categories }) => [name, categories.length, listOf(categories, 6)]),
    },
  ],
});
