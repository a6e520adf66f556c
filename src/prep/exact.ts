// Arithmetic on doubles that gives the decimal answer people expect.

import type { Dialect } from '../core/sql.js';
import type { ColumnType } from '../core/table/columns.js';
import { asDouble } from './dialect.js';

/**
 * Turns 3846.000000000002 into 3846. The value moves to a shorter decimal only when that lies within the rounding error
 * of the arithmetic, which is relative to `magnitude`: the size of the terms before any cancel.
 */
export function withoutNoise(value: string, magnitude = `abs(${value})`): string {
  const cases = [2, 6, 9].map((decimals) => {
    const rounded = `round(${value}, ${decimals})`;
    // Above this size, every value is within the rounding error of some short decimal.
    const canTell = `${magnitude} < 5e${14 - decimals}`;
    // Adding zero turns -0 into 0.
    return `WHEN ${canTell} AND abs(${value} - ${rounded}) <= 1e-15 * ${magnitude} THEN ${rounded} + 0e0`;
  });
  return `CASE ${cases.join(' ')} ELSE ${value} END`;
}

/** Halves go away from zero. The double nearest 1.005 lies below it: DuckDB's own rounding gives 1, and Spark's 1.01. */
export function roundedTo(value: string, decimals: number): string {
  const scaled = `${value} * 1e${decimals}`;
  return `CASE WHEN abs(${value}) < 1e${14 - decimals} THEN round(${scaled} * 1.0000000000000004e0, 0) / 1e${decimals} + 0e0
    ELSE round(${value}, ${decimals}) END`;
}

/**
 * A sum that is exact for whole numbers and for money, in any row order. Doubles are added as whole millionths, and the
 * remainder of each as a second whole number. Only values too large or too small for that are added as doubles.
 */
export function exactSum(value: string, type: ColumnType, dialect: Dialect): string {
  if (type === 'integer') return `sum(${value})`;
  const double = asDouble(value);
  const inRange = `abs(${double}) BETWEEN 1e-6 AND 1e12`;
  const millionths = `floor(${double} * 1e6 + 5e-1)`;
  const rest = `(${double} - ${millionths} / 1e6) * 1e21`;
  // DuckDB widens a sum of BIGINT by itself.
  const wholeType = dialect === 'spark' ? 'DECIMAL(28, 0)' : 'BIGINT';
  const sumWhole = (part: string): string =>
    asDouble(`sum(CASE WHEN ${inRange} THEN CAST(${part} AS ${wholeType}) ELSE 0 END)`);
  const others = `sum(CASE WHEN ${inRange} THEN 0e0 ELSE ${double} END)`;
  return `(${sumWhole(millionths)} / 1e6 + ${sumWhole(rest)} / 1e21 + ${others})`;
}
