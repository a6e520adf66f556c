import { expect, it } from 'vitest';
import { fit } from '../../../src/index.js';
import { findingsWith } from '../../support/findings.js';
import { applicants } from '../../support/rows.js';

const rows = applicants(60).map(({ id, debt, late }, at) => ({
  id,
  debt,
  late: at < 5 ? null : late,
  status: at % 6 === 0 ? 'open' : late,
  overdue: late === 'yes' ? 100 : at % 6 === 0 ? 45 : 0,
  issued: new Date(Date.UTC(2024, 0, 1 + at)),
}));
const COLUMNS = ['late', 'status', 'overdue', 'issued'];
const filter = (where) => ({ type: 'filter', where, trainOnly: true });
const labelFrom = (bad) => ({ type: 'derive', columns: { bad }, trainOnly: true });

async function warningsOf(prep, { label = 'late', split = 'holdout', data = rows } = {}) {
  const ignore = COLUMNS.filter((name) => name !== label);
  const keys = { task: 'classification', label, id: 'id', ignore, prep, split, model: 'logistic-regression' };
  const model = await fit(data, keys, { data: { known: rows.slice(0, 40).map(({ id }) => ({ id })) } });
  return findingsWith(model, 'split.held-out-filtered').map(({ message }) => message);
}

it.each([
  ['a filter', [filter('id % 2 = 0')], {}, /out 27 rows with a label, and kept 28 .* "train: id % 2 = 0"/],
  [
    'a query',
    [{ type: 'sql', query: 'SELECT * FROM input LIMIT 50', trainOnly: true }],
    {},
    /out 10 rows with a label, and kept 45/,
  ],
  ['a top-n', [{ type: 'top-n', n: 45, by: 'id desc', trainOnly: true }], {}, /out 10 rows with a label, and kept 45/],
  [
    'an inner join',
    [{ type: 'join', with: 'known', on: 'id', how: 'inner', trainOnly: true }],
    {},
    /out 20 rows with a label, and kept 35/,
  ],
  ['a filter on age', [filter("issued > '2024-01-15'")], {}, /out 10 rows with a label, and kept 45/],
  [
    'a filter on a range that the label comes from',
    [filter('overdue <> 45'), labelFrom('overdue >= 90')],
    { label: 'bad' },
    new RegExp(`out ${rows.filter(({ overdue }) => overdue === 45).length} rows`),
  ],
])('warns of %s', async (_, prep, options, message) => {
  expect(await warningsOf(prep, options)).toEqual([expect.stringMatching(message)]);
});

it.each([
  ['drops no row', [filter('id > 0')], {}],
  ['drops rows with no label', [filter('id > 5')], {}],
  ['drops a whole class', [filter("status <> 'open'")], { label: 'status' }],
  [
    'drops a status that the label comes from',
    [filter("status <> 'open'"), labelFrom("status = 'yes'")],
    { label: 'bad' },
  ],
  ['drops the newest rows', [filter("issued < '2024-02-20'")], {}],
  [
    'drops repeats',
    [{ type: 'sql', query: 'SELECT DISTINCT * FROM input ORDER BY id', trainOnly: true }],
    { data: [...rows, ...rows] },
  ],
  ['drops what a later stage would', [filter('id > 9'), { type: 'filter', where: 'id > 12' }], {}],
  ['has no held-out rows to drop', [filter('id % 2 = 0')], { split: 'none' }],
])('is silent if the stage %s', async (_, prep, options) => {
  expect(await warningsOf(prep, options)).toEqual([]);
});
