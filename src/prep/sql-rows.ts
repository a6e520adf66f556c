// Counts the rows that go into the user's query and those that come out.
import { counted } from '../core/errors.js';
import { type Dialect, quoteName, type Relation } from '../core/sql.js';
import type { PrepContext } from '../core/stage/prep.js';
import { StageInput } from './stage-input.js';
import { isCode, tokenize } from './user-sql.js';

type NamedTable = [name: string, relation: Relation];

/** The words of a query, each with the number of brackets around it. */
function wordsOf(query: string, dialect: Dialect): { word: string; depth: number }[] {
  let depth = 0;
  return tokenize(query, dialect)
    .filter(isCode)
    .map(({ source, word }) => {
      if (source === '(') depth++;
      if (source === ')') depth--;
      return { word, depth };
    });
}

/** Whether the outermost SELECT has a GROUP BY. */
export const isGrouped = (query: string, dialect: Dialect): boolean =>
  wordsOf(query, dialect).some(
    ({ word, depth }, at, all) => depth === 0 && word === 'group' && all[at + 1]?.word === 'by',
  );

/** Puts the query's main table first: the one in the outermost FROM that names a known table. */
function mainFirst(query: string, tables: readonly NamedTable[], dialect: Dialect): NamedTable[] {
  const [main] = wordsOf(query, dialect)
    .filter((_, at, all) => all[at - 1]?.word === 'from')
    .sort((a, b) => a.depth - b.depth)
    .flatMap(({ word }) => tables.filter(([name]) => name.toLowerCase() === word));
  return main ? [main, ...tables.filter((table) => table !== main)] : [...tables];
}

const withCommas = (count: number): string => counted(count, '', '').trim();

export async function countRows(
  query: string,
  tables: readonly NamedTable[],
  result: Relation,
  context: PrepContext,
): Promise<void> {
  if (tables.length === 0) return;
  const work = new StageInput('sql', context, result);
  const read = mainFirst(query, tables, work.dialect);
  // One statement however many tables there are, as the export expects the same calls for both dialects.
  const sizes = [result, ...read.map(([, relation]) => relation)].map(
    ({ name }, at) => `(SELECT count(*) FROM ${quoteName(name, work.dialect)}) AS n${at}`,
  );
  await work.whereReadable(async () => {
    const [row] = await context.session.rows(`SELECT ${sizes.join(', ')}`);
    const [rowsOut, ...rowsIn] = sizes.map((_, at) => Number(row[`n${at}`]));
    const change = Math.abs(rowsOut - rowsIn[0]);
    const inputs = read.map(([name], at) => `${withCommas(rowsIn[at])} in ${name}`).join(' and ');
    const isFewer = rowsOut < rowsIn[0];
    const rest = `${isFewer ? 'fewer' : 'more'} out than in (${inputs}; ${withCommas(rowsOut)} out)`;
    const dropped = isFewer && !isGrouped(query, work.dialect);
    work.count({
      what: `${change === 1 ? 'row' : 'rows'} ${rest}`,
      one: `row ${rest}`,
      count: change,
      ...(dropped && { dropped }),
    });
  });
}
