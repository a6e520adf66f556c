import { expect, test } from 'vitest';
import { cluster, experimentOn, tagsNamed } from './support.js';

const keys = { tags: tagsNamed('high', 'low'), reuse: true };
const first = experimentOn({ spend: [1, 2, 100, 101] }, keys);
const tagsOf = ({ rows }) => rows.map((row) => row.tag);
const said = ({ counts }) => counts.find(({ step }) => step === 'reuse').what;

test('fits when there is no saved model, loads when there is, and says which', async () => {
  const fitted = await cluster(first);
  expect([fitted.params.reuse, said(fitted)]).toEqual(['fitted', expect.stringContaining('no saved model')]);

  const later = experimentOn({ spend: [90, 91, 200, 201] }, keys);
  const loaded = await cluster(later, { dir: fitted.dir });
  expect([loaded.params.reuse, said(loaded)]).toEqual(['loaded', expect.stringContaining('was loaded')]);
  expect(tagsOf(loaded)).toEqual(['high', 'high', 'high', 'high']);

  const refitted = await cluster(later, { dir: fitted.dir, set: { reuse: false } });
  expect(tagsOf(refitted)).toEqual(['low', 'low', 'high', 'high']);
  expect(tagsOf(await cluster(later, { dir: fitted.dir }))).toEqual(tagsOf(refitted));
});

test('refuses a saved model with other settings, and names them', async () => {
  const { dir } = await cluster(first);
  await expect(cluster(first, { dir, set: { 'model.maxIter': 7, seed: 1 } })).rejects.toThrow(
    'other settings: seed, model.maxIter.',
  );
  expect((await cluster(first, { dir, set: { model: 'kmeans' } })).params.reuse).toBe('loaded');
});

test('refuses a saved model whose tag table has changed', async () => {
  const withTop = (name) => {
    const rows = tagsNamed(name, 'low').map((tag) => ({ ...tag, rule: tag.id }));
    return { ...first, tags: 'levels', data: { ...first.data, levels: { rows } } };
  };
  const { dir } = await cluster(withTop('high'));
  await expect(cluster(withTop('best'), { dir })).rejects.toThrow('other tags');
});

test('measures from a new day with the saved edges and centres', async () => {
  const orders = { who: [1, 2], paid: [10, 10], day: ['2024-01-01', '2024-03-01'] };
  const prep = [{ type: 'rfm', customer: 'who', amount: 'paid', time: 'day', asOf: '2024-03-02' }];
  const experiment = experimentOn(orders, { ...keys, prep });
  const fitted = await cluster(experiment);
  const loaded = await cluster(experiment, { dir: fitted.dir, set: { 'prep.rfm.asOf': '2024-06-01' } });
  expect([tagsOf(fitted), tagsOf(loaded)]).toEqual([
    ['low', 'high'],
    ['low', 'low'],
  ]);
});
