import type { Notes } from '../../core/context.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import type { Column } from '../../core/table/table.js';
import { counting } from '../count-labels.js';
import type { IdUse } from '../values/profile.js';
import type { FieldValues } from './fields.js';

/** One field of a program's data, on its way to becoming a column. */
export interface GivenField {
  name: string;
  values: FieldValues;
  /** The `KINDS` among the values. */
  kinds: number;
  timezone: string;
  /** More texts that mean a blank. */
  blanks?: readonly string[];
  id?: IdUse;
  /** True if the experiment itself reads the column's texts as times. */
  isReadAsTime?: boolean;
  notes: Notes;
}

export interface BuiltColumn {
  column: Column;
  schema: ColumnSchema;
}

export const READ_STEP = 'read rows';

export function countChange({ name, notes }: GivenField, count: number, noun: string, change: string): void {
  if (count) notes.count({ step: READ_STEP, column: name, count, ...counting(noun, change) });
}
