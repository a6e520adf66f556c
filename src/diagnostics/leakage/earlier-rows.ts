// The sources of an experiment as they stood at some time.

import { nameQuoter, quoteName, type Relation, selectAll } from '../../core/sql.js';
import { type ColumnSchema, isNumeric, isTime, matchColumn } from '../../core/table/columns.js';
import { timeSql } from '../../data/time-sql.js';
import type { RunContext } from '../../experiment/engine.js';
import { asDouble, rowPosition } from '../../prep/dialect.js';
import { effectsOf, namesColumn } from '../../prep/effects/index.js';
import type { TracedColumn } from '../../prep/effects/lineage.js';
import { isAmong } from '../../prep/effects/step-effects.js';
import { microsSql } from '../../prep/events/days.js';
import { countWhere, freshName } from '../../prep/stage-input.js';
import { failedOnAlteredData, sourcesOf } from './prep-trial.js';

const TIME_NAME = /date|time|(^|_)(day|at|ts)$|日期|时间/i;
/** A date column with more blanks records something optional, such as a cancellation, and not when the row was added. */
const MAX_BLANKS = 0.05;

/** SQL for a column as microseconds since 1970; undefined where it holds no times. */
export async function clockOf(run: RunContext, relation: Relation, column: ColumnSchema): Promise<string | undefined> {
  const { session, experiment } = run;
  try {
    const time = await timeSql(column, session, relation, { timezone: experiment.settings.timezone });
    return asDouble(microsSql(time, session.dialect));
  } catch (error) {
    if (failedOnAlteredData(error)) return undefined;
    throw error;
  }
}

/** SQL for the column that orders rows. Times are as `clockOf` gives them. Plain numbers, such as years, stay as they are. */
export async function orderOf(
  run: RunContext,
  relation: Relation,
  column: ColumnSchema,
): Promise<{ clock: string; isCalendar: boolean } | undefined> {
  const clock = await clockOf(run, relation, column);
  if (clock) return { clock, isCalendar: true };
  if (!isNumeric(column.type)) return undefined;
  return { clock: asDouble(quoteName(column.name, run.session.dialect)), isCalendar: false };
}

export interface DatedSource {
  name: string;
  relation: Relation;
  clocks: { sql: string; last: number }[];
}

/**
 * Finds the columns that say when each source's rows were added: the one named `time`, or else every column that may
 * hold times. `origin` is the source's column that prep renamed to `time`.
 */
export async function datedSources(
  run: RunContext,
  time: string,
  isCalendar: boolean,
  origin?: TracedColumn,
): Promise<DatedSource[]> {
  const { session, experiment } = run;
  const steps = await effectsOf(experiment.prep, session);
  const quote = nameQuoter(session.dialect);
  const mayTellTime = ({ name, type }: ColumnSchema): boolean =>
    isTime(type) ||
    experiment.prep.some(({ given }) => given.time === name) ||
    (TIME_NAME.test(name) && namesColumn(steps, name));
  const dated: DatedSource[] = [];
  for (const [name, relation] of sourcesOf(run)) {
    const namesake = matchColumn(relation.columns, origin?.sources.includes(name) ? origin.name : time);
    const clocks: DatedSource['clocks'] = [];
    for (const column of namesake ? [namesake] : relation.columns.filter((one) => isCalendar && mayTellTime(one))) {
      const plain = isNumeric(column.type) ? asDouble(quote(column.name)) : undefined;
      const sql = isCalendar ? await clockOf(run, relation, column) : plain;
      if (!sql) continue;
      const [{ n, blanks, last }] = await session.rows(
        `SELECT count(*) AS n, ${countWhere(`${sql} IS NULL`)} AS blanks, max(${sql}) AS last FROM ${quote(relation.name)}`,
      );
      if (namesake || Number(blanks) <= MAX_BLANKS * Number(n)) clocks.push({ sql, last: Number(last) });
    }
    dated.push({ name, relation, clocks });
  }
  return dated;
}

/** Removes a row if all its times are after `limit`. A column with no time after `limit`, such as a birth date, is ignored. */
export async function sourcesUntil(
  { session }: RunContext,
  sources: readonly DatedSource[],
  limit: number,
): Promise<Map<string, Relation>> {
  const earlier = new Map(sources.map(({ name, relation }) => [name, relation]));
  for (const { name, relation, clocks } of sources) {
    const later = clocks.filter(({ last }) => last > limit).map(({ sql }) => `${sql} > ${limit.toExponential()}`);
    if (later.length === 0) continue;
    const sql = `${selectAll(relation, session.dialect)} WHERE NOT coalesce(${later.join(' AND ')}, false)`;
    earlier.set(name, { name: (await session.define(freshName(session), sql)).name, columns: relation.columns });
  }
  return earlier;
}

/**
 * The sources with one row for each time in each window's partition; undefined where prep has no such window.
 * Times count as equal within one `tick`.
 */
export async function withoutTies(
  run: RunContext,
  sources: readonly DatedSource[],
  tick?: number,
): Promise<DatedSource[] | undefined> {
  const steps = await effectsOf(run.experiment.prep, run.session);
  const partitions = steps.flatMap(({ orderedPartitions }) => orderedPartitions.map(isAmong));
  if (partitions.length === 0) return undefined;
  const { session } = run;
  const quote = nameQuoter(session.dialect);
  const thinned: DatedSource[] = [];
  for (const source of sources) {
    const { name, columns } = source.relation;
    const firsts = source.clocks.flatMap(({ sql }) =>
      partitions.map((isKey) => {
        const keys = columns.filter((column) => isKey(column.name)).map((column) => quote(column.name));
        return `row_number() OVER (PARTITION BY ${[...keys, tick ? `floor(${sql} / ${tick})` : sql].join(', ')} ORDER BY assay_place)`;
      }),
    );
    const sql = `SELECT ${columns.map((column) => quote(column.name)).join(', ')} FROM (
        SELECT *, greatest(1, ${firsts.join(', ')}) AS assay_rank
        FROM (SELECT *, ${rowPosition(session.dialect)} AS assay_place FROM ${quote(name)}) AS placed
      ) AS ranked WHERE assay_rank = 1 ORDER BY assay_place`;
    const kept = firsts.length > 0 ? await session.define(freshName(session), sql, { keep: true }) : source.relation;
    thinned.push({ ...source, relation: { name: kept.name, columns } });
  }
  return thinned;
}
