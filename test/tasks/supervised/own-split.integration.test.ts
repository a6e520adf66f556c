// A split by column, and a filter on the training side.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { crossValidate, defineEstimator, fit, z } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { codesOf, findingsWith } from '../../support/findings.js';
import { projectRoot } from '../../support/index.js';
import { applicants, without } from '../../support/rows.js';

const peer = JSON.parse(readFileSync(`${projectRoot}/test/fixtures/peers/own-splits.json`, 'utf8'));

const rows = applicants(120).map(({ id, debt, late }, at) => ({
  id,
  serial: at,
  debt,
  late,
  part: ['a', 'b', 'c', 'd'][at % 4],
}));
const keys = { task: 'classification', label: 'late', id: 'id', model: 'logistic-regression' };
const byPart = (more = {}) => ({ type: 'column', column: 'part', ...more });
const mean = (values) => values.reduce((total, value) => total + value, 0) / values.length;

/** Runs an estimator that notes the rows that each of its models trains on and scores. */
async function watched(changes, data = rows) {
  const fits = [];
  const valuesOf = ({ columns }, name) => [...columns.find((column) => column.name === name).values];
  const watcher = defineEstimator({
    type: 'watcher',
    summary: '',
    tasks: ['classification'],
    options: z.strictObject({}),
    accepts: { blanks: true, categories: true },
    fit: ({ features, groups }) => fits.push({ trained: valuesOf(features, 'serial'), groups }) - 1,
    load: (at) => (features) => {
      fits[at].scored ??= valuesOf(features, 'serial');
      const risk = Float64Array.from(valuesOf(features, 'debt'), (debt) => (debt + 1) / 102);
      return [risk.map((p) => 1 - p), risk];
    },
  });
  return { ...(await crossValidate(data, { ...keys, model: 'watcher', ...changes }, { plugins: [watcher] })), fits };
}

it.each(peer.cases)(
  'equals scikit-learn in a $task with $split',
  async ({ task, split, weighted, folds, firstRows }) => {
    const [label, other, model] =
      task === 'regression' ? ['amount', 'bad', 'linear-regression'] : ['bad', 'amount', 'logistic-regression'];
    const tried = await crossValidate(peer.columns, {
      task,
      label,
      split,
      model: { type: model, regParam: 0 },
      ...(weighted && { weight: 'weight' }),
      ignore: [other, 'unsure', 'weight'],
    });
    expect(tried.folds).toHaveLength(folds.length);
    for (const [at, fold] of folds.entries())
      for (const [name, value] of Object.entries(fold)) expect(tried.folds[at][name]).toBeCloseTo(value, 4);
    const predicted = await tried.model.predict({ a: peer.columns.a.slice(0, 3), b: peer.columns.b.slice(0, 3) });
    for (const [at, row] of predicted.entries())
      expect(row.probability ?? row.prediction).toBeCloseTo(firstRows[at], 4);
  },
);

describe('a split by column', () => {
  it.each([
    [[1, 2, 3, 4], '2'],
    [['1', '2', '3', 'x'], 2],
    [[1.5, 2.5, 3.5, 4.5], '2.50'],
    [[false, true, false, false], true],
    [[false, true, false, false], 'True'],
    [[1, 2, 3, 4].map((month) => new Date(Date.UTC(2024, month, 1))), '2024/3/1'],
    [[1, 2, 3, 4].map((month) => new Date(Date.UTC(2024, month, 1))), '2024-03'],
    [[1, 2, 3, 4].map((day) => new Date(Date.UTC(2024, 0, day, 9))), '2024-01-02'],
  ])('finds the second of %j by %j', async (values, test) => {
    const { fits } = await watched(
      { split: byPart({ test }) },
      rows.map((row, at) => ({ ...row, part: values[at % 4] })),
    );
    expect(fits[0].scored).toEqual(rows.filter(({ part }) => part === 'b').map(({ serial }) => serial));
  });

  it.each([
    [{ test: ['a', 'later'] }, (row) => row, /has "later" in the column "part"/, /have: "a", "b", "c", "d"/],
    [{ test: 0.2 }, (row) => row, /has 0.2 in/, /names the values/],
    [{ test: ['a', 'b', 'c', 'd'] }, (row) => row, /none is left/, /"a", "b"/],
    [
      { test: 'a' },
      (row) => (row.id === 7 ? { ...row, part: null } : row),
      /1 row cannot .* no value in "part"/,
      /Fill/,
    ],
    [{ test: 'a' }, (row) => (row.part === 'a' ? { ...row, late: null } : row), /No row with a label/, /have: "b"/],
    [{}, (row) => ({ ...row, part: 'a' }), /only one fold/, /kfold/],
    [{ column: 'serial' }, (row) => row, /120 different values/, /group/],
    [{ column: 'late' }, (row) => row, /is the label/, /which part/],
    [
      {},
      (row) => (row.part === 'c' ? row : { ...row, late: 'no' }),
      /"no" .* fold 3, which holds out "c"/,
      /every class/,
    ],
  ])('refuses %j, case %#', async (split, change, message, hint) => {
    await expect(watched({ split: byPart(split) }, rows.map(change))).rejects.toMatchObject({
      message: expect.stringMatching(message),
      hint: expect.stringMatching(hint),
    });
  });

  it('makes random inner folds of the training rows under `test`', async () => {
    const { fits } = await watched({ split: byPart({ test: 'd' }), calibration: 'platt' });
    const inner = fits.slice(0, -1);
    expect(inner).toHaveLength(5);
    expect(inner.flatMap(({ scored }) => scored).sort((a, b) => a - b)).toEqual(fits[5].trained);
    for (const { scored } of inner) expect(new Set(scored.map((serial) => serial % 4))).toEqual(new Set([0, 1, 2]));
  });

  it('keeps each value whole in inner folds, where each is a fold', async () => {
    const { fits } = await watched({ split: byPart(), calibration: 'platt' });
    // Three inner fits and an outer one for each value, then four and the saved one.
    expect(fits).toHaveLength(4 * 4 + 5);
    for (const { trained, scored } of fits.slice(0, -1)) {
      expect(new Set(scored.map((serial) => serial % 4)).size).toBe(1);
      expect(trained.filter((serial) => serial % 4 === scored[0] % 4)).toEqual([]);
    }
  });

  it('gives an estimator the values as groups only if there are more than ten', async () => {
    const groupsWith = async (count) =>
      (
        await watched(
          { split: byPart() },
          rows.map((row, at) => ({ ...row, part: at % count })),
        )
      ).fits[0].groups;
    expect(await groupsWith(10)).toBeUndefined();
    expect(new Set(await groupsWith(11)).size).toBe(10);
  });

  it('warns of an id only if its rows are on both sides', async () => {
    const warned = async (idOf) => {
      const data = rows.map((row, at) => ({ ...row, id: idOf(at) }));
      return findingsWith(await watched({ split: byPart({ test: ['c', 'd'] }) }, data), 'split.repeated-ids');
    };
    expect(await warned((at) => at >> 1)).toEqual([]);
    expect((await warned((at) => at >> 2))[0].message).toMatch(/^30 ids have rows on both sides/);
  });

  it('warns when rows marked as training rows are made a fold', async () => {
    const data = rows.map((row, at) => ({ ...row, part: at % 3 ? 'train' : 'test' }));
    expect(codesOf(await watched({ split: byPart() }, data))).toContain('split.test-not-named');
    expect(codesOf(await watched({ split: byPart({ test: 'test' }) }, data))).not.toContain('split.test-not-named');
  });
});

describe('split.train', () => {
  const isKept = (serial) => serial % 3 > 0;
  const train = 'serial % 3 > 0';

  it.each([
    { type: 'holdout' },
    { type: 'kfold', folds: 2 },
    { type: 'group', column: 'part', folds: 2 },
    { type: 'time', column: 'id', folds: 2 },
    byPart({ test: 'a' }),
  ])('filters each training side and no scored row of %j', async (split) => {
    const [plain, filtered] = [await watched({ split }), await watched({ split: { ...split, train } })];
    expect(filtered.predictions).toEqual(plain.predictions);
    expect(filtered.baseline).toEqual(plain.baseline);
    expect(filtered.fits.map(({ trained }) => trained)).toEqual(
      plain.fits.map(({ trained }) => trained.filter(isKept)),
    );
    const left = plain.fits.at(-1).trained.length - filtered.fits.at(-1).trained.length;
    expect(filtered.counts).toEqual([expect.objectContaining({ step: 'split.train', count: left })]);
  });

  it('trains inner folds on the filtered rows, and scores all', async () => {
    const changes = (more) => ({ split: { type: 'holdout', ...more }, threshold: 'f1' });
    const [plain, filtered] = [await watched(changes()), await watched(changes({ train }))];
    expect(filtered.fits).toEqual(plain.fits.map((one) => ({ ...one, trained: one.trained.filter(isKept) })));
  });

  it('starts the inner periods of a time split at the first row that it keeps', async () => {
    const { fits } = await watched(
      { split: { type: 'time', column: 'id', train: 'id > 84' }, threshold: 'f1' },
      rows.map((row, at) => ({ ...row, late: at % 2 ? 'yes' : 'no' })),
    );
    expect(fits.map(({ trained }) => trained.length)).toEqual([10, 8, 6, 4, 2, 12]);
  });

  it('calibrates to the rows that will be scored, and expects them when it predicts', async () => {
    const random = createRandom(1, 'calibration');
    const data = Array.from({ length: 4000 }, (_, id) => {
      const debt = random.next();
      return { id, debt, late: Number(random.next() < 0.4 * debt), region: id % 4 ? 'south' : 'north' };
    });
    const split = { type: 'holdout', test: 0.5, train: "late = 1 OR region = 'north'" };
    const meanOf = async (calibration) => {
      const { predictions, model } = await crossValidate(data, { ...keys, ignore: ['region'], split, calibration });
      const heard = [];
      await model.predict(without(data, 'late', 'region'), { onFinding: (finding) => heard.push(finding) });
      expect(heard).toEqual([]);
      return mean(predictions.map(({ probability }) => probability));
    };
    // A fifth of all rows are late, and half of those that are kept.
    expect(await meanOf('none')).toBeGreaterThan(0.45);
    expect(Math.abs((await meanOf('platt')) - mean(data.map(({ late }) => late)))).toBeLessThan(0.01);
  });

  it('does not take the rows that it left out for drift', async () => {
    const data = applicants(600);
    const model = await fit(data, { ...keys, ignore: ['loss'], split: { train: { noise: { above: 70 } } } });
    const heard = [];
    await model.predict(without(data, 'late'), { onFinding: (finding) => heard.push(finding) });
    expect(heard).toEqual([]);
    expect(model.counts[0].count).toBe(data.filter(({ noise }) => noise <= 70).length);
  });

  it('counts the rows whose condition is blank apart', async () => {
    const { counts } = await watched({ split: { type: 'kfold', folds: 2, train: 'nullif(serial % 3, 0) = 1' } });
    expect(counts.map(({ what, count }) => `${count} ${what}`)).toEqual([
      '40 rows that do not meet the condition left out of training',
      '40 rows with a blank in the condition left out of training',
    ]);
  });

  it('keeps the rows in order through a window', async () => {
    const { fits } = await watched({ split: byPart({ test: 'a', train: 'rank() OVER (ORDER BY serial DESC) > 60' }) });
    expect(fits[0].trained).toEqual(rows.map(({ serial }) => serial).filter((serial) => serial < 60 && serial % 4));
  });

  it('warns of a class that it leaves out', async () => {
    const data = rows.map((row, at) => (at % 5 ? row : { ...row, late: 'unsure' }));
    const tried = await crossValidate(data, { ...keys, split: { train: { late: { not: 'unsure' } } } });
    expect(tried.folds).toHaveLength(5);
    expect(findingsWith(tried, 'split.untrained-class')[0].message).toMatch(/^No training row has the class "unsure"/);
  });

  it.each([
    ['serial < 0', /keeps none of the 90 training rows/],
    ["late = 'no'", /keeps only rows of the class "no"/],
    ['serial', /must be true or false/],
    ['CAST(part AS INT) > 0', /convert/],
    ['seriall > 0', /seriall/],
    [{ spark: 'true' }, /no version for duckdb/],
  ])('refuses %j', async (condition, message) => {
    await expect(watched({ split: byPart({ test: 'a', train: condition }) })).rejects.toMatchObject({
      message: expect.stringMatching(message),
      path: ['split', 'train'],
    });
  });
});
