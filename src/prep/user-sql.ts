import { z } from 'zod';
import { AssayError, type KeyPath } from '../core/errors.js';
import type { Dialect } from '../core/sql.js';

export const sqlPerEngine = z.strictObject({
  duckdb: z.string().min(1).optional(),
  spark: z.string().min(1).optional(),
});

/** SQL written by the user: one text for both engines, or one for each. */
export const userSql = z.union([z.string().min(1), sqlPerEngine]);
export type UserSql = z.output<typeof userSql>;

export interface Token {
  kind: 'comment' | 'text' | 'name' | 'other';
  /** As written, with its quotes. */
  source: string;
  /** Without its quotes, in lower case. */
  word: string;
}

const COMMENT = /--[^\n]*|\/\*[\s\S]*?\*\//;
const TEXT: Record<Dialect, RegExp> = { duckdb: /'(?:[^']|'')*'|\$\$[\s\S]*?\$\$/, spark: /'(?:[^'\\]|\\.)*'/ };
const NAME = /"(?:[^"]|"")*"|`(?:[^`]|``)*`|[\p{L}_][\p{L}\p{N}_]*/u;
const OTHER = /\d[\w.]*|\s+|[\s\S]/;

/** Splits SQL just enough to tell names from text and comments. Joining the tokens gives the SQL back. */
export function tokenize(sql: string, dialect: Dialect): Token[] {
  const token = new RegExp(`(${COMMENT.source})|(${TEXT[dialect].source})|(${NAME.source})|${OTHER.source}`, 'gu');
  return [...sql.matchAll(token)].map(([source, comment, text, name]) => {
    if (!name) return { kind: comment ? 'comment' : text ? 'text' : 'other', source, word: source.trim() };
    const [quote] = source;
    const bare = quote === '"' || quote === '`' ? source.slice(1, -1).replaceAll(quote + quote, quote) : source;
    return { kind: 'name', source, word: bare.toLowerCase() };
  });
}

export const isCode = (token: Token): boolean => token.kind !== 'comment' && token.word !== '';

export const AS_OF = '$as_of';

/** Splits the SQL at each `$as_of` outside strings and comments. SQL without one gives a single piece. */
export function splitAtAsOf(sql: string, dialect: Dialect): string[] {
  const pieces = [''];
  const tokens = tokenize(sql, dialect);
  for (let at = 0; at < tokens.length; at++) {
    if (`${tokens[at].source}${tokens[at + 1]?.source}`.toLowerCase() !== AS_OF) {
      pieces[pieces.length - 1] += tokens[at].source;
      continue;
    }
    pieces.push('');
    at++;
  }
  return pieces;
}

/** The text for this engine, without a closing semicolon. It is safe to put between brackets. */
export function sqlFor(written: UserSql, dialect: Dialect, path: KeyPath): string {
  const sql = typeof written === 'string' ? written : written[dialect];
  if (sql === undefined) {
    throw new AssayError('UNSUPPORTED', `This SQL has no version for ${dialect}.`, {
      path,
      hint: `Add the key "${dialect}", or give one text that both engines understand.`,
    });
  }
  const tokens = tokenize(sql, dialect);
  while (tokens.length > 0 && (!isCode(tokens[tokens.length - 1]) || tokens.at(-1)?.source === ';')) tokens.pop();
  const fault = faultIn(tokens);
  if (fault) throw new AssayError('INVALID_SQL', fault, { path });
  return tokens.map((token) => token.source).join('');
}

function faultIn(tokens: readonly Token[]): string | undefined {
  if (tokens.length === 0) return 'The SQL is empty.';
  let depth = 0;
  for (const { source } of tokens) {
    if (source === ';') return 'A stage can hold only one SQL statement. Put each statement in its own stage.';
    if (source === "'") return "A quote (') in the SQL is never closed.";
    if (source === '(') depth++;
    if (source === ')' && --depth < 0) return 'The SQL closes a bracket that it never opened.';
  }
  return depth > 0 ? 'A bracket in the SQL is never closed.' : undefined;
}

/** Whether an expression has a window or a subquery, after which the engine may give the rows in any order. */
export const mayShuffle = (sql: string, dialect: Dialect): boolean =>
  tokenize(sql, dialect).some(({ word }) => word === 'over' || word === 'select');
