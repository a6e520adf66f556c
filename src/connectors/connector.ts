import type { Context } from '../core/context.js';
import type { Relation, SqlSession } from '../core/sql.js';
import type { Table } from '../core/table/table.js';
import type { FileSource, OutputFile, ReadRecord } from '../data/options.js';
import type { ReadOptions } from '../data/read.js';
import type { LocalSession } from '../data/session.js';
import type { StoreSource, StoreTarget } from './keys.js';

/** The keys that say where a source or a target is. */
export interface Place {
  path?: string;
  url?: string;
  catalog?: string;
  sparkFormat?: string;
  options?: Record<string, string | number | boolean>;
  timeout?: number;
}

export type SourcePlace = Place &
  Partial<FileSource & StoreSource> & { sample?: string; seed?: number; rows?: number | readonly object[] };
export type TargetPlace = Place & Partial<Omit<OutputFile, 'columns'>> & StoreTarget;

/** What becomes of a source's columns, so that a store can leave out the others. */
export interface ColumnUse {
  isNeeded(name: string): boolean;
  /** Whether the column is only copied, so that its exact values matter more than its type. */
  isOnlyCopied(name: string): boolean;
}

export interface DatabaseReading {
  /** The zone in which the source's SQL runs. Default: the server's own. */
  timezone?: string;
  /** Leaves PostgreSQL's `char(n)` padded, and its `money` as text, for a model that learned them so. */
  asServerText?: boolean;
}

export interface ReadRequest extends ReadOptions {
  session: LocalSession;
  /** The table's name in the session. */
  name: string;
  context: Context;
  use?: ColumnUse;
  /** Leaves unread columns out of the table, for a reader that takes every column. */
  omitsUnread?: boolean;
  database?: DatabaseReading;
}

export interface Read {
  relation: Relation;
  record: ReadRecord;
}

/** A query needs the request's `session`. */
export type OutgoingRows = Table | { sql: string } | AsyncIterable<Table>;

/** What a result's rows do not show. */
export interface ResultFacts {
  /** Columns in memory that can hold fractions, though these rows may show none. */
  fractional?: readonly string[];
  /** Every tag that the model can give, for `listed`. */
  tagIds?: readonly (string | number)[];
}

export interface WriteRequest extends ResultFacts {
  context: Context;
  /** The zone whose wall clock the rows' times are on. */
  timezone: string;
  session?: SqlSession;
}

/** Single files, as models are. */
export interface FileAccess {
  /** Undefined when there is no such file. */
  load(path: string, mostBytes: number): Promise<Buffer | undefined>;
  save(path: string, content: string, replace: boolean): Promise<void>;
}

/** A table as its server knows it, whatever name led to it. */
export interface StoredTable {
  /** Tells servers apart. One that is only partly known, such as a replica, gives the start of that text. */
  server: string;
  name: string;
}

/** The stored tables whose rows a source reads, or an overwrite deletes. */
export interface Reach {
  server: string;
  tables: StoredTable[];
  /** Why there may be more on that server, as a clause. */
  hidden?: string;
}

/** A source in the keys of Spark's own readers. */
export interface ClusterForm {
  source: SourcePlace;
  /** Those that stand in `source`. */
  secrets: string[];
  /** The host that the cluster would call. */
  host: string;
}

/** A kind of place that tables come from or go to. Its drivers are imported inside its functions, so that they load on demand. */
export interface Connector {
  readonly type: string;
  /** The URL schemes that are this connector's, and the key that holds such a URL. */
  readonly schemes?: readonly string[];
  readonly key?: 'url' | 'path';
  /** For a connector without schemes: whether the place is its own. */
  claims?(place: SourcePlace): boolean;
  /** Refuses keys that make no sense, before anything is opened. */
  checkSource?(source: SourcePlace): void;
  checkTarget?(target: TargetPlace): void;
  read(source: SourcePlace, request: ReadRequest): Promise<Read>;
  /** Raises, before any work, what would stop the write for certain: no way in, or a target that may not exist. */
  probe?(target: TargetPlace, signal?: AbortSignal): Promise<void>;
  /** Asks the store which tables a source reads. */
  reach?(source: SourcePlace, signal?: AbortSignal): Promise<Reach>;
  /** Asks the store which tables an overwrite would empty, and refuses one that goes beyond its target. Undefined for a new table. */
  overwritten?(target: TargetPlace, signal?: AbortSignal): Promise<Reach | undefined>;
  /** Gives the number of rows. */
  write?(target: TargetPlace, rows: OutgoingRows, request: WriteRequest): Promise<number>;
  files?(): Promise<FileAccess>;
  /** Undefined when Spark's own readers would not read the source as this connector does. */
  onSpark?(source: SourcePlace, context: Context, database?: DatabaseReading): Promise<ClusterForm | undefined>;
}
