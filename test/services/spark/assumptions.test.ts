// What Assay assumes of the connection to Spark, and of the values that Spark reads.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { SILENT } from '../../../src/core/context.js';
import { parseAddress } from '../../../src/engines/spark/connect/address.js';
import { query, SparkSession } from '../../../src/engines/spark/session.js';
import { exportSql } from '../../../src/export/sql/export.js';
import { loadModel, runExperiment } from '../../../src/index.js';
import { compare } from '../../../src/runs/compare/compare.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { expectSameRows } from '../../export/sql/support.js';
import { scratch, table } from '../../support/index.js';
import { applicants, lateness } from '../../support/rows.js';
import { runsOf, startQuickSpark } from './support.js';

let server, spark;
beforeAll(async () => {
  server = await startQuickSpark();
  spark = server.address;
});
afterAll(() => server?.stop());

async function open(address = spark) {
  const session = await SparkSession.open(parseAddress(address), { timezone: 'UTC' });
  onTestFinished(() => session.close());
  return session;
}

/** Passes bytes to Spark and back. `cut.up` or `cut.down` breaks the connection once, after so many more bytes. */
async function faultyProxy() {
  const cut = { up: Infinity, down: Infinity, count: 0 };
  const [host, port] = parseAddress(spark).endpoint.split(':');
  const proxy = createServer((client) => {
    const upstream = connect(Number(port), host);
    for (const [from, to, way] of [
      [client, upstream, 'up'],
      [upstream, client, 'down'],
    ]) {
      from.on('error', () => {}).on('close', () => to.destroy());
      from.on('data', (bytes) => {
        cut[way] -= bytes.length;
        if (cut[way] > 0) return to.write(bytes);
        Object.assign(cut, { [way]: Infinity, count: cut.count + 1 });
        from.destroy();
      });
    }
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void proxy.close());
  return { cut, address: `sc://127.0.0.1:${proxy.address().port}` };
}

it('resumes a result whose stream breaks, with no row lost or repeated', async () => {
  const { cut, address } = await faultyProxy();
  const session = await open(address);
  const ids = [];
  cut.down = 200_000;
  for await (const batch of session.stream('SELECT id FROM range(0, 300000, 1, 3)')) {
    for (const id of batch.columns[0].values) ids.push(id);
    if (ids.length === 50_000) cut.down = 1000;
  }
  expect(cut.count).toBeGreaterThanOrEqual(1);
  expect(ids.length).toBe(300_000);
  expect(ids.findIndex((id, row) => id !== row)).toBe(-1);
});

it('sends again a plan or a question that never arrived', async () => {
  const { cut, address } = await faultyProxy();
  const session = await open(address);
  cut.up = 1;
  expect(await session.rows('SELECT 7 AS n')).toEqual([{ n: 7 }]);
  cut.up = 1;
  expect(await session.fields(query('SELECT 7 AS n'))).toMatchObject([{ name: 'n' }]);
  expect(cut.count).toBe(2);
});

it('pings no more often than Spark 4.1 allows, and keeps a job when it is dropped for pinging', async () => {
  expect(parseAddress(spark).keepAlive.time).toBeGreaterThan(5 * 60_000);
  const session = await open(`${spark}/;grpc_keepalive_time_ms=200`);
  expect(
    await session.rows(
      "SELECT reflect('java.lang.Thread', 'sleep', 3000L) IS NOT NULL OR id = 1 AS done, id FROM range(1, 2)",
    ),
  ).toEqual([{ done: true, id: 1 }]);
});

it('uploads few cells of more text than one message holds', async () => {
  const session = await open();
  await session.upload('notes', table({ note: new Array(1400).fill('é'.repeat(50_000)) }));
  expect(await session.totals('notes', ['count(*)', 'min(length(note))'])).toEqual([1400, 50_000]);
});

it('reads FLOAT, NaN, infinity and INT96 as the local engine does', async () => {
  const path = join(scratch(), 'odd.parquet');
  const rows = `SELECT id, CAST(id / 10 AS FLOAT) AS small, CAST(array('1.5', 'NaN', 'Infinity')[CAST(id % 3 AS INT)] AS DOUBLE) AS odd,
    TIMESTAMP_LTZ '2024-03-01 20:30:00Z' AS paid FROM range(0, 6, 1, 1)`;
  await (await open()).client.command({
    writeOperation: { input: query(rows), source: 'parquet', path: `file://${path}` },
  });
  const prep = [{ type: 'derive', columns: { twice: 'small * 2', blank: 'odd IS NULL', day: { time: 'paid' } } }];
  const read = async (rows, options) => {
    const config = { task: 'query', timezone: 'Asia/Shanghai', data: { rows }, prep };
    const [{ outputs, counts }] = await runsOf(config, options);
    return { text: readFileSync(outputs.result, 'utf8'), counts };
  };
  const local = await read({ path: join(path, '*.parquet') });
  expect(local.text).toMatch(/\n1,0.1,,2024-03-02.04:30:00,0.2,true,2024-03-02\n/);
  expect(await read({ path: `file://${path}` }, { spark })).toEqual(local);
});

it('merges the spellings of a label, and scores padded and FLOAT categories by exported SQL', async () => {
  const spellings = { yes: ['1', 'TRUE', '1.0', 'N/A'], no: ['0', 'no', '0.0', 'false'] };
  const rows = applicants(160).map(({ id, job, debt, late, loss }) => ({
    ...{ id, job, debt, loss, rate: [0.1, 0.7, 1.3][id % 3] },
    late: spellings[late][id % 4],
  }));
  const features = [{ type: 'string-indexer', columns: ['job', 'rate'] }, 'one-hot'];
  const [[local], [remote]] = [
    await runsOf(lateness(rows, { features })),
    await runsOf(lateness(rows, { features }), { spark }),
  ];
  expect(remote.findings).toEqual(local.findings);
  expect(remote.metrics.logLoss).toBeCloseTo(local.metrics.logLoss, 3);

  const session = await open();
  await session.define('applicants', "SELECT 1 AS id, 'driver  ' AS job, 61.3F AS debt, 0.7F AS rate");
  const found = await session.rows(await exportSql(await readModel(local.model), { dialect: 'spark' }, SILENT));
  expectSameRows(
    found,
    await (await loadModel(local.model)).predict([{ id: 1, job: 'driver', debt: 61.3, rate: 0.7 }]),
  );
});

it('gives verdicts on more held-out rows than it fetches', async () => {
  const made = 'SELECT id % 97 AS x, id % 89 AS z, id % 97 + id % 89 / 10 + id % 7 AS y FROM range(0, 112000, 1, 1)';
  const config = {
    task: 'regression',
    data: { seed: { rows: [{ n: 1 }] } },
    prep: [{ type: 'sql', query: { spark: made } }],
    label: 'y',
    split: { type: 'holdout', test: 0.95 },
    model: 'linear-regression',
    grid: { 'model.regParam': [0, 5] },
  };
  const dir = scratch();
  await runExperiment(config, { dir, spark, threads: 1 });
  const { runs } = await compare(new RunStore(dir).list());
  expect(runs.map(({ verdict }) => verdict)).toEqual(['best', 'worse']);
  expect(runs[1].difference).toBeCloseTo(runs[1].metrics.rmse - runs[0].metrics.rmse, 9);
  // The error is a uniform draw from 7 values: its square has a variance of 12, and the RMSE is 2.
  const { low, high } = runs[0].interval;
  expect((high - low) / 2 / ((1.96 * Math.sqrt(12 / 106_400)) / 4)).toBeCloseTo(1, 0.5);
});
