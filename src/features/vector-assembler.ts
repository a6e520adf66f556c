import { z } from 'zod';
import { defineFeature } from '../core/stage/feature.js';
import { nameList } from '../core/validate.js';
import { chosenColumns } from './columns.js';

const options = z.strictObject({
  columns: nameList.optional().describe('Default: every column but dates. A date listed here becomes days since 1970.'),
  handleInvalid: z
    .enum(['keep', 'skip', 'error'])
    .default('keep')
    .describe('What to do with a training row that has a blank. Held-out and new rows are always scored.'),
});

export interface AssemblerState {
  columns: string[];
}

export const isNotTime = ({ kind }: { kind: string }): boolean => kind === 'number' || kind === 'text';

export const vectorAssembler = defineFeature({
  type: 'vector-assembler',
  sharesNumbers: true,
  summary: 'Chooses the features and their order. The model still gets their names, and knows which are categorical.',
  options,

  plan: (columns, { columns: names }) =>
    chosenColumns(columns, names, isNotTime).map((column) =>
      isNotTime(column) ? column : { ...column, kind: 'number' },
    ),

  blankRule: (columns, { columns: names, handleInvalid: action }) =>
    action === 'keep'
      ? undefined
      : { action, columns: chosenColumns(columns, names, isNotTime).map(({ name }) => name) },

  learn: (rows, { columns }): AssemblerState => ({
    columns: chosenColumns(rows.columns, columns, isNotTime).map(({ name }) => name),
  }),

  operations: ({ columns }) => [{ kind: 'select', columns }],
});
