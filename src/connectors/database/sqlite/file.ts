// One open SQLite file.
import { mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import type Database from 'libsql';
import { AssayError, messageOf } from '../../../core/errors.js';
import { loadDriver, stalled } from '../../faults.js';
import { invalidKey, sqliteFile, sqliteParameters } from '../../place.js';
import { hexText, type TextCell, type TextRow } from '../../tables/columns.js';
import { oneOf } from '../address.js';
import type { Opening } from '../connection.js';
import { databaseFault, type FaultKind } from '../faults.js';

export type Value = bigint | number | string | Uint8Array | ArrayBuffer | null;

export interface SqliteFile {
  readonly path: string;
  readonly db: Database.Database;
  /** Turns the driver's errors into Assay's. */
  guarded<T>(work: () => T): Promise<T>;
  prepared(sql: string): Database.Statement<unknown[]>;
  all(sql: string, ...values: string[]): TextRow[];
  /** Fails if the file was read without locks, and has changed meanwhile. */
  checkUnchanged(): void;
}

export const textOf = (value: Value): TextCell =>
  typeof value === 'object' ? value && hexText(new Uint8Array(value as ArrayBuffer)) : String(value);

function kindOfFault(error: unknown): FaultKind {
  const message = messageOf(error);
  if (/no such table/.test(message)) return 'missing';
  if (/UNIQUE constraint/.test(message)) return 'repeated';
  if (/constraint|mismatch|cannot store/.test(message)) return 'data';
  if (/readonly/.test(message)) return 'readOnly';
  return /syntax|no such|incomplete|unrecognized|misuse|overflow|cannot modify/.test(message) ? 'query' : 'other';
}

const statOf = (path: string) => statSync(path, { throwIfNoEntry: false });

function checkMode(path: string, { url, purpose }: Opening): void {
  const parameters = sqliteParameters(url);
  const mode = oneOf('mode', parameters.get('mode') ?? undefined, ['ro', 'rw', 'rwc']);
  if (purpose === 'write' && (mode === 'ro' || /^(?:1|true)$/.test(parameters.get('immutable') ?? '')))
    throw invalidKey('url', 'This URL opens the file only for reading.', 'Remove its parameters.');
  if ((purpose === 'read' || mode === 'rw') && !statOf(path)?.isFile())
    throw new AssayError('FILE_NOT_FOUND', `There is no SQLite file ${path}.`, { hint: 'Check the path.' });
}

export async function openFile(opening: Opening): Promise<SqliteFile> {
  const { purpose, seconds } = opening;
  const path = sqliteFile(opening.url) ?? '';
  const { default: Sqlite } = await loadDriver('SQLite', 'libsql', () => import('libsql'));
  checkMode(path, opening);
  const server = `SQLite file ${path}`;
  const guarded = async <T>(work: () => T): Promise<T> => {
    try {
      return work();
    } catch (error) {
      if (/database is locked/.test(messageOf(error)))
        throw stalled(`${server}, which another program has locked,`, seconds);
      throw databaseFault(error, kindOfFault(error), { server, purpose });
    }
  };
  const connect = (name: string): Database.Database => {
    const db = new Sqlite(name);
    try {
      db.exec(`PRAGMA busy_timeout = ${Math.ceil(seconds * 1000)}; PRAGMA query_only = ${purpose === 'read'}`);
      db.exec('SELECT count(*) FROM sqlite_master');
      return db;
    } catch (error) {
      db.close();
      throw error;
    }
  };
  const state = (): string => `${statOf(path)?.mtimeMs} ${statOf(`${path}-wal`)?.size ?? 0}`;
  let unlockedAt: string | undefined;
  const db = await guarded(() => {
    mkdirSync(dirname(path), { recursive: true });
    try {
      return connect(path);
    } catch (error) {
      if (purpose === 'write' || !/readonly|unable to open database/.test(messageOf(error))) throw error;
      // In WAL mode even a reader makes files beside the database. If there is no log, the database file holds every
      // row.
      if (statOf(`${path}-wal`)?.size) {
        const hint = 'Copy the file and its -wal file to a folder that you can write, and name that copy.';
        throw new AssayError('SERVICE_FAILED', `${server} has a log that cannot be read in a read-only folder.`, {
          hint,
        });
      }
      unlockedAt = state();
      return connect(`${pathToFileURL(path)}?immutable=1`);
    }
  });
  const prepared: SqliteFile['prepared'] = (sql) => db.prepare(sql).safeIntegers(true).raw(true);
  return {
    path,
    db,
    guarded,
    prepared,
    all: (sql, ...values) => (prepared(sql).all(values) as Value[][]).map((row) => row.map(textOf)),
    checkUnchanged() {
      if (unlockedAt === undefined || unlockedAt === state()) return;
      throw new AssayError('SERVICE_FAILED', `${server} changed while it was read.`, { hint: 'Run it again.' });
    },
  };
}
