import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { quoteValue } from '../../../src/core/sql.js';
import { definePrep } from '../../../src/core/stage/prep.js';
import { analyseSql } from '../../../src/prep/effects/analyse-sql.js';
import { changesRowCount, isUnrepeatableCall } from '../../../src/prep/effects/functions.js';
import { effectsOf, fateOfOtherColumns } from '../../../src/prep/effects/index.js';
import { factsFromTree } from '../../../src/prep/effects/parse-tree.js';
import { prepBench, stepsOf } from './support.js';

const COLUMNS = ['id', 'a', 'Big B', 'order', 'current_balance', 'year', 'word'];
const bench = prepBench({
  loans: `SELECT i AS id, i * 7 % 5 AS a, i * i AS "Big B", 9 - i AS "order", i % 2 + 3 AS current_balance,
    2000 + i AS year, repeat('x', i + 1) AS word FROM range(4) AS numbers(i)`,
  rates: 'SELECT i AS id, i + 5 AS rate FROM range(3) AS numbers(i)',
});

const derive = (sql) => ({ type: 'derive', columns: { out: sql } });
const query = (sql) => ({ type: 'sql', query: sql });

/** The columns that a step names, the fate of the others, and its claims about rows. */
async function summaryOf(config, engine, plugins) {
  const [step] = await bench.effects(config, engine, plugins);
  const fate = fateOfOtherColumns([step], { name: 'loans', isFirst: true });
  const claims = ['rowWise', 'pointInTime'].filter((claim) => step[claim]);
  return [COLUMNS.filter(step.reads).join(), fate, ...claims].join(' ').trim();
}

describe('from the parse tree', () => {
  test.each([
    ['current_balance + "order"', 'order,current_balance passed rowWise pointInTime'],
    ['A + "big b" /* year */ + length(\'word over select\')', 'a,Big B passed rowWise pointInTime'],
    ["year(DATE '2020-01-01') + (a IS DISTINCT FROM 1)::INT", 'a passed rowWise pointInTime'],
    ['word.upper()', 'word passed rowWise pointInTime'],
    ["{'k': a}.k", 'a passed rowWise pointInTime'],
    ['list_sum(list_transform([1], lambda x: x + a))', 'a passed rowWise pointInTime'],
    ['a < 1e999', 'a passed rowWise pointInTime'],
    ['hash(loans)', 'needed rowWise pointInTime'],
    ["greatest(*COLUMNS('^a'))", 'needed rowWise pointInTime'],
    ['#2', 'needed rowWise pointInTime'],
    ['a + random()', 'a passed pointInTime'],
    ['CURRENT_DATE', 'passed pointInTime'],
    ['ago(INTERVAL 1 DAY)', 'passed pointInTime'],
    ['unnest([a, 2])', 'a passed pointInTime'],
    ['sum(a) OVER ()', 'a passed'],
    ['(FROM rates SELECT max(rate))', 'passed'],
    ['(SELECT max(a) FROM loans)', 'a needed'],
    ["(SELECT max(rate) FROM query_table('rates'))", 'needed'],
    ['hash(assay_prep_1)', 'needed'],
    ['a +', 'needed'],
    ["'open", 'needed'],
  ])('the expression %s', async (sql, expected) => {
    expect(await summaryOf(derive(sql))).toBe(expected);
  });

  test.each([
    ['SELECT *, a + 1 AS next FROM input WHERE "order" > 0', 'a,order passed rowWise pointInTime'],
    ['SELECT l.* EXCLUDE (word) FROM Loans AS l', 'passed rowWise pointInTime'],
    ['SELECT a, $as_of AS day FROM loans', 'a dropped rowWise pointInTime'],
    ['FROM input', 'passed rowWise pointInTime'],
    ['SELECT 1 AS a, * FROM input', 'needed rowWise pointInTime'],
    ['SELECT to_json(l) AS whole FROM input AS l', 'needed rowWise pointInTime'],
    ['SELECT max(a) FROM input', 'a dropped'],
    ['SELECT wavg(a, id) FROM input', 'id,a dropped'],
    ['SELECT a FROM input GROUP BY ALL', 'a dropped'],
    ['SELECT DISTINCT * FROM input', 'needed'],
    ['SELECT * FROM input ORDER BY ALL', 'needed'],
    ['SELECT a FROM input LIMIT 1', 'a dropped'],
    ['SELECT a FROM input TABLESAMPLE 50%', 'a dropped'],
    ['SELECT x FROM input AS renamed(x)', 'needed'],
    ['SELECT a FROM input NATURAL JOIN rates', 'a needed'],
    ['SELECT a FROM input UNION ALL SELECT 1', 'a needed'],
    ['SUMMARIZE input', 'needed'],
    ['SELECT * FROM input LATERAL VIEW explode(array(1)) AS one', 'needed'],
  ])('the query %s', async (sql, expected) => {
    expect(await summaryOf(query(sql))).toBe(expected);
  });

  test('tells copying from computing', async () => {
    const texts = [
      'SELECT DISTINCT * FROM input ORDER BY ALL',
      'SELECT max(COLUMNS(*)) FROM input',
      'UNPIVOT input ON a, id',
      'SELECT *, avg((i).a) OVER () AS mean FROM input AS i',
      "SELECT inner_rows['a'] AS b FROM (SELECT * FROM input) AS inner_rows",
    ];
    expect((await bench.effects(texts.map(query))).map(({ others }) => others)).toEqual([
      'needed',
      'computed',
      'computed',
      'computed',
      'computed',
    ]);
  });

  test.each([undefined, 'spark'])('finds the partitions of windows that depend on ties (%s)', async (engine) => {
    const texts = [
      'lag(a) OVER (PARTITION BY lower(word) ORDER BY year)',
      'sum(a) OVER (ORDER BY year ROWS UNBOUNDED PRECEDING)',
      'sum(a) OVER (PARTITION BY word ORDER BY year)',
    ];
    const steps = await bench.effects(texts.map(derive), engine);
    const found = steps.map((step) =>
      step.orderedPartitions.map((names) => names.filter((name) => COLUMNS.includes(name))),
    );
    expect(found).toEqual([[['word']], [[]], []]);
  });

  test('parses all SQL in one query, and only once', async () => {
    const asked = [];
    const session = { dialect: 'duckdb', rows: (sql) => asked.push(sql) && bench.query(sql) };
    const pieces = ['a + 1001', 'a + 1002'].map((sql) => ({ sql, kind: 'expression' }));
    expect(await analyseSql(pieces, session)).toEqual(await analyseSql(pieces, session));
    expect(asked).toHaveLength(1);
  });

  test("knows every function in DuckDB's catalogue that is not row-wise", async () => {
    const functions = await bench.query(`SELECT DISTINCT function_name AS name, function_type AS kind, stability,
      json_serialize_sql('SELECT (' || macro_definition || ')')::VARCHAR AS tree FROM duckdb_functions()`);
    const isNotRowWise = ({ kind, stability, tree }) => {
      if (kind !== 'macro') return kind === 'aggregate' || (kind === 'scalar' && stability !== 'CONSISTENT');
      return !factsFromTree(tree, 'expression').isRowWise;
    };
    const unlisted = functions
      .filter(isNotRowWise)
      .filter(({ name }) => !changesRowCount(name) && !isUnrepeatableCall(name));
    // `error` is volatile only so that it is not evaluated early.
    expect(unlisted.map(({ name }) => name).sort()).toEqual(['error']);
  });
});

describe("from the tokens of Spark's SQL", () => {
  test.each([
    [derive('`big b` * a'), 'a,Big B passed pointInTime'],
    [derive("concat('it\\'s a', word)"), 'word passed pointInTime'],
    [derive({ duckdb: 'a', spark: 'id' }), 'id passed pointInTime'],
    [derive('hash(*)'), 'needed pointInTime'],
    [derive("IDENTIFIER('a')"), 'needed'],
    [derive('count(*) OVER ()'), 'passed'],
    [derive({ duckdb: 'a' }), 'needed'],
    [query('SELECT a FROM input'), 'a needed'],
  ])('%j', async (config, expected) => {
    expect(await summaryOf(config, 'spark')).toBe(expected);
  });
});

describe('a plug-in', () => {
  const plugin = (members) =>
    definePrep({
      type: 'own',
      summary: 'A stage.',
      options: z.object({ text: z.string() }),
      compile: () => ({ sql: '' }),
      ...members,
    });

  test.each([
    [{}, '1 <\nA', 'a needed'],
    [{ otherColumns: () => 'passed' }, '"big b"', 'Big B passed'],
    [{ otherColumns: () => 'dropped' }, 'word', 'word dropped'],
    [{ otherColumns: () => 'dropped' }, 'loans', 'needed'],
    [{ otherColumns: () => 'dropped' }, 'COLUMNS(*)', 'needed'],
    [
      { effects: ({ text }) => ({ expressions: [text], others: 'passed', rowWise: true }) },
      'a',
      'a passed rowWise pointInTime',
    ],
  ])('with %o and the option %j', async (members, text, expected) => {
    expect(await summaryOf({ type: 'own', text }, undefined, [plugin(members)])).toBe(expected);
  });
});

test('at prediction a trainOnly step hands on its input', async () => {
  const steps = stepsOf({ type: 'aggregate', by: 'a', trainOnly: true });
  const [step] = await effectsOf(steps, 'spark', { replay: true });
  expect([step.others, step.rowWise, step.reads('a')]).toEqual(['passed', true, false]);
});

describe('what is declared is true of random SQL', () => {
  const column = fc.constantFrom(
    'a',
    'A',
    '"Big B"',
    '"big b"',
    '"order"',
    'current_balance',
    'year',
    '7',
    'word.length()',
  );
  const FORMS = [
    (x, y) => `${x} + ${y}`,
    (x, y) => `CAST(${x} / (${y} + year(DATE '2020-01-01')) * 1000 AS BIGINT)`,
    (x, y) => `CASE WHEN ${x} IN (1, 2, 3) THEN ${y} ELSE 0 END`,
    (x, y) => `struct_pack(id := ${x}, word := ${y}).word`,
    (x, y) => `list_transform([${x}], lambda item: item + ${y})[1]`,
    (x) => `${x} + length(${quoteValue('FROM "assay_prep_1" over a', 'duckdb')}) /* word */`,
    (x) => `${x} + greatest(*COLUMNS('^(a|order)$'))`,
    (x) => `${x} + #3`,
    (x) => `${x} + (SELECT max(rate) FROM rates)`,
    (x) => `${x} + (SELECT max(hash(whole)) % 9 FROM loans AS whole)::INT`,
    (x) => `${x} + sum(a) OVER ()::INT`,
    (x) => `${x} + row_number() OVER (ORDER BY id)`,
  ];
  const combined = (part) => fc.tuple(fc.constantFrom(...FORMS), part, column).map(([form, x, y]) => `(${form(x, y)})`);
  // DuckDB cannot unpack COLUMNS inside a field or an item.
  const expression = fc
    .oneof(combined(column), combined(combined(column)))
    .filter((sql) => !/(struct_pack|list_transform).*COLUMNS/.test(sql));
  const STEPS = [
    derive,
    (sql) => ({ type: 'derive', columns: { A: sql, next: 'a + 1' } }),
    // WHERE takes no window.
    (sql) => (sql.includes('OVER') ? derive(sql) : { type: 'filter', where: `${sql} % 3 > 0` }),
    (sql) => query(`SELECT *, ${sql} AS out FROM input`),
    (sql) => query(`SELECT * EXCLUDE (year) REPLACE (${sql} AS a) FROM loans WHERE id <> 1`),
    (sql) => query(`SELECT id, ${sql} AS out, hash(l) % 9 AS whole FROM input AS l`),
    (sql) => query(`SELECT id, ${sql} AS out FROM loans`),
    (sql) => query(`SELECT DISTINCT ${sql} % 2 AS out FROM input`),
    (sql) => query(`SELECT * FROM input QUALIFY rank() OVER (ORDER BY id DESC) <= 2 AND ${sql} >= 0`),
    (sql) => query(`SELECT sum(out) AS total FROM (SELECT ${sql} AS out FROM input NATURAL JOIN rates)`),
  ];
  const prep = fc
    .tuple(
      fc.constantFrom(...STEPS),
      expression,
      fc.constantFrom([], [], [{ type: 'select', rename: { word: 'text' } }]),
    )
    .map(([step, sql, rest]) => [step(sql), ...(step(sql).query ? [] : rest)])
    // Nor does it take a star in QUALIFY or REPLACE.
    .filter(([step]) => !/(QUALIFY|REPLACE).*COLUMNS/.test(step.query));

  test('with seed 24', async () => {
    const seen = { rowWise: 0, notRowWise: 0, passed: 0, dropped: 0, needed: 0 };
    for (const configs of fc.sample(prep, { seed: 24, numRuns: 60 })) {
      try {
        const [expected, steps] = [await bench.rows(configs), await bench.effects(configs)];
        await bench.expectTrueReads(configs, expected);
        await bench.expectTrueWrites(configs, expected, 'id');
        const isRowWise = steps.every(({ rowWise }) => rowWise);
        if (steps.every(({ pointInTime }) => pointInTime))
          await bench.expectSameInParts(configs, expected, ['id < 1', 'id >= 1']);
        seen[isRowWise ? 'rowWise' : 'notRowWise']++;
        seen[fateOfOtherColumns(steps, { name: 'loans', isFirst: true })]++;
      } catch (cause) {
        throw new Error(`${JSON.stringify(configs)}: ${cause.message}`, { cause });
      }
    }
    expect(Object.entries(seen).filter(([, count]) => count < 3)).toEqual([]);
  });
});
