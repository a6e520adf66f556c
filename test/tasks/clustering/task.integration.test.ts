import { describe, expect, test } from 'vitest';
import { compareRuns, loadModel } from '../../../src/index.js';
import { chooseK } from '../../../src/tasks/clustering/choose-k.js';
import { rankClusters } from '../../../src/tasks/clustering/ranking.js';
import { blobs } from '../../estimators/clustering/support.js';
import { cluster, experimentOn, tagsNamed } from './support.js';

const tags = tagsNamed('gold', 'silver', 'bronze');
const spend = [1, 2, 50, 51, 100, 101];
const tagsOf = ({ rows }) => rows.map((row) => row.tag);
const groups = (k) => Object.fromEntries(blobs(40 * k, 4, k, 15).map((values, index) => [`x${index}`, values]));
const found = (code, columns = [], figure = '') =>
  expect.objectContaining({ code, columns, message: expect.stringContaining(figure) });
const saying = (text) => expect.arrayContaining([expect.stringContaining(text)]);

describe('tags', () => {
  test('go to clusters from the highest centre down, with one row an input row', async () => {
    const run = await cluster(experimentOn({ who: [...'abcdef'], spend }, { id: 'who', tags }));
    expect(tagsOf(run)).toEqual(['bronze', 'bronze', 'silver', 'silver', 'gold', 'gold']);
    expect(run.rows[5]).toEqual({ who: 'f', spend: 101, prediction: 0, tag_id: 1, tag: 'gold' });
    expect(run.warnings).toEqual([]);
  });

  test.each([
    ['raw', { recency: spend }, { features: [] }],
    ['scaled', { recency: spend }, { features: ['min-max-scaler'] }],
    ['scored', { recency: spend }, { features: [{ type: 'score', levels: 3 }] }],
    ['named in lowerIsBetter', { idle: spend }, { lowerIsBetter: 'idle' }],
  ])('rank a recent customer higher when recency is %s', async (_, columns, keys) => {
    const run = await cluster(experimentOn(columns, { tags, ...keys }));
    expect(tagsOf(run)).toEqual(['gold', 'gold', 'silver', 'silver', 'bronze', 'bronze']);
  });

  test('two centres with one sum are ranked by their first feature, in either order', () => {
    const [low, high] = [
      { size: 1, centre: [0.1, 0.2] },
      { size: 1, centre: [0.3, 0] },
    ];
    expect(rankClusters([low, high], [1, 1])).toEqual([1, 0]);
    expect(rankClusters([high, low], [1, 1])).toEqual([0, 1]);
  });

  test.each(['kmeans', 'bisecting-kmeans'])('follow the real count when %s finds fewer clusters', async (model) => {
    const run = await cluster(experimentOn({ spend: [5, 5, 5, 9] }, { tags, model }));
    expect(tagsOf(run)).toEqual(['silver', 'silver', 'silver', 'gold']);
    expect(run.metrics).toMatchObject({ k: 2, wssse: 0 });
    expect(run.warnings).toEqual(saying('only 2 distinct'));
    expect(run.findings).toContainEqual(found('cluster.tag-count', [], 'bronze'));
  });

  test('a k above the number of tags is explained', async () => {
    const run = cluster(experimentOn({ spend }, { tags, model: { type: 'kmeans', k: 4 } }));
    await expect(run).rejects.toThrow('k is 4, but the tags are enough for 3 clusters.');
  });

  test('come from a table in the order of its rule, which may not repeat', async () => {
    const withRules = (...rules) => {
      const experiment = experimentOn({ spend }, { tags: 'levels' });
      const rows = rules.map((rule, index) => ({ ...tags[index], rule }));
      return cluster({ ...experiment, data: { ...experiment.data, levels: { rows } } });
    };
    expect(tagsOf(await withRules(10, 2, 1))).toEqual(['gold', 'gold', 'silver', 'silver', 'bronze', 'bronze']);
    await expect(withRules(1, 2, 2)).rejects.toThrow('have rule 2');
  });

  test('a reloaded model scores new rows by its saved edges', async () => {
    const run = await cluster(experimentOn({ spend }, { tags, features: [{ type: 'score', levels: 3 }] }));
    const predicted = await (await loadModel(run.model)).predict([{ spend: 100 }, { spend: 900 }, { spend: 49 }]);
    expect(predicted.map((row) => row.tag)).toEqual(['gold', 'gold', 'bronze']);
  });
});

describe('choosing k', () => {
  test.each([2, 4, 7])('finds %i generated groups without being told', async (k) => {
    expect((await cluster(experimentOn(groups(k)))).params).toEqual({ 'model.k': k });
  });

  test('takes the elbow, or the best silhouette when asked or when there is no bend', () => {
    const fits = (...costs) => costs.map((wssse, at) => ({ k: 5 + at, wssse, silhouette: at === 2 ? 0.6 : 0.5 }));
    expect(chooseK(fits(100, 40, 36, 33)).k).toBe(6);
    expect(chooseK(fits(100, 40, 36, 33), 'silhouette').k).toBe(7);
    expect(chooseK(fits(100, 90, 81, 73))).toMatchObject({ k: 7, rule: expect.stringContaining('no elbow') });
  });

  test('warns when the list ends too soon', async () => {
    const run = await cluster(experimentOn(groups(7), { model: { type: 'kmeans', k: [5, 6, 7] } }));
    expect(run.findings).toContainEqual(found('cluster.largest-k', [], '7'));
  });
});

describe('comparing', () => {
  test('a greater k does not win by its smaller WSSSE', async () => {
    const { runs, dir } = await cluster(experimentOn(groups(4), { model: 'kmeans', grid: { 'model.k': [8, 4] } }));
    expect(runs[0].metrics.wssse).toBeLessThan(runs[1].metrics.wssse);
    for (const metric of [undefined, 'wssse']) {
      expect((await compareRuns(runs, { dir, metric })).runs[0].id).toBe(runs[1].id);
    }
  });

  test('runs with different scalings are not ranked', async () => {
    const keys = { model: { type: 'kmeans', k: 4 }, grid: { features: [['min-max-scaler'], ['standard-scaler']] } };
    const { runs, dir } = await cluster(experimentOn(groups(4), keys));
    const comparison = await compareRuns(runs, { dir, metric: 'wssse' });
    expect(comparison.runs[1]).toMatchObject({ verdict: 'not-comparable', reason: expect.stringContaining('scaling') });
  });
});

describe('warnings', () => {
  const two = { type: 'kmeans', k: 2 };

  test.each([
    ['text', { spend, city: [...'aabbcc'] }, {}, found('cluster.columns-left-out', ['city'])],
    ['an id', { spend, user_id: [1, 2, 3, 4, 5, 6] }, {}, found('cluster.id-as-feature', ['user_id'])],
    [
      'a serial number',
      { cid: Array.from({ length: 120 }, (_, row) => 5000 + row) },
      {},
      found('cluster.id-as-feature', ['cid']),
    ],
    [
      'a feature that drowns another',
      { spend, rate: [0, 1, 0, 1, 0, 1] },
      { features: [] },
      found('cluster.dominant-feature', ['spend']),
    ],
    [
      'an outlier with a cluster to itself',
      { spend: [...Array(39).keys(), 1e6] },
      {},
      found('cluster.one-large-cluster', [], '97%'),
    ],
    ['clusters of equal rows', { spend: [1, 1, 2, 2] }, {}, found('cluster.equal-rows')],
    ['one cluster', { spend: [3, 3, 3] }, {}, found('metric.undefined', [], 'silhouette')],
  ])('tell of %s', async (_, columns, keys, finding) => {
    expect((await cluster(experimentOn(columns, { model: two, ...keys }))).findings).toContainEqual(finding);
  });

  test('a row with a blank gets a cluster, and is counted', async () => {
    const run = await cluster(experimentOn({ spend: [1, 2, null, 100] }, { model: two }));
    expect(run.rows.map((row) => row.prediction)).toEqual([1, 1, 1, 0]);
    expect(run.counts).toContainEqual(expect.objectContaining({ column: 'spend', count: 1 }));
  });
});

test('a label is not a feature, and the clusters are checked against it', async () => {
  const run = await cluster(experimentOn({ spend, kind: [9e9, 9e9, 0, 0, 9, 9] }, { label: 'kind', tags }));
  expect(Object.keys(run.rows[0])).toEqual(['spend', 'prediction', 'tag_id', 'tag']);
  expect(run.metrics.ari).toBe(1);
});
