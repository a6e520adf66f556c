// Values that cannot be kept as they are, and their counts.

import type { Notes } from '../core/context.js';
import { quoteName, type SqlSession } from '../core/sql.js';
import { type CountLabel, counting } from './count-labels.js';
import type { LocalSession } from './session.js';
import type { ResultColumn } from './sql/chunks.js';

/** A change to the values of a column. It affects the rows that meet the SQL `condition`. */
export interface ReadLoss {
  column: string;
  label: CountLabel;
  condition: string;
}

export const INSTANT = 'TIMESTAMP WITH TIME ZONE';
export const ROUNDED_NUMBERS = counting('value', 'rounded to about 16 digits');
export const CUT_NANOSECONDS = counting('value', 'cut to microseconds');
export const CUT_MICROSECONDS = counting('value', 'cut to milliseconds');
/** A double holds any decimal of this many digits without changing it. */
export const DOUBLE_DIGITS = 15;
export const MAX_DECIMAL_DIGITS = 38;

const quoted = (name: string): string => quoteName(name, 'duckdb');

export function isLongDecimal(native: string): boolean {
  const [, digits, scale] = /^DECIMAL\((\d+),(\d+)\)$/.exec(native) ?? [];
  return Number(digits) > DOUBLE_DIGITS && Number(scale) > 0;
}

export const repeatedHourLoss = (column: string): ReadLoss => ({
  column,
  label: counting('value', 'in an hour that the clock repeats, left with no offset'),
  condition: `${quoted(column)}::TIMESTAMP::TIMESTAMPTZ <> ${quoted(column)}`,
});

/** What a column loses in a table in memory, which holds doubles and milliseconds. */
export function lossesInMemory({ name: column, type, native }: ResultColumn): ReadLoss[] {
  const value = quoted(column);
  if (isLongDecimal(native)) {
    const condition = `TRY_CAST(${value}::DOUBLE::VARCHAR AS ${native}) IS DISTINCT FROM ${value}`;
    return [{ column, label: ROUNDED_NUMBERS, condition }];
  }
  const condition = `microsecond(${value}::TIMESTAMP) % 1000 <> 0`;
  return type === 'timestamp' ? [{ column, label: CUT_MICROSECONDS, condition }] : [];
}

/** How many rows each of the losses affects, in one pass. */
export async function tallyLosses(session: SqlSession, from: string, losses: readonly ReadLoss[]): Promise<number[]> {
  if (losses.length === 0) return [];
  const list = losses.map(({ condition }, at) => `count_if(${condition}) AS n${at}`);
  const [row] = await session.rows(`SELECT ${list.join(', ')} FROM ${from}`);
  return losses.map((_, at) => Number(row[`n${at}`]));
}

export async function countLosses(
  session: SqlSession,
  from: string,
  losses: readonly ReadLoss[],
  notes: Notes,
  step: string,
): Promise<void> {
  const counts = await tallyLosses(session, from, losses);
  for (const [at, { column, label }] of losses.entries()) notes.count({ step, column, ...label, count: counts[at] });
}

/** Counts what a table will lose when it passes through memory on its way to another engine. */
export async function countLossesInMemory(session: LocalSession, table: string, notes: Notes): Promise<void> {
  const columns = await session.columnsOf(`FROM ${quoted(table)}`);
  await countLosses(session, quoted(table), columns.flatMap(lossesInMemory), notes, `upload ${table}`);
}
