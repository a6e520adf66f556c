// A fast way to compute counts, sums, minima and maxima. The edges of all windows cut time into periods. One pass gives
// each entity's totals in each period, and a window combines a few periods. So each event is read only once.
import { daySql } from './days.js';
import type { EventTotals, Total } from './totals.js';

/** With more columns than this, the table of periods takes more memory and time than it saves. */
const MAX_COLUMNS = 400;

/**
 * With this many events for each entity, it is faster to add them up by period before making a column for each period.
 */
const DENSE_EVENTS = 40;
const MERGERS = { '+': 'sum', least: 'min', greatest: 'max' };

const kindOf = ({ sql, filter }: Total): string => (filter ? `${sql} FILTER (WHERE ${filter})` : sql);

/** A row for each entity and period, dated by the period's last day. */
function addedUpSql(table: string, kinds: readonly string[], edges: readonly number[]): string {
  const lastDays = [...new Set(edges)].sort((a, b) => a - b).map((edge) => `WHEN assay_day < ${edge} THEN ${edge - 1}`);
  const totals = kinds.map((sql, at) => `${sql} AS kind${at}`).join(', ');
  return `(SELECT *, assay_period AS assay_day FROM (
    SELECT assay_entity, CASE ${lastDays.join(' ')} END AS assay_period, ${totals} FROM ${table} GROUP BY 1, 2))`;
}

/** Like `totalsByCutoff`, but sorted by cut-off and entity. Undefined if this method does not apply. */
export async function totalsByPeriod(
  { events, list }: EventTotals,
  days: readonly number[],
): Promise<string | undefined> {
  const { rows } = events;
  if (rows.dialect !== 'duckdb' || days.length < 2 || list.some(({ merge }) => !merge)) return undefined;
  const edgesOf = (total: Total): number[] => {
    const alike = list.filter((other) => kindOf(other) === kindOf(total));
    const offsets = alike.flatMap(({ from, to }) => (from === undefined ? [to] : [from, to]));
    return [...new Set(days.flatMap((day) => offsets.map((offset) => day + offset)))].sort((a, b) => a - b);
  };
  const edges = list.map(edgesOf);
  const { entities } = await rows.tally({ entities: 'approx_count_distinct(assay_entity)' });
  const isDense = events.count >= DENSE_EVENTS * entities;
  const kinds = [...new Set(list.map(kindOf))];
  const parts = new Map<string, string>();
  const partOf = (total: Total, from: number | undefined, to: number): string => {
    const { sql, filter, merge = '+' } = total;
    const span = `${from === undefined ? '' : `assay_day >= ${from} AND `}assay_day < ${to}`;
    const limited = isDense
      ? `${MERGERS[merge]}(kind${kinds.indexOf(kindOf(total))}) FILTER (WHERE ${span})`
      : `${sql} FILTER (WHERE ${span}${filter ? ` AND (${filter})` : ''})`;
    const typed = sql.startsWith('count') ? `CAST(${limited} AS BIGINT)` : limited;
    const part = merge === '+' ? `coalesce(${typed}, 0)` : typed;
    if (!parts.has(part)) parts.set(part, `part${parts.size}`);
    return parts.get(part) as string;
  };
  const totalAt = (total: Total, at: number, day: number): string => {
    // An entity's first day is the same at every cut-off after it, so it is computed once.
    if (total.sql === 'min(assay_day)' && total.from === undefined && !total.filter) {
      const first = partOf(total, undefined, edges[at][edges[at].length - 1]);
      return `CASE WHEN ${first} < ${day + total.to} THEN ${first} END`;
    }
    const merged = edges[at].flatMap((edge, place) =>
      edge <= day + total.to && (total.from === undefined || edge > day + total.from)
        ? partOf(total, edges[at][place - 1], edge)
        : [],
    );
    return total.merge === '+' ? merged.join(' + ') : `${total.merge}(${merged.join(', ')})`;
  };
  const lists = days.map((day) => list.map((total, at) => `${totalAt(total, at, day)} AS total${at}`).join(', '));
  if (parts.size > MAX_COLUMNS) return undefined;
  const columns = [...parts].map(([sql, name]) => `${sql} AS ${name}`).join(', ');
  const from = isDense ? addedUpSql(rows.table, kinds, edges.flat()) : rows.table;
  const periods = await rows.define(`SELECT assay_entity, ${columns} FROM ${from} GROUP BY 1 ORDER BY 1`, {
    keep: true,
  });
  return days
    .map((day, at) => `SELECT assay_entity, ${daySql(day)} AS assay_cutoff, ${lists[at]} FROM ${periods.table}`)
    .join(' UNION ALL ');
}
