import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sampleQuery } from '../../../src/connectors/sample/index.js';
import { Journal, SILENT } from '../../../src/core/context.js';
import { openSession } from '../../../src/data/session.js';
import { exportSql } from '../../../src/export/sql/export.js';
import { loadModel, runExperiment } from '../../../src/index.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { assay, projectRoot, scratch } from '../../support/index.js';
import { decisionCase } from '../decisions.js';
import { CASES, generateRows, withoutLabels } from './cases.js';
import { expectSameRows, train, valuesQuery } from './support.js';

const newRows = withoutLabels(generateRows(150, true));

/** DuckDB with its own settings, as a user would open it. */
async function duckdbWith(tables) {
  const session = await openSession({ threads: 1, timezone: 'America/Lima' });
  onTestFinished(() => session.close());
  await session.run('SET GLOBAL ieee_floating_point_ops = true');
  for (const [name, rows] of Object.entries(tables)) {
    await session.define(name, typeof rows === 'string' ? rows : valuesQuery(rows, 'duckdb'), { keep: true });
  }
  return session;
}

const exported = async (file, options = {}, notes = SILENT) =>
  exportSql(await readModel(file), { dialect: 'duckdb', ...options }, notes);

describe("exported SQL gives the model's own predictions", () => {
  it.each(Object.entries(CASES))('for %s', async (_, config) => {
    const file = await train(config);
    const expected = await (await loadModel(file)).predict(newRows);
    expect(new Set(expected.map(({ prediction }) => prediction)).size).toBeGreaterThan(1);
    const session = await duckdbWith({ 'new rows': newRows });
    expectSameRows(await session.rows(await exported(file, { table: 'main.new rows' })), expected);
  });

  it('for grades, costs by row and an expected loss, and fails on a cost that is blank or negative', async () => {
    const { file, rows, expected, refused } = await decisionCase();
    const scored = async (given) => (await duckdbWith({ rows: given })).rows(await exported(file));
    expectSameRows(await scored(rows), expected);
    for (const [row, message] of refused) await expect(scored([...rows, row])).rejects.toThrow(message);
  });

  it('for prep that joins a second table', async () => {
    const shops = Array.from({ length: 42 }, (_, shop) => ({ shop: `s${shop}`, staff: shop % 2 }));
    const prep = [{ type: 'join', with: 'shops', on: ['shop'], how: 'left' }];
    const file = await train({ ...CASES['a tree'], prep }, { shops });
    const expected = await (await loadModel(file)).predict(newRows, { data: { shops } });
    const session = await duckdbWith({ rows: newRows, branches: shops });
    expectSameRows(await session.rows(await exported(file, { tables: { shops: 'branches' } })), expected);
  });

  it('for customer tags from raw orders, once it is given the day', async () => {
    const orders = { sample: 'orders', rows: 3000 };
    const prep = [
      { type: 'derive', columns: { finished: 'epoch_ms(finishTime * 1000)' } },
      { type: 'rfm', customer: 'memberId', order: 'orderSn', amount: 'orderAmount', time: 'finished' },
    ];
    const config = { task: 'clustering', data: { orders }, prep, model: { type: 'kmeans', k: 4, starts: 2 } };
    const [{ model: file }] = (await runExperiment(config, { dir: scratch(), threads: 1 })).runs;
    await expect(exported(file)).rejects.toThrow(/rfm stage counts days back from a date/);

    const session = await duckdbWith({ orders: (await sampleQuery({ ...orders, seed: 5 })).sql });
    const rows = await session.rows('SELECT * FROM orders');
    const middle = rows.map(({ finishTime }) => finishTime).sort()[2000];
    const asOf = new Date(middle * 1000).toISOString().slice(0, 10);
    const journal = new Journal();
    const sql = await exported(file, { asOf }, journal);
    expect(journal.warnings).toEqual([expect.stringContaining(`as of ${asOf} and leaves later rows out`)]);
    expectSameRows(await session.rows(sql), await (await loadModel(file)).predict(rows, { asOf }));
  });

  it('and takes NaN for a blank', async () => {
    const sql = await exported(await train(CASES['linear regression']));
    const [blank, nan] = await Promise.all(
      ['NULL', "'NaN'"].map(async (x) => {
        const rows = `SELECT * REPLACE (${x}::DOUBLE AS x) FROM (${valuesQuery(newRows, 'duckdb')})`;
        return (await duckdbWith({ rows })).rows(sql);
      }),
    );
    expect(nan).toEqual(blank);
  });
});

describe('exported SQL stops where prediction would', () => {
  it('at an unseen category that the indexer refuses', async () => {
    const features = [{ type: 'string-indexer', columns: ['select'], handleInvalid: 'error' }];
    const sql = await exported(await train({ ...CASES['a tree'], features }));
    const seen = newRows.filter((row) => row.select !== 'unseen');
    expect(await (await duckdbWith({ rows: seen })).rows(sql)).toHaveLength(seen.length);
    await expect((await duckdbWith({ rows: newRows })).rows(sql)).rejects.toThrow(/training never saw/);
  });

  it('at a blank offset', async () => {
    const sql = await exported(await train(CASES['a GLM with the log link and an offset']));
    const session = await duckdbWith({ rows: newRows.with(3, { ...newRows[3], exposure: null }) });
    await expect(session.rows(sql)).rejects.toThrow(/"exposure" needs a number in every row/);
  });
});

describe('what cannot be compiled', () => {
  it('is refused by name', async () => {
    const model = await readModel(await train(CASES['a tree']));
    const { pipeline } = model.body;
    const withPipeline = (change) => ({ ...model, body: { ...model.body, pipeline: { ...pipeline, ...change } } });
    const refused = {
      'The estimator "mlp"': withPipeline({ estimator: { type: 'mlp' } }),
      'The feature stage "constructor"': withPipeline({ stages: [{ type: 'constructor' }] }),
      'The prep stage "geocode"': { ...model, prep: [{ type: 'geocode' }] },
      'A forecast': await readModel(`${projectRoot}/test/fixtures/v1/models/seasonal-naive-forecast.assay`),
    };
    for (const [name, altered] of Object.entries(refused)) {
      await expect(exportSql(altered, { dialect: 'spark' }, SILENT)).rejects.toThrow(
        `${name} cannot be written as SQL`,
      );
    }
  });

  it('includes SQL that was written for the other engine only', async () => {
    const file = await train({ ...CASES['a tree'], prep: [{ type: 'sql', query: { duckdb: 'from input' } }] });
    await expect(exported(file, { dialect: 'spark' })).rejects.toThrow('This SQL has no version for spark.');
  });
});

describe('the Spark dialect', () => {
  it('leaves Spark nothing to mistake for text or for a variable', async () => {
    const sql = await exported(await train(CASES['prep that makes the label and a feature']), { dialect: 'spark' });
    expect(sql).toContain('length(`select`)');
    expect(sql).toContain("'\\u0024{env:HOME}'");
  });
});

describe('assay export', () => {
  it('prints the query or writes it, and never replaces the model', async () => {
    const file = await train(CASES['an SVM']);
    const cwd = scratch();
    const args = ['export', file, '--format', 'sql', '--dialect', 'spark', '--table', 'risk."a.b"'];
    const printed = assay(args, { cwd });
    expect(printed).toMatchObject({ status: 0, stderr: '', stdout: expect.stringContaining('FROM `risk`.`a.b`') });
    expect(assay([...args, '-o', 'svm.sql'], { cwd })).toMatchObject({ status: 0, stdout: '' });
    expect(readFileSync(join(cwd, 'svm.sql'), 'utf8')).toBe(printed.stdout);
    expect(assay([...args, '-o', file], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('replace the model'),
    });
  });
});
