// What each database's driver provides to the shared code for reading and writing.

import type { Notes } from '../../core/context.js';
import type { RaisedFinding } from '../../core/findings.js';
import { bracketed } from '../../core/sql.js';
import type { DatabaseReading, Reach, SourcePlace } from '../connector.js';
import type { StoreColumn, TargetColumn, TextRow } from '../tables/columns.js';
import type { Fetched } from '../tables/read.js';
import type { Spool } from '../tables/spool.js';

export interface Opening {
  url: string;
  /** A connection for reading can change nothing. */
  purpose: 'read' | 'write';
  seconds: number;
  signal?: AbortSignal;
}

export interface Fetching extends DatabaseReading {
  spool: Spool;
  isWanted(name: string): boolean;
  notes: Notes;
  /** The name under which changed values are counted. */
  step: string;
}

/** How Spark's JDBC reader gets the values that `fetch` would. */
export interface ClusterReading {
  /** The session's time zone, as the server spells it. */
  zone: string;
  /** `sql` is what to select in the column's place. `isInstant` says that it gives the time in UTC. */
  columns: { name: string; sql?: string; isInstant?: boolean }[];
}

/** What deleting all the rows of a table would do. */
export interface Deletion {
  /** The stored tables that hold those rows, and those that it is known to cascade to. */
  reach: Reach;
  /** Other tables whose rows it would delete or change. */
  dependants: string[];
  /** Why it may also change tables that are not listed. It is a clause for use in a message. */
  doubt?: string;
}

export interface ExistingTable {
  columns: TargetColumn[];
  /** The columns of each unique index. */
  uniqueKeys: string[][];
  /** Tables that inherit from this one, and whose rows a write here reaches too. */
  heirs?: string[];
  /** Whether row-level security can keep rows from this user. */
  hidesRows?: boolean;
  deletion(): Promise<Deletion>;
  /** Deletes all the rows. Returns the other tables that were seen to change. */
  empty(): Promise<string[]>;
  /** Findings about the table's state after these columns have been written. */
  review?(columns: readonly string[]): Promise<RaisedFinding[]>;
}

/** Names are passed unquoted, and arguments that hold SQL are already quoted. */
export interface Connection {
  quote(name: string): string;
  /** A table's name, which may have its schema before a dot. */
  quoteTable(name: string): string;
  typeFor(column: StoreColumn, isKey: boolean): string;
  /** Whether a new column of instants can hold this instant, given in milliseconds. By default it can. */
  holdsInstant?(time: number): boolean;
  /** Returns the number of rows that the statement wrote. */
  run(sql: string): Promise<number>;
  rows(sql: string): Promise<TextRow[]>;
  fetch(source: SourcePlace, fetching: Fetching): Promise<Fetched>;
  forCluster?(source: SourcePlace, session: DatabaseReading & { notes: Notes }): Promise<ClusterReading>;
  /** The stored tables whose rows a source reads. */
  reach(source: SourcePlace): Promise<Reach>;
  /** Starts the transaction, keeps other writers out, and describes the table if there is one. */
  begin(table: string): Promise<ExistingTable | undefined>;
  /** Makes a table that nobody sees until `commit`. Returns the quoted name under which to fill it. */
  create(table: string, definition: string): Promise<string>;
  /**
   * Makes a temporary table with `columns` of `table`, in the same types, and an integer column `ordinal`. Both
   * `ordinal` and `keys` are unique.
   */
  createStage(stage: string, from: { table: string; columns: string; keys: string }, ordinal: string): Promise<void>;
  /** SQL that sets `columns` of `target AS t` from `stage AS s`. */
  updateSql(target: string, stage: string, columns: readonly string[], condition: string): string;
  /** The start of an INSERT, before its rows. */
  insertSql(target: string, columns: readonly string[]): string;
  /** SQL that tells whether the target's key is the staged one. Default: the two are equal. */
  sameKeySql?(column: TargetColumn, target: string, staged: string): string;
  /** SQL for a text that compares equal only to identical text, whatever its collation. */
  exactSql(text: string): string;
  /** The clause to add to a SELECT whose rows are about to be changed. */
  readonly forUpdate: string;
  /** Returns the number of rows that the table took. */
  load(table: string, columns: readonly TargetColumn[], batches: Iterable<TextRow[]>): Promise<number>;
  commit(): Promise<void>;
  /** Whatever was not committed is undone. */
  close(): Promise<void>;
}

/** Wraps a query for use after FROM, where anything but one SELECT is a syntax error. */
export const asSubquery = (query: string): string => `${bracketed(query)} AS assay_query`;

export const qualified = (name: string, quote: (part: string) => string): string =>
  name.split('.').map(quote).join('.');

export function partsOf(name: string): { own: string; schema?: string } {
  const [own, schema] = name.split('.').reverse();
  return { own, schema };
}

export const singleQuoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;

export const doubleQuoted = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Well under the smallest packet limit that servers ship with. */
const STATEMENT_CHARACTERS = 250_000;

/** The rows as lists for INSERT … VALUES, each short enough for one statement. */
export function* valueLists(batches: Iterable<TextRow[]>, spell: (row: TextRow) => string[]): Iterable<string> {
  let values = '';
  for (const batch of batches) {
    for (const row of batch) {
      values += `${values && ','}(${spell(row).join(',')})`;
      if (values.length < STATEMENT_CHARACTERS) continue;
      yield values;
      values = '';
    }
  }
  if (values) yield values;
}
