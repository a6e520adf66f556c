import { expect, onTestFinished } from 'vitest';
import { Journal } from '../../src/core/context.js';
import { AssayError, explainError } from '../../src/core/errors.js';
import { quoteName, quoteValue, selectAll } from '../../src/core/sql.js';
import { Registry } from '../../src/core/stage/registry.js';
import { openSession } from '../../src/data/session.js';
import { prepStages } from '../../src/prep/index.js';
import { resolvePrep, runPrep } from '../../src/prep/run.js';

const registry = new Registry(prepStages);

const sessions = new Map();

/** One session a test, closed when the test ends. */
async function testSession() {
  const test = expect.getState().currentTestName;
  if (!sessions.has(test)) {
    const session = await openSession({ threads: 1, timezone: 'UTC' });
    sessions.set(test, session);
    onTestFinished(async () => {
      sessions.delete(test);
      await session.close();
    });
  }
  return sessions.get(test);
}

/** Marks a column's SQL type, where its values do not show it. */
export const typed = (sqlType, values) => Object.assign([...values], { sqlType });

function sqlTypeOf(values) {
  if (values.sqlType) return values.sqlType;
  if (values.some((value) => typeof value === 'string')) return 'STRING';
  if (values.some((value) => typeof value === 'boolean')) return 'BOOLEAN';
  return values.every((value) => value === null || Number.isSafeInteger(value)) ? 'BIGINT' : 'DOUBLE';
}

function literalTable(columns, dialect) {
  const lists = Object.values(columns);
  const cell = (value) => `CAST(${quoteValue(value === null ? null : String(value), dialect)} AS STRING)`;
  const rows = Array.from({ length: lists[0].length || 1 }, (_, row) => lists.map((list) => cell(list[row] ?? null)));
  const casts = Object.keys(columns).map(
    (name, at) => `CAST(c${at} AS ${sqlTypeOf(lists[at])}) AS ${quoteName(name, dialect)}`,
  );
  return `SELECT ${casts} FROM (VALUES ${rows.map((row) => `(${row})`)}) AS literal(${lists.map((_, at) => `c${at}`)})
    WHERE ${lists[0].length > 0}`;
}

/** Columns from a header and rows. */
export const fromRows = (names, ...rows) =>
  Object.fromEntries(names.map((name, at) => [name, rows.map((row) => row[at])]));

/** Runs stages on literal columns, which are the table `data`. `others` are more tables by name. */
export async function prepare(columns, steps, { others = {}, replay } = {}) {
  const session = await testSession();
  const sources = new Map();
  for (const [name, table] of Object.entries({ data: columns, ...others })) {
    sources.set(name, await session.define(name, literalTable(table, session.dialect)));
  }
  const { warn, count, raised, counts } = new Journal();
  const context = { session, timezone: 'UTC', warn, count, replay };
  const result = await runPrep(resolvePrep([steps].flat(), registry), sources, context);
  const names = result.relation.columns.map(({ name }) => name);
  const objects = await session.rows(selectAll(result.relation, session.dialect));
  return {
    ...result,
    names,
    rows: objects.map((row) => names.map((name) => row[name])),
    column: (name) => objects.map((row) => row[name]),
    findings: raised,
    counts: Object.fromEntries(counts.map(({ what, column, count }) => [column ? `${column}: ${what}` : what, count])),
  };
}

/** Matches a finding by its code, and by a figure in its message or by its columns. */
export const finding = (code, figure = '', columns = expect.any(Array)) =>
  expect.objectContaining({ code, message: expect.stringMatching(figure), columns });

/** What the user is told when the stages are refused. */
export async function refusal(...input) {
  const error = await prepare(...input).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(AssayError);
  return explainError(error);
}
