// Builds what a plug-in check is given, from what the run knows so far.

import { AssayError } from '../core/errors.js';
import { nameQuoter, selectAll } from '../core/sql.js';
import type { CheckRows, FittedSubject, HeldOutPredictions, PreparedSubject } from '../core/stage/check-subject.js';
import type { LabelledTarget } from '../core/stage/target.js';
import { classesOf } from '../core/stage/target.js';
import { matchColumn } from '../core/table/columns.js';
import { cellAt, jsonAt, type Row, takeRows, toRows } from '../core/table/table.js';
import { poolScored } from '../metrics/folds.js';
import type { Metrics, Scored } from '../metrics/metrics.js';
import { createRandom, shuffle } from '../numeric/random.js';
import { indexes } from '../numeric/stats.js';
import { inTurns } from '../numeric/steps.js';
import { rowPosition } from '../prep/dialect.js';
import type { RunContext } from './engine.js';
import type { Tested } from './labelled.js';
import type { Partition, RowSet, Selection } from './row-set.js';
import { scoreRows, thinned } from './score.js';

const DEFAULT_ROW_LIMIT = 10_000;

/** What a task can tell a plug-in check, beyond the prepared table. */
export interface RunFacts {
  partitions?: readonly Partition<RowSet>[];
  /** How many times the partitions hold each row out. */
  repeats?: number;
  /** One for each partition. */
  tested?: readonly Tested[];
  metrics?: Metrics;
}

function validLimit(limit = DEFAULT_ROW_LIMIT): number {
  if (limit >= 0) return Math.floor(limit);
  throw new AssayError('INVALID_ARGUMENT', `rows() takes a number of rows, and got ${limit}.`);
}

/** The same rows each time, in order. */
const drawnRows = (rowCount: number, limit: number): Int32Array =>
  shuffle(indexes(rowCount), createRandom(0, 'check rows')).slice(0, limit).sort();

async function preparedSubject(run: RunContext): Promise<PreparedSubject> {
  const { session, relation, experiment, roles } = run;
  const { task, label = [], id = roles?.id ?? [] } = experiment.settings;
  const quote = nameQuoter(session.dialect);
  const table = quote(relation.name);
  const spelled = (names: readonly string[]): string[] =>
    names.map((name) => matchColumn(relation.columns, name)?.name ?? name);
  const held = relation.direct?.table;
  const counting = `SELECT count(*) AS n FROM ${table}`;
  const rowCount = held?.rowCount ?? Number((await run.shared(['prepared rows'], () => session.rows(counting)))[0].n);
  // Ordered by a hash of the position: the same rows each time, and not every nth row of a table that has a pattern.
  const sampleSql = (limit: number): string =>
    `SELECT ${relation.columns.map(({ name }) => quote(name)).join(', ')} FROM (
       SELECT * FROM (SELECT *, ${rowPosition(session.dialect)} AS assay_place FROM ${table}) AS placed
       ORDER BY hash(assay_place), assay_place LIMIT ${limit}) AS drawn ORDER BY assay_place`;
  return {
    task,
    label: spelled(label)[0],
    labels: spelled(label),
    id: spelled(id),
    columns: relation.columns.map(({ name, type }) => ({ name, type })),
    rowCount,
    table,
    dialect: session.dialect,
    quote,
    query: (sql) => session.rows(sql),
    async rows(given) {
      const limit = validLimit(given);
      if (held) return toRows(takeRows(held, drawnRows(rowCount, limit)), jsonAt);
      return session.rows(limit < rowCount ? sampleSql(limit) : selectAll(relation, session.dialect));
    },
  };
}

const labelOf = (target: LabelledTarget, value: number): string | number => classesOf(target)?.[value] ?? value;

const labelledRows = ({ data: { features, target }, rows }: Selection, label: string): Row[] =>
  toRows(takeRows(features, rows), cellAt).map((row, at) => ({
    ...row,
    [label]: labelOf(target, target.values[rows[at]]),
  }));

const sideOf = (rows: RowSet, label: string): CheckRows => ({
  rowCount: rows.rowCount,
  rows: async (limit) => labelledRows(thinned(await rows.sample(), validLimit(limit)), label),
});

/** The rows are scored again, because a cluster's sample of scores comes without its features. */
async function heldOutOf(
  partitions: readonly Partition<RowSet>[],
  tested: readonly Tested[],
  label: string,
): Promise<HeldOutPredictions> {
  const parts: Selection[] = [];
  for (const { test } of partitions) parts.push(await test.sample());
  const scored: Scored[] = [];
  for (const [at, part] of parts.entries())
    scored.push(await inTurns(scoreRows(part, tested[at].fit, tested[at].rule)));
  const { truth, predicted, scores, weights } = poolScored(scored);
  const { target } = parts[0].data;
  const classes = classesOf(target);
  return {
    truth: Array.from(truth, (value) => labelOf(target, value)),
    predicted: Array.from(predicted, (value) => labelOf(target, value)),
    ...(classes?.length === 2 && scores && { positive: classes[1], scores: Array.from(scores[1]) }),
    ...(weights && { weights: Array.from(weights) }),
    rows: () => parts.flatMap((part) => labelledRows(part, label)),
  };
}

/** Holds as much as `facts` allow, so that it serves for any phase. */
export async function publicSubject(
  run: RunContext,
  { partitions = [], repeats = 1, tested, metrics }: RunFacts,
): Promise<PreparedSubject & Partial<FittedSubject>> {
  const prepared = { ...(await preparedSubject(run)), ...(metrics && { metrics: { ...metrics } }) };
  const { label } = prepared;
  if (partitions.length === 0 || label === undefined) return prepared;
  const [{ train, test }] = partitions;
  const heldOut = tested && (await heldOutOf(partitions.slice(0, partitions.length / repeats), tested, label));
  return { ...prepared, train: sideOf(train, label), test: sideOf(test, label), ...(heldOut && { heldOut }) };
}
