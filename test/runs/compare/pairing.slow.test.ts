// Whole experiments: one thing is changed, and the two runs are compared.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { sha256 } from '../../../src/core/codec.js';
import { compareRuns, runExperiment } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { scratch } from '../../support/index.js';
import { applicants, lateness, toCsv, without } from '../../support/rows.js';

const random = createRandom(3);
const rows = applicants(600).map((row) => ({ ...row, team: row.id % 60, day: row.id, size: 1 + (row.id % 3) }));
const added = (given) => given.map((row) => ({ ...row, extra: random.next() }));
const changed = (change) => rows.map((row) => ({ ...row, ...change(row) }));
const IGNORED = ['loss', 'team', 'day', 'size'];
const USUAL = { split: { type: 'holdout', test: 0.5 } };

/** Each side is `[rows, keys]`. The rows go through a CSV file. */
async function runsOf(sides, shared = {}) {
  const dir = scratch();
  const runs = [];
  for (const [at, [given, keys]] of sides.entries()) {
    const file = join(dir, `rows-${at}.csv`);
    writeFileSync(file, toCsv(given));
    const all = { ...USUAL, ...shared, ...keys };
    const used = [all.label, all.weight, all.split.column, ...(all.id ?? [])];
    const ignore = [...IGNORED, ...(all.ignore ?? [])].filter((name) => name in given[0] && !used.includes(name));
    const {
      runs: [run],
      failures,
    } = await runExperiment(lateness(file, { ...all, ignore }), { dir, threads: 1 });
    expect(failures).toEqual([]);
    runs.push(run);
  }
  return { dir, runs };
}

/** `same`, `common N` or the reason why the second run is not comparable. */
async function outcomeOf({ dir, runs }, metric?) {
  const { verdict, reason, common, differenceInterval } = (await compareRuns(runs, { dir, metric })).runs[1];
  if (verdict === 'not-comparable') return reason;
  expect(differenceInterval).not.toBeNull();
  return common ? `common ${common.rows}` : 'same';
}

const folds = (keys = {}) => ({ split: { type: 'kfold', folds: 3, ...keys } });
const COMMON = expect.stringMatching(/^common \d+$/);
const NEEDS_ID = expect.stringContaining('`id`');

describe('with an id', () => {
  const renamed = rows.map(({ id, late, ...rest }) => ({ key: id, ...rest, overdue: Number(late === 'yes') }));
  it.each([
    ['a column added', added(rows), {}, 'same'],
    ['a column removed', without(rows, 'job'), {}, 'same'],
    ['the rows reversed', rows.toReversed(), {}, 'same'],
    ['ids spelled 7.0', changed(({ id }) => ({ id: `${id}.0` })), {}, 'same'],
    ['ids spelled 007', changed(({ id }) => ({ id: `00${id}` })), {}, 'no held-out rows in common'],
    ['the id and the label renamed', renamed, { id: ['key'], label: 'overdue' }, 'same'],
    ['a filter', rows, { prep: [{ type: 'filter', where: 'debt > 10' }] }, COMMON],
    ['a file that grew', applicants(700), {}, COMMON],
    ['another seed', rows, { seed: 7 }, COMMON],
    ['a smaller test share', rows, { split: { type: 'holdout', test: 0.3 } }, 'common 180'],
    ['folds', rows, folds(), 'common 300'],
    ['repeated folds', rows, folds({ repeats: 2 }), 'common 300'],
    ['a group split', rows, { split: { type: 'group', column: 'team', folds: 3 } }, 'common 300'],
    ['a time split', rows, { split: { type: 'time', column: 'day', test: 0.5 } }, COMMON],
    ['weights', rows, { weight: 'size' }, 'rows weighted differently'],
    ['unrelated rows', applicants(600, 2), {}, expect.stringMatching(/^a different label in/)],
  ])('%s', async (_, given, keys, expected) => {
    expect(await outcomeOf(await runsOf([[rows], [given, keys]]))).toEqual(expected);
  });

  it.each([
    ['reversed rows with a column added', added(rows).toReversed(), {}, 'same'],
    ['other folds', rows, folds({ seed: 1 }), 'common 600'],
  ])('under folds, %s', async (_, given, keys, expected) => {
    expect(await outcomeOf(await runsOf([[rows], [given, keys]], folds()))).toEqual(expected);
  });

  it('pairs the columns of an id by their names', async () => {
    const sides = [
      [rows, { id: ['team', 'id'] }],
      [rows, { id: ['id', 'team'] }],
    ];
    expect(await outcomeOf(await runsOf(sides, folds()))).toBe('common 600');
  });

  it('pairs another positive class only by a metric that does not depend on it', async () => {
    const made = await runsOf([[rows], [rows, { positive: 'no' }]]);
    expect([await outcomeOf(made), await outcomeOf(made, 'f1')]).toEqual(['same', 'a different positive class']);
    expect((await compareRuns(made.runs, { dir: made.dir })).runs[1].difference).toBeCloseTo(0, 9);
  });

  it('pairs three classes whose order differs', async () => {
    const graded = (names) => changed(({ loss }) => ({ late: names[Number(loss > 120) + Number(loss > 230)] }));
    const sides = [[graded(['a', 'B', 'c'].map((name) => name.repeat(3)))], [graded(['aaa', 'bbb', 'ccc'])]];
    expect(await outcomeOf(await runsOf(sides))).toBe('same');
  });

  it('pairs a metric of your own only on the same rows in the same order', async () => {
    const compute = ({ truth, predicted }) =>
      truth.filter((value, row) => value === predicted[row]).length / truth.length;
    const metric = { name: 'right', better: 'higher', compute };
    const { dir, runs } = await runsOf([[rows], [added(rows)], [rows.toReversed()]], { metric });
    expect(await outcomeOf({ dir, runs: runs.slice(0, 2) })).toBe('same');
    expect(await outcomeOf({ dir, runs: [runs[0], runs[2]] })).toContain('your own metric');
    expect(await outcomeOf({ dir, runs: [runs[0], runs[2]] }, 'auc')).toBe('same');
  });
});

describe('with no id', () => {
  const bare = without(rows, 'id', ...IGNORED);
  const sorted = bare.toSorted((a, b) => a.late.localeCompare(b.late));
  const otherOrder = bare.toReversed().toSorted((a, b) => a.late.localeCompare(b.late));
  const sameLabels = applicants(600, 2).map(({ debt, job, noise }, row) => ({
    debt,
    job,
    noise,
    late: bare[row].late,
  }));
  const alternating = (name) => bare.map((_, row) => ({ [name]: random.next(), late: row % 3 ? 'no' : 'yes' }));
  it.each([
    ['a column added', bare, added(bare), {}, 'same'],
    ['a column added to rows sorted by class', sorted, added(sorted), {}, 'same'],
    ['another seed', bare, bare, { seed: 7 }, COMMON],
    ['folds', bare, bare, folds(), 'common 300'],
    ['another order within each class', sorted, otherOrder, {}, NEEDS_ID],
    ['other rows with the same labels', bare, sameLabels, {}, NEEDS_ID],
    ['other columns, and labels in a pattern', alternating('a'), alternating('b'), {}, NEEDS_ID],
    ['the rows reversed', bare, bare.toReversed(), {}, NEEDS_ID],
    ['a filter', bare, bare, { prep: [{ type: 'filter', where: 'debt > 10' }] }, NEEDS_ID],
  ])('%s', async (_, first, second, keys, expected) => {
    expect(await outcomeOf(await runsOf([[first], [second, keys]], { id: undefined }))).toEqual(expected);
  });
});

describe('a run of an earlier release', () => {
  /** Takes out of a stored run what earlier releases did not write. */
  function makeOld({ report }) {
    const file = join(report, '../run.json');
    const { run, ...envelope } = JSON.parse(readFileSync(file, 'utf8'));
    delete run.evaluation.rows;
    delete run.checksums['held-out-rows.json'];
    writeFileSync(file, JSON.stringify({ ...envelope, sha256: sha256(JSON.stringify(run)), run }));
  }

  it.each([
    ['a holdout', {}, {}, 'same'],
    ['folds', folds(), {}, 'same'],
    ['folds, against a holdout', folds(), USUAL, 'common 300'],
  ])('pairs by its table of predictions, after %s', async (_, shared, keys, expected) => {
    const made = await runsOf([[rows], [added(rows), keys]], shared);
    makeOld(made.runs[0]);
    expect(await outcomeOf(made)).toBe(expected);
  });
});

it('pairs forecasts although a column was added to the file', async () => {
  const days = Array.from({ length: 120 }, (_, day) => ({
    day: new Date(Date.UTC(2024, 0, 1 + day)).toISOString().slice(0, 10),
    sales: 50 + 5 * (day % 7) + random.below(9),
  }));
  const dir = scratch();
  const runs = [];
  for (const given of [days, added(days)]) {
    const experiment = { task: 'forecast', data: { t: { rows: given } }, time: 'day', label: 'sales', horizon: 7 };
    runs.push(...(await runExperiment({ ...experiment, model: 'seasonal-naive' }, { dir, threads: 1 })).runs);
  }
  expect(await outcomeOf({ dir, runs })).toBe('same');
});
