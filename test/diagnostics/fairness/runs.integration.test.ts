import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import {
  checkRun,
  compareRuns,
  crossValidate,
  evaluateModel,
  exportModel,
  fit,
  importScores,
  loadModel,
  monitorModel,
} from '../../../src/index.js';
import { mean } from '../../../src/numeric/stats.js';
import { outputOf, runOnce } from '../../support/credit.js';
import { lending, people, ratioBySex } from '../../support/fairness.js';
import { codesOf, findingsWith } from '../../support/findings.js';
import { describeRealData, realData, scratch } from '../../support/index.js';
import { toCsv, without } from '../../support/rows.js';
import { post, serving } from '../../support/serving.js';

const rows = people(1500);
const later = people(800, { seed: 2 });
const ofFairness = (run) => codesOf(run).filter((code) => code.startsWith('fairness.'));
const leastOf = (run) =>
  Math.min(
    ...outputOf(run, 'fairness').flatMap(({ column, impact_ratio }) => (column.includes('×') ? [] : impact_ratio)),
  );
const recordOf = (run) => JSON.parse(readFileSync(join(dirname(run.report), 'run.json'), 'utf8')).run;
const COLUMNS = 'column,group,rows,approval_rate,impact_ratio,false_positive_rate,false_negative_rate';

describe('a run with protected columns', () => {
  it('measures the groups, warns of the gap and its proxy, and saves a model that needs none of them', async () => {
    const dir = scratch();
    const outputs = [{ table: 'fairness', path: join(dir, 'groups.csv') }];
    const run = await runOnce(lending(rows, { outputs, ignore: ['sex'], evaluate: { by: ['sex'] } }), { dir });
    const lines = outputOf(run, 'fairness');
    expect(Object.keys(lines[0]).join()).toBe(COLUMNS);
    expect([...new Set(lines.map(({ column }) => column))]).toEqual(['sex', 'age', 'sex × age']);
    expect(lines.find(({ group }) => group === 'male').impact_ratio).toBe(1);
    expect(run.metrics.impactRatio).toBeCloseTo(ratioBySex(rows, outputOf(run, 'predictions')), 12);
    expect(run.metrics.impactRatio).toBe(leastOf(run));
    expect(readFileSync(outputs[0].path, 'utf8')).toContain(COLUMNS);
    expect(findingsWith(run, 'fairness.adverse-impact')).toMatchObject([{ severity: 'warning', columns: ['sex'] }]);
    expect(findingsWith(run, 'fairness.proxy')).toMatchObject([{ columns: ['hours'] }]);
    expect(readFileSync(run.report, 'utf8')).toContain('do not prove');

    const model = await loadModel(run.model);
    expect(await model.predict(without(later, 'sex', 'age'))).toEqual(await model.predict(later));
  });

  it('warns when the reference that the experiment names is itself approved least', async () => {
    const run = await runOnce(lending(rows, { protected: { sex: { reference: 'female' } } }));
    expect(run.metrics.impactRatio).toBe(1);
    expect(findingsWith(run, 'fairness.adverse-impact')).toMatchObject([
      {
        message: expect.stringMatching(
          /rows with sex = female, and .* of those with sex = male\. The ratio is 0\.[0-7]/,
        ),
      },
    ]);
  });

  it('has no warning where the groups are alike', async () => {
    const run = await runOnce(lending(people(1500, { gap: 0 }), { protected: 'sex' }));
    expect(ofFairness(run)).toEqual([]);
    expect(recordOf(run).config.protected).toEqual({ sex: {} });
  });

  it('pools repeated folds, and weighs the rates', async () => {
    const weighed = rows.map((row) => ({ ...row, times: 1 + (row.id % 3) }));
    const split = { type: 'kfold', folds: 3, repeats: 2 };
    const run = await runOnce(lending(weighed, { protected: { SEX: null, age: null }, weight: 'times', split }));
    const lines = outputOf(run, 'fairness');
    expect(Object.keys(lines[0]).join()).toBe(`${COLUMNS},weight`);
    expect([lines[0].rows + lines[1].rows, lines[0].weight + lines[1].weight]).toEqual([1500, 3000]);
    expect(lines.filter(({ column }) => column === 'age')).toHaveLength(5);
    expect(run.metrics.impactRatio).toBe(leastOf(run));
    expect(mean(recordOf(run).evaluation.folds.map(({ impactRatio }) => impactRatio))).toBeCloseTo(
      run.metrics.impactRatio,
      12,
    );
  });

  it('works on rows in memory', async () => {
    const options = {
      task: 'classification',
      label: 'bad',
      id: 'id',
      model: 'logistic-regression',
      protected: ['sex'],
    };
    const { metrics, predictions, fairness } = await crossValidate(rows, options);
    expect(metrics.impactRatio).toBeCloseTo(ratioBySex(rows, predictions), 12);
    expect(fairness[0]).toMatchObject({ group: 'female', impact_ratio: metrics.impactRatio });
    const model = await fit(rows, options);
    expect(await model.predict(without(later, 'sex'))).toEqual(await model.predict(later));
  });

  it('predicts, serves and exports without the column, also where prep makes the groups from it', async () => {
    const prep = [{ type: 'derive', columns: { is_old: 'age >= 62', load: 'debt - hours' } }];
    const run = await runOnce(lending(rows, { prep, ignore: ['age'], protected: ['sex', 'is_old'] }));
    const { info } = await loadModel(run.model);
    expect([info.protected, info.columns.filter(({ name }) => name === 'sex')]).toEqual([['sex', 'is_old'], []]);
    expect(ofFairness(run)).not.toContain('fairness.derived-feature');
    const [model, bare] = [await loadModel(run.model), without(later.slice(0, 5), 'sex', 'age', 'bad')];
    const predicted = await model.predict(bare);
    expect(predicted).toEqual(await model.predict(later.slice(0, 5)));
    const server = await serving(run.model);
    expect((await post(server.url, { rows: bare })).predictions).toEqual(predicted);
    expect(await exportModel(run.model, { format: 'sql' })).toContain('CAST(NULL AS STRING) AS "sex"');
  });

  it('finds a feature or a cost that prep makes from the column', async () => {
    const prep = [{ type: 'derive', columns: { is_woman: "sex = 'female'", loss: 'age * 2' } }];
    const threshold = { cost: { falsePositive: 50, falseNegative: 'loss' } };
    const run = await runOnce(lending(rows, { prep, threshold, ignore: ['loss'] }));
    expect(findingsWith(run, 'fairness.derived-feature')).toMatchObject([
      { severity: 'serious', columns: ['is_woman', 'sex'] },
      { columns: ['loss', 'age'] },
    ]);
  });

  it.each([
    [{ protected: { sex: { reference: 'man' } } }, /"female", "male"/],
    [{ protected: { sex: { edges: [1] } } }, /needs numbers/],
    [{ protected: { age: { edges: [62, 25] } } }, /rising/],
    [{ protected: ['bad'] }, /the label/],
    [{ protected: ['id'] }, /the id/],
    [{ threshold: { cost: { falsePositive: 1, falseNegative: 'age' } } }, /a cost/],
    [{ features: [{ type: 'clip', columns: ['age'] }] }, /is protected/],
    [{ model: { type: 'gbt', monotone: { age: 'up' } } }, /is protected/],
    [{ metric: 'impactRatio', tune: 'random' }, /approves everybody/],
    [{ metric: 'impactRatio', model: 'auto' }, /approves everybody/],
    [{ metric: 'impactRatio', protected: [] }, /needs a protected column/],
  ])('refuses %j', async (changes, words) => {
    const error = await runOnce(lending(rows, changes)).catch((thrown) => thrown);
    expect(error.code).toBe('INVALID_EXPERIMENT');
    expect(`${error.message} ${error.hint}`).toMatch(words);
  });
});

describe('impactRatio after a run', () => {
  it('pairs runs, under one split and under folds, and only for the same groups', async () => {
    const dir = scratch();
    const runOf = (changes) => runOnce(lending(rows, changes), { dir });
    const compared = async (...runs) =>
      (
        await compareRuns(
          runs.map(({ id }) => id),
          { dir, metric: 'impactRatio' },
        )
      ).runs;
    const blind = await runOf({ ignore: ['hours'] });
    const [full, folded] = [await runOf({}), await runOf({ split: 'kfold' })];
    const blindFolded = await runOf({ split: 'kfold', ignore: ['hours'] });
    for (const [fairer, other] of [
      [blind, full],
      [blindFolded, folded],
      [blind, folded],
    ]) {
      const [best, second] = await compared(other, fairer);
      expect([best.id, second.verdict]).toEqual([fairer.id, 'worse']);
      expect(second.interval.low).toBeLessThan(other.metrics.impactRatio);
    }
    expect((await compared(full, await runOf({ protected: ['sex'] })))[1].verdict).toBe('not-comparable');
  });

  it('gates a release, judges a final test and imported scores, and never passes rows that lack the column', async () => {
    const dir = scratch({
      'all.csv': toCsv(rows),
      'later.csv': toCsv(later),
      'bare.csv': toCsv(without(later, 'age')),
    });
    const [data, bare] = [join(dir, 'later.csv'), join(dir, 'bare.csv')];
    const run = await runOnce(lending([], { data: { people: join(dir, 'all.csv') } }), { dir });
    const expected = ratioBySex(later, await (await loadModel(run.model)).predict(later));
    const gate = (limit, more) => checkRun(run.id, { dir, require: [`impactRatio>=${limit}`], ...more });
    expect([(await gate(0.8)).passed, (await gate(0.1)).passed]).toEqual([false, true]);
    expect((await gate(0.8, { data })).requirements).toMatchObject([
      { met: false, value: expect.closeTo(expected, 12) },
    ]);
    const lacking = await gate(0.1, { data: bare });
    expect(lacking.passed).toBe(false);
    expect(findingsWith(lacking, 'fairness.not-measured')).toMatchObject([{ columns: ['age'] }]);
    expect(ofFairness(await checkRun(run.id, { dir, data: bare, require: ['auc>0.5'] }))).toEqual([]);

    // The model file is enough, without its run.
    const [tested] = (await evaluateModel(run.model, data, { dir: scratch() })).runs;
    expect(tested.metrics.impactRatio).toBeCloseTo(expected, 12);
    expect(outputOf(tested, 'fairness').map(({ group }) => group)).toContain('62 and over');
    expect(ofFairness(tested)).toEqual(expect.arrayContaining(['fairness.adverse-impact', 'fairness.proxy']));
    const [partial] = (await evaluateModel(run.id, bare, { dir })).runs;
    expect(partial.metrics.impactRatio).toBeNull();
    expect(ofFairness(partial)).toEqual(expect.arrayContaining(['fairness.not-measured', 'fairness.adverse-impact']));

    const scores = outputOf(run, 'predictions').map(({ id, probability }) => ({ id, probability }));
    const [imported] = (await importScores(run.id, scores, { dir, name: 'other', score: 'probability' })).runs;
    expect(imported.metrics.impactRatio).toBe(run.metrics.impactRatio);
    expect(outputOf(imported, 'fairness')).toEqual(outputOf(run, 'fairness'));
  });

  it('is monitored without labels, and one bad month does not hide among good ones', async () => {
    const dir = scratch();
    const run = await runOnce(lending(rows, { protected: ['sex'] }), { dir });
    const months = [0, 0, 0, 1.5].map((gap, at) =>
      without(people(500, { gap, seed: 5 + at }), 'bad').map((row) => ({ ...row, day: `2024-0${at + 1}-10` })),
    );
    const watched = await monitorModel(run.id, months.flat(), { dir, time: 'day' });
    const predicted = await (await loadModel(run.model)).predict(months[3]);
    expect(watched.periods[3].impactRatio).toBeCloseTo(ratioBySex(months[3], predicted), 12);
    expect(watched.impactRatio).toBeGreaterThan(0.8);
    expect(findingsWith(watched, 'fairness.adverse-impact')).toMatchObject([
      { message: expect.stringContaining('2024-04') },
    ]);
    const blind = await monitorModel(run.id, without(months[0], 'sex'), { dir, time: 'day' });
    expect(blind.impactRatio).toBeNull();
    expect(findingsWith(blind, 'fairness.not-measured')).toMatchObject([{ severity: 'info' }]);
  });
});

describeRealData('credit cards in Taiwan', () => {
  it('finds the gap by age, and none by sex', async () => {
    const run = await runOnce({
      ...lending([], { label: 'default_payment_next_month', id: 'ID', threshold: 0.2, protected: ['SEX', 'AGE'] }),
      data: { cards: realData('loans/taiwan_cards.csv') },
    });
    expect(findingsWith(run, 'fairness.adverse-impact')).toMatchObject([{ columns: ['AGE'] }]);
    expect(run.metrics.impactRatio).toBe(leastOf(run));
  });
});
