// Counts in the cluster what local prediction finds row by row: values far outside the range of training.
import { type Notes, raise } from '../../core/context.js';
import { type ColumnSchema, isTime } from '../../core/table/columns.js';
import { double } from '../../export/sql/expressions.js';
import { countAtLimits, type Limits } from '../../metrics/limits.js';
import type { Guard } from '../../model/predict/range.js';
import { quoted, type SparkSession } from './session.js';

/** A column as the numbers that hold it in memory. A blank is null. */
export const asNumberSql = ({ name, type }: ColumnSchema): string =>
  isTime(type)
    ? `CAST(timestampdiff(MILLISECOND, TIMESTAMP_NTZ '1970-01-01', CAST(${quoted(name)} AS TIMESTAMP_NTZ)) AS DOUBLE)`
    : `nanvl(CAST(${quoted(name)} AS DOUBLE), NULL)`;

const finite = (value: number): string => double(Math.min(Math.max(value, -Number.MAX_VALUE), Number.MAX_VALUE));

export async function reportStrays(
  session: SparkSession,
  from: string,
  guarded: readonly { guard: Guard; sql: string }[],
  notes: Notes,
): Promise<void> {
  if (guarded.length === 0) return;
  const [rows, ...figures] = await session.totals(from, [
    'count(*)',
    ...guarded.flatMap(({ guard: { low, high }, sql }) => {
      const stray = `IF(${sql} < ${finite(low)} OR ${sql} > ${finite(high)}, ${sql}, NULL)`;
      return [`count(${stray})`, `min(${stray})`, `max(${stray})`];
    }),
  ]);
  for (const [at, { guard }] of guarded.entries()) {
    const [count, min, max] = figures.slice(3 * at);
    if (count > 0) raise(notes, guard.finding({ count, min, max }, { count: rows }));
  }
}

/** Counts the predictions that lie on a limit. `sql` gives each after the limits have been applied. */
export async function reportLimited(
  session: SparkSession,
  from: string,
  { sql, limits }: { sql: string; limits: Limits },
  notes: Notes,
): Promise<void> {
  const counts = [limits.min, limits.max].map(
    (end) => `count_if(${end === undefined ? 'false' : `${sql} = ${double(end)}`})`,
  );
  countAtLimits(limits, await session.totals(from, counts), notes);
}
