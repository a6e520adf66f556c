// Turns the spooled text of a store's columns into DuckDB's types, and counts whatever that changes.

import { quoteValue } from '../../core/sql.js';
import { type ColumnSchema, type ColumnType, isNumeric, isTime, storedSchema } from '../../core/table/columns.js';
import { asText } from '../../core/table/table.js';
import { type CountLabel, counting } from '../../data/count-labels.js';
import { CUT_MICROSECONDS, DOUBLE_DIGITS, MAX_DECIMAL_DIGITS, ROUNDED_NUMBERS } from '../../data/losses.js';
import { valueSql } from '../../data/values/column-sql.js';
import { planColumns } from '../../data/values/plan.js';
import type { TextColumnProfile } from '../../data/values/profile.js';
import type { ReadRequest } from '../connector.js';
import type { StoreColumn, StoreKind } from './columns.js';

/** Text that would change if read as a detected type: a long number, a zero date, or a time with its zone. */
const FRAGILE_TEXT = String.raw`^-?[\d.]{17,}$|^\d{4}-(00|\d\d-00)|:\d\d(\.\d+)?(Z|[+-]\d\d(:?\d\d)?)$`;

const REPEATED_HOUR = {
  what: 'times in an hour that the clock repeats, read without their offset',
  one: 'time in an hour that the clock repeats, read without its offset',
};
const FINE_TIMES = { pattern: String.raw`\.\d{3}0*[1-9]`, label: CUT_MICROSECONDS };
const LOST_IN_MEMORY: Partial<Record<StoreKind, { pattern: string; label: CountLabel }>> = {
  // A fraction with more than 15 significant digits.
  decimal: { pattern: String.raw`[1-9][\d.]{15,}[1-9]0*$`, label: ROUNDED_NUMBERS },
  timestamp: FINE_TIMES,
  instant: FINE_TIMES,
};

export const TYPE_OF: Record<StoreKind, ColumnType> = {
  integer: 'integer',
  decimal: 'number',
  float: 'number',
  boolean: 'boolean',
  date: 'date',
  timestamp: 'timestamp',
  instant: 'timestamp',
  text: 'text',
  binary: 'text',
  untyped: 'text',
};

export interface SpooledColumn extends StoreColumn {
  /** Its text in the scan. */
  raw: string;
  profile: TextColumnProfile;
  isOnlyCopied: boolean;
  keepsInstants?: boolean;
}

export interface TypedColumn {
  sql: string;
  schema: ColumnSchema;
}

interface Typing extends ReadRequest {
  scan: string;
  origin: string;
  rows: number;
  hasBlanks: boolean;
}

/** The aggregates that a column's type depends on, and the column once they are known. */
interface Survey {
  asks: string[];
  settle(answers: number[], count: (label: CountLabel, count: number) => void): { sql: string; type?: ColumnType };
}

const plainly = (sql: string): Survey => ({ asks: [], settle: () => ({ sql }) });
const NOT_FINITE = counting('NaN or infinite value', 'read as blank');

function decimalSurvey({ raw, digits, scale, isOnlyCopied }: SpooledColumn): Survey {
  const finite = `CASE WHEN ${raw} NOT IN ('NaN', 'Infinity', '-Infinity') THEN ${raw} END`;
  const odd = `count(${raw}) - count(${finite})`;
  const isFixed =
    digits !== undefined && scale !== undefined && scale > 0 && scale <= digits && digits <= MAX_DECIMAL_DIGITS;
  const whole = `length(ltrim(split_part(${finite}, '.', 1), '-0'))`;
  const fraction = `length(rtrim(split_part(${finite}, '.', 2), '0'))`;
  const long = `count_if(${whole} + ${fraction} > ${DOUBLE_DIGITS})`;
  return {
    asks: isFixed ? [odd] : [odd, `max(${whole})`, `max(${fraction})`, long],
    settle([blanked, before, after, tooLong], count) {
      if (isOnlyCopied && before + after > MAX_DECIMAL_DIGITS) return { sql: raw, type: 'text' };
      count(NOT_FINITE, blanked);
      const as = (type: string): string => `CAST(${blanked ? finite : raw} AS ${type})`;
      if (isFixed) return { sql: as(`DECIMAL(${digits}, ${scale})`) };
      if (after === 0 && before <= MAX_DECIMAL_DIGITS)
        return { sql: as(before <= 18 ? 'BIGINT' : 'HUGEINT'), type: 'integer' };
      if (tooLong && before + after <= MAX_DECIMAL_DIGITS) return { sql: as(`DECIMAL(${before + after}, ${after})`) };
      count(
        counting('decimal', `rounded to ${DOUBLE_DIGITS} digits, as the column needs over ${MAX_DECIMAL_DIGITS}`),
        tooLong,
      );
      return { sql: as('DOUBLE') };
    },
  };
}

function timeSurvey({ raw, kind, isOnlyCopied, keepsInstants }: SpooledColumn, timezone: string): Survey {
  const type = { date: 'DATE', instant: 'TIMESTAMPTZ' }[kind as string] ?? 'TIMESTAMP';
  // DuckDB would ignore the "BC".
  const isAncient = `${raw} LIKE '% BC'`;
  const value = `TRY_CAST(CASE WHEN ${raw} NOT LIKE '%infinity' AND NOT ${isAncient} THEN ${raw} END AS ${type})`;
  const toWallClock = kind === 'instant' && !isOnlyCopied && !keepsInstants;
  const repeated = toWallClock && timezone !== 'UTC' ? [`count_if(${value}::TIMESTAMP::TIMESTAMPTZ <> ${value})`] : [];
  return {
    asks: [`count(${raw}) - count(${value})`, `count_if(${isAncient})`, ...repeated],
    settle([unreal, ancient, ambiguous = 0], count) {
      if (unreal && isOnlyCopied) return { sql: raw, type: 'text' };
      count(counting('zero or infinite date', 'read as blank'), unreal - ancient);
      count(counting('date', 'before the year 1 read as blank'), ancient);
      count(REPEATED_HOUR, ambiguous);
      return { sql: toWallClock ? `${value}::TIMESTAMP` : value };
    },
  };
}

function surveyOf(column: SpooledColumn, timezone: string): Survey {
  const { raw, kind } = column;
  if (kind === 'integer') return plainly(`${raw}::BIGINT`);
  if (kind === 'boolean') return plainly(`${raw}::BOOLEAN`);
  if (kind === 'decimal') return decimalSurvey(column);
  if (isTime(TYPE_OF[kind])) return timeSurvey(column, timezone);
  if (kind !== 'float') return plainly(raw);
  return {
    asks: [`count_if(${raw} IN ('NaN', 'Infinity', '-Infinity'))`],
    settle([blanked], count) {
      count(NOT_FINITE, blanked);
      return { sql: blanked ? `CASE WHEN isfinite(${raw}::DOUBLE) THEN ${raw}::DOUBLE END` : `${raw}::DOUBLE` };
    },
  };
}

/**
 * An id passes through memory, which holds doubles and milliseconds. If that would change an id that is only copied, it
 * stays text.
 */
function idSurvey(column: SpooledColumn, usual: Survey): Survey {
  const { raw, kind, profile, isOnlyCopied } = column;
  const loss = LOST_IN_MEMORY[kind];
  if (!loss || !profile.rule.id || isOnlyCopied) return usual;
  return {
    asks: [
      `count_if(regexp_matches(${raw}, ${quoteValue(loss.pattern, 'duckdb')}) AND contains(${raw}, '.'))`,
      ...usual.asks,
    ],
    settle([changed, ...answers], count) {
      if (changed && profile.rule.id === 'copied') return { sql: raw, type: 'text' };
      count(loss.label, changed);
      return usual.settle(answers, count);
    },
  };
}

/** Whether the store's own type is the one that the options, or a saved model, ask for. */
function keepsItsType({ kind, profile: { rule, holdsTimes } }: SpooledColumn): boolean {
  const stored = TYPE_OF[kind];
  if (!rule.type) return kind !== 'untyped' && (!holdsTimes || isTime(stored));
  const isKin = (isNumeric(stored) && isNumeric(rule.type)) || (isTime(stored) && isTime(rule.type));
  return stored === rule.type || (isKin && rule.saved === true);
}

async function answersTo({ session, scan }: Typing, asks: readonly string[]): Promise<number[]> {
  if (asks.length === 0) return [];
  const [row] = await session.rows(`SELECT ${asks.map((sql, at) => `${sql} AS a${at}`).join(', ')} FROM ${scan}`);
  return asks.map((_, at) => Number(row[`a${at}`]));
}

/** Detects types by the same rules as for the columns of a CSV file. */
async function typeFromText(columns: readonly SpooledColumn[], typing: Typing): Promise<TypedColumn[]> {
  if (columns.length === 0) return [];
  const { session, scan, context, name, origin, rows } = typing;
  const texts = columns.map(({ raw, kind }) => (kind === 'boolean' ? `${raw}::BOOLEAN::VARCHAR` : raw));
  let line = 1;
  for await (const batch of session.stream(`SELECT ${texts.join(', ')} FROM ${scan}`)) {
    for (const [at, { profile }] of columns.entries()) {
      const { codes, levels } = asText(batch.columns[at]);
      for (const [row, code] of codes.entries())
        if (code >= 0) profile.add(levels[code], true, { file: origin, line: line + row });
    }
    line += batch.rowCount;
  }
  const profiles = columns.map(({ profile }) => profile);
  const use = {
    keepsInstants: (column: string) => columns.some((one) => one.profile.name === column && one.keepsInstants),
  };
  return planColumns(profiles, { notes: context, use, step: `read ${name}`, rows, delimiter: ',' }).map((plan, at) => {
    const text = plan.schema.type === 'text' ? texts[at] : `nullif(${texts[at]}, '')`;
    return { sql: valueSql(plan, text, session.timezone, false), schema: plan.schema };
  });
}

export async function typeColumns(columns: readonly SpooledColumn[], typing: Typing): Promise<TypedColumn[]> {
  const { session, context, name, hasBlanks } = typing;
  const mayStayText = columns.filter(
    ({ kind, isOnlyCopied, profile }) =>
      kind === 'untyped' && isOnlyCopied && !profile.rule.type && !profile.holdsTimes,
  );
  const pattern = quoteValue(FRAGILE_TEXT, 'duckdb');
  const fragile = await answersTo(
    typing,
    mayStayText.map(({ raw }) => `count_if(regexp_matches(${raw}, ${pattern}))`),
  );
  const staysText = mayStayText.filter((_, at) => fragile[at] > 0);
  const stored = columns.filter((column) => !hasBlanks && (keepsItsType(column) || staysText.includes(column)));
  const surveys = stored.map((column) => idSurvey(column, surveyOf(column, session.timezone)));
  const answers = await answersTo(
    typing,
    surveys.flatMap(({ asks }) => asks),
  );
  const others = columns.filter((column) => !stored.includes(column));
  const detected = await typeFromText(others, typing);
  return columns.map((column) => {
    if (others.includes(column)) return detected[others.indexOf(column)];
    const { asks, settle } = surveys[stored.indexOf(column)];
    const { sql, type = TYPE_OF[column.kind] } = settle(answers.splice(0, asks.length), (label, count) =>
      context.count({ step: `read ${name}`, column: column.name, ...label, count }),
    );
    return { sql, schema: storedSchema(column.profile.name, type, column.kind === 'instant') };
  });
}
