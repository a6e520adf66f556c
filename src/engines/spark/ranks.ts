import { double } from '../../export/sql/expressions.js';
import type { SparkSession } from './session.js';

/** Asks for the values of an expression at some ranks, in ascending order. NULLs are not counted. */
export interface RankRequest {
  sql: string;
  /** How many values there are. */
  count: number;
  /** Counted from 0, and below `count`. */
  ranks: readonly number[];
}

export interface Ranked {
  value: number;
  /** How many values are smaller. */
  below: number;
}

/** Spark's estimate of a rank is off by at most one part in this many. */
const ACCURACY = 2000;

/**
 * Exact order statistics in two passes, with no sort of the table: an estimate brackets each rank, and only
 * the few values inside the brackets are ordered.
 */
export async function valuesAtRanks(
  session: SparkSession,
  from: string,
  requests: readonly RankRequest[],
): Promise<Ranked[][]> {
  const estimates = requests.flatMap(({ sql, count, ranks }) => {
    const margin = 2 / ACCURACY + 1 / count;
    const shares = ranks.flatMap((rank) => [-margin, margin].map((gap) => (rank + 0.5) / count + gap));
    const list = shares.map((share) => double(Math.min(Math.max(share, 0), 1)));
    // Spark computes equal aggregates once.
    return shares.map((_, at) => `approx_percentile(${sql}, array(${list.join(', ')}), ${ACCURACY})[${at}]`);
  });
  const bounds = (await session.totals(from, estimates)).map(double);
  const wanted = requests.flatMap(({ sql, ranks }) => ranks.map((rank) => ({ sql, rank })));
  const found = await session.totals(
    from,
    wanted.flatMap(({ sql, rank }, at) => {
      const [low, high] = bounds.slice(2 * at);
      const upToLow = `count_if(${sql} <= ${low})`;
      const between = `sort_array(collect_list(IF(${sql} > ${low} AND ${sql} < ${high}, ${sql}, NULL)))`;
      const inside = `get(${between}, CAST(${rank} - ${upToLow} AS INT))`;
      const before = `coalesce(array_position(${between}, ${inside}) - 1, size(${between}))`;
      return [
        `IF(${rank} < ${upToLow}, ${low}, coalesce(${inside}, ${high}))`,
        `IF(${rank} < ${upToLow}, count_if(${sql} < ${low}), ${upToLow} + ${before})`,
      ];
    }),
  );
  let at = 0;
  return requests.map(({ ranks }) => ranks.map(() => ({ value: found[at++], below: found[at++] })));
}

/**
 * Ranks each class's rows by `key`, then by `order`. For each class and each of its `ranks`, returns a condition that
 * is true from that rank on. A split or a draw is then a plain filter, and still has an exact size.
 */
export async function conditionsFromRanks(
  session: SparkSession,
  from: string,
  { key, order }: { key: string; order: string },
  classes: readonly { member: string; count: number; ranks: readonly number[] }[],
): Promise<string[][]> {
  const requests = classes.map(({ member, count, ranks }) => ({
    sql: `IF(${member}, ${key}, NULL)`,
    count,
    ranks: ranks.filter((rank) => rank > 0 && rank < count),
  }));
  const cuts = await valuesAtRanks(session, from, requests);
  const conditionAt = async (k: number, rank: number): Promise<string> => {
    const cut = cuts[k][requests[k].ranks.indexOf(rank)];
    if (!cut) return String(rank <= 0);
    const value = double(cut.value);
    if (cut.below === rank) return `${key} >= ${value}`;
    const tied = `SELECT ${order} AS place FROM ${from} WHERE ${requests[k].sql} = ${value}`;
    const [{ place }] = await session.rows(`${tied} ORDER BY place LIMIT 1 OFFSET ${rank - cut.below}`);
    return `(${key} > ${value} OR ${key} = ${value} AND ${order} >= ${place})`;
  };
  return Promise.all(classes.map(({ ranks }, k) => Promise.all(ranks.map((rank) => conditionAt(k, rank)))));
}

/** A pseudo-random whole number of 52 bits, as a double. */
export const randomKey = (seed: number, value: string): string =>
  `CAST(shiftrightunsigned(xxhash64(${seed}L, ${value}), 12) AS DOUBLE)`;
