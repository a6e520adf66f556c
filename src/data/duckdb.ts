import { createRequire } from 'node:module';
import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';

export interface DuckDb {
  api: typeof Api;
  /** The layer below the API, which alone gives a chunk's raw memory. */
  bindings: typeof Bindings;
}

/** The rows in one of DuckDB's chunks. */
export const CHUNK_ROWS = 2048;

export const SQL_TYPES = {
  integer: 'BIGINT',
  number: 'DOUBLE',
  text: 'VARCHAR',
  boolean: 'BOOLEAN',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
};

/** Both packages are CommonJS: `require` skips the scan for exports that makes importing them slow. */
export function loadDuckDb(): DuckDb {
  const require = createRequire(import.meta.url);
  const entry = require.resolve('@duckdb/node-api');
  return { api: require(entry), bindings: createRequire(entry)('@duckdb/node-bindings') };
}
