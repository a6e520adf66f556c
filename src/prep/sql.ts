import { z } from 'zod';
import { AssayError } from '../core/errors.js';
import { type Dialect, quoteName, type Relation, selectAll } from '../core/sql.js';
import { definePrep, type PrepContext } from '../core/stage/prep.js';
import { dayAsked, dayNumber, dayOption, daySql } from './events/days.js';
import { countRows, isGrouped } from './sql-rows.js';
import { reportTraps } from './sql-traps.js';
import { freshName, StageInput } from './stage-input.js';
import { AS_OF, isCode, splitAtAsOf, sqlFor, tokenize, userSql } from './user-sql.js';

export const sql = definePrep({
  type: 'sql',
  summary:
    'Runs your own query. It can read any source, any named result, and `input`, which is the result of the stage before.',
  options: z.strictObject({
    query: userSql.describe('One SELECT statement, or `{ duckdb, spark }` with one for each engine.'),
    asOf: z
      .union([z.literal('none'), dayOption])
      .optional()
      .describe(
        'The day that `$as_of` in the query stands for in training; `none` makes it NULL. At prediction it is `--as-of`.',
      ),
  }),
  // The analysis of the query withdraws whichever of these claims it breaks.
  effects: ({ query }) => ({ query, others: 'passed', rowWise: true }),

  async compile(options, context) {
    const { dialect } = context.session;
    const query = withAsOf(sqlFor(options.query, dialect, ['query']), options.asOf, context);
    const tables = tablesNamedIn(query, context);
    const columns = tables.flatMap(([, relation]) => relation.columns);
    // The query need not read `input`, and asking the context for it would make a saved model depend on it.
    reportTraps(query, new StageInput('sql', context, { name: 'input', columns }));
    const bindings = tables
      .filter(([name, relation]) => name !== relation.name)
      .map(([name, relation]) => binding(name, relation, dialect));
    const bound = `${bindings.length ? `WITH ${bindings.join(', ')} ` : ''}SELECT * FROM (\n${query}\n) AS result`;
    // A grouped result is kept, so that counting its rows does not group again. At prediction that would read the
    // absent label.
    const keep = !context.replay && isGrouped(query, dialect);
    const result = await context.session.define(freshName(context.session), bound, { keep });
    context.clocks?.checkSql('sql', bound);
    context.clocks?.defined(result, bound);
    await countRows(query, tables, result, context);
    return { sql: selectAll(result, dialect) };
  },
});

function withAsOf(query: string, inTraining: string | number | undefined, context: PrepContext): string {
  const pieces = splitAtAsOf(query, context.session.dialect);
  if (pieces.length === 1) {
    if (inTraining === undefined) return query;
    throw new AssayError('INVALID_EXPERIMENT', `The query has no ${AS_OF}, so this has no effect.`, { path: ['asOf'] });
  }
  if (context.replay) {
    const { asOf } = context.replay;
    if (asOf !== undefined) return pieces.join(daySql(dayAsked(asOf)));
    throw new AssayError('INVALID_ARGUMENT', `The model's SQL uses ${AS_OF}, and no day was given.`, {
      hint: 'Give it with --as-of, such as --as-of 2011-12-10, or as `asOf` in a program or a request.',
    });
  }
  if (inTraining === undefined) {
    throw new AssayError('INVALID_EXPERIMENT', `The query uses ${AS_OF}, which needs a day for training.`, {
      path: ['asOf'],
      hint: 'Add one, such as "asOf: 2011-09-10"; or "asOf: none", which makes it NULL in training.',
    });
  }
  return pieces.join(inTraining === 'none' ? 'CAST(NULL AS DATE)' : daySql(dayNumber(inTraining)));
}

function binding(name: string, relation: Relation, dialect: Dialect): string {
  // DuckDB would otherwise copy a table that the query names twice.
  const inline = dialect === 'duckdb' ? 'NOT MATERIALIZED ' : '';
  return `${quoteName(name, dialect)} AS ${inline}(${selectAll(relation, dialect)})`;
}

/** Asks the context only for the tables that the query reads, so that a saved model needs no others. */
function tablesNamedIn(query: string, context: PrepContext): [string, Relation][] {
  const tokens = tokenize(query, context.session.dialect).filter(isCode);
  const columns = [...context.tables.values()].flatMap((table) => table.columns.map(({ name }) => name.toLowerCase()));
  const isRead = (table: string): boolean =>
    tokens.some(({ kind, word }, at) => {
      if (kind !== 'name' || word !== table.toLowerCase()) return false;
      const before = tokens[at - 1]?.word;
      if (before === 'from' || before === 'join' || tokens[at + 1]?.word === '.') return true;
      return before !== 'as' && before !== '.' && !columns.includes(word);
    });

  const names = [...context.tables.keys()];
  const found = names.filter(isRead).map((name): [string, Relation] => [name, context.tables.get(name) as Relation]);
  const shadowed = names.some((name) => name.toLowerCase() === 'input');
  return !shadowed && isRead('input') ? [['input', context.input], ...found] : found;
}
