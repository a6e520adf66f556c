import { expect, it } from 'vitest';
import { fitFeatures } from '../../src/index.js';
import { applicants } from '../support/rows.js';

const day = new Date('2024-01-05');
const rows = [10, 20, 50].map((x, id) => ({ id, x, city: ['a', 'b', 'a'][id], vip: id > 0, day }));

it('scales by the range of the training rows, and leaves every other field as it was', async () => {
  const scaler = await fitFeatures(rows, { features: ['min-max-scaler'], id: 'id' });
  const fresh = [30, 90].map((x) => ({ id: 7, x, city: 'new', vip: false, day, note: { any: 1 } }));
  expect(await scaler.transform(fresh)).toEqual([
    { ...fresh[0], x: 0.5 },
    { ...fresh[1], x: 2 },
  ]);
  expect(scaler.findings).toEqual([]);
});

it('needs only the columns that a stage reads, and leaves out those that a stage drops', async () => {
  const scaler = await fitFeatures(rows, { features: ['min-max-scaler'], id: 'id' });
  expect(await scaler.transform([{ x: 30 }])).toEqual([{ x: 0.5 }]);
  const picker = await fitFeatures(rows, { features: [{ type: 'vector-assembler', columns: ['x'] }], id: 'id' });
  expect(await picker.transform([rows[1]])).toEqual([{ id: 1, x: 20 }]);
});

it('takes columns of typed arrays', async () => {
  const scaler = await fitFeatures({ x: Float32Array.of(10, 20, 50) }, { features: ['min-max-scaler'] });
  expect(await scaler.transform({ x: Int32Array.of(30, 50) })).toEqual([{ x: 0.5 }, { x: 1 }]);
});

it('replaces a column by those that a stage makes of it, and counts unseen categories', async () => {
  const pairs = rows.map(({ x, city }) => ({ x, city }));
  const encoder = await fitFeatures(pairs, { features: ['string-indexer', { type: 'one-hot', dropLast: false }] });
  const heard = [];
  const [known, unseen] = await encoder.transform([pairs[1], { x: 1, city: 'z' }], {
    onWarning: (text) => heard.push(text),
  });
  expect(Object.keys(known).sort()).toEqual(encoder.columns.toSorted());
  expect(known).toEqual({ x: 20, 'city=a': 0, 'city=b': 1 });
  expect(unseen).toEqual({ x: 1, 'city=a': 0, 'city=b': 0 });
  expect(heard).toEqual([expect.stringMatching(/city/)]);
});

it('encodes no training row with its own label', async () => {
  // Each row is a category of its own, so only its own label could tell it from the others.
  const unique = applicants(100).map(({ id, late }) => ({ key: `k${id}`, late: id === 3 ? null : late === 'yes' }));
  const encoder = await fitFeatures(unique, { label: 'late', features: [{ type: 'target-encoder', smoothing: 0 }] });
  const [column] = encoder.columns;
  const codes = [];
  const leaked = await encoder.transform(unique, { onFinding: ({ code }) => codes.push(code) });
  expect(codes).toEqual(['leak.own-label']);
  expect(leaked.filter((row) => row[column] === Number(row.late))).toHaveLength(99);
  const labels = unique.map(({ late }) => late);
  unique.reverse();
  const honest = await encoder.transformTrainingRows();
  expect(honest.map(({ late }) => late)).toEqual(labels);
  const share = unique.filter(({ late }) => late).length / 99;
  for (const row of honest) expect(Math.abs(row[column] - share)).toBeLessThan(0.02);
});

it('knows its training rows in any array, and its training columns in any object', async () => {
  const all = applicants(120).map(({ job, late }) => ({ job, late }));
  const experiment = { label: 'late', features: ['target-encoder'] };
  const leaks = async (encoder, data) => {
    const codes = [];
    await encoder.transform(data, { onFinding: ({ code }) => codes.push(code) });
    return codes.includes('leak.own-label');
  };
  const ofRows = await fitFeatures(all.slice(0, 100), experiment);
  const tried = [all, all.slice(99), all.slice(100)];
  expect(await Promise.all(tried.map((data) => leaks(ofRows, data)))).toEqual([true, true, false]);
  const columns = { job: all.map(({ job }) => job), late: all.map(({ late }) => late) };
  const ofColumns = await fitFeatures(columns, experiment);
  expect([await leaks(ofColumns, { job: columns.job }), await leaks(ofColumns, { job: ['a'] })]).toEqual([true, false]);
});

it('keeps the training rows as they were when it was fitted', async () => {
  const own = [0, 50, 100].map((x) => ({ x }));
  const scaler = await fitFeatures(own, { features: ['min-max-scaler'] });
  for (const row of own) row.x = 7;
  expect(await scaler.transformTrainingRows()).toEqual([{ x: 0 }, { x: 0.5 }, { x: 1 }]);
});

it('copies a field that no stage changes in one way, for training rows and for new ones', async () => {
  const own = applicants(60).map(({ job, late }, at) => ({ job, late, balance: `${at}.50`, age: at || Number.NaN }));
  const encoder = await fitFeatures(own, { label: 'late', types: { balance: 'number' }, features: ['target-encoder'] });
  for (const [first] of [await encoder.transformTrainingRows(), await encoder.transform(own)])
    expect(first).toMatchObject({ balance: '0.50', age: Number.NaN });
});

it.each([
  [{}, 'features'],
  [{ features: ['min-max-scaler'], model: 'gbt' }, 'model'],
  [{ features: ['min-max-scalar'] }, 'features'],
  [{ features: ['target-encoder'] }, 'features'],
  [{ features: ['target-encoder'], label: 'x' }, 'task'],
  [{ features: ['imputer'], weight: 'x' }, 'weight'],
  [{ features: ['imputer'], task: 'forecast' }, 'task'],
])('names the key at fault in %j', async (experiment, key) => {
  const error = await fitFeatures(rows, experiment).catch((thrown) => thrown);
  expect(error.name).toBe('AssayError');
  expect(error.path[0]).toBe(key);
});

it('refuses a row that lacks a feature', async () => {
  const scaler = await fitFeatures(rows, { features: ['min-max-scaler'], ignore: ['id', 'city', 'vip', 'day'] });
  await expect(scaler.transform([{ id: 1 }])).rejects.toMatchObject({ code: 'MISSING_COLUMN', path: ['rows', 0, 'x'] });
});
