import type { SqlColumn, StageInput } from '../stage-input.js';
import { asInstant } from './instants.js';
import { changesClocks } from './needs-instants.js';

/**
 * SQL for a column's instants in microseconds, given `wall`, the SQL for its wall-clock times. Undefined where those
 * keep the order just as well.
 */
export function exactMicros(column: SqlColumn, wall: string, work: StageInput): string | undefined {
  const { timezone, holdsInstants } = work.context;
  if (!changesClocks(timezone)) return undefined;
  const epoch = work.epochOf(column, wall);
  if (epoch) return `CAST(round(CAST(${column.sql} AS DOUBLE) * ${epoch * 1000}) AS BIGINT)`;
  return holdsInstants && column.type === 'timestamp' ? instantMicros(column.sql, work) : undefined;
}

/** A wall-clock time or a day is taken in the session's zone. */
export const instantMicros = (time: string, { dialect }: StageInput): string =>
  `${dialect === 'spark' ? 'unix_micros' : 'epoch_us'}(${asInstant(time, dialect)})`;
