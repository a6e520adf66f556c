// Valid SQL that gives a result which its author is unlikely to mean.

import type { Dialect } from '../core/sql.js';
import { type ColumnSchema, matchColumn } from '../core/table/columns.js';
import { isCode, type Token, tokenize } from './user-sql.js';

const CLOCK_WORDS = ['current_date', 'current_timestamp', 'localtimestamp'];
const CLOCK_CALLS = ['now', 'today', 'curdate'];
const CHANCE_CALLS = ['random', 'rand', 'randn', 'uuid', 'gen_random_uuid'];

/** A warning for each trap in the user's SQL over these columns. */
export function trapsIn(sql: string, columns: readonly ColumnSchema[], dialect: Dialect): string[] {
  const tokens = tokenize(sql, dialect).filter(isCode);
  return tokens.flatMap((token, at) => {
    if (token.kind !== 'name') return [];
    const column = matchColumn(columns, token.word);
    const isCall = tokens[at + 1]?.word === '(';
    if (isCall && CHANCE_CALLS.includes(token.word)) {
      return `${token.word}() changes from run to run, and from one reading of the rows to the next. Use a hash of an id.`;
    }
    if ((isCall && CLOCK_CALLS.includes(token.word)) || (!column && CLOCK_WORDS.includes(token.word))) {
      return `${token.word} changes from run to run, so the result cannot be repeated. Write the day out.`;
    }
    if (column?.type !== 'text' || !isOrderedAgainstNumeral(tokens, at)) return [];
    return `"${column.name}" is compared as text, where 10 sorts below 5. Put an extract-number stage first.`;
  });
}

function isOrderedAgainstNumeral(tokens: readonly Token[], at: number): boolean {
  return [1, -1].some((direction) => {
    let other = at + direction;
    let operator = '';
    while (/^([<>=]|between)$/.test(tokens[other]?.word ?? '')) {
      operator += tokens[other].word;
      other += direction;
    }
    // ISO dates do sort as text.
    return /^(=?[<>]=?|between)$/.test(operator) && /^'\d(?!\d{3}-\d\d)/.test(tokens[other]?.source ?? '');
  });
}
