// A trial of prep alters the sources after some time, and compares the prepared rows up to it.

import { nameQuoter, quoteName, type Relation } from '../../core/sql.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import type { RunContext } from '../../experiment/engine.js';
import { DAY_MICROS } from '../../prep/events/days.js';
import { countWhere } from '../../prep/stage-input.js';
import { asNumberSql } from './prep-trial.js';

/** Quantiles of the rows' distinct times, in an order that spreads any first few of them over the whole range. */
const SHARES = [0.7, 0.35, 0.85, 0.5, 0.2, 0.6, 0.95, 0.1, 0.4, 0.8, 0.25, 0.55, 0.9, 0.15, 0.45, 0.75];
/** A sum of doubles depends on the order of the rows, and a difference of two sums depends on it far more. */
const ROUNDING = 1e-7;

/** Up to `count` times of prepared rows that meet `where`. */
export async function trialTimes(
  { session, relation }: RunContext,
  clock: string,
  count: number,
  where = 'true',
): Promise<number[]> {
  const times = `(SELECT DISTINCT ${clock} AS moment FROM ${quoteName(relation.name, session.dialect)}
    WHERE ${clock} IS NOT NULL AND ${where}) AS times`;
  const picks = SHARES.slice(0, count).map(
    (share, at) => `min(CASE WHEN place >= ${share} * n THEN moment END) AS pick${at}`,
  );
  const [row] = await session.rows(
    `SELECT ${picks.join(', ')} FROM (
       SELECT moment, row_number() OVER (ORDER BY moment) AS place, count(*) OVER () AS n FROM ${times}) AS ranked`,
  );
  return [...new Set(Object.values(row).flatMap((pick) => (pick === null ? [] : Number(pick))))];
}

/** The last day of each time's year, quarter, month or week, if the times are all the starts of such. A row of March may use all of March. */
export function periodEnds(times: readonly number[]): number[] {
  const dates = times.map((time) => new Date(time / 1000));
  if (times.length < 2 || times.some((time) => time % DAY_MICROS !== 0)) return [...times];
  const months = [12, 3, 1].find((size) =>
    dates.every((date) => date.getUTCDate() === 1 && date.getUTCMonth() % size === 0),
  );
  if (months) return dates.map((date) => 1000 * Date.UTC(date.getUTCFullYear(), date.getUTCMonth() + months, 0));
  const isWeekly = dates.every((date) => date.getUTCDay() === 1);
  return times.map((time) => time + (isWeekly ? 6 * DAY_MICROS : 0));
}

/** The prepared rows that a trial compares: those up to `limit` by `clock`, matched by `key`. */
export interface Compared {
  key: readonly ColumnSchema[];
  clock: string;
  limit: number;
}

/** Whether a trial's table still has most of the prepared rows of the trial's own time. */
export async function keepsLatestRows(
  { session, relation }: RunContext,
  trial: Relation,
  { clock, limit }: Compared,
): Promise<boolean> {
  const count = ({ name }: Relation): string =>
    `(SELECT count(*) FROM ${quoteName(name, session.dialect)} WHERE ${clock} = ${limit.toExponential()})`;
  const [{ kept, given }] = await session.rows(`SELECT ${count(trial)} AS kept, ${count(relation)} AS given`);
  return 2 * Number(kept) > Number(given);
}

/** For each feature, counts the keys at which two tables differ. A key that lost rows, as in a join to labels, is ignored. */
export async function countChanges(
  { session }: RunContext,
  [one, other]: readonly Relation[],
  features: readonly ColumnSchema[],
  { key, clock, limit }: Compared,
): Promise<number[]> {
  const quote = nameQuoter(session.dialect);
  const keys = key.map(({ name }) => quote(name));
  const totals = features.map(
    (column, at) =>
      `coalesce(sum(${asNumberSql(column, session.dialect)}), 0) AS assay_sum${at}, count(${quote(column.name)}) AS assay_n${at}`,
  );
  const side = ({ name }: Relation): string =>
    `(SELECT ${keys.join(', ')}, count(*) AS assay_n, ${totals.join(', ')} FROM ${quote(name)}
      WHERE ${clock} <= ${limit.toExponential()} GROUP BY ${keys.join(', ')})`;
  const changes = features.map((_, at) => {
    const [a, b] = [`a.assay_sum${at}`, `b.assay_sum${at}`];
    const differs = `${a} <> ${b} AND abs(${a} - ${b}) > ${ROUNDING} * (abs(${a}) + 1e-2)`;
    return `${countWhere(`a.assay_n${at} <> b.assay_n${at} OR (${differs})`)} AS changed${at}`;
  });
  const same = [...keys, 'assay_n'].map((name) => `a.${name} IS NOT DISTINCT FROM b.${name}`).join(' AND ');
  const [row] = await session.rows(
    `SELECT ${changes.join(', ')} FROM ${side(one)} AS a JOIN ${side(other)} AS b ON ${same}`,
  );
  return features.map((_, at) => Number(row[`changed${at}`]));
}
