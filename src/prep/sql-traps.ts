// Valid SQL that gives a result which its author is unlikely to mean.

import { matchColumn } from '../core/table/columns.js';
import type { StageInput } from './stage-input.js';
import { isCode, type Token, tokenize } from './user-sql.js';

const CLOCK_WORDS = ['current_date', 'current_timestamp', 'localtimestamp'];
const CLOCK_CALLS = ['now', 'today', 'curdate'];
const RANDOM_CALLS = ['random', 'rand', 'randn', 'uuid', 'gen_random_uuid'];

/** Raises a finding for each trap in the user's SQL.  */
export function reportTraps(sql: string, work: StageInput): void {
  const tokens = tokenize(sql, work.dialect).filter(isCode);
  for (const [at, { kind, word }] of tokens.entries()) {
    if (kind !== 'name') continue;
    const column = matchColumn(work.columns, word);
    const isCall = tokens[at + 1]?.word === '(';
    if (isCall && RANDOM_CALLS.includes(word)) {
      const message = `${word}() changes from run to run, and each time that the rows are read. Use a hash of an id instead.`;
      work.report('prep.unrepeatable-sql', message, { subject: word });
    } else if ((isCall && CLOCK_CALLS.includes(word)) || (!column && CLOCK_WORDS.includes(word))) {
      const message = `${word} changes from run to run, so the result cannot be repeated. Write a fixed date instead.`;
      work.report('prep.unrepeatable-sql', message, { subject: word });
    } else if (column?.type === 'text' && isOrderedAgainstNumeral(tokens, at)) {
      const message = `"${column.name}" is compared as text, where 10 sorts below 5. Put an extract-number stage first.`;
      work.report('prep.text-comparison', message, { columns: [column.name] });
    }
  }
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
