// Checks that what a prep step declares is true of what it does.
import { afterAll, beforeAll, expect } from 'vitest';
import { SILENT } from '../../../src/core/context.js';
import { duckName, selectAll } from '../../../src/core/sql.js';
import { Registry } from '../../../src/core/stage/registry.js';
import { SQL_TYPES } from '../../../src/data/duckdb.js';
import { openSession } from '../../../src/data/session.js';
import { effectsOf, fateOfOtherColumns, namesColumn } from '../../../src/prep/effects/index.js';
import { prepStages } from '../../../src/prep/index.js';
import { resolvePrep, runPrep } from '../../../src/prep/run.js';

export const stepsOf = (configs, plugins = []) =>
  resolvePrep([configs].flat(), new Registry([...prepStages, ...plugins]));

/** One session for a file of tests. `tables` gives the SQL of each source by its name, the main one first. */
export function prepBench(tables) {
  let session;
  const held = new Map();
  beforeAll(async () => {
    session = await openSession({ threads: 1, timezone: 'UTC' });
    for (const [name, sql] of Object.entries(tables))
      held.set(name, await session.define(`held_${name}`, sql, { keep: true }));
  });
  afterAll(() => session.close());

  const [main] = Object.keys(tables);
  const defined = new Map();
  const rowsOf = (relation) => session.rows(selectAll(relation, 'duckdb'));
  const effects = (configs, engine = session, plugins = []) => effectsOf(stepsOf(configs, plugins), engine);

  /** Runs the steps. `alter` gets a source's query, name and columns, and gives the query to read in its place. */
  async function run(configs, alter = (sql) => sql) {
    const sources = new Map();
    for (const [name, table] of held) {
      const sql = alter(selectAll(table, 'duckdb'), name, table.columns);
      if (defined.get(name)?.sql !== sql) defined.set(name, { sql, relation: await session.define(name, sql) });
      sources.set(name, defined.get(name).relation);
    }
    const result = await runPrep(stepsOf(configs), sources, { ...SILENT, session, timezone: 'UTC' });
    return { ...result, sources, names: result.relation.columns.map(({ name }) => name) };
  }
  const rows = async (configs, alter) => rowsOf((await run(configs, alter)).relation);

  /** A column that is not needed fails any query that reads it, as one that a store did not send does. */
  async function expectTrueReads(configs, expected, engine = session) {
    const steps = await effects(configs, engine);
    const fateOf = (name) => fateOfOtherColumns(steps, { name, isFirst: name === main });
    const unneeded = (name) =>
      fateOf(name) === 'needed' ? [] : held.get(name).columns.filter((column) => !namesColumn(steps, column.name));
    const { relation, names } = await run(configs, (sql, name) => {
      const faults = unneeded(name).map(
        (column) => `error('unread')::${SQL_TYPES[column.type]} AS ${duckName(column.name)}`,
      );
      return faults.length ? `SELECT * REPLACE (${faults}) FROM (${sql})` : sql;
    });
    const passed = fateOf(main) === 'passed' ? unneeded(main).map(({ name }) => name) : [];
    expect(names).toEqual(expect.arrayContaining(passed));
    const others = names.filter((name) => !passed.includes(name));
    const pick = (row) => others.map((name) => row[name]);
    const found = await session.rows(`SELECT ${[...others.map(duckName), '1 AS assay_one']} FROM ${relation.name}`);
    expect(sorted(found.map(pick))).toEqual(sorted(expected.map(pick)));
  }

  /** Every new column is declared, and a column that is passed keeps its values. `key` names the main source's id. */
  async function expectTrueWrites(configs, expected, key) {
    const steps = await effects(configs);
    if (fateOfOtherColumns(steps, { name: main, isFirst: true }) !== 'passed') return;
    const isWritten = (name) => steps.some((step) => step.writes(name));
    const before = await rowsOf(held.get(main));
    const kept = (row) => Object.fromEntries(Object.entries(row).filter(([name]) => !isWritten(name)));
    for (const row of expected) expect(kept(row)).toEqual(kept(before.find((one) => one[key] === row[key])));
  }

  /** The steps give the same rows, in the same order, when they get one part of the main source at a time. */
  async function expectSameInParts(configs, expected, conditions) {
    const found = [];
    for (const condition of conditions)
      found.push(...(await rows(configs, (sql, name) => (name === main ? `${sql} WHERE ${condition}` : sql))));
    expect(found).toEqual(expected);
  }

  return {
    run,
    rows,
    rowsOf,
    effects,
    expectTrueReads,
    expectTrueWrites,
    expectSameInParts,
    query: (sql) => session.rows(sql),
  };
}

export const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();
