// Computes totals of any kind, by joining each event to every cut-off whose totals it can affect.
import { keyValue } from '../join.js';
import { instantMicros } from '../zones/exact-time.js';
import type { Cutoffs } from './cutoffs.js';
import { DAY_MICROS, dayNumberSql, daySql, microsSql } from './days.js';
import type { EventTotals, Total } from './totals.js';

/** A query for `assay_entity`, `assay_cutoff` and the totals. */
export async function totalsByCutoff({ events, list }: EventTotals, cutoffs: Cutoffs): Promise<string> {
  const { rows, entity, hasClock } = events;
  const { dialect } = rows;
  const isShared = 'days' in cutoffs;
  // Shared cut-offs are midnights, so comparing days is enough. Otherwise, a date with no time counts as the end of
  // its day.
  const unit = isShared ? 1 : DAY_MICROS;
  const happened = isShared ? 'assay_day' : `${microsSql('assay_time', dialect)}${hasClock ? '' : ` + ${unit - 1}`}`;
  const moments = isShared
    ? cutoffs.days.map((day) => `SELECT ${daySql(day)} AS assay_cutoff, ${day} AS assay_start`).join(' UNION ALL ')
    : `SELECT DISTINCT assay_entity AS assay_owner, assay_cutoff, ${microsSql('assay_cutoff', dialect)} AS assay_start
       FROM ${cutoffs.rows.table}`;
  // Instants decide what came before a cut-off. Windows count days on the wall clock.
  const { holdsInstants } = rows.context;
  const exact = !isShared && hasClock && holdsInstants && events.time.type === 'timestamp' ? events.exact : undefined;
  const before = (days: number): string =>
    exact && days === 0
      ? `assay_exact < ${instantMicros('assay_cutoff', rows)}`
      : `assay_at < assay_start + (${days * unit})`;
  const reach = Math.max(...list.map(({ to }) => to));
  const conditions = [before(reach)];
  if (!isShared) {
    const [own, other] = [
      { ...entity, sql: 'assay_entity' },
      { ...cutoffs.entity, sql: 'assay_owner' },
    ];
    conditions.push(`${await keyValue(own, other, rows)} = ${await keyValue(other, own, rows)}`);
  }
  const totalSql = ({ sql, filter, earlierDay, from, to }: Total, at: number): string => {
    const limits = [
      before(to),
      from !== undefined && `NOT (${before(from)})`,
      earlierDay && `${earlierDay} < ${dayNumberSql('assay_cutoff', dialect)}`,
      filter && `(${filter})`,
    ];
    return `${sql} FILTER (WHERE ${limits.filter(Boolean).join(' AND ')}) AS total${at}`;
  };
  return `SELECT ${isShared ? 'assay_entity' : 'assay_owner'} AS assay_entity, assay_cutoff, ${list.map(totalSql).join(', ')}
    FROM (SELECT *, ${happened} AS assay_at${exact ? `, ${exact} AS assay_exact` : ''} FROM ${rows.table}) AS happened
    JOIN (${moments}) AS moments ON ${conditions.join(' AND ')} GROUP BY 1, 2`;
}
