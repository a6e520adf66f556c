// The expected figures are scikit-learn's, from test/peers/final_test.py.
import { expect, test } from 'vitest';
import { evaluateModel, importScores } from '../../../src/index.js';
import peer from '../../fixtures/peers/final-test.json';
import { scratch } from '../../support/index.js';
import { train } from './support.js';

const rows = peer.columns.a.map((_, at) => ({
  id: at + 1,
  ...Object.fromEntries(Object.entries(peer.columns).map(([name, values]) => [name, values[at]])),
}));
const final = rows.slice(peer.train);

const close = (metrics, digits) =>
  Object.fromEntries(Object.entries(metrics).map(([name, value]) => [name, expect.closeTo(value, digits)]));

async function evaluated(dir, label, task, type) {
  const ignore = ['late', 'grade', 'loss'].filter((name) => name !== label);
  const model = { type, regParam: 0, tol: 1e-12 };
  await train(dir, rows.slice(0, peer.train), { task, label, ignore, weight: 'weight', split: 'none', model });
  return (await evaluateModel('loans', final, { dir })).runs[0];
}

async function imported(dir, run, scores, score) {
  const file = final.map(({ id }, at) => ({ id, ...[scores[at]].flat() })).reverse();
  return (await importScores(run, file, { dir, score, name: 'peer' })).runs[0];
}

test('two classes, and points of which low ones mean risk', async () => {
  const dir = scratch();
  const run = await evaluated(dir, 'late', 'classification', 'logistic-regression');
  expect(run.metrics).toMatchObject(close(peer.late.metrics, 5));
  expect((await imported(dir, run, peer.late.scores, '1')).metrics).toMatchObject(close(peer.late.metrics, 9));
  expect((await imported(dir, run, peer.points.scores, '0')).metrics).toMatchObject({
    ...close(peer.points.metrics, 9),
    ...{ accuracy: null, precision: null, recall: null, f1: null, logLoss: null, brier: null },
  });
});

test('three classes', async () => {
  const dir = scratch();
  const run = await evaluated(dir, 'grade', 'classification', 'logistic-regression');
  expect(run.metrics).toMatchObject(close(peer.grade.metrics, 5));
  const scores = await imported(dir, run, peer.grade.scores, ['c=2', 'a=0', 'b=1']);
  expect(scores.metrics).toMatchObject(close(peer.grade.metrics, 9));
});

test('a regression, whose baseline is the mean of training', async () => {
  const dir = scratch();
  const run = await evaluated(dir, 'loss', 'regression', 'linear-regression');
  expect(run.metrics).toMatchObject(close(peer.loss.metrics, 6));
  expect(run.baseline).toMatchObject({ name: 'training mean', metrics: close({ rmse: peer.loss.baseline }, 9) });
  expect((await imported(dir, run, peer.loss.scores, '0')).metrics).toMatchObject(close(peer.loss.metrics, 9));
});
