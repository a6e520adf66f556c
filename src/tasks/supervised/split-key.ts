import { type Dialect, digitsSql, quoteName, quoteValue } from '../../core/sql.js';
import type { ColumnSchema } from '../../core/table/columns.js';

/** 13 hex digits are 52 bits, which a double holds exactly. */
const HEX_DIGITS = 13;

/** Turns 12.0 into 12, because pandas saves the id 12 as 12.0. Any other spelling is kept. */
function withoutPointZero(text: string, dialect: Dialect): string {
  const digits = `regexp_replace(${text}, '^(-?[0-9]+)[.]0+$', '${dialect === 'spark' ? '$1' : '\\1'}')`;
  return `CASE WHEN ${text} LIKE '%.0%' THEN ${digits} ELSE ${text} END`;
}

/**
 * A pseudo-random whole number from the seed and a row's id, equal in both dialects. Within each class, rows
 * are ranked by it: the first `heldOutCount` are held out, or rank r of n goes to `foldOfRank`.
 */
export function splitKeySql(id: readonly ColumnSchema[], seed: number, repeat: number, dialect: Dialect): string {
  const parts = id.map(({ name, type }) => {
    const value = quoteName(name, dialect);
    const text = type === 'text' ? withoutPointZero(`CAST(${value} AS STRING)`, dialect) : `CAST(${value} AS STRING)`;
    return `coalesce(${type === 'number' ? digitsSql(value) : text}, '')`;
  });
  const digits = `substr(md5(${[quoteValue(`${seed}/${repeat}`, dialect), ...parts].join(" || '/' || ")}), 1, ${HEX_DIGITS})`;
  return dialect === 'spark' ? `CAST(conv(${digits}, 16, 10) AS BIGINT)` : `CAST('0x' || ${digits} AS BIGINT)`;
}

/** Every class keeps at least one training row. */
export const heldOutCount = (classRows: number, share: number): number =>
  Math.min(Math.round(classRows * share), classRows - 1);

/** Each class starts at another fold, so that the small ones do not all fall into the first. */
export const foldOfRank = (rank: number, classRows: number, classPosition: number, folds: number): number =>
  (Math.floor((rank * folds) / classRows) + classPosition) % folds;
