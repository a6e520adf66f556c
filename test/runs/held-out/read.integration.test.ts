import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runExperiment } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { rowsFromPredictions } from '../../../src/runs/held-out/from-predictions.js';
import { rowKeys } from '../../../src/runs/held-out/ids.js';
import { readHeldOutRows } from '../../../src/runs/held-out/read.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { projectRoot, scratch, table } from '../../support/index.js';

const random = createRandom(1);
const rows = Array.from({ length: 90 }, (_, row) => {
  const x = random.normal();
  const y = x + random.normal();
  const grade = y > 0.5 ? '-high' : y > -0.5 ? 'mid' : 'low';
  return { key: `=k,"${row}`, x, y, bad: Number(y > 0), grade, team: row % 15, size: 1 + (row % 3) };
});

async function stored(keys) {
  const dir = scratch();
  const config = { task: 'classification', data: { t: { rows } }, label: 'bad', columns: ['x'], ...keys };
  const { columns, ...rest } = config;
  const ignore = Object.keys(rows[0]).filter((name) => ![...columns, rest.label, rest.id, rest.weight].includes(name));
  await runExperiment({ model: 'decision-tree', ...rest, ignore }, { dir });
  return new RunStore(dir).list()[0];
}

const plain = ({ folds, ...rest }) => ({
  ...rest,
  folds: folds.map(({ rowCount, id, sample: { truth, predicted, scores } }) => [
    rowCount,
    rowKeys(id),
    [truth, predicted, ...(scores?.slice(1) ?? [])].map((values) => Array.from(values, (value) => value + 0)),
  ]),
});

describe('stored held-out rows', () => {
  it.each([
    ['a holdout', { id: 'key' }, 1],
    [
      'repeated folds of three classes',
      { id: 'key', label: 'grade', split: { type: 'kfold', folds: 2, repeats: 2 } },
      4,
    ],
    ['folds of a regression with no id', { task: 'regression', label: 'y', split: { type: 'kfold', folds: 3 } }, 3],
  ])('are those of the table of predictions, for %s', async (_, keys, folds) => {
    const run = await stored(keys);
    const read = await readHeldOutRows(run);
    expect(read.folds).toHaveLength(folds);
    expect(plain(read)).toEqual(plain(await rowsFromPredictions(run)));
  });

  it('keep the weights and groups of folds, which that table lacks', async () => {
    const run = await stored({ weight: 'size', split: { type: 'group', column: 'team', folds: 3 } });
    for (const { id, sample } of (await readHeldOutRows(run)).folds) {
      const given = rowKeys(id).map((row) => rows[row - 1]);
      expect([...sample.weights]).toEqual(given.map(({ size }) => size));
      expect(new Set(given.map(({ team }, at) => `${team} ${sample.groups[at]}`)).size).toBe(5);
    }
    expect(await rowsFromPredictions(run)).toBeUndefined();
    appendFileSync(run.outputs.predictions, '\n');
    await expect(rowsFromPredictions(run)).rejects.toMatchObject({ code: 'INVALID_RUN' });
  });

  it('are read from a run of the first release', async () => {
    const run = new RunStore(join(projectRoot, 'test/fixtures/v1')).get('20261221-100359-4fac11');
    const { folds, classes, hasId } = await readHeldOutRows(run);
    expect([classes, hasId, rowKeys(folds[0].id).slice(0, 2)]).toEqual([['no', 'yes'], true, [1, 2]]);
    expect(folds[0].sample.scores[1][0]).toBe(0.3497821393301063);
  });
});

it('gives one key to every spelling of an id, and keeps other ids apart', () => {
  const keys = (id) => rowKeys(table({ id }).columns);
  expect(keys(['7', '7.0', '1.5', '-3', '2024-01-02', '2024-01-02 00:00:00', null])).toEqual(
    keys([7, 7, 1.5, -3, Date.UTC(2024, 0, 2), Date.UTC(2024, 0, 2), null]),
  );
  expect(new Set(keys(['7', '007', '7e0', '1.1', '1.10', '9007199254740992', '9007199254740993'])).size).toBe(7);
  expect(new Set(rowKeys(table({ a: ['1,2', '1'], b: ['3', '2,3'] }).columns)).size).toBe(2);
});
