// Opens DuckDB with the settings that every part of Assay relies on.
import { totalmem } from 'node:os';
import { join } from 'node:path';
import { AssayError } from '../core/errors.js';
import { quoteValue } from '../core/sql.js';
import { callInTurns } from '../numeric/steps.js';
import { loadDuckDb } from './duckdb.js';
import { LocalSession } from './sql/local-session.js';
import { makeWorkFolder } from './work-folder.js';

export type { LocalSession };

export interface SessionOptions {
  threads: number;
  timezone: string;
  /** Such as `2GB`. Larger work spills to disk. Default: ASSAY_MEMORY_LIMIT, or half of the available memory. */
  memoryLimit?: string;
  /** Aborting it stops the session's queries. */
  signal?: AbortSignal;
}

function defaultMemoryLimit(): string {
  const bytes = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  return process.env.ASSAY_MEMORY_LIMIT || `${Math.floor(bytes / 2 ** 21)}MiB`;
}

export async function openSession({ threads, timezone, memoryLimit, signal }: SessionOptions): Promise<LocalSession> {
  const duck = await callInTurns(loadDuckDb, []);
  const folder = makeWorkFolder();
  const instance = await duck.api.DuckDBInstance.create(':memory:', {
    threads: String(threads),
    temp_directory: join(folder, 'spill'),
    autoinstall_known_extensions: 'false',
    autoload_known_extensions: 'false',
    allow_community_extensions: 'false',
  });
  const session = new LocalSession(duck, instance, folder, timezone, threads);
  const set = async (setting: string, value: string, refusal: AssayError): Promise<void> => {
    await session.run(`SET GLOBAL ${setting} = ${quoteValue(value, 'duckdb')}`).catch(async () => {
      await session.close();
      throw refusal;
    });
  };
  const limit = memoryLimit ?? defaultMemoryLimit();
  const badLimit = `"${limit}" is not a memory limit.`;
  await set('memory_limit', limit, new AssayError('INVALID_ARGUMENT', badLimit, { hint: 'Give one such as 2GB.' }));
  const zoneDetails = { path: ['timezone'], hint: 'Give a name such as UTC or Asia/Shanghai.' };
  await set(
    'TimeZone',
    timezone,
    new AssayError('INVALID_EXPERIMENT', `Unknown time zone "${timezone}".`, zoneDetails),
  );
  // Division by zero gives a blank, not an infinity; the calendar does not follow the machine's locale.
  await session.run(`SET GLOBAL ieee_floating_point_ops = false; SET GLOBAL Calendar = 'gregorian'`);
  // That optimiser turns a long `IN` list into a join, after which several threads give the rows in any order.
  await session.run(`SET GLOBAL disabled_optimizers = 'in_clause'`);
  if (signal) session.stopOn(signal);
  return session;
}
