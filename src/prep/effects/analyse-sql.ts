import { AssayError } from '../../core/errors.js';
import { type Dialect, quoteValue, type SqlSession } from '../../core/sql.js';
import { sqlFor, type UserSql } from '../user-sql.js';
import { type SqlFacts, type SqlKind, UNKNOWN_SQL } from './facts.js';
import { factsFromTree } from './parse-tree.js';
import { factsFromSparkTokens } from './spark-tokens.js';

/** The engine that will run the SQL. Only DuckDB is asked to parse it, so Spark needs no session. */
export type SqlEngine = SqlSession | 'spark';

export interface SqlPiece {
  sql: UserSql;
  kind: SqlKind;
}

const MAX_CACHED = 4096;
/** The facts depend on the statement alone, so the runs of a grid and the calls of a model share them. */
const cache = new Map<string, SqlFacts>();

/** Undefined for SQL that its stage will refuse, with a better message than could be given here. */
function textOf(sql: UserSql, dialect: Dialect): string | undefined {
  try {
    const text = sqlFor(sql, dialect, []);
    return text.includes('\0') ? undefined : text;
  } catch (error) {
    if (error instanceof AssayError) return undefined;
    throw error;
  }
}

/** The facts about each piece. All new pieces are parsed in one query. */
export async function analyseSql(pieces: readonly SqlPiece[], engine: SqlEngine): Promise<Map<SqlPiece, SqlFacts>> {
  const isSpark = engine === 'spark' || engine.dialect === 'spark';
  const facts = new Map<SqlPiece, SqlFacts>();
  const unparsed: { piece: SqlPiece; key: string; statement: string }[] = [];
  for (const piece of pieces) {
    const text = textOf(piece.sql, isSpark ? 'spark' : 'duckdb');
    const key = `${piece.kind} ${text}`;
    if (text === undefined) facts.set(piece, UNKNOWN_SQL);
    else if (isSpark) facts.set(piece, factsFromSparkTokens(text, piece.kind));
    else if (cache.has(key)) facts.set(piece, cache.get(key) as SqlFacts);
    else unparsed.push({ piece, key, statement: piece.kind === 'query' ? text : `SELECT (${text})` });
  }
  if (isSpark || unparsed.length === 0) return facts;
  const statements = unparsed.map(({ statement }) => quoteValue(statement, 'duckdb')).join(', ');
  const trees = await engine.rows(`SELECT json_serialize_sql(unnest([${statements}]))::VARCHAR AS tree`);
  if (cache.size > MAX_CACHED) cache.clear();
  for (const [at, { piece, key }] of unparsed.entries()) {
    const found = factsFromTree(String(trees[at].tree), piece.kind);
    cache.set(key, found);
    facts.set(piece, found);
  }
  return facts;
}
