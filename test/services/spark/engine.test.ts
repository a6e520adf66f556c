import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import iconv from 'iconv-lite';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { SILENT } from '../../../src/core/context.js';
import { parseAddress } from '../../../src/engines/spark/connect/address.js';
import { SparkSession } from '../../../src/engines/spark/session.js';
import { readExperiment } from '../../../src/experiment/file.js';
import { exportSql } from '../../../src/export/sql/export.js';
import { compareRuns, loadModel } from '../../../src/index.js';
import { shippedExperiments } from '../../../src/library/shipped.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { decisionCase } from '../../export/decisions.js';
import { CASES, generateRows, withoutLabels } from '../../export/sql/cases.js';
import { expectSameRows, train, valuesQuery } from '../../export/sql/support.js';
import { assay, scratch } from '../../support/index.js';
import { applicants, lateness, toCsv, without } from '../../support/rows.js';
import { readCsv, runsOf, startQuickSpark } from './support.js';

let server;
let spark;
beforeAll(async () => {
  server = await startQuickSpark();
  spark = server.address;
});
afterAll(() => server?.stop());

const shipped = new Map(
  await Promise.all([...shippedExperiments()].map(async ([name, file]) => [name, (await readExperiment(file)).config])),
);
/** The experiment's generated tables, cut to a size that Spark takes in a moment. */
const small = (name, rows = 3000) =>
  Object.fromEntries(
    Object.entries(shipped.get(name).data)
      .filter(([, { sample }]) => sample && sample !== 'profile')
      .map(([table]) => [`data.${table}.rows`, rows]),
  );
const onBoth = async (experiment, options) => [
  (await runsOf(experiment, options))[0],
  (await runsOf(experiment, { ...options, spark }))[0],
];
const recordOf = ({ report }) => JSON.parse(readFileSync(join(report, '../run.json'), 'utf8')).run;
const byId = (rows) => rows.toSorted((a, b) => a.id - b.id);

describe('shipped experiments', () => {
  const queries = [...shipped].filter(([, { task }]) => task === 'query').map(([name]) => name);

  it.each(queries)('%s gives the local result', async (name) => {
    const [local, remote] = await onBoth(name, { set: small(name, 8000) });
    expect(recordOf(remote).engine).toBe('spark');
    expectSameRows(readCsv(remote.outputs.result), readCsv(local.outputs.result));
  });

  it.each(['rfm-value-tags', 'rfe-activity-tags-fixed-bands', 'psm-price-sensitivity-tags'])(
    '%s measures as it does locally, and clusters about as well',
    async (name) => {
      const [local, remote] = await onBoth(name, { set: { ...small(name), 'model.starts': 2 } });
      const measures = ({ outputs }) => without(readCsv(outputs.assignments), 'prediction', 'tag_id', 'tag');
      expectSameRows(measures(remote), measures(local));
      expect(remote.metrics.wssse).toBeLessThanOrEqual(1.5 * local.metrics.wssse + 1e-9);
      const overall = ({ outputs }) =>
        readCsv(outputs.profiles)
          .filter((row) => row.prediction === 0)
          .map((row) => row.overall);
      expect(overall(remote)).toEqual(overall(local).map((value) => expect.closeTo(value, 6)));
      const [highest] = readCsv(remote.outputs.clusters);
      expect(highest.description).toContain('(everyone: ');
      expect(highest.stability).toBeGreaterThan(0.3);
    },
  );

  it('iris-clusters brings home centres and a tree that assign as Spark did', async () => {
    for (const run of await runsOf('iris-clusters', { spark, set: { 'model.starts': 2 } })) {
      const rows = readCsv(run.outputs.assignments);
      const local = await (await loadModel(run.model)).predict(without(rows, 'prediction'));
      expect(local.map(({ prediction }) => prediction)).toEqual(rows.map(({ prediction }) => prediction));
      expect(run.metrics.wssse).toBeLessThan(8);
      expect(run.metrics.ari).toBeGreaterThan(0.5);
    }
  });

  it('loan-default runs with SMOTE and with its best features', async () => {
    const features = [
      { type: 'string-indexer' },
      { type: 'vector-assembler' },
      { type: 'select-top-k', k: 8, numTrees: 20, maxDepth: 3 },
    ];
    const set = { ...small('loan-default'), grid: null, features, sampling: 'smote', 'model.maxDepth': 4 };
    const [local, remote] = await onBoth('loan-default', { set });
    expect(recordOf(remote).evaluation.fingerprint).toBe(recordOf(local).evaluation.fingerprint);
    expect(Math.abs(remote.metrics.auc - local.metrics.auc)).toBeLessThan(0.04);
  });

  it('forecast-flows aggregates on Spark, and gives the local GLM', async () => {
    const set = {
      ...small('forecast-flows', 20_000),
      grid: null,
      model: { type: 'glm', link: 'log', regParam: 0.233 },
    };
    const [local, remote] = await onBoth('forecast-flows', { set });
    expect(readCsv(remote.outputs.forecast)).toEqual(readCsv(local.outputs.forecast));
  });
});

describe('a model fitted by MLlib', () => {
  const rows = applicants(400).map((row) => ({
    ...row,
    noise: row.id % 9 ? row.noise : null,
    job: row.id % 13 ? row.job : null,
  }));
  const ofLoss = { task: 'regression', label: 'loss', ignore: ['late'] };

  it.each([
    [{ type: 'logistic-regression', regParam: 0.01 }, {}],
    [{ type: 'linear-regression' }, ofLoss],
    [{ type: 'glm', family: 'gamma', link: 'log' }, ofLoss],
    [{ type: 'isotonic' }, { ...ofLoss, ignore: ['late', 'job', 'noise'] }],
  ])('%o gives the local predictions on the same split', async (model, keys) => {
    const [local, remote] = (await onBoth(lateness(rows, { model, ...keys }))).map(({ outputs }) =>
      byId(readCsv(outputs.predictions)).flatMap(({ id, prediction, probability }) => [id, probability ?? prediction]),
    );
    expect(remote).toEqual(local.map((value) => expect.closeTo(value, 5)));
  });

  // On Spark, held-out rows are scored by MLlib's own trees.
  it.each([
    [{ type: 'decision-tree' }, ofLoss],
    [{ type: 'random-forest', numTrees: 5, maxDepth: 5 }, { sampling: 'undersample' }],
    [{ type: 'gbt', maxIter: 4, maxDepth: 3 }, { sampling: 'oversample' }],
    [{ type: 'linear-svm', maxIter: 10 }, {}],
  ])('%o predicts at home as it did in the cluster', async (model, keys) => {
    const [run] = await runsOf(lateness(rows, { model, ...keys }), { spark });
    const remote = without(byId(readCsv(run.outputs.predictions)), 'late', 'loss');
    const heldOut = remote.map(({ id }) => rows[id - 1]);
    expectSameRows(await (await loadModel(run.model)).predict(heldOut), remote);
  });

  it('draws the local warnings of repeated rows, and of a feature made from the label', async () => {
    const twice = [...applicants(300), ...applicants(300)].map((row, id) => ({ ...row, id }));
    const query = "SELECT *, avg(IF(late = 'yes', 1e0, 0e0)) OVER (PARTITION BY job) AS rate FROM input";
    const runs = await onBoth(
      lateness(twice, { prep: [{ type: 'sql', query }], model: { type: 'glm', regParam: 0.1 } }),
    );
    const [local, remote] = runs.map(({ findings }) =>
      findings.filter(({ code }) => ['split.copies', 'leak.label-in-prep'].includes(code)),
    );
    expect(local).toHaveLength(2);
    expect(remote).toEqual(local);
  });

  it('draws the local warnings of a thinned class, and of orders that stand twice', async () => {
    const prep = [{ type: 'filter', where: "late = 'yes' or id % 3 = 0" }];
    const thinned = lateness(applicants(300), { prep, model: { type: 'glm', regParam: 0.1 } });
    const lines = [...Array(40).keys()].map((at) => ({
      who: at % 5,
      bill: at % 20,
      paid: 1 + (at % 20),
      day: 20200101,
    }));
    const rfm = { type: 'rfm', customer: 'who', order: 'bill', amount: 'paid', time: 'day' };
    for (const experiment of [
      thinned,
      { name: 'twice', task: 'query', data: { lines: { rows: lines } }, prep: [rfm] },
    ]) {
      const runs = await onBoth(experiment);
      const [local, remote] = runs.map(({ findings }) =>
        findings.filter(
          ({ code, message }) =>
            code === 'split.picked-by-label' || (code === 'prep.repeated-amounts' && message.includes('20 orders')),
        ),
      );
      expect(local).toHaveLength(1);
      expect(remote).toEqual(local);
    }
  });

  it('makes the local split of large ids that are doubles', async () => {
    const prep = [{ type: 'derive', columns: { id: 'CAST(id + 20000000 AS DOUBLE)' } }];
    const runs = await onBoth(lateness(applicants(300), { prep, model: { type: 'glm', regParam: 0.1 } }));
    const [local, remote] = runs.map(({ outputs }) => byId(readCsv(outputs.predictions)).map(({ id }) => id));
    expect(local).toHaveLength(60);
    expect(remote).toEqual(local);
  });

  it('is paired with a local run, over folds and with a chosen threshold', async () => {
    const dir = scratch();
    const keys = { model: { type: 'glm' }, split: { type: 'kfold', folds: 2 }, threshold: 0.3 };
    const runs = await onBoth(lateness(rows, keys), { dir });
    expect(runs[1].metrics).toMatchObject({
      auc: expect.closeTo(runs[0].metrics.auc, 6),
      f1: expect.closeTo(runs[0].metrics.f1, 6),
    });
    expect((await compareRuns(runs, { dir })).runs.map(({ verdict }) => verdict)).toEqual(['best', 'tie']);
  });
});

describe('scoring in the cluster', () => {
  const newRows = withoutLabels(generateRows(60, true));

  it.each(Object.entries(CASES))('exported SQL gives the predictions of %s', async (_, config) => {
    const file = await train(config);
    const session = await SparkSession.open(parseAddress(spark), { timezone: 'UTC' });
    onTestFinished(() => session.close());
    await session.define('rows', valuesQuery(newRows, 'spark'));
    const sql = await exportSql(await readModel(file), { dialect: 'spark' }, SILENT);
    expectSameRows(byId(await session.rows(sql.replace(/;\s*$/, ''))), await (await loadModel(file)).predict(newRows));
  });

  it('exported SQL gives grades and an expected loss, and fails on a cost that is blank or negative', async () => {
    const { file, rows, expected, refused } = await decisionCase();
    const session = await SparkSession.open(parseAddress(spark), { timezone: 'UTC' });
    onTestFinished(() => session.close());
    const scored = async (given, table) => {
      await session.define(table, valuesQuery(given, 'spark'));
      const sql = await exportSql(await readModel(file), { dialect: 'spark', table }, SILENT);
      return session.rows(sql.replace(/;\s*$/, ''));
    };
    expectSameRows(byId(await scored(rows, 'loans')), expected);
    for (const [at, [row, message]] of refused.entries())
      await expect(scored([rows[0], row], `refused_${at}`)).rejects.toThrow(message);
  });

  it("reads and writes the cluster's paths with a local model", async () => {
    const rows = applicants(200);
    const [{ model }] = await runsOf(lateness(rows, { model: { type: 'random-forest', numTrees: 3 } }));
    const dir = scratch({ 'new.csv': toCsv(without(rows, 'late')) });
    const url = (name) => pathToFileURL(join(dir, name)).href;
    const { status, stderr } = assay(['predict', model, url('new.csv'), '--spark', spark, '-o', url('scores.parquet')]);
    expect(status, stderr).toBe(0);
    const [read] = await runsOf({ task: 'query', data: { scores: join(dir, 'scores.parquet') } });
    expectSameRows(byId(readCsv(read.outputs.result)), await (await loadModel(model)).predict(rows));
  });
});

describe('sources', () => {
  const rows = [{ id: 1, name: "O'Hara" }];
  const copy = (source, output) => ({
    task: 'query',
    data: { people: source },
    outputs: output ? [{ table: 'result', ...output }] : [],
  });

  it('reads CSV in the cluster as it does locally', async () => {
    const text =
      'code;城市;amount;day;at;paid\n007; 金融业 ;NA;2016/10/1;2020-01-31 23:59:00;true\n12;"a;""b";2.5;;;false\n';
    const path = join(scratch({ 'gbk.csv': iconv.encode(text, 'gbk') }), 'gbk.csv');
    const [local] = await runsOf(copy(path));
    const url = pathToFileURL(path).href;
    const [remote] = await runsOf(copy({ path: url, encoding: 'gbk' }), { spark });
    expect(readFileSync(remote.outputs.result, 'utf8')).toBe(readFileSync(local.outputs.result, 'utf8'));
    expect(recordOf(remote).counts.map(({ column, count }) => [column, count])).toEqual([
      ['城市', 1],
      ['amount', 1],
    ]);
    await expect(runsOf(copy(url), { spark })).rejects.toMatchObject({ hint: expect.stringContaining('encoding') });
  });

  it.each([
    ['a short row', 'a,b\n1,2\n3,4\n5\n', {}, /malformed/i],
    ['a fraction among whole numbers', 'a,b\n1,2\n3,4.5\n', { types: { b: 'integer' } }, '"b" holds "4.5"'],
  ])('refuses CSV with %s', async (_, text, options, message) => {
    const path = pathToFileURL(join(scratch({ 'bad.csv': text }), 'bad.csv')).href;
    await expect(runsOf(copy({ path, ...options }), { spark })).rejects.toThrow(message);
  });

  it('writes and reads a catalog table', async () => {
    await runsOf(copy({ rows }, { catalog: 'people' }), { spark });
    const [run] = await runsOf(copy({ catalog: 'people' }), { spark });
    expect(readCsv(run.outputs.result)).toEqual(rows);
  });

  it('writes and reads through JDBC, and stores no secret', async () => {
    vi.stubEnv('TEST_DB_PASSWORD', 'hunter-two');
    const url = 'jdbc:derby:memory:shop;create=true';
    const place = { sparkFormat: 'jdbc', options: { url, dbtable: 'people', password: `\${TEST_DB_PASSWORD}` } };
    await runsOf(copy({ rows }, place), { spark });
    const [run] = await runsOf(copy(place), { spark });
    expect(readCsv(run.outputs.result)).toEqual(rows);
    const folder = join(run.report, '..');
    for (const name of readdirSync(folder))
      expect(readFileSync(join(folder, name), 'utf8')).not.toContain('hunter-two');
  });

  it("shows the cause of Spark's error, with no JVM trace", async () => {
    const config = { ...copy({ rows }), prep: [{ type: 'sql', query: 'select nmae from people' }] };
    const { message } = await runsOf(config, { spark }).catch((error) => error);
    expect(message).toContain('nmae');
    expect(message).not.toMatch(/\bat org\.apache/);
  });
});
