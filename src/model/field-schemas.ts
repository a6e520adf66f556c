// JSON Schemas for the fields of rows and of predictions, as OpenAPI shows them.
import type { ColumnType } from '../core/table/columns.js';

export type FieldSchema = Record<string, unknown>;
export type FieldSchemas = Record<string, FieldSchema>;

/** A value of a column, which may be blank. */
export const COLUMN_FIELDS: Record<ColumnType, FieldSchema> = {
  integer: { type: ['number', 'null'] },
  number: { type: ['number', 'null'] },
  text: { type: ['string', 'null'] },
  boolean: { type: ['boolean', 'null'] },
  date: { type: ['string', 'null'], format: 'date' },
  timestamp: { type: ['string', 'null'], format: 'date-time' },
};
export const NUMBER_FIELD: FieldSchema = { type: 'number' };
export const ID_FIELD: FieldSchema = { type: ['number', 'string', 'null'] };

export const fieldsOf = (names: readonly string[], schema: FieldSchema): FieldSchemas =>
  Object.fromEntries(names.map((name) => [name, schema]));
