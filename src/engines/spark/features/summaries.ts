// Summaries of training rows in the cluster. All the requests of one kind share their passes over the table.
import {
  type Answer,
  type Answers,
  columnsAsked,
  deviationOf,
  rankOfShare,
  SHARE_SLACK,
  type Summary,
  type SummaryKind,
} from '../../../core/stage/summaries.js';
import { double } from '../../../export/sql/expressions.js';
import type { Labelling } from '../ml/index.js';
import { valuesAtRanks } from '../ranks.js';
import { columnsOf, type Frame } from './frame.js';
import { type Asked, binsOf, type CountedRows, categoriesOf, rangeOf, stacked } from './groups.js';
import { perColumn } from './statistics.js';

/** Each distinct `number` of each expression, by its `position` in the list, with its total weight `n`. */
function distribution({ table }: CountedRows, values: readonly { sql: string }[]): string {
  const rows = stacked(
    table,
    values.map(({ sql }) => [sql]),
    ['number'],
    ['weight'],
  );
  return `(SELECT position, number, sum(weight) AS n FROM ${rows} WHERE number IS NOT NULL GROUP BY ALL)`;
}

/** Weights have no ranks, so each column's distinct values are sorted, and their weights added up. */
async function weightedQuantiles(rows: CountedRows, asked: readonly Asked<'quantiles'>[]): Promise<number[][]> {
  const shares = [...new Set(asked.flatMap((request) => request.shares))];
  const firsts = shares.map(
    (share, at) =>
      `min(IF(reached >= ${double(Math.min(share, 1))} * total * ${double(SHARE_SLACK)}, number, NULL)) AS q${at}`,
  );
  const running = `SELECT position, number, sum(n) OVER (PARTITION BY position ORDER BY number) AS reached FROM ${distribution(rows, asked)}`;
  const totalled = `SELECT *, max(reached) OVER (PARTITION BY position) AS total FROM (${running})`;
  const found = await rows.session.rows(
    `SELECT ${['position', ...firsts].join(', ')} FROM (${totalled}) GROUP BY position`,
  );
  return asked.map((request, at) => {
    const row = found.find(({ position }) => Number(position) === at);
    return row ? request.shares.map((share) => Number(row[`q${shares.indexOf(share)}`])) : [];
  });
}

async function rankedQuantiles(rows: CountedRows, asked: readonly Asked<'quantiles'>[]): Promise<number[][]> {
  const counts = await perColumn(rows, asked, (sql) => [`count(${sql})`]);
  const requests = asked.map(({ sql, shares }, at) => {
    const [count] = counts[at];
    return { sql, count, ranks: count ? shares.map((share) => rankOfShare(share, count)) : [] };
  });
  const found = await valuesAtRanks(rows.session, rows.table, requests);
  return found.map((ranked) => ranked.map(({ value }) => value));
}

const SPARK: { [K in SummaryKind]: (rows: CountedRows, asked: readonly Asked<K>[]) => Promise<Answers[K][]> } = {
  async moments(rows, asked) {
    const varies = (sql: string): string => `max(${sql}) > min(${sql})`;
    if (!rows.weighted) {
      const found = await perColumn(rows, asked, (sql) => [
        `count(${sql})`,
        `coalesce(avg(${sql}), 0)`,
        `IF(${varies(sql)}, stddev_samp(${sql}), 0)`,
      ]);
      return found.map(([count, mean, deviation]) => ({ count, mean, deviation }));
    }
    const sums = await perColumn(rows, asked, (sql) => [`sum(IF(${sql} IS NULL, 0, weight))`, `sum(weight * ${sql})`]);
    const centred = sums.map(([count, total], at) => ({ sql: asked[at].sql, count, mean: count ? total / count : 0 }));
    // A second pass, as a sum of plain squares would lose the digits of a small spread about a large mean.
    const squares = await perColumn(rows, centred, (sql, { mean }) => [
      `IF(${varies(sql)}, sum(weight * pow(${sql} - ${double(mean)}, 2)), 0)`,
    ]);
    return centred.map(({ count, mean }, at) => ({
      count,
      mean,
      deviation: count ? deviationOf(squares[at][0], count) : 0,
    }));
  },

  async range(rows, asked) {
    const found = await perColumn(rows, asked, (sql) => [`min(${sql})`, `max(${sql})`]);
    return found.map(([least, greatest]) => rangeOf(least, greatest));
  },

  async mode(rows, asked) {
    if (!rows.weighted) {
      const found = await perColumn(rows, asked, (sql) => [`mode(${sql}, true)`]);
      return found.map(([value]) => ({ value: Number.isNaN(value) ? undefined : value }));
    }
    const found = await rows.session.rows(
      `SELECT position, max_by(number, struct(n, -number)) AS value FROM ${distribution(rows, asked)} GROUP BY position`,
    );
    const modes = new Map(found.map(({ position, value }) => [Number(position), Number(value)]));
    return asked.map((_, at) => ({ value: modes.get(at) }));
  },

  async quantiles(rows, asked) {
    const ascending = asked.map((request) =>
      request.descending ? { ...request, sql: `(0e0 - ${request.sql})` } : request,
    );
    const found = await (rows.weighted ? weightedQuantiles : rankedQuantiles)(rows, ascending);
    return found.map((values, at) => ({ values: asked[at].descending ? values.map((value) => 0 - value) : values }));
  },

  categories: categoriesOf,
  bins: binsOf,
};

/** With `weightsAreCounts`, the frame carries the column `weight`. */
export async function summarise(
  { frame, task, classes, weightsAreCounts }: Labelling & { frame: Frame; weightsAreCounts?: boolean },
  requests: readonly Summary[],
): Promise<Answer[]> {
  const weighted = weightsAreCounts === true && frame.carried.includes('weight');
  const table = weighted ? `(SELECT * FROM ${frame.table} WHERE weight > 0)` : frame.table;
  const rows = { session: frame.session, table, task, classes, weighted };
  const columns = columnsAsked(requests, columnsOf(frame), task);
  const answers = new Array<Answer>(requests.length);
  for (const kind of new Set(requests.map((request) => request.kind))) {
    const places = [...requests.keys()].filter((at) => requests[at].kind === kind);
    const asked = places.map((at) => ({ ...requests[at], sql: columns[at].sql, source: columns[at] }));
    for (const [index, answer] of (await SPARK[kind](rows, asked as never)).entries()) answers[places[index]] = answer;
  }
  return answers;
}
