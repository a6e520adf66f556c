// DuckDB's parser misreads Spark's SQL, and a Spark run need not load DuckDB at all. So these facts come from the
// tokens. They are coarser than those from a parse tree: any name may be a column or a table.
import { isCode, type Token, tokenize } from '../user-sql.js';
import { isInternalTable, type MadeColumn, type SqlFacts, type SqlKind, UNKNOWN_SQL } from './facts.js';
import { ORDER_SENSITIVE } from './functions.js';

/** These reach a column or a table through a string, or compute with columns that they do not name. */
const OPAQUE_WORDS = ['identifier', 'unpivot'];

const namesOf = (tokens: readonly Token[]): string[] =>
  tokens.flatMap(({ kind, word }) => (kind === 'name' ? word : []));

/** Whether the token is a keyword or a sign. A quoted name is neither. */
const isWord = (token: Token | undefined, ...words: string[]): boolean =>
  words.includes(token?.source.toLowerCase() ?? '');

/** Whether the `*` at this place stands for all columns. It may also multiply, or be part of `count(*)`. */
const isStar = (tokens: readonly Token[], at: number): boolean =>
  isWord(tokens[at], '*') &&
  isWord(tokens[at - 1], '(', ',', '.', 'distinct', 'all') &&
  !(isWord(tokens[at - 2], 'count', 'days_since') && isWord(tokens[at + 1], ')'));

/** See `SqlFacts.orderedPartitions`. If one window depends on the order of ties, all ordered windows are listed. */
export function orderedPartitionsIn(sql: string): string[][] {
  const tokens = tokenize(sql, 'spark').filter(isCode);
  if (!tokens.some((token) => isWord(token, 'rows', ...ORDER_SENSITIVE))) return [];
  return tokens.flatMap((token, start) => {
    if (!isWord(token, '(') || !isWord(tokens[start + 1], 'partition', 'order')) return [];
    for (let at = start + 1, depth = 1; depth > 0 && at < tokens.length; at++) {
      if (depth === 1 && isWord(tokens[at], 'order') && isWord(tokens[at + 1], 'by'))
        return [namesOf(tokens.slice(start + 3, at))];
      depth += Number(isWord(tokens[at], '(')) - Number(isWord(tokens[at], ')'));
    }
    return [];
  });
}

/** The columns that a query only renames, as in `select old as new`. */
function renamesIn(tokens: readonly Token[]): MadeColumn[] {
  return tokens.flatMap((token, at) => {
    const [reads, [name]] = [namesOf([token]), namesOf(tokens.slice(at + 2, at + 3))];
    const isRename =
      isWord(tokens[at - 1], 'select', ',') && isWord(tokens[at + 1], 'as') && isWord(tokens[at + 3], ',', 'from');
    return isRename && name && reads.length > 0 ? [{ name, reads, isCopy: true, seesEarlier: false }] : [];
  });
}

export function factsFromSparkTokens(sql: string, kind: SqlKind): SqlFacts {
  const tokens = tokenize(`(${sql})`, 'spark').filter(isCode);
  // Spark allows a name such as `30d` without quotes.
  const reads = [
    ...namesOf(tokens),
    ...tokens.flatMap(({ word }) => (/^\d\w*[a-z_]/i.test(word) ? word.toLowerCase().split('.') : [])),
  ];
  const known = { ...UNKNOWN_SQL, reads, orderedPartitions: orderedPartitionsIn(sql) };
  if (tokens.some((token) => isWord(token, ...OPAQUE_WORDS)) || reads.some(isInternalTable)) return known;
  if (kind === 'query')
    return { ...known, made: renamesIn(tokens), readsAnyTable: false, tables: reads, others: 'needed' };
  const opensQuery = (token: Token, at: number): boolean =>
    isWord(token, 'select') || (isWord(token, 'from', 'table') && isWord(tokens[at - 1], '('));
  const hasSubquery = tokens.some(opensQuery);
  return {
    ...known,
    made: [{ name: '', reads, isCopy: tokens.length === 3 && reads.length === 1, seesEarlier: true }],
    readsAnyTable: false,
    tables: hasSubquery ? reads : [],
    others: hasSubquery ? 'needed' : tokens.some((_, at) => isStar(tokens, at)) ? 'computed' : 'passed',
    seesOtherRows: hasSubquery || tokens.some((token) => isWord(token, 'over')),
  };
}
