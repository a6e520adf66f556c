import { raise } from '../core/context.js';
import type { Count } from '../core/counts.js';
import { AssayError, type KeyPath, suggest } from '../core/errors.js';
import type { FindingDetails } from '../core/findings.js';
import { type Dialect, quoteName, quoteValue, type Relation, type SqlSession } from '../core/sql.js';
import type { PrepContext } from '../core/stage/prep.js';
import { type ColumnSchema, findColumn, isNumeric } from '../core/table/columns.js';
import type { Cell } from '../core/table/table.js';
import { timeSql } from '../data/time-sql.js';
import { dateFormat } from '../data/values/date-formats.js';
import { countSql } from '../data/values/date-sql.js';
import { asDouble } from './dialect.js';
import { type PrepFindingCode, prepFinding } from './findings.js';

const EPOCHS = ['epoch-seconds', 'epoch-millis', 'epoch-micros'];

const namesGiven = new WeakMap<SqlSession, number>();

/** A table name that nothing else in the session has. */
export function freshName(session: SqlSession): string {
  const serial = (namesGiven.get(session) ?? 0) + 1;
  namesGiven.set(session, serial);
  return `assay_prep_${serial}`;
}

export function findTable<T>(tables: ReadonlyMap<string, T>, name: string, key: string): T {
  const table = tables.get(name);
  if (table) return table;
  const hint = suggest(name, [...tables.keys()]);
  throw new AssayError('INVALID_EXPERIMENT', `There is no table "${name}".`, { path: [key], hint });
}

/** A column with its quoted name. */
export interface SqlColumn extends ColumnSchema {
  sql: string;
}

export const countWhere = (condition: string): string => `count(CASE WHEN ${condition} THEN 1 END)`;

/** The wording of a count of rows, where only the noun differs in the singular. */
export const ofRows = (rest: string): Pick<Count, 'what' | 'one'> => ({ what: `rows ${rest}`, one: `row ${rest}` });

/** Refuses a result in which two columns would share a name. SQL ignores letter case there. */
export function refuseRepeats(names: readonly string[], path: KeyPath): void {
  const folded = names.map((name) => name.toLowerCase());
  const repeated = names.find((_, at) => folded.indexOf(folded[at]) < at);
  if (repeated === undefined) return;
  throw new AssayError('INVALID_EXPERIMENT', `The result would have two columns named "${repeated}".`, {
    path,
    hint: 'Give one of them another name.',
  });
}

/** A table that a stage works on. It finds columns, quotes for the engine, and reports counts and findings. */
export class StageInput {
  readonly dialect: Dialect;
  /** The quoted name of the table. */
  readonly table: string;
  readonly columns: SqlColumn[];

  constructor(
    readonly step: string,
    readonly context: PrepContext,
    readonly relation: Relation = context.input,
  ) {
    this.dialect = context.session.dialect;
    this.table = this.quote(relation.name);
    this.columns = relation.columns.map((column) => ({ ...column, sql: this.quote(column.name) }));
  }

  quote(name: string): string {
    return quoteName(name, this.dialect);
  }

  literal(value: Cell): string {
    return quoteValue(value, this.dialect);
  }

  column(name: string, path: KeyPath): SqlColumn {
    return findColumn(this.columns, name, path);
  }

  async numericColumn(name: string, path: KeyPath): Promise<SqlColumn> {
    const column = this.column(name, path);
    if (isNumeric(column.type)) return column;
    // A column with no values is read as text, but it is just as valid as numbers.
    const isEmpty = column.type === 'text' && (await this.tally({ values: `count(${column.sql})` })).values === 0;
    if (isEmpty) return { ...column, type: 'number', sql: asDouble(column.sql) };
    throw new AssayError('INVALID_DATA', `The column "${column.name}" holds ${column.type} values, not numbers.`, {
      path,
      hint: 'Take the number out of it with an extract-number stage, or set its type under `types` in `data`.',
    });
  }

  /** SQL for the column as a wall-clock timestamp, whatever its format. */
  async time(column: ColumnSchema, format?: string): Promise<string> {
    const wall = await this.wallClock(column, format);
    if (isNumeric(column.type))
      this.context.clocks?.numbered(this.relation, column, this.epochOf(column, wall) !== undefined);
    return wall;
  }

  /** If `wall`, which `time` gave, reads the column as an epoch: the milliseconds in its unit. */
  epochOf({ name }: ColumnSchema, wall: string): number | undefined {
    const target = { dialect: this.dialect, timezone: this.context.timezone };
    return EPOCHS.map(dateFormat).find((format) => countSql(this.quote(name), format, target) === wall)?.count?.unit;
  }

  /** Warns if a column of this table, and one that the stage compares it with, need a `timezone` to be on one clock. */
  compares(column: ColumnSchema, other: StageInput, itsColumn: ColumnSchema): void {
    this.context.clocks?.checkPair(
      this.step,
      { table: this.relation, column },
      { table: other.relation, column: itsColumn },
    );
  }

  private wallClock(column: ColumnSchema, format?: string): Promise<string> {
    const { session, timezone, replay, timeFormats } = this.context;
    // Two tables of one stage may have a column of the same name.
    const known = timeFormats?.get(column.name) ?? [];
    const onChosen = (formats: readonly string[]): unknown =>
      timeFormats?.set(column.name, [...new Set([...known, ...formats])]);
    const choice = format ? { format } : replay ? { trained: known } : { onChosen, notes: this.context };
    return timeSql(column, session, this.relation, { timezone, ...choice });
  }

  /** The select list with one column added, or replaced in its place. */
  listWith(name: string, value: string): string {
    const list = this.columns.map((column) => column.sql);
    const at = this.columns.findIndex((column) => column.name.toLowerCase() === name.toLowerCase());
    list[at < 0 ? list.length : at] = `${value} AS ${this.quote(name)}`;
    return list.join(', ');
  }

  /** Names a query. `keep` computes it once, which suits grouped results: they are small and are read several times. */
  async define(sql: string, options?: { keep?: boolean }): Promise<StageInput> {
    const { session } = this.context;
    const relation = await session.define(freshName(session), sql, options);
    this.context.clocks?.defined(relation, sql);
    return new StageInput(this.step, this.context, relation);
  }

  /** Computes several aggregates of the table in one scan. A blank result becomes 0. */
  async tally<Key extends string>(aggregates: Record<Key, string>): Promise<Record<Key, number>> {
    const keys = Object.keys(aggregates) as Key[];
    const list = keys.map((key, at) => `${aggregates[key]} AS n${at}`);
    const [row] = await this.context.session.rows(`SELECT ${list.join(', ')} FROM ${this.table}`);
    return Object.fromEntries(keys.map((key, at) => [key, Number(row[`n${at}`])])) as Record<Key, number>;
  }

  /**
   * Runs a check of a new column. At prediction the check may fail harmlessly: the column may come from the absent
   * label.
   */
  async whereReadable(check: () => Promise<void>): Promise<void> {
    try {
      await check();
    } catch (error) {
      if (!this.context.replay || !(error instanceof AssayError)) throw error;
    }
  }

  count(entry: Omit<Count, 'step'>): void {
    this.context.count({ step: this.step, ...entry });
  }

  /** Counts whole rows that were left out. `what` and `one` are the plural and the singular, as in `Count`. */
  countDropped(what: string, one: string, count: number, column?: string): void {
    this.count({ what, one, dropped: true, count, ...(column === undefined ? {} : { column }) });
  }

  /** Raises a finding, with the stage's name before its message. */
  report(code: PrepFindingCode, message: string, details?: FindingDetails): void {
    raise(this.context, prepFinding(code, `${this.step}: ${message}`, { subject: this.step, ...details }));
  }
}
