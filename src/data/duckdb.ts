import { createRequire } from 'node:module';
import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import { leftOutOfBundle, packageFile, packageRoot } from '../core/system/package.js';
import { type Steps, stepwise } from '../numeric/steps.js';

export interface DuckDb {
  api: typeof Api;
  /** The low-level bindings. Only they give access to a chunk's raw memory. */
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

/** Both packages are CommonJS. `require` loads them faster than `import`, which scans them for exports. */
export const loadDuckDb = stepwise(function* (): Steps<DuckDb> {
  const isInstalled = packageRoot() !== undefined;
  const require = createRequire(isInstalled ? packageFile('package.json') : import.meta.url);
  try {
    const bindings = require('@duckdb/node-bindings');
    yield;
    const api = require(isInstalled ? packageFile('dist', 'duckdb-api.cjs') : '@duckdb/node-api');
    return { api, bindings };
  } catch (error) {
    throw isInstalled ? error : leftOutOfBundle('DuckDB (@duckdb/node-api)', error);
  }
});
