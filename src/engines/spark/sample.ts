import type { ColumnSchema } from '../../core/table/columns.js';
import type { ColumnProfile } from '../../model/predict/drift.js';
import type { OddMoney } from '../../model/predict/money.js';
import { asNumberSql } from './ranges.js';
import { randomKey } from './ranks.js';
import { quoted, type SparkSession } from './session.js';

/** A column that holds a table's order. */
export const ORDER = quoted('assay order');

/** How many rows are fetched for charts, profiles and the checks for leaks. */
export const SAMPLE_ROWS = 10_000;

/** Keeps a query's rows in the cluster, each with its `ORDER`. */
export const keepInOrder = (session: SparkSession, sql: string): Promise<string> =>
  session.view(`SELECT *, monotonically_increasing_id() AS ${ORDER} FROM (${sql})`, { keep: true });

/** A random sample of up to `maxRows` rows, in their original order. */
export const sampleSql = (items: readonly string[], from: string, maxRows: number, order = ORDER): string =>
  `SELECT ${items.join(', ')} FROM (SELECT * FROM ${from} ORDER BY ${randomKey(0, order)} LIMIT ${maxRows}) ORDER BY ${order}`;

export const isBlankSql = ({ name, type }: ColumnSchema): string =>
  type === 'number' ? `nanvl(${quoted(name)}, NULL) IS NULL` : `${quoted(name)} IS NULL`;

export async function oddMoneyIn(session: SparkSession, from: string, column: ColumnSchema): Promise<OddMoney> {
  const [blanks, negatives] = await session.totals(from, [
    `count_if(${isBlankSql(column)})`,
    `count_if(${quoted(column.name)} < 0)`,
  ]);
  return { blanks, negatives };
}

/** Corrects the profiles of a sample with the true figures, because a sample can miss a few blanks, and the extremes. */
export async function profileMender(
  session: SparkSession,
  from: string,
  columns: readonly ColumnSchema[],
): Promise<(profile: ColumnProfile) => ColumnProfile> {
  const [rows, ...figures] = await session.totals(from, [
    'count(*)',
    ...columns.flatMap((column) => {
      const value = column.type === 'text' || column.type === 'boolean' ? '0e0' : asNumberSql(column);
      return [`count_if(${isBlankSql(column)})`, `min(${value})`, `max(${value})`];
    }),
  ]);
  return (profile) => {
    const [blanks, min, max] = figures.slice(3 * columns.findIndex(({ name }) => name === profile.name));
    const range = profile.range && { range: { ...profile.range, min, max } };
    return { ...profile, rows, shares: profile.shares.with(-1, blanks / rows), ...range };
  };
}
