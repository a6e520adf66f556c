import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { crossValidate } from '../../../src/index.js';
import { assay, scratch } from '../../support/index.js';
import { toCsv } from '../../support/rows.js';
import { generated, SCENARIOS } from '../../support/slices.js';

const peer = JSON.parse(readFileSync(new URL('../../fixtures/peers/segments.json', import.meta.url), 'utf8'));
const names = Object.keys(peer.columns);
const rows = peer.columns.id.map((_, at) => Object.fromEntries(names.map((name) => [name, peer.columns[name][at]])));
const twoClasses = rows.map((row) => ({ ...row, grade: Number(row.grade === 'top') }));

function on(label, keys = {}, features = ['a', 'b']) {
  const used = ['id', 'part', label, keys.weight, ...features];
  return {
    ...(label === 'amount'
      ? { task: 'regression', model: 'linear-regression' }
      : { task: 'classification', model: 'logistic-regression' }),
    ...{ label, id: ['id'], ignore: names.filter((name) => !used.includes(name)) },
    split: { type: 'column', column: 'part', test: 'test' },
    ...keys,
  };
}

const near = (figures) =>
  Object.fromEntries(
    Object.entries(figures).map(([key, value]) => [key, typeof value === 'number' ? expect.closeTo(value, 5) : value]),
  );
const coded = ({ findings }, code) => findings.filter((finding) => finding.code === code);

describe.each([
  ['plain', {}],
  ['weighted', { weight: 'times' }],
])('%s figures equal those of scikit-learn', (kind, keys) => {
  test.each(['amount', 'grade'])('the segments and the worst rows of %s', async (label) => {
    const { segments, errors } = await crossValidate(rows, on(label, { ...keys, evaluate: { by: ['region'] } }));
    expect(segments).toMatchObject(peer[kind].segments[label].map(near));
    expect(errors.slice(0, 10).map(({ id }) => id)).toEqual(peer[kind].worst[label]);
  });

  test('the prediction in use', async () => {
    const { diagnosis } = await crossValidate(rows, on('amount', { ...keys, evaluate: { baseline: 'old' } }));
    const [model, rival] = [peer[kind].model, peer[kind].rival].map(({ rmse }) => rmse.toFixed(3));
    expect(diagnosis[0]).toContain(`The model is clearly better than "old": RMSE ${model} against ${rival},`);
    expect(diagnosis[0]).not.toContain('reads');
  });
});

test.each(['bias', 'noise', 'randomised, three classes'])('warns of the one segment with a fault: %s', async (name) => {
  const keys = { ...SCENARIOS[name].experiment, split: 'holdout', evaluate: { by: ['region', 'channel'] } };
  const result = await crossValidate(generated(SCENARIOS[name], 4000, 1), keys);
  expect(coded(result, 'fairness.worse-segment')).toMatchObject([{ message: expect.stringContaining('region = x') }]);
});

describe('a column of evaluate that the model reads', () => {
  const evaluate = { by: ['region'], baseline: 'old' };

  test.each(['amount', 'grade'])('is named, with the remedy: %s', async (label) => {
    const result = await crossValidate(twoClasses, on(label, { evaluate }, ['b', 'old', 'region']));
    expect(coded(result, 'metric.baseline-is-feature')).toMatchObject([
      { message: 'The model reads "old" as a feature; add it to ignore to compare the two apart.' },
    ]);
    expect(coded(result, 'fairness.segment-is-feature')).toMatchObject([{ columns: ['region'] }]);
  });

  test('is followed through prep', async () => {
    const prep = [{ type: 'derive', columns: { doubled: '2 * old', halved: 'b / 2' } }];
    const result = await crossValidate(rows, on('amount', { evaluate, prep }, []));
    expect(result.diagnosis[0]).toContain(
      'The model reads "old" through the feature "doubled"; add "doubled" to ignore',
    );
    expect(coded(result, 'fairness.segment-is-feature')).toEqual([]);
  });

  test('is named when its values are imported as a rival', () => {
    const experiment = { ...on('amount', {}, ['b', 'old']), data: { rows: 'rows.csv' } };
    const other = rows.map(({ id, old }) => ({ id, bureau: old }));
    const cwd = scratch({ 'rows.csv': toCsv(rows), 'other.csv': toCsv(other), 'own.json': JSON.stringify(experiment) });
    assay(['run', 'own.json'], { cwd });
    const { stdout } = assay(['import', 'own', 'other.csv', '--score', 'bureau', '--name', 'bureau'], { cwd });
    expect(stdout).toContain('The run has these scores as its feature "old"; add it to ignore');
  });

  test('is not named once it is ignored', async () => {
    const { findings } = await crossValidate(twoClasses, on('grade', { evaluate }));
    expect(findings.filter(({ code }) => code.endsWith('is-feature'))).toEqual([]);
  });
});

test('refuses a baseline for three classes', async () => {
  await expect(crossValidate(rows, on('grade', { evaluate: { baseline: 'old' } }))).rejects.toThrow(
    'evaluate.baseline needs a label with two classes or a number, and this has 3 classes.',
  );
});
