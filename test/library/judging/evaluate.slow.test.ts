import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compareRuns, defineMetric, evaluateModel, predictFile, runExperiment } from '../../../src/index.js';
import { codesOf } from '../../support/findings.js';
import { projectRoot, scratch } from '../../support/index.js';
import { countOf, loans, messageOf, train, without, writeCsv } from './support.js';

const [old, fresh] = [loans(500), loans(300, 2, 1001)];
const evaluate = async (dir, rows, options = {}, model = 'loans') =>
  (await evaluateModel(model, rows, { dir, ...options })).runs[0];

describe('overlap', () => {
  test('tells rows that were trained on from rows that were held out', async () => {
    const dir = scratch();
    const heldOut = new Set((await (await train(dir, old)).table('predictions')).map(({ id }) => id));
    const [tested, trained] = [true, false].map((side) => old.filter(({ id }) => heldOut.has(id) === side));
    const run = await evaluate(dir, [...fresh, ...trained.slice(0, 17), ...tested.slice(0, 9)]);
    expect(messageOf(run, 'metric.optimistic')).toContain('trained on 17 of the 326 rows');
    expect(messageOf(run, 'test.held-out-rows')).toContain('held out 9 of the 326 rows');
    expect(readFileSync(run.report, 'utf8')).toContain('The two cannot be compared');
    const numberedAlike = await evaluate(dir, loans(300, 2));
    expect([numberedAlike.warnings, codesOf(numberedAlike)]).toEqual([[], ['test.shared-ids', 'test.models-judged']]);
  });

  test('counts rows of known groups, and rows that repeat', async () => {
    const dir = scratch();
    const withShop = (rows, first) => rows.map((row, at) => ({ ...row, shop: first + (at % 50) }));
    await train(dir, writeCsv(dir, 'loans.csv', withShop(old, 0)), {
      split: { type: 'group', column: 'shop', folds: 2 },
    });
    const known = await evaluate(dir, withShop(fresh, 40));
    expect(messageOf(known, 'test.shared-groups')).toContain('60 of the 300 rows');
    const others = withShop(fresh, 50);
    expect((await evaluate(dir, others)).warnings).toEqual([]);
    const doubled = await evaluate(dir, [...others, ...others.slice(0, 30)]);
    expect(messageOf(doubled, 'test.repeated-rows')).toContain('30 of the 330 rows');
  });

  test('under split.train, the baseline and a calibration know the rows that were filtered out', async () => {
    const dir = scratch();
    const split = { type: 'none', train: 'debt > 30' };
    const leftOut = old.filter(({ debt }) => debt <= 30);
    await train(dir, old, { split });
    const run = await evaluate(dir, leftOut);
    const share = old.filter(({ late }) => late).length / old.length;
    const brier = leftOut.reduce((total, { late }) => total + (late - share) ** 2, 0) / leftOut.length;
    expect(run.baseline.metrics.brier).toBeCloseTo(brier, 10);
    expect(codesOf(run)).not.toContain('metric.optimistic');
    await train(dir, old, { split, calibration: 'platt' });
    expect(codesOf(await evaluate(dir, leftOut))).toContain('metric.optimistic');
  });

  test('warns of a test that is too easy', async () => {
    const dir = scratch();
    await train(dir, old);
    const easy = fresh.filter(({ debt, late }) => debt > 25 === Boolean(late));
    expect(codesOf(await evaluate(dir, easy))).toContain('test.better-than-held-out');
  });

  test('with no id, finds even two copies, and after cross-validation every row was trained on', async () => {
    const dir = scratch();
    await train(dir, without(old, 'id'), { id: undefined, split: { type: 'kfold', folds: 2 } });
    const run = await evaluate(dir, without([...fresh, ...old.slice(0, 2)], 'id'));
    expect(messageOf(run, 'metric.optimistic')).toContain('trained on 2 of the 302 rows');
  });

  test('reads a large source again, and makes do with its sample once that has changed', async () => {
    const dir = scratch();
    const many = loans(12_000);
    await train(dir, writeCsv(dir, 'loans.csv', many), { split: 'none' });
    const rows = [...many.slice(0, 300), ...loans(300, 2, 20_000)];
    expect(messageOf(await evaluate(dir, rows), 'metric.optimistic')).toContain('on 300 of the 600 rows');
    writeCsv(dir, 'loans.csv', old);
    expect(messageOf(await evaluate(dir, rows), 'metric.optimistic')).toContain('on about 300 of the 600 rows');
    expect(messageOf(await evaluate(dir, rows.slice(300)), 'test.overlap-unknown')).toContain('has changed');
  });

  test('a model file without its run is weighted, and says that it could not look', async () => {
    const dir = scratch();
    const file = writeCsv(dir, 'loans.csv', old);
    const { model } = await train(dir, file, { weight: 'age' });
    const [alone, beside] = [await evaluate(scratch(), fresh, {}, model), await evaluate(dir, fresh)];
    expect(alone.metrics).toEqual(beside.metrics);
    expect(messageOf(alone, 'test.overlap-unknown')).toContain('not in this folder');
    expect(codesOf(await evaluate(scratch(), file, {}, model))).toContain('metric.optimistic');
  });
});

test('counts distinct models, whatever the file or its order, and pairs their evaluations', async () => {
  const dir = scratch();
  const runs = [];
  for (const [at, ignored] of ['age', 'age', 'debt', 'income', 'balance', 'region', undefined].entries()) {
    await train(dir, old, { ignore: ['days', 'loss', ignored ?? []].flat() });
    runs.push(await evaluate(dir, at % 2 ? writeCsv(dir, `${at}.csv`, fresh.toReversed()) : fresh));
  }
  const said = runs.map((run) => (messageOf(run, 'test.models-judged') ?? '').split(' ')[0]);
  expect(said).toEqual(['No', 'No', '1', '2', '3', '4', '']);
  expect(messageOf(runs[6], 'test.worn-out')).toMatch(/^5 other models/);
  const { runs: compared } = await compareRuns([runs[2], runs[3]], { dir });
  expect(compared.map(({ id, verdict }) => [id, verdict])).toEqual([
    [runs[3].id, 'best'],
    [runs[2].id, 'worse'],
  ]);
});

test('counts unusable labels, and reports drift and a drop beyond chance', async () => {
  const dir = scratch();
  await train(dir, old);
  const rows = fresh.map((row, at) => ({ ...row, debt: 100 - row.debt, late: at < 3 ? null : at < 5 ? 2 : row.late }));
  const run = await evaluate(dir, rows);
  expect([countOf(run, 'no label'), countOf(run, 'does not know')]).toEqual([3, 2]);
  expect(codesOf(run)).toEqual(expect.arrayContaining(['drift.columns', 'test.worse-than-held-out']));
  expect((await run.table('predictions')).map(({ id }) => id)).toEqual(fresh.slice(5).map(({ id }) => id));
  expect(readFileSync(run.report, 'utf8')).toContain('worse by more than chance explains');
  await expect(evaluate(dir, without(fresh, 'late'))).rejects.toThrow('no label "late"');
});

test('carries over costs, segments, the incumbent, a metric of your own and accept', async () => {
  const dir = scratch();
  const exposure = defineMetric({
    ...{ name: 'exposure', better: 'lower', columns: ['loss'], usesWeights: false },
    compute: ({ truth, predicted, columns }) =>
      truth.reduce((total, late, at) => total + late * (1 - predicted[at]) * columns.loss[at], 0),
  });
  const threshold = { cost: { falsePositive: 1, falseNegative: 3 } };
  const keys = { threshold, evaluate: { by: ['region'], baseline: 'loss' }, accept: ['data.missing-label'] };
  await train(dir, old, { ...keys, metric: 'exposure', plugins: [exposure] });
  const file = writeCsv(
    dir,
    'test.csv',
    fresh.map((row, at) => ({ ...row, shop: at % 2, late: at ? row.late : '' })),
  );
  await expect(evaluate(dir, file)).rejects.toMatchObject({ code: 'MISSING_PLUGIN' });
  const run = await evaluate(dir, file, { plugins: [exposure], by: 'shop' });
  const missed = (await run.table('predictions')).filter(({ late, prediction }) => late > prediction);
  expect(run.metrics.exposure).toBeCloseTo(missed.reduce((total, { id }) => total + fresh[id - 1001].loss, 0));
  expect(run.metrics.cost).toBeGreaterThan(0);
  expect([...new Set((await run.table('segments')).map(({ column }) => column))]).toEqual(['region', 'shop']);
  expect(run.findings.find(({ code }) => code === 'data.missing-label').accepted).toBe(true);
  const lacking = await evaluate(dir, without(fresh, 'days'), { plugins: [exposure] });
  expect(codesOf(lacking)).not.toContain('test.not-measured');
  await expect(evaluate(dir, file, { plugins: [exposure], by: 'regoin' })).rejects.toThrow('no column "regoin"');
});

describe('prep', () => {
  const label = { type: 'derive', columns: { bad: 'CASE WHEN days > 30 THEN 1 ELSE 0 END' }, trainOnly: true };
  const labels = async (run, name) => (await run.table('predictions')).map((row) => row[name]);

  test('makes a trainOnly label or takes a given one, and skips a trainOnly filter', async () => {
    const dir = scratch();
    const prep = [{ type: 'filter', where: 'age < 60', trainOnly: true }, label];
    await train(dir, without(old, 'late'), { prep, label: 'bad' });
    const made = await evaluate(dir, without(fresh, 'late'));
    expect(await labels(made, 'bad')).toEqual(fresh.map(({ late }) => late));
    expect(messageOf(made, 'prep.train-only-in-test')).toContain('was skipped');
    const given = without(
      fresh.map((row) => ({ ...row, bad: row.late })),
      'days',
      'late',
    );
    expect((await evaluate(dir, writeCsv(dir, 'given.csv', given))).metrics).toEqual(made.metrics);
    await expect(evaluate(dir, without(fresh, 'days'))).rejects.toThrow('days');
  });

  test('applies and counts a trainOnly filter that says where the label holds', async () => {
    const dir = scratch();
    await train(dir, without(old, 'late'), {
      prep: [{ type: 'filter', where: 'days >= 0', trainOnly: true }, label],
      label: 'bad',
    });
    const run = await evaluate(
      dir,
      fresh.map((row, at) => (at < 7 ? { ...row, days: -1 } : row)),
    );
    expect([countOf(run, 'do not meet'), (await labels(run, 'bad')).length]).toEqual([7, 293]);
    expect(run.warnings).toEqual([expect.stringContaining('was applied')]);
  });

  test('rewrites a label in place, and gives the coverage of the intervals', async () => {
    const dir = scratch();
    const prep = [{ type: 'derive', columns: { loss: 'loss * 2' }, trainOnly: true }];
    await train(dir, old, { prep, task: 'regression', label: 'loss', ignore: [], model: 'linear-regression' });
    const run = await evaluate(dir, fresh);
    expect(await labels(run, 'loss')).toEqual(fresh.map(({ loss }) => expect.closeTo(2 * loss, 9)));
    await predictFile('loans', writeCsv(dir, 'new.csv', fresh), join(dir, 'out.jsonl'), { dir, intervals: true });
    const limits = readFileSync(join(dir, 'out.jsonl'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => Object.values(JSON.parse(line)));
    const covered = limits.filter(([, , low, high], at) => low <= 2 * fresh[at].loss && 2 * fresh[at].loss <= high);
    expect(run.metrics.coverage).toBeCloseTo(covered.length / fresh.length, 12);
  });

  test('joins a table of outcomes that only training read', async () => {
    const dir = scratch();
    const outcomesOf = (rows) => rows.map(({ id, late }) => ({ id, late }));
    const data = { loans: { rows: without(old, 'late') }, outcomes: { rows: outcomesOf(old) } };
    await train(dir, [], { data, prep: [{ type: 'join', with: 'outcomes', on: 'id', trainOnly: true }] });
    const joined = await evaluate(dir, without(fresh, 'late'), { tables: { outcomes: outcomesOf(fresh) } });
    expect(await labels(joined, 'late')).toEqual(fresh.map(({ late }) => late));
    expect((await evaluate(dir, fresh)).metrics).toEqual(joined.metrics);
  });
});

test('evaluates the models of an earlier release, and refuses other tasks and Spark by name', async () => {
  const dir = scratch();
  cpSync(join(projectRoot, 'test/fixtures/v1'), dir, { recursive: true });
  const { rows, models } = JSON.parse(readFileSync(join(dir, 'expected.json'), 'utf8'));
  for (const name of ['gbt-classification.assay', 'linear-svm-classification.assay', 'gbt-regression.assay']) {
    const run = await evaluate(dir, rows, {}, join(dir, 'models', name));
    const given = (await run.table('predictions')).map(({ prediction }) => prediction);
    expect(given).toEqual(
      models[name].map(({ prediction }) => (prediction.length ? prediction : expect.closeTo(prediction, 9))),
    );
  }
  expect(codesOf(await evaluate(dir, rows, {}, 'feature-stages'))).toContain('test.overlap-unknown');
  await expect(evaluate(dir, rows, {}, 'auto-forecast')).rejects.toThrow('this is a forecast');
  await expect(evaluate(dir, rows, {}, 'tags')).rejects.toThrow('this is a clustering');
  await expect(evaluate(dir, rows, { spark: 'sc://127.0.0.1:1' })).rejects.toThrow('does not run on Spark');
});

test('evaluates snapshots as of a later day, on the events that training read', async () => {
  const dir = scratch();
  const events = loans(3000).map(({ age, debt }, at) => ({
    customer: Math.floor(debt * age) % 400,
    day: new Date(Date.UTC(2024, 0, 1 + Math.floor(at / 15))).toISOString().slice(0, 10),
  }));
  const file = writeCsv(dir, 'events.csv', events);
  const labels = { again: { within: 20, value: 'count(*) > 0' } };
  const prep = [{ type: 'snapshots', entity: 'customer', time: 'day', cutoffs: ['2024-03-01', '2024-04-01'], labels }];
  await runExperiment(
    {
      name: 'loans',
      task: 'classification',
      data: { events: file },
      prep,
      label: 'again',
      split: 'none',
      model: 'logistic-regression',
    },
    { dir },
  );
  expect(codesOf(await evaluate(dir, file, { asOf: '2024-06-01' }))).not.toContain('metric.optimistic');
  expect(codesOf(await evaluate(dir, file, { asOf: '2024-04-01' }))).toContain('metric.optimistic');
  await expect(evaluate(dir, file)).rejects.toMatchObject({ hint: expect.stringContaining('--as-of') });
});
