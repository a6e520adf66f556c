// Text may have more digits than a double or a timestamp holds. A query keeps the digits where it can, and otherwise
// counts the values that lose some.
import { quoteName } from '../../core/sql.js';
import type { Cell } from '../../core/table/table.js';
import { CUT_NANOSECONDS, DOUBLE_DIGITS, MAX_DECIMAL_DIGITS, ROUNDED_NUMBERS } from '../losses.js';
import type { ReadJob } from '../part.js';
import type { ColumnPlan } from './column-plan.js';
import { NANOSECONDS } from './dates.js';

const quoted = ({ schema }: ColumnPlan): string => quoteName(schema.name, 'duckdb');
const significant = (number: string): string => `trim(regexp_replace(${number}, '[eE].*|[-+.]', '', 'g'), '0')`;

/**
 * SQL that tests whether reading the text as a double changes its digits. Two cheap tests come first, and decide most
 * rows.
 */
function isRounded(text: string): string {
  const shortest = `${text}::DOUBLE::VARCHAR`;
  return `CASE WHEN length(${text}) <= ${DOUBLE_DIGITS} THEN false WHEN ${text} = ${shortest} THEN false
    ELSE ${significant(text)} <> ${significant(shortest)} END`;
}

/** NumPy and C print a double with more digits than it needs, as in 0.10000000000000001. Nothing is lost there. */
function isPrintedDouble(text: string): string {
  const printed = `printf('%.' || (length(${significant(text)}) - 1) || 'e', ${text}::DOUBLE)`;
  return `${significant(printed)} = ${significant(text)}`;
}

/** An aggregate that names the decimal type which holds every value, if the column needs one and there is one. */
function decimalTypeSql(text: string): string {
  const mantissa = `split_part(lower(${text}), 'e', 1)`;
  const exponent = `coalesce(TRY_CAST(split_part(lower(${text}), 'e', 2) AS INTEGER), 0)`;
  const whole = `max(length(ltrim(split_part(${mantissa}, '.', 1), '-0')) + greatest(${exponent}, 0))`;
  const scale = `greatest(max(length(rtrim(split_part(${mantissa}, '.', 2), '0')) - ${exponent}), 1)`;
  const isNeeded = `bool_or(CASE WHEN ${isRounded(text)} THEN NOT ${isPrintedDouble(text)} END)`;
  return `CASE WHEN ${isNeeded} AND ${whole} + ${scale} <= ${MAX_DECIMAL_DIGITS}
    THEN format('DECIMAL({}, {})', ${whole} + ${scale}, ${scale}) END`;
}

/**
 * Gives a column of long decimals an exact type, but only if the column is just copied, because arithmetic on that type
 * could overflow. `select` returns the query for the columns, after `respell` has changed how each is read.
 */
export async function settleLongValues(
  plans: readonly ColumnPlan[],
  select: (respell: (plan: ColumnPlan) => ColumnPlan) => string,
  job: ReadJob,
): Promise<void> {
  const { session, use, notes, step } = job;
  const needed = plans.filter(({ schema }) => use?.isNeeded(schema.name) ?? true);
  const numbers = needed.filter(
    ({ schema, profile }) => schema.type === 'number' && profile.hasLongNumbers && !profile.rule.type,
  );
  const times = needed.filter(({ schema, profile }) => schema.type === 'timestamp' && profile.dates.hasNanoseconds);
  if (numbers.length + times.length === 0) return;
  const from = `(${select((plan) => {
    if (numbers.includes(plan)) return { ...plan, sqlType: 'VARCHAR' };
    return times.includes(plan) ? { profile: plan.profile, schema: { name: plan.schema.name, type: 'text' } } : plan;
  })})`;
  // One expression over all the columns' values: DuckDB is slow to plan one for each of hundreds of columns.
  const aggregate = async (some: readonly ColumnPlan[], sql: string): Promise<Cell[]> => {
    if (some.length === 0) return [];
    const values = `SELECT unnest([${some.map(quoted)}]) AS value, unnest(range(${some.length})) AS place FROM ${from}`;
    const rows = await session.rows(`SELECT ${sql} AS answer FROM (${values}) GROUP BY place ORDER BY place`);
    return rows.map(({ answer }) => answer);
  };
  const rounded = await aggregate(numbers, `count_if(${isRounded('value')})`);
  const copied = numbers.filter(({ schema }, at) => rounded[at] && use?.isOnlyCopied(schema.name));
  for (const [at, type] of (await aggregate(copied, decimalTypeSql('value'))).entries())
    if (type) copied[at].sqlType = String(type);
  for (const [at, { schema, sqlType }] of numbers.entries())
    if (!sqlType) notes.count({ step, column: schema.name, ...ROUNDED_NUMBERS, count: Number(rounded[at] ?? 0) });
  const cut = await aggregate(times, `count_if(regexp_matches(value, '${NANOSECONDS.source}'))`);
  for (const [at, { schema }] of times.entries())
    notes.count({ step, column: schema.name, ...CUT_NANOSECONDS, count: Number(cut[at] ?? 0) });
}
