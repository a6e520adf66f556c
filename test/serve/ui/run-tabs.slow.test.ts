import { appendFileSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { runExperiment, serveRuns } from '../../../src/index.js';
import { rank } from '../../../src/metrics/ranking.js';
import { cornersOf, cutAt, stopsOf } from '../../../src/serve/ui/threshold/cuts.js';
import { outputOf } from '../../support/credit.js';
import { assay, projectRoot, scratch } from '../../support/index.js';
import { applicants, fromCsv, lateness, toCsv } from '../../support/rows.js';

async function served(dir) {
  const { url, close } = await serveRuns({ dir, port: 0 });
  onTestFinished(close);
  const raw = (id, path, query = {}) => fetch(`${url}/api/runs/${id}/${path}?${new URLSearchParams(query)}`);
  return { raw, ask: async (...request) => (await raw(...request)).json() };
}

async function stored(experiment, dir = scratch()) {
  const [made] = (await runExperiment(experiment, { dir })).runs;
  return { dir, made, ...(await served(dir)) };
}

/** By plain arithmetic, from `[score, isPositive, weight]`. */
function countsAt(rows, threshold) {
  const total = (isFlagged, truth) =>
    rows.reduce((sum, [score, is, weight = 1]) => sum + (score > threshold === isFlagged && is === truth) * weight, 0);
  const [truePositives, falsePositives] = [total(true, true), total(true, false)];
  const [falseNegatives, trueNegatives] = [total(false, true), total(false, false)];
  return { threshold, truePositives, falsePositives, falseNegatives, trueNegatives };
}

describe('tables', () => {
  it('keeps ids and blanks, sorts, searches, downloads, and notices damage', async () => {
    const sql = `SELECT * FROM (VALUES ('007', 9007199254740993, 10.5, '=1+1'), ('010', 9007199254740992, 9, ''),
      ('9', 5, NULL, '''=x'), ('1', NULL, -2, '100% A')) AS v(code, long, "__proto__", note)`;
    const experiment = {
      name: 'q',
      task: 'query',
      data: { t: { rows: [{ a: 1 }] } },
      prep: [{ type: 'sql', query: sql }],
    };
    const { made, ask, raw } = await stored(experiment, join(scratch(), 'a [1]'));
    const page = (query) => ask(made.id, 'table', { table: 'result', ...query });
    const places = async (query) => (await page(query)).rows.map(({ number }) => number);
    expect((await page()).rows.map(({ cells }) => cells)).toEqual([
      ['007', '9007199254740993', '10.5', '=1+1'],
      ['010', '9007199254740992', '9', ''],
      ['9', '5', null, "'=x"],
      ['1', null, '-2', '100% A'],
    ]);
    expect(await places({ sort: 'long' })).toEqual([3, 2, 1, 4]);
    expect(await places({ sort: '__proto__', order: 'descending', page: '99' })).toEqual([1, 2, 4, 3]);
    expect(await places({ q: '% a' })).toEqual([4]);
    expect(await places({ q: "' OR 1=1 --" })).toEqual([]);
    expect((await page({ sort: 'c0; x' })).message).toContain('no column');
    expect((await page({ table: '../run' })).message).toContain('no table');
    const csv = await (await raw(made.id, 'table.csv', { table: 'result' })).text();
    expect(csv).toBe(readFileSync(made.outputs.result, 'utf8'));
    expect(csv).toContain(",'=1+1");
    appendFileSync(made.outputs.result, '=2,,,\n');
    expect((await ask(made.id, 'table.csv', { table: 'result' })).message).toContain('was changed');
    rmSync(made.outputs.result);
    expect((await page()).message).toContain('is missing');
  });
});

describe('threshold', () => {
  it('counts exactly, and finds the cheapest threshold, with ties and weights', () => {
    const row = fc.tuple(
      fc.nat(12).map((n) => n / 12),
      fc.boolean(),
      fc.integer({ min: 1, max: 4 }),
    );
    const price = fc.integer({ min: 1, max: 9 });
    const property = fc.property(
      fc.array(row, { minLength: 1 }),
      fc.boolean(),
      price,
      price,
      (rows, areShares, a, b) => {
        const column = (at) => Float64Array.from(rows, (one) => Number(one[at]));
        const ranking = rank(column(0), column(1), 1, column(2));
        const tried = [...(areShares ? [0] : [-1]), ...column(0)].map((threshold) => cutAt(ranking, threshold));
        const corners = cornersOf(ranking, areShares);
        const cuts = [...tried, ...corners, ...stopsOf(ranking, 0.5, areShares).filter((_, at) => at % 50 === 0)];
        expect(cuts).toEqual(cuts.map(({ threshold }) => countsAt(rows, threshold)));
        const least = (some) => Math.min(...some.map((cut) => a * cut.falsePositives + b * cut.falseNegatives));
        expect(least(corners)).toBe(least(tried));
      },
    );
    fc.assert(property, { seed: 28, numRuns: 200 });
  });

  it.each([
    ['margins', { model: { type: 'linear-svm' } }, false],
    ['calibration and weights', { calibration: 'isotonic', weight: 'times' }, false],
    ['folds with their own thresholds', { split: { type: 'kfold', folds: 3 }, threshold: 'f1' }, true],
  ])('starts at the stored matrix, with %s', async (_, changes, hasRemark) => {
    const rows = applicants(300).map((one) => ({ ...one, times: 1 + (one.id % 3) }));
    const { made, ask } = await stored(lateness(rows, changes));
    const { own, ownRemark } = await ask(made.id, 'threshold');
    const lines = outputOf(made, 'predictions');
    const scored = (scoreOf) =>
      lines.map((one) => [scoreOf(one), one.late === 'yes', changes.weight && 1 + (one.id % 3)]);
    expect({ ...own, threshold: 0 }).toEqual(
      countsAt(
        scored((one) => Number(one.prediction === 'yes')),
        0,
      ),
    );
    expect(ownRemark !== undefined).toBe(hasRemark);
    const scoreOf = (one) => one.probability ?? one.score;
    const at = scoreOf(lines[3]);
    expect(await ask(made.id, 'threshold/cut', { at })).toEqual(countsAt(scored(scoreOf), at));
  });

  it("gives a command that trains a grid's one run again, with the counts that were shown", async () => {
    const grid = { 'model.regParam': [0.5, 0.001] };
    const dir = scratch({ 'a.csv': toCsv(applicants(300)), 'late.json': JSON.stringify(lateness('a.csv', { grid })) });
    const [made] = (await runExperiment(join(dir, 'late.json'), { dir })).runs;
    const { ask } = await served(dir);
    const { words } = (await ask(made.id, 'threshold')).usage;
    const shown = await ask(made.id, 'threshold/cut', { at: '0.3' });
    expect(assay([...words.with(-1, `${words.at(-1)}0.3`), '--dir', dir]).stderr).not.toMatch(/error/i);
    const { experiments } = await (await served(dir)).ask('..', 'overview');
    expect(experiments[0].runs).toHaveLength(3);
    expect((await ask(experiments[0].runs.at(-1).id, 'threshold')).own).toEqual(shown);
  });
});

describe('what if', () => {
  it('answers as assay predict does, through row-wise prep, and names a bad field', async () => {
    const prep = [{ type: 'sql', query: 'SELECT * EXCLUDE (noise), noise / 2 AS half FROM input' }];
    const { dir, made, ask } = await stored(lateness(applicants(300), { prep }));
    const { fields, hasBoth } = await ask(made.id, 'what-if');
    expect([hasBoth, fields.map(({ name }) => name)]).toEqual([true, ['noise', 'debt', 'job']]);
    const answer = await ask(made.id, 'what-if/score', { 'set.debt': '900', 'set.job': 'new', 'set.noise': '3' });
    writeFileSync(join(dir, 'row.csv'), 'id,debt,job,noise\n1,900,new,3\n');
    const [expected] = fromCsv(assay(['predict', made.id, 'row.csv', '--contributions'], { cwd: dir }).stdout);
    expect(answer.outputs).toEqual({ prediction: expected.prediction, probability: expected.probability });
    expect(answer.reasons.columns[0]).toEqual({ name: 'debt', value: expected.contribution_debt });
    expect(answer.findings.map(({ code }) => code)).toContain('range.far-outside');
    const refused = await ask(made.id, 'what-if/score', { 'set.debt': '1,5' });
    expect([refused.outputs, refused.faults[0].field]).toEqual([undefined, 'debt']);
  });

  it('offers the columns after a prep that looks across rows, and says what to do with no model file', async () => {
    const prep = [{ type: 'sql', query: 'SELECT *, debt - avg(debt) OVER () AS gap FROM input' }];
    const { dir, made, ask } = await stored(lateness(applicants(200), { prep }));
    expect(await ask(made.id, 'what-if')).toMatchObject({ columns: 'prepared', hasBoth: false });
    rmSync(made.model);
    expect((await (await served(dir)).ask(made.id, 'what-if')).command).toEqual([
      'rerun',
      made.id.slice(-6),
      '--data',
      'applicants=FILE',
    ]);
  });
});

it('opens all three for a run of the first release', async () => {
  const dir = scratch();
  cpSync(join(projectRoot, 'test/fixtures/v1'), dir, { recursive: true });
  const [{ ask }, id] = [await served(dir), '20261221-100359-4fac11'];
  const { rowCount, columns } = await ask(id, 'table', { table: 'predictions' });
  const { threshold: _, ...counts } = (await ask(id, 'threshold')).own;
  expect(Object.values(counts).reduce((a, b) => a + b)).toBe(rowCount);
  expect(columns.at(-1).isNumber).toBe(true);
  expect(await ask(id, 'what-if/score')).toMatchObject({ faults: [], outputs: { prediction: expect.anything() } });
});
