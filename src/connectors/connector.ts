import type { Context } from '../core/context.js';
import type { Relation, SqlSession } from '../core/sql.js';
import type { Table } from '../core/table/table.js';
import type { MemoryRules } from '../data/memory/table.js';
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

/** How a source's columns are used, so that a store can skip those that are not needed. */
export interface ColumnUse {
  isNeeded(name: string): boolean;
  /** Whether the column is only copied, so that its exact values matter more than its type. */
  isOnlyCopied(name: string): boolean;
  /** Whether prep wants the column's instants as they are, and not as wall-clock times. */
  keepsInstants?(name: string): boolean;
}

export interface DatabaseReading {
  /** The zone in which the source's SQL runs. Default: the server's own. */
  timezone?: string;
  /**
   * Leaves PostgreSQL's `char(n)` padded, and its `money` as text, for a model that was trained on them in that form.
   */
  asServerText?: boolean;
}

export interface ReadRequest extends ReadOptions {
  session: LocalSession;
  /** The table's name in the session. */
  name: string;
  context: Context;
  use?: ColumnUse;
  /** Leaves unread columns out of the table. Set it if the caller selects every column. */
  omitsUnread?: boolean;
  database?: DatabaseReading;
  /** For rows from a program: how the experiment uses their columns. */
  given?: Pick<MemoryRules, 'labels' | 'isNeeded' | 'source'>;
}

export interface Read {
  relation: Relation;
  record: ReadRecord;
}

/** A query needs the request's `session`. */
export type OutgoingRows = Table | { sql: string } | AsyncIterable<Table>;

/** Facts about a result that cannot be seen from its rows. */
export interface ResultFacts {
  /** Columns in memory that can hold fractions, though these rows may show none. */
  fractional?: readonly string[];
  /** Every tag that the model can give, for `listed`. */
  tagIds?: readonly (string | number)[];
}

export interface WriteRequest extends ResultFacts {
  context: Context;
  /** The time zone of the rows' local times. */
  timezone: string;
  session?: SqlSession;
}

/** Loads and saves single files, such as models. */
export interface FileAccess {
  /** Undefined when there is no such file. @internal */
  load(path: string, maxBytes: number): Promise<Buffer | undefined>;
  save(path: string, content: string | Uint8Array, replace: boolean): Promise<void>;
}

/** Identifies a table on its server, whichever name or view was used to reach it. */
export interface StoredTable {
  /**
   * Identifies the server. For a server that is only partly identified, such as a replica, it is a prefix of the full
   * text.
   */
  server: string;
  name: string;
}

/** The stored tables whose rows a source reads, or an overwrite deletes. */
export interface Reach {
  server: string;
  tables: StoredTable[];
  /** Why the list may miss tables on that server. It is a clause for use in a message. */
  hidden?: string;
}

/** A source, rewritten with the keys that Spark's own readers take. */
export interface ClusterForm {
  source: SourcePlace;
  /** The secrets that appear in `source`. */
  secrets: string[];
  /** The host that the cluster would call. */
  host: string;
}

/** A kind of source or target. Import its drivers inside its functions, so that they load on demand. */
export interface Connector {
  readonly type: string;
  /** The URL schemes that this connector handles, and the key that holds such a URL. */
  readonly schemes?: readonly string[];
  readonly key?: 'url' | 'path';
  /** For a connector without schemes: whether it handles this place. */
  claims?(place: SourcePlace): boolean;
  /** Refuses keys that make no sense, before anything is opened. */
  checkSource?(source: SourcePlace): void;
  checkTarget?(target: TargetPlace): void;
  read(source: SourcePlace, request: ReadRequest): Promise<Read>;
  /**
   * Runs before any work. Throws if the write is certain to fail: the store cannot be reached, or the target must not
   * exist but does.
   */
  probe?(target: TargetPlace, signal?: AbortSignal): Promise<void>;
  /** Asks the store which tables a source reads. */
  reach?(source: SourcePlace, signal?: AbortSignal): Promise<Reach>;
  /**
   * Asks the store which tables an overwrite would empty, and refuses an overwrite that would change other tables.
   * Undefined for a new table.
   */
  overwritten?(target: TargetPlace, signal?: AbortSignal): Promise<Reach | undefined>;
  /** Returns the number of rows written. */
  write?(target: TargetPlace, rows: OutgoingRows, request: WriteRequest): Promise<number>;
  files?(): Promise<FileAccess>;
  /** Undefined when Spark's own readers would not read the source as this connector does. */
  onSpark?(source: SourcePlace, context: Context, database?: DatabaseReading): Promise<ClusterForm | undefined>;
}
