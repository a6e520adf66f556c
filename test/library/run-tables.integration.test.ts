import { deepStrictEqual } from 'node:assert';
import { expect, it } from 'vitest';
import { localProvider } from '../../src/engines/local/engine.js';
import { runGrid } from '../../src/experiment/runner.js';
import { rerun, runExperiment } from '../../src/index.js';
import { plansOf, withTables } from '../../src/library/run.js';
import { RunStore } from '../../src/runs/store/store.js';
import { scratch, testContext } from '../support/index.js';
import { applicants, lateness } from '../support/rows.js';

const query = (sql) => ({
  task: 'query',
  data: { t: { rows: [{ a: 1 }, { a: 2 }] } },
  prep: [{ type: 'sql', query: sql }],
});

it("gives each value of a query in its column's type", async () => {
  const sql = `SELECT * FROM (VALUES
    ('007', true, 1, 0.1::DOUBLE, 2.50, 9007199254740993, 0.12345678901234567890, DATE '2024-02-29', TIMESTAMP '2024-02-29 13:14:15.123456', '=1+1', 'true'),
    ('', false, -2, 1e-9, NULL, 5, 1, NULL, TIMESTAMP '2024-03-01', '''=1+1', NULL)
  ) AS v(code, late, count, share, price, long, precise, day, moment, "=formula", word)`;
  const [run] = (await runExperiment(query(sql), { dir: scratch() })).runs;
  const rows = await run.table('result');
  const columns = Object.fromEntries(Object.keys(rows[0]).map((name) => [name, rows.map((row) => row[name])]));
  expect(columns).toEqual({
    code: ['007', ''],
    late: [true, false],
    count: [1, -2],
    share: [0.1, 1e-9],
    price: [2.5, null],
    long: ['9007199254740993', '5'],
    precise: ['0.1234567890123456789', '1'],
    day: ['2024-02-29', null],
    moment: ['2024-02-29T13:14:15.123456', '2024-03-01T00:00:00'],
    '=formula': ['=1+1', "'=1+1"],
    word: ['true', null],
  });
  for (const name of ['results', 'constructor'])
    await expect(run.table(name)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT', hint: 'Its tables are: result.' });
  deepStrictEqual(JSON.parse(JSON.stringify(run)), run);
  deepStrictEqual(structuredClone(run), run);
});

it('gives predictions in the types of the id and the label, for a rerun too', async () => {
  const dir = scratch();
  const rows = applicants(60).map((row) => ({ ...row, id: `0${row.id}`, late: row.late === 'yes' }));
  const [run] = (await runExperiment(lateness(rows), { dir })).runs;
  const predictions = await run.table('predictions');
  expect(predictions).toHaveLength(12);
  for (const { id, late, prediction, probability } of predictions)
    expect([late, prediction]).toEqual([rows.find((row) => row.id === id).late, probability > 0.5]);
  expect(await (await rerun(run, { dir, data: { applicants: rows } })).run.table('predictions')).toEqual(predictions);
});

it("gives back a program's own rows", async () => {
  const rows = [
    { id: 2n ** 60n + 1n, code: '007', late: true, note: '-x', debt: 1.5 },
    { id: 2n, code: '1', late: null, note: null, debt: null },
  ];
  const [run] = (await runExperiment({ task: 'query', data: { t: { rows } } }, { dir: scratch() })).runs;
  expect(await run.table('result')).toEqual(rows);
});

it.each([
  [1, [{ a: 1 }]],
  [0, []],
])('gives the %i rows that an engine kept of a table only when asked for a part', async (limit, expected) => {
  const portion = async (_, { sql }) => ({ sql: `${sql} LIMIT ${limit}` });
  const provider = { ...localProvider, open: async (options) => ({ ...(await localProvider.open(options)), portion }) };
  const [plan] = await plansOf([query('SELECT a FROM t')], {});
  const { runs } = await runGrid(plan, {
    provider,
    store: new RunStore(scratch()),
    context: testContext(),
    resume: false,
  });
  const run = withTables(runs[0]);
  await expect(run.table('result')).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect(await run.table('result', { partial: true })).toEqual(expected);
});
