import { createHash } from 'node:crypto';
import { AssayError, counted, suggest } from '../../core/errors.js';
import type { Relation, SqlSession } from '../../core/sql.js';
import type { ReadRecord } from '../../data/options.js';
import type { Connector } from '../connector.js';
import { borrowers } from './borrowers.js';
import { orders, visits } from './customers.js';
import { balance, dailyTotals, profile } from './fund.js';
import type { Generator } from './generator.js';
import { iris } from './iris.js';
import { loans } from './loans.js';
import { shop } from './shop.js';
import { storeSales } from './store-sales.js';

export const generators: readonly Generator[] = [
  loans,
  borrowers,
  balance,
  profile,
  dailyTotals,
  shop,
  orders,
  visits,
  storeSales,
  iris,
];

const DEFAULT_SEED = 1;
const MAX_ROWS = 1_000_000_000;

export interface SampleSource {
  sample: string;
  rows?: number;
  seed?: number;
}

/** The DuckDB query that gives a sample's rows. */
export async function sampleQuery(
  source: SampleSource,
): Promise<{ sql: string; rows: number; seed: number; real: boolean }> {
  const generator = generators.find(({ name }) => name === source.sample);
  if (!generator) {
    const names = generators.map(({ name }) => name);
    throw new AssayError('INVALID_ARGUMENT', `There is no sample "${source.sample}".`, {
      path: ['sample'],
      hint: suggest(source.sample, names),
    });
  }
  const { rows = generator.defaultRows, seed = DEFAULT_SEED } = source;
  const { name, maxRows = MAX_ROWS, real = false } = generator;
  if (!Number.isInteger(rows) || rows < 1 || rows > maxRows) {
    const message = `The sample "${name}" has from 1 to ${counted(maxRows, 'row')}; got ${rows}.`;
    throw new AssayError('INVALID_ARGUMENT', message, { path: ['rows'] });
  }
  return { sql: await generator.query(rows, seed), rows, seed, real };
}

/** Makes a sample a table of a DuckDB session. */
export async function generateSample(
  session: SqlSession,
  tableName: string,
  source: SampleSource,
): Promise<{ relation: Relation; record: ReadRecord }> {
  const { sql, rows, seed, real } = await sampleQuery(source);
  const record = {
    name: tableName,
    origin: real ? `sample ${source.sample}` : `generated sample ${source.sample} (seed ${seed})`,
    files: [],
    rows,
    fingerprint: createHash('sha256').update(sql).digest('hex').slice(0, 16),
    generated: !real,
    detected: {},
  };
  return { relation: await session.define(tableName, sql, { keep: true }), record };
}

export const sample: Connector = {
  type: 'sample',
  claims: (source) => source.sample !== undefined,
  read: (source, { session, name }) => generateSample(session, name, source as SampleSource),
};
