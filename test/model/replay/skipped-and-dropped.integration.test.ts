import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fit, loadModel, predictFile } from '../../../src/index.js';
import { runOnce } from '../../support/credit.js';
import { scratch } from '../../support/index.js';
import { applicants, lateness, toCsv, without } from '../../support/rows.js';

const rows = applicants(120);
const fresh = without(applicants(3, 2), 'late', 'loss');
const fitted = (prep, changes = {}) =>
  fit(rows, { task: 'regression', label: 'y', id: 'id', prep, model: 'linear-regression', ...changes }, { threads: 1 });
const ofPrep = ({ findings }) =>
  findings.filter(({ code, severity }) => code.startsWith('prep.') && severity !== 'info');
const label = { type: 'derive', columns: { y: 'loss * 2' }, trainOnly: true };

describe('a column that a trainOnly stage makes', () => {
  it.each([
    ['lists', [label, { type: 'select', columns: ['id', 'debt', 'y'] }], 'y'],
    ['renames', [label, { type: 'select', columns: ['id', 'debt', 'y'], rename: { y: 'z' } }], 'z'],
    [
      'drops',
      [
        { ...label, columns: { y: 'loss * 2', half: 'loss / 2' } },
        { type: 'sort', by: 'half' },
        { type: 'select', drop: ['half', 'loss', 'late', 'job', 'noise'] },
      ],
      'y',
    ],
  ])('is passed over by a select that %s it', async (_, prep, name) => {
    const model = await fitted(prep, { label: name });
    expect(ofPrep(model)).toEqual([]);
    // `loss` is 20 + 3 × debt, and 5 more on average.
    for (const [at, { prediction }] of (await model.predict(fresh)).entries())
      expect(Math.abs(prediction - 2 * (25 + 3 * fresh[at].debt))).toBeLessThan(2);
  });

  const ignore = ['loss', 'late'];
  it.each([
    ['the model', [{ ...label, columns: { y: 'loss', twice: 'debt * 2' } }], 'twice'],
    [
      'a later stage',
      [
        { ...label, columns: { raw: 'loss * 3' } },
        { type: 'derive', columns: { y: 'raw + 1' } },
      ],
      'raw',
    ],
  ])('is reported when %s reads it, as prediction then fails', async (_, prep, column) => {
    const model = await fitted(prep, { ignore });
    expect(ofPrep(model)).toMatchObject([{ code: 'prep.cannot-predict', columns: [column] }]);
    await expect(model.predict(fresh)).rejects.toThrow();
  });

  it.each([
    { type: 'derive', columns: { debt: 'least(debt, 50)' } },
    { type: 'sql', query: 'SELECT * REPLACE (debt / 100 AS debt) FROM input' },
  ])('is serious when a $type changes a feature', async (stage) => {
    const model = await fitted([label, { ...stage, trainOnly: true }], { ignore });
    expect(ofPrep(model)).toMatchObject([{ code: 'prep.train-only-feature', severity: 'serious', columns: ['debt'] }]);
  });

  it('is not reported for a query that only names a feature', async () => {
    const query = 'SELECT id, debt AS debt, job, noise, late, loss, loss AS y FROM input';
    expect(ofPrep(await fitted([{ type: 'sql', query, trainOnly: true }], { ignore }))).toEqual([]);
  });
});

describe('a column to keep that prep drops', () => {
  const given = fresh.map((row, at) => ({ ...row, branch: `00${at}` }));

  it.each([
    ['is not listed', [{ type: 'select', columns: ['id', 'debt', 'late'] }]],
    [
      'is under drop',
      [
        { type: 'select', drop: ['noise', 'loss'] },
        { type: 'derive', columns: { half: 'debt / 2' } },
      ],
    ],
    ['is renamed', [{ type: 'select', drop: ['loss'], rename: { noise: 'other' } }]],
  ])('is copied if it %s, as is one that training never saw', async (_, prep) => {
    const { model: file } = await runOnce(lateness(rows, { prep, ignore: [] }));
    const model = await loadModel(file);
    const expected = (await model.predict(given)).map((row, at) => ({
      ...row,
      noise: given[at].noise,
      branch: `00${at}`,
    }));
    const keep = ['noise', 'branch'];
    expect(await model.predict(given, { keep })).toEqual(expected);
    const dir = scratch({ 'new.csv': toCsv(given) });
    await predictFile(file, join(dir, 'new.csv'), join(dir, 'out.csv'), { keep });
    const written = readFileSync(join(dir, 'out.csv'), 'utf8');
    for (const { id, noise, branch, prediction } of expected)
      expect(written).toContain(`\n${id},${noise},${branch},${prediction},`);
  });

  it('is refused with the reason, where a query drops it', async () => {
    const model = await fitted([{ type: 'sql', query: 'SELECT id, debt, loss AS y FROM input' }]);
    await expect(model.predict(given, { keep: ['noise'] })).rejects.toThrow(/prep does not pass the column "noise" on/);
  });
});
