// SQL that is written differently for DuckDB and for Spark.
import { type Dialect, quoteValue } from '../core/sql.js';

export const asDouble = (value: string): string => `CAST(${value} AS DOUBLE)`;
export const asDate = (value: string): string => `CAST(${value} AS DATE)`;

/** Division by zero gives a blank. Otherwise DuckDB would give infinity, and Spark an error. */
export const divide = (top: string, bottom: string): string => `(${asDouble(top)} / nullif(${bottom}, 0))`;

export const daysBetween = (earlier: string, later: string, dialect: Dialect): string =>
  dialect === 'spark' ? `CAST(datediff(${later}, ${earlier}) AS BIGINT)` : `date_diff('day', ${earlier}, ${later})`;

export const matches = (text: string, pattern: string, dialect: Dialect): string =>
  `${dialect === 'spark' ? 'regexp_like' : 'regexp_matches'}(${text}, ${quoteValue(pattern, dialect)})`;

export const removeAll = (text: string, pattern: string, dialect: Dialect): string =>
  `regexp_replace(${text}, ${quoteValue(pattern, dialect)}, ''${dialect === 'spark' ? '' : ", 'g'"})`;

/** From 1 for Monday to 7 for Sunday. */
export const isoWeekday = (time: string, dialect: Dialect): string =>
  dialect === 'spark' ? `weekday(${time}) + 1` : `isodow(${time})`;

/** A number that increases from each row to the next. */
export const rowPosition = (dialect: Dialect): string =>
  dialect === 'spark' ? 'monotonically_increasing_id()' : 'row_number() OVER ()';
