import { quoteValue } from '../../core/sql.js';
import { SQL_TYPES } from '../duckdb.js';
import { INSTANT } from '../losses.js';
import { PADDING, TRUE_WORDS } from './cells.js';
import type { ColumnPlan } from './column-plan.js';
import { textTimeSql } from './date-sql.js';
import { plainNumberSql } from './numbers.js';
import { blanksOf } from './plan.js';

const DAYS = { clock: false, plain: false };

const literals = (texts: Iterable<string>): string => [...texts].map((text) => quoteValue(text, 'duckdb')).join(', ');

/** The type that DuckDB's CSV reader can give the column directly, when its values need no cleaning. */
export function directType(plan: ColumnPlan): string | undefined {
  const { profile, schema } = plan;
  const { numbers, dates, padded } = profile;
  if (plan.sqlType) return undefined;
  if (blanksOf(plan).size > 0 || padded.bare > 0 || (padded.quoted > 0 && schema.type !== 'text')) return undefined;
  const isDirect = {
    integer: !schema.format && !numbers.decimals['.'],
    number: !schema.format,
    text: true,
    boolean: false,
    date: dates.plain && !schema.format && !dates.clock,
    timestamp: dates.plain && !schema.format,
  };
  return isDirect[schema.type] ? SQL_TYPES[schema.type] : undefined;
}

/**
 * DuckDB SQL that gives the column's values from its raw text.
 * `trimText` is false when any remaining spaces around texts were inside quotes, and so must be kept.
 */
export function valueSql(plan: ColumnPlan, raw: string, timezone: string, trimText: boolean): string {
  const { profile, schema, mark = '.', dateFormats = [] } = plan;
  const trimmed = profile.padded.bare + profile.padded.quoted > 0 ? `trim(${raw}, '${PADDING}')` : raw;
  const kept = schema.type === 'text' && !trimText ? raw : trimmed;
  const blanks = [...blanksOf(plan).keys(), ...(kept === raw ? [] : [''])];
  let value = kept;
  if (schema.type === 'boolean') value = `lower(${kept}) IN (${literals(TRUE_WORDS)})`;
  else if (plan.dateFormats)
    value = textTimeSql(kept, dateFormats, plan.localDays ? DAYS : profile.dates, {
      dialect: 'duckdb',
      timezone,
      keepsInstants: plan.sqlType === INSTANT,
    });
  else if (plan.mark && schema.format) value = plainNumberSql(kept, mark);
  const typed = `CAST(${value} AS ${plan.sqlType ?? SQL_TYPES[schema.type]})`;
  const isBlank = blanks.length > 0 ? ` OR ${trimmed} IN (${literals(blanks)})` : '';
  return `CASE WHEN ${raw} IS NULL${isBlank} THEN NULL ELSE ${typed} END`;
}
