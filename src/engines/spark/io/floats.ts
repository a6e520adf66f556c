// Spark treats NaN as larger than all numbers, and widens a FLOAT 0.1 to 0.10000000149. A local run does neither.

import type { Notes } from '../../../core/context.js';
import { counting } from '../../../data/count-labels.js';
import { quoted, type SparkSession } from '../session.js';

export const isFloating = (type: string): boolean => type === 'float' || type === 'double';

const isFiniteSql = (column: string): string => `abs(${column}) < double('inf')`;

/** Turns NaN and infinity into blanks. A FLOAT is converted through text, so that 0.1 stays 0.1. */
export const finiteDouble = (column: string, type: string): string =>
  `IF(${isFiniteSql(column)}, ${type === 'float' ? `double(string(${column}))` : column}, NULL)`;

export async function countNonFinite(
  session: SparkSession,
  table: string,
  columns: readonly string[],
  step: string,
  notes: Notes,
): Promise<void> {
  if (columns.length === 0) return;
  const tallies = columns.map((column, at) => `count_if(NOT ${isFiniteSql(quoted(column))}) AS odd${at}`);
  const [counts] = await session.rows(`SELECT ${tallies.join(', ')} FROM ${table}`);
  for (const [at, column] of columns.entries()) {
    notes.count({
      step,
      column,
      ...counting('NaN or infinite value', 'read as blank'),
      count: Number(counts[`odd${at}`]),
    });
  }
}
