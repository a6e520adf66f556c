// Exported SQL on the oldest DuckDB that it is written for. That runs in a process of its own, as two do not share one.
import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { npmPackage } from '../../scripts/node-peers.mjs';
import { SILENT } from '../../src/core/context.js';
import { exportSql, OLDEST_DUCKDB } from '../../src/export/sql/export.js';
import { loadModel } from '../../src/index.js';
import { readModel } from '../../src/tasks/model-files.js';
import { CASES, generateRows, withoutLabels } from '../export/sql/cases.js';
import { expectSameRows, train, valuesQuery } from '../export/sql/support.js';

const PROGRAM = `(async () => {
  const connection = await (await require('@duckdb/node-api').DuckDBInstance.create()).connect();
  const results = [];
  for (const sql of JSON.parse(require('node:fs').readFileSync(0, 'utf8')))
    results.push((await connection.runAndReadAll(sql)).getRowObjectsJS());
  console.log(JSON.stringify(results, (_, value) => (typeof value === 'bigint' ? Number(value) : value)));
})()`;

it(`gives the model's own predictions on DuckDB ${OLDEST_DUCKDB}`, async () => {
  const cwd = await npmPackage('oldest-duckdb', '@duckdb/node-api@1.3.0-alpha.21');
  const rows = withoutLabels(generateRows(60, true));
  const [queries, expected] = [[], []];
  for (const config of Object.values(CASES)) {
    const file = await train(config);
    queries.push(await exportSql(await readModel(file), { dialect: 'duckdb' }, SILENT));
    expected.push(await (await loadModel(file)).predict(rows));
  }
  const input = JSON.stringify([
    'SELECT version() AS v',
    `CREATE TABLE rows AS ${valuesQuery(rows, 'duckdb')}`,
    ...queries,
  ]);
  const options = { input, cwd, encoding: 'utf8' };
  const [[{ v }], , ...found] = JSON.parse(execFileSync(process.execPath, ['-e', PROGRAM], options));
  expect(v).toBe(`v${OLDEST_DUCKDB}.0`);
  for (const [at, predictions] of expected.entries()) expectSameRows(found[at], predictions);
});
