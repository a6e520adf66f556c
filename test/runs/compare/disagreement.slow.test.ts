// Expected values are counted here from each run's predictions file. All data is generated.
import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { runExperiment } from '../../../src/index.js';
import { clusterOverlap } from '../../../src/runs/compare/cluster-overlap.js';
import { disagreementOf } from '../../../src/runs/compare/disagreement.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { scratch } from '../../support/index.js';
import { applicants, fromCsv, lateness } from '../../support/rows.js';

const ROWS = applicants(300);
const TREE = { model: { type: 'decision-tree', maxDepth: 7 } };

async function paired(...changes) {
  const dir = scratch();
  const runs = [];
  for (const own of changes) runs.push((await runExperiment(lateness(ROWS, own), { dir })).runs[0]);
  const [first, second] = runs.map(({ outputs }) => fromCsv(readFileSync(outputs.predictions, 'utf8')));
  const pairs = first.flatMap((row) => second.filter(({ id }) => id === row.id).map((other) => [row, other]));
  return { found: await disagreementOf(...runs.map(({ id }) => new RunStore(dir).get(id))), pairs };
}

const count = (pairs, test) => pairs.filter(([a, b]) => test(a, b)).length;
const outcomesOf = (pairs, label) => ({
  differing: count(pairs, (a, b) => a.prediction !== b.prediction),
  onlyFirst: count(pairs, (a, b) => a.prediction === a[label] && b.prediction !== a[label]),
  onlySecond: count(pairs, (a, b) => a.prediction !== a[label] && b.prediction === a[label]),
  both: count(pairs, (a, b) => a.prediction === a[label] && b.prediction === a[label]),
  neither: count(pairs, (a, b) => a.prediction !== a[label] && b.prediction !== a[label]),
});

it.each([
  ['the same rows', {}, (p) => p],
  ['folds against a holdout', { split: { type: 'kfold', folds: 3 } }, (p) => p],
  ['the other class as the positive one', { positive: 'no' }, (p) => 1 - p],
])('pairs two classifiers on %s', async (_, changes, ofYes) => {
  const { found, pairs } = await paired({}, { ...TREE, ...changes });
  expect(found).toMatchObject({ rows: pairs.length, outcomes: outcomesOf(pairs, 'late') });
  expect(found.outcomes.differing).toBeGreaterThan(0);
  const gapOf = ([a, b]) => Math.abs(a.probability - ofYes(b.probability));
  const [[a, b]] = pairs.toSorted((one, other) => gapOf(other) - gapOf(one));
  expect(found.widest[0].id).toEqual([a.id]);
  expect(found.widest[0].scores[1]).toBeCloseTo(ofYes(b.probability), 5);
  expect(found.scores.meanGap).toBeCloseTo(pairs.reduce((total, pair) => total + gapOf(pair), 0) / pairs.length, 5);
});

it('sets a margin beside a probability by rank', async () => {
  const { found, pairs } = await paired({ split: { type: 'kfold', folds: 2 } }, { model: 'linear-svm' });
  expect(found.scores.measure).toBe('rank');
  const [, listed] = pairs.find(([{ id }]) => id === found.widest[0].id[0]);
  expect(found.widest[0].scores[1]).toBeCloseTo((count(pairs, (_, b) => b.score < listed.score) + 0.5) / pairs.length);
});

it('counts three classes, and which regression is nearer', async () => {
  const classes = await paired({ label: 'job' }, { label: 'job', ...TREE });
  expect(classes.found.outcomes).toEqual(outcomesOf(classes.pairs, 'job'));
  const loss = { task: 'regression', label: 'loss', ignore: [] };
  const { found, pairs } = await paired({ ...loss, model: 'linear-regression' }, { ...loss, ...TREE });
  const miss = (row) => Math.abs(row.prediction - row.loss);
  expect(found.outcomes.onlyFirst).toBe(count(pairs, (a, b) => miss(a) < miss(b)));
  expect(found.outcomes.onlySecond).toBe(count(pairs, (a, b) => miss(a) > miss(b)));
});

it('says why runs of other labels cannot be paired', async () => {
  expect((await paired({}, { label: 'job' })).found).toBe('a different number of classes');
});

it("crosses two runs' clusters, whatever the order of their rows", async () => {
  const dir = scratch();
  // Three bands of x, of which the nearer two merge under k = 2.
  const rows = [0, 10, 100].flatMap((band) => Array.from({ length: 10 }, (_, at) => ({ x: band + (at % 5) / 10 })));
  const cluster = async (k, own) => {
    const experiment = {
      name: 'bands',
      task: 'clustering',
      data: { points: { rows: own } },
      model: { type: 'kmeans', k },
    };
    return new RunStore(dir).get((await runExperiment({ ...experiment, stability: 0 }, { dir })).runs[0].id);
  };
  const { counts, adjustedRand } = await clusterOverlap(await cluster(3, rows), await cluster(2, rows.toReversed()));
  expect(counts.map((line) => line.join()).sort()).toEqual(['0,10', '0,10', '10,0']);
  // Of 435 pairs, 135 are together in the first run and in both, and 235 in the second.
  const chance = (135 * 235) / 435;
  expect(adjustedRand).toBeCloseTo((135 - chance) / ((135 + 235) / 2 - chance), 12);
});
