import { z } from 'zod';
import { listOf } from '../core/errors.js';
import type { Awaitable } from '../core/stage/declaration.js';
import { defineFeature } from '../core/stage/feature.js';
import type { ColumnOperation } from '../core/stage/operations.js';
import { after, type TrainingColumn, type TrainingRows } from '../core/stage/summaries.js';
import { compareBytes, toUtf8 } from '../core/system/bytes.js';
import { nameList } from '../core/validate.js';
import { chosenColumns, isCategorical } from './columns.js';

const ORDERS = ['frequencyDesc', 'frequencyAsc', 'alphabetAsc', 'alphabetDesc'] as const;
type CategoryOrder = (typeof ORDERS)[number];

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every text column. A number column listed here becomes categorical.'),
  stringOrderType: z
    .enum(ORDERS)
    .default('frequencyDesc')
    .describe('The order of the numbers. Values that are equally frequent are ordered by their text.'),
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

export const isText = (column: { kind: string }): boolean => column.kind === 'text';

export function orderCategories(counts: readonly { value: string; count: number }[], order: CategoryOrder): string[] {
  // By UTF-8 bytes, as Spark orders text.
  const entries = counts.map((entry) => ({ value: entry.value, count: entry.count, bytes: toUtf8(entry.value) }));
  const byCount = { frequencyDesc: -1, frequencyAsc: 1, alphabetAsc: 0, alphabetDesc: 0 }[order];
  const byText = order === 'alphabetDesc' ? -1 : 1;
  entries.sort((a, b) => byCount * (a.count - b.count) || byText * compareBytes(a.bytes, b.bytes));
  return entries.map(({ value }) => value);
}

export function learnIndexer(
  rows: TrainingRows,
  columns: readonly TrainingColumn[],
  order: CategoryOrder = 'frequencyDesc',
): Awaitable<IndexerState> {
  const fresh = columns.filter((column) => !isCategorical(column));
  return after(rows.summarise(fresh.map(({ name }) => ({ kind: 'categories', column: name }))), (answers) => ({
    refuseUnseen: false,
    columns: fresh.map(({ name }, at) => ({ name, categories: orderCategories(answers[at].categories, order) })),
  }));
}

export const indexing = ({ columns, refuseUnseen }: IndexerState): ColumnOperation => ({
  kind: 'lookup',
  columns,
  refuseUnseen,
  countedAs: 'string-indexer',
});

export const stringIndexer = defineFeature({
  type: 'string-indexer',
  sharesNumbers: true,
  summary: 'Numbers the values of each column, and marks the column as categorical.',
  options,

  plan(columns, { columns: names }) {
    const chosen = chosenColumns(columns, names, isText);
    return columns.map((column) =>
      chosen.includes(column) ? { ...column, kind: 'number', categorical: true } : column,
    );
  },

  blankRule: (columns, { columns: names, handleInvalid }) =>
    handleInvalid === 'skip'
      ? { action: 'skip', columns: chosenColumns(columns, names, isText).map(({ name }) => name) }
      : undefined,

  learn: (rows, { columns, stringOrderType, handleInvalid }) =>
    after(
      learnIndexer(rows, chosenColumns(rows.columns, columns, isText), stringOrderType),
      (state): IndexerState => ({ ...state, refuseUnseen: handleInvalid === 'error' }),
    ),

  operations: (state: IndexerState) => [indexing(state)],

  describe: ({ columns }) => [
    {
      title: 'Categories',
      columns: ['column', 'count', 'in order'],
      rows: columns.map(({ name, categories }) => [name, categories.length, listOf(categories, 6)]),
    },
  ],
});
