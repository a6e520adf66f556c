// The splits of a local run, as conditions on rows that stay in the cluster.

import { type NumberColumn, numberColumn, tableOf } from '../../../core/table/table.js';
import { innerStarts, outerStarts, type PeriodRule, type SplitShape } from '../../../experiment/periods.js';
import type { Partition } from '../../../experiment/row-set.js';
import { splitSeedOf } from '../../../experiment/split.js';
import { double } from '../../../export/sql/expressions.js';
import { deriveSeed } from '../../../numeric/random.js';
import { sum } from '../../../numeric/stats.js';
import { partsOfValues, shapeOfWholeValues } from '../../../tasks/supervised/column-split.js';
import { splitOf } from '../../../tasks/supervised/columns.js';
import {
  dealGroups,
  periodStarts,
  shapeOf,
  tooFewForInnerFolds,
  tooFewToSplit,
} from '../../../tasks/supervised/partition.js';
import { SPLIT_BY } from '../../../tasks/supervised/selection.js';
import { foldOfRank, heldOutCount } from '../../../tasks/supervised/split-key.js';
import { conditionsFromRanks, valuesAtRanks } from '../ranks.js';
import { ORDER } from '../sample.js';
import { quoted } from '../session.js';
import { type GroupCensus, groupsIn, refuseBlanksIn } from './groups.js';
import { fromSubset, LABEL, type Labelled, type Subset } from './labelled.js';

/** With more distinct times than this, the starts of the periods are taken from a sample. */
const MAX_TIMES = 1_000_000;

export interface CountedPartition extends Partition<Subset> {
  trainRows: number;
  testRows: number;
}

const BY = quoted(SPLIT_BY);

const sidesOf = (tested: string, testRows: number, rowCount: number): CountedPartition => ({
  train: `NOT (${tested})`,
  test: `(${tested})`,
  trainRows: rowCount - testRows,
  testRows,
});

async function stratified(data: Labelled, from: string, key: string, shape: SplitShape): Promise<CountedPartition[]> {
  const members = data.classes?.map((_, k) => `${LABEL} = ${k}`) ?? ['true'];
  const counts = await data.session.totals(
    from,
    members.map((member) => `count_if(${member})`),
  );
  // Each part takes one range of each class's ranks.
  const strata = counts.map((count, k) => {
    const { folds } = shape;
    const ranks =
      folds === undefined
        ? [0, Math.max(0, heldOutCount(count, shape.test))]
        : Array.from({ length: folds + 1 }, (_, range) => Math.ceil((range * count) / folds));
    return { member: members[k], count, ranks };
  });
  const onwards = await conditionsFromRanks(data.session, from, { key, order: ORDER }, strata);
  return Array.from({ length: shape.folds ?? 1 }, (_, part) => {
    const ranges = strata.flatMap(({ member, count, ranks }, k) => {
      const isPart = (rank: number): boolean =>
        shape.folds === undefined || foldOfRank(rank, count, k, shape.folds) === part;
      const at = ranks.findIndex((rank, index) => rank < ranks[index + 1] && isPart(rank));
      return at < 0
        ? []
        : { sql: `${member} AND ${onwards[k][at]} AND NOT ${onwards[k][at + 1]}`, rows: ranks[at + 1] - ranks[at] };
    });
    const tested = ranges.map(({ sql }) => sql).join(' OR ');
    return sidesOf(tested, sum(ranges.map(({ rows }) => rows)), sum(counts));
  });
}

async function withGap(
  { session }: Labelled,
  from: string,
  sql: string,
  shape: SplitShape,
  rule: PeriodRule,
  isInner: boolean,
): Promise<CountedPartition[]> {
  const [different] = await session.totals(from, [`count(DISTINCT ${sql})`]);
  const { columns } = await session.collect(
    `SELECT ${sql} AS moment, CAST(count(*) AS DOUBLE) AS n FROM ${from}
     WHERE pmod(xxhash64(${sql}), ${Math.max(1, Math.ceil(different / MAX_TIMES))}) = 0 GROUP BY 1 ORDER BY 1`,
  );
  const [times, upTo] = (columns as NumberColumn[]).map(({ values }) => Array.from(values));
  for (let at = 1; at < upTo.length; at++) upTo[at] += upTo[at - 1];
  const starts = (isInner ? innerStarts : outerStarts)({ times, upTo }, shape, rule);
  const sides = starts.map((start, at) => ({
    train: `${sql} < ${double(start)} AND ${sql} <= ${double(start - rule.gap)}`,
    test: `${sql} >= ${double(start)}${at + 1 < starts.length ? ` AND ${sql} < ${double(starts[at + 1])}` : ''}`,
  }));
  const counts = await session.totals(
    from,
    sides.flatMap(({ train, test }) => [`count_if(${train})`, `count_if(${test})`]),
  );
  return sides.map((side, at) => ({ ...side, trainRows: counts[2 * at], testRows: counts[2 * at + 1] }));
}

/** Each row's time as a number. */
async function timeSqlOf({ session, table }: Labelled): Promise<string> {
  const [{ type }] = (await session.define(session.freshName(), `SELECT ${BY} FROM ${table}`)).columns;
  const isTime = type === 'date' || type === 'timestamp';
  const since = `timestampdiff(MILLISECOND, TIMESTAMP_NTZ '1970-01-01 00:00:00', CAST(${BY} AS TIMESTAMP_NTZ))`;
  return `CAST(${isTime ? since : BY} AS DOUBLE)`;
}

/** The rows that inner folds divide. Under a time split, none can be tested before the first that may be trained on. */
export async function testableRows(data: Labelled, training: Subset, unfiltered: Subset): Promise<Subset> {
  if (splitOf(data.run.experiment).type !== 'time' || training === unfiltered) return unfiltered;
  const sql = await timeSqlOf(data);
  const [first] = await data.session.totals(fromSubset(data, training), [`min(${sql})`]);
  return `${unfiltered} AND ${sql} >= ${double(first)}`;
}

async function byTime(data: Labelled, from: string, shape: SplitShape, isInner: boolean): Promise<CountedPartition[]> {
  const { session, columns } = data;
  const sql = await timeSqlOf(data);
  if (columns.periods) return withGap(data, from, sql, shape, columns.periods, isInner);
  const [count] = await session.totals(from, ['count(*)']);
  const [starts] = await valuesAtRanks(session, from, [{ sql, count, ranks: periodStarts(count, shape) }]);
  return starts.map(({ value, below }, at) => {
    const next = starts[at + 1];
    return {
      train: `${sql} < ${double(value)}`,
      test: `${sql} >= ${double(value)}${next ? ` AND ${sql} < ${double(next.value)}` : ''}`,
      trainRows: below,
      testRows: (next?.below ?? count) - below,
    };
  });
}

/** `parts` has the part that holds out each of the groups. */
async function byParts(
  { session, columns }: Labelled,
  { names, sizes }: GroupCensus,
  parts: Int32Array,
  shape: SplitShape,
): Promise<CountedPartition[]> {
  const { name: dealt } = await session.uploadAll(
    session.freshName(),
    [tableOf([names, numberColumn('part', new Float64Array(parts))])],
    [
      { name: 'name', type: columns.splitBy?.type ?? 'text' },
      { name: 'part', type: 'integer' },
    ],
  );
  return Array.from({ length: shape.folds ?? 1 }, (_, part) =>
    sidesOf(
      `EXISTS (SELECT 1 FROM ${dealt} AS dealt WHERE dealt.part = ${part} AND dealt.name = ${BY})`,
      sum(sizes.filter((_, group) => parts[group] === part)),
      sum(sizes),
    ),
  );
}

async function divide(
  data: Labelled,
  rows: Subset,
  shape: SplitShape,
  keys: readonly string[],
  seed: number,
  isInner = false,
): Promise<CountedPartition[]> {
  const split = splitOf(data.run.experiment);
  const from = fromSubset(data, rows);
  const byGroup = (groups: GroupCensus, into: SplitShape): Promise<CountedPartition[]> =>
    byParts(data, groups, dealGroups(groups.levels, groups.sizes, seed, into), into);
  let partitions: CountedPartition[] = [];
  if (split.type === 'column') {
    const values = split.test === undefined ? await groupsIn(data.session, from, split) : undefined;
    const whole = values && shapeOfWholeValues(split, shape, values.levels.length);
    if (whole) partitions = await byGroup(values, whole);
  } else if (split.type === 'group') {
    partitions = await byGroup(await groupsIn(data.session, from, split), shape);
  } else if (split.type === 'time') {
    await refuseBlanksIn(data.session, from, split);
    partitions = await byTime(data, from, shape, isInner);
  }
  for (const key of partitions.length ? [] : keys) partitions.push(...(await stratified(data, from, key, shape)));
  return partitions.map((sides) => ({
    ...sides,
    train: `${rows} AND ${sides.train}`,
    test: `${rows} AND ${sides.test}`,
  }));
}

const hasEmptySide = ({ trainRows, testRows }: CountedPartition): boolean => !trainRows || !testRows;

export async function outerPartitions(data: Labelled): Promise<CountedPartition[]> {
  const { experiment } = data.run;
  const split = splitOf(experiment);
  if (split.type === 'none') return [];
  const { heldOutValues } = data;
  if (heldOutValues) {
    const values = await groupsIn(data.session, data.table, split);
    return byParts(data, values, partsOfValues(values.levels, heldOutValues), { folds: heldOutValues.length });
  }
  const partitions = await divide(data, 'true', shapeOf(split), data.keys, splitSeedOf(experiment.settings));
  if (partitions.some(hasEmptySide)) throw tooFewToSplit(data.rowCount, split);
  return partitions;
}

export async function innerPartitions(data: Labelled, rows: Subset, folds: number): Promise<CountedPartition[]> {
  const { experiment } = data.run;
  const partitions = await divide(
    data,
    rows,
    { folds },
    data.keys.slice(0, 1),
    deriveSeed(splitSeedOf(experiment.settings), 'inner'),
    true,
  );
  if (!partitions.some(hasEmptySide)) return partitions;
  const [rowCount] = await data.session.totals(fromSubset(data, rows), ['count(*)']);
  throw tooFewForInnerFolds(rowCount, splitOf(experiment), folds);
}

/** As `RowSet.part`. The result's `test` side has the rows that a split would hold out, if it had no gap. */
export async function partOfRows(data: Labelled, rows: Subset, share: number): Promise<CountedPartition> {
  const plain = { ...data, columns: { ...data.columns, periods: undefined } };
  const seed = deriveSeed(splitSeedOf(data.run.experiment.settings), 'part');
  const [sides] = await divide(plain, rows, { test: share }, data.keys.slice(0, 1), seed, true);
  return sides;
}
