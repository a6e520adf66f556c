// Converts a table's values to what `predict` would read from a file. A column's stored type is known only when the
// query runs.
import type { ColumnType } from '../../core/table/columns.js';
import { cases, double } from './expressions.js';

const isStoredAs = (value: string, ...types: string[]): string =>
  `lower(typeof(${value})) IN (${types.map((type) => `'${type}'`).join(', ')})`;

/** NaN and infinity are blanks. */
const finite = (value: string): string =>
  cases([[`abs(${value}) < ${double(Number.POSITIVE_INFINITY)}`, value]], 'NULL');

/** Casts through text, so that a FLOAT 0.1 becomes exactly the DOUBLE 0.1. */
const floatAsDouble = (value: string): string => `CAST(CAST(${value} AS STRING) AS DOUBLE)`;

/** Undefined for a type that needs no conversion. */
export function storedValue(value: string, type: ColumnType): string | undefined {
  const text = `CAST(${value} AS STRING)`;
  if (type === 'number')
    return finite(cases([[isStoredAs(value, 'float'), floatAsDouble(value)]], `CAST(${value} AS DOUBLE)`));
  // Codes that were stored as doubles are 17850, not 17850.0.
  if (type === 'text')
    return cases(
      [[isStoredAs(value, 'float', 'double'), `nullif(nullif(regexp_replace(${text}, '[.]0$', ''), 'nan'), 'NaN')`]],
      text,
    );
  return undefined;
}
