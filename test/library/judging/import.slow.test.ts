import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { evaluateModel, importScores } from '../../../src/index.js';
import { codesOf } from '../../support/findings.js';
import { assay, projectRoot, scratch } from '../../support/index.js';
import { countOf, loans, messageOf, train, writeCsv } from './support.js';

const rows = loans(1000);
const scoresOf = (some) => some.map(({ id, debt }) => ({ id, p: debt / 50 }));

async function bringIn(dir, scores, options = {}, run = 'loans') {
  const { runs, comparison } = await importScores(run, scores, { dir, score: 'p', name: 'other', ...options });
  return Object.assign(runs[0], { verdicts: comparison.runs.map(({ verdict }) => verdict), comparison });
}

test.for([
  ['holdout', { type: 'holdout' }],
  ['repeated folds', { type: 'kfold', folds: 3, repeats: 2 }],
  ['groups', { type: 'group', column: 'age', folds: 3 }],
])("a run's own scores give its figures and its segments, under %s", async ([, split]) => {
  const dir = scratch();
  const run = await train(dir, writeCsv(dir, 'loans.csv', rows), {
    split,
    evaluate: { by: ['region'] },
    weight: 'balance',
  });
  const predictions = await run.table('predictions');
  const once = split.repeats ? predictions.slice(0, rows.length) : predictions;
  const other = await bringIn(dir, once.toReversed(), { score: 'probability' });
  expect([other.verdicts, other.warnings]).toEqual([['best', 'tie'], []]);
  expect(await other.table('segments')).toEqual(await run.table('segments'));
  expect((await other.table('predictions')).slice(0, once.length)).toEqual(once);
  expect(other.metrics.auc).toBeCloseTo(run.metrics.auc, split.repeats ? 1 : 12);
  if (split.repeats)
    await expect(bringIn(dir, predictions, { score: 'probability' })).rejects.toThrow('different scores');
});

test('counts extra, missing, blank and repeated rows, and compares on the rest', async () => {
  const dir = scratch();
  const heldOut = (await (await train(dir, rows)).table('predictions')).map(({ id }) => id);
  const scores = scoresOf(rows)
    .filter(({ id }) => !heldOut.slice(0, 5).includes(id))
    .map(({ id, p }) => ({ account: String(id).padStart(6, '0'), p: heldOut.slice(5, 8).includes(id) ? '' : p }));
  const repeat = scores.find(({ account }) => Number(account) === heldOut[20]);
  const file = writeCsv(dir, 'scores.csv', [...scores, repeat]);
  await expect(bringIn(dir, file)).rejects.toMatchObject({ hint: expect.stringContaining('--id') });
  const run = await bringIn(dir, file, { id: 'account' });
  expect(['other ids', 'no row among', 'blank score', 'repeat'].map((what) => countOf(run, what))).toEqual([
    800, 5, 3, 1,
  ]);
  expect(messageOf(run, 'import.missing-scores')).toContain('no score for 8 of the 200');
  expect(run.verdicts).not.toContain('not-comparable');
  await expect(bringIn(dir, [{ id: 'A1', p: 0.5 }])).rejects.toThrow('No id of the scores');
  await expect(bringIn(dir, [{ id: heldOut[0], p: 'high' }])).rejects.toThrow('not a finite number');
});

test('says which way a score runs, and gives points no accuracy', async () => {
  const dir = scratch();
  await train(dir, rows, { metric: 'logLoss' });
  const points = rows.slice(10).map(({ id, debt }) => ({ id, p: 800 - 5 * debt }));
  const [found, stated, wrong] = [
    await bringIn(dir, points),
    await bringIn(dir, points, { risky: 'low' }),
    await bringIn(dir, points, { risky: 'high' }),
  ];
  expect(messageOf(found, 'import.direction')).toContain('was reversed');
  expect([stated.metrics, codesOf(stated).includes('import.direction')]).toEqual([found.metrics, false]);
  expect(wrong.metrics.auc).toBeCloseTo(1 - found.metrics.auc, 12);
  expect(messageOf(wrong, 'import.direction')).toContain('clearly show the opposite');
  expect(found.comparison.metric).toBe('auc');
  expect(found.comparison.runs.find(({ id }) => id === found.id).metrics).toMatchObject({
    accuracy: null,
    logLoss: null,
  });
  expect(Object.keys((await found.table('predictions'))[0])).toEqual(['id', 'late', 'score', 'points']);
  const ofGood = await bringIn(
    dir,
    scoresOf(rows).map(({ id, p }) => ({ id, p: 1 - p })),
  );
  expect(ofGood.metrics.brier).toBeCloseTo((await bringIn(dir, scoresOf(rows))).metrics.brier, 12);
});

test('warns of another label, and of scores that are too good', async () => {
  const dir = scratch();
  await train(dir, rows);
  const run = await bringIn(
    dir,
    rows.map(({ id, late, debt }) => ({ id, late: 1 - late, p: late / 2 + debt / 100 })),
  );
  expect(messageOf(run, 'import.label-differs')).toContain('in 200 of 200 rows');
  expect(codesOf(run)).toContain('import.too-good');
});

test('a run with no id joins on its row numbers, or on a column of its data', async () => {
  const dir = scratch();
  const numbered = rows.map((row) => ({ ...row, id: 5000 - row.id }));
  await train(dir, writeCsv(dir, 'loans.csv', numbered), { id: undefined, ignore: ['id', 'days', 'loss'] });
  const byRow = (first) => scoresOf(rows).map(({ p }, at) => ({ row: first + at, p }));
  await expect(bringIn(dir, scoresOf(numbered))).rejects.toMatchObject({ hint: expect.stringContaining('"row"') });
  await expect(bringIn(dir, byRow(0))).rejects.toThrow('counts from 0');
  const run = await bringIn(dir, byRow(1));
  expect(run.verdicts).not.toContain('not-comparable');
  expect((await bringIn(dir, scoresOf(numbered), { id: 'id' })).metrics).toEqual(run.metrics);
});

test('joins to an evaluation, and says when the columns cannot be had', async () => {
  const dir = scratch();
  await train(dir, writeCsv(dir, 'loans.csv', rows), { evaluate: { by: ['region'] } });
  const final = loans(300, 2, 2001);
  const [evaluation] = (await evaluateModel('loans', writeCsv(dir, 'final.csv', final), { dir })).runs;
  const run = await bringIn(dir, scoresOf(final), {}, evaluation);
  expect(messageOf(run, 'test.models-judged')).toMatch(/^1 other model/);
  expect([run.verdicts.includes('not-comparable'), (await run.table('segments')).length]).toEqual([false, 2]);
  writeCsv(dir, 'loans.csv', rows.slice(1));
  expect((await bringIn(dir, scoresOf(rows))).warnings).toEqual([expect.stringMatching(/region .* has changed/)]);
  await expect(bringIn(dir, scoresOf(rows), { name: 'loans' })).rejects.toThrow('name of an experiment');
});

test('joins to the runs of an earlier release', async () => {
  const dir = scratch();
  cpSync(join(projectRoot, 'test/fixtures/v1'), dir, { recursive: true });
  const scores = (size) => Array.from({ length: 84 }, (_, id) => ({ id, p: (size * id) / 84 }));
  for (const [name, size] of [
    ['feature-stages', 1],
    ['glm-regression', 50],
  ])
    expect((await bringIn(dir, scores(size), {}, name)).verdicts).not.toContain('not-comparable');
  await expect(bringIn(dir, scores(1), {}, 'auto-forecast')).rejects.toThrow('it is a forecast');
});

test("refuses the source's row numbers where prep left rows out, and warns of predictions in other units", async () => {
  const dir = scratch();
  const prep = [{ type: 'filter', where: 'age > 21' }];
  const run = await train(dir, rows, {
    id: undefined,
    task: 'regression',
    label: 'loss',
    model: 'linear-regression',
    ignore: ['id', 'late'],
    prep,
  });
  const bySource = rows.map(({ debt }, at) => ({ row: at + 1, p: debt }));
  await expect(bringIn(dir, bySource)).rejects.toMatchObject({ message: expect.stringContaining('after prep') });
  const own = await run.table('predictions');
  const codesWith = async (scale) =>
    codesOf(
      await bringIn(
        dir,
        own.map(({ row, prediction }) => ({ row, p: scale(prediction) })),
      ),
    );
  expect(await codesWith(Math.log)).toContain('import.other-scale');
  expect(await codesWith(Math.round)).not.toContain('import.other-scale');
});

test('every command takes such runs or refuses them plainly, also once the first run is gone', async () => {
  const cwd = scratch();
  const { id } = await train(cwd, writeCsv(cwd, 'loans.csv', rows));
  writeCsv(cwd, 'final.csv', loans(200, 2, 2001));
  writeCsv(cwd, 'scores.csv', scoresOf(rows));
  const command = (text) => assay(text.split(' '), { cwd });
  const json = (text) => JSON.parse(command(`${text} --json`).stdout);
  const evaluated = json('evaluate loans final.csv --note final');
  expect([Object.keys(evaluated), evaluated.runs[0].note]).toEqual([['runs', 'failures', 'files'], 'final']);
  const imported = command('import loans scores.csv --score p --name other --fail-on test.not-measured');
  expect([imported.status, imported.stdout]).toEqual([0, expect.stringMatching(/paired/)]);
  expect(imported.stdout).not.toContain(`${id}/report.html`);
  expect(command('evaluate loans loans.csv --fail-on serious').status).toBe(3);
  expect(json('compare loans').runs.map((run) => run.id)).toEqual([id]);
  expect(json('compare loans --all').runs).toHaveLength(4);
  const evaluation = evaluated.runs[0].id;
  expect(command('predict other final.csv').stderr).toContain('holds scores from another tool');
  expect(command(`promote ${evaluation}`).stderr).toContain('is an evaluation');
  expect(command('rerun other').stderr).toContain('no training to repeat');
  expect(command(`runs rm ${id}`).status).toBe(0);
  expect([command(`report ${evaluation} other`).status, command(`check other --require auc>0.6`).status]).toEqual([
    0, 0,
  ]);
  expect(readFileSync(evaluated.runs[0].report, 'utf8')).toContain('on the held-out rows of run');
});
