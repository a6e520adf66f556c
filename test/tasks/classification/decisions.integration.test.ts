import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import {
  compareRuns,
  crossValidate,
  evaluateModel,
  exportModel,
  fit,
  importScores,
  loadModel,
  monitorModel,
  runExperiment,
} from '../../../src/index.js';
import { meanOff } from '../../../src/model/predict/mean-off.js';
import { credit, outputOf, runOnce, total } from '../../support/credit.js';
import { DECIDING, deciding, decisionFor, ENDS, gradeOf, pricedBorrowers } from '../../support/decisions.js';
import { codesOf, findingsWith } from '../../support/findings.js';
import { assay, scratch } from '../../support/index.js';
import { fromCsv, toCsv, without } from '../../support/rows.js';
import { post, serving } from '../../support/serving.js';

const [rows, fresh] = [pricedBorrowers(1500), pricedBorrowers(1200, 2).map((row) => ({ ...row, id: row.id + 5000 }))];
const inMemory = (changes) => ({
  task: 'classification',
  label: 'bad',
  id: ['id'],
  ignore: DECIDING.ignore,
  model: 'logistic-regression',
  ...changes,
});
const csvOf = (some) =>
  toCsv(without(some, 'job').map((row, at) => ({ ...row, job: some[at].job.replace(/,.*/, '') })));
const headerOf = (bytes) => JSON.parse(Buffer.from(bytes).toString().split('\n')[0]);
const warned = ({ findings }) => findings.filter(({ severity }) => severity !== 'info').map(({ code }) => code);
const costOf = ({ bad, margin, exposure }, prediction) => (bad === prediction ? 0 : bad ? exposure : margin);

describe('a model with costs by row, grades and an amount', () => {
  const dir = mkdtempSync(join(tmpdir(), 'assay-decisions-'));
  afterAll(() => rmSync(dir, { recursive: true, force: true }));
  let [run, model] = [];
  beforeAll(async () => {
    run = (await runExperiment(deciding(rows), { dir, threads: 1 })).runs[0];
    model = await loadModel(run.model);
  });

  it('decides, grades and prices each held-out row by arithmetic', () => {
    const predictions = outputOf(run, 'predictions');
    expect(predictions).toMatchObject(predictions.map(({ id, probability }) => decisionFor(rows[id], probability)));
    const costs = predictions.map(({ id, prediction }) => costOf(rows[id], prediction));
    expect(run.metrics.cost).toBeCloseTo(total(costs) / costs.length, 9);
    expect(run.baseline.metrics.cost).toBeCloseTo(
      total(predictions.map(({ id }) => costOf(rows[id], 0))) / costs.length,
      9,
    );
    expect(warned(run)).toEqual(['data.sentinel']);
    expect(run.trainMetrics).toMatchObject({ precisionAtK: null, auc: expect.any(Number) });
  });

  it('has a table of grades that adds up those rows', () => {
    const predictions = outputOf(run, 'predictions');
    const expected = Object.keys(ENDS).map((grade) => {
      const own = predictions.filter((row) => row.grade === grade);
      const meanOf = (name) => expect.closeTo(total(own.map((row) => row[name])) / own.length, 12);
      return {
        grade,
        rows: own.length,
        predicted: meanOf('probability'),
        actual: meanOf('bad'),
        p_value: expect.any(Number),
      };
    });
    expect(outputOf(run, 'grades')).toEqual(expected);
    expect(readFileSync(run.report, 'utf8')).not.toContain("C's <b>");
  });

  it('has the fit of the same experiment without them, and does not explain a row by its cost', async () => {
    const plain = await loadModel((await runOnce(credit(rows, { ignore: DECIDING.ignore }))).model);
    const explained = (one) => one.predict(fresh.slice(0, 20), { contributions: true, reasons: 2 });
    expect(without(await explained(model), 'prediction', 'grade', 'expected_loss')).toEqual(
      without(await explained(plain), 'prediction'),
    );
  });

  it('gives the same answers from a program, a file and a server', async () => {
    const some = fresh.filter(({ job }) => job === 'clerk').slice(0, 30);
    const predictions = await model.predict(some);
    expect(predictions).toMatchObject(predictions.map(({ probability }, at) => decisionFor(some[at], probability)));
    const cwd = scratch({ 'new.csv': csvOf(without(some, 'bad')) });
    const printed = JSON.parse(assay(['predict', run.model, 'new.csv', '-o', 'out.json', '--json'], { cwd }).stdout);
    expect(printed.rows).toBe(30);
    expect(
      readFileSync(join(cwd, 'out.json'), 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toEqual(predictions);
    expect((await post((await serving(run.model)).url, { rows: some })).predictions).toEqual(predictions);
  });

  it.each([
    ['is absent', without(fresh.slice(0, 1), 'margin'), /"margin" is missing/],
    ['is blank', [{ ...fresh[0], margin: null }], /"margin" must be a number of 0 or more.*a blank/],
    ['is negative', [{ ...fresh[0], exposure: -5 }], /"exposure" must be a number of 0 or more.*-5/],
  ])('refuses a row whose cost %s', async (_, given, message) => {
    await expect(model.predict(given)).rejects.toThrow(message);
  });

  it('doubts a cost in other units, though it is no feature', async () => {
    const doubted = async (factor) => {
      const found = [];
      const given = fresh.slice(0, 50).map((row) => ({ ...row, exposure: factor * row.exposure }));
      await model.predict(given, { onFinding: (finding) => found.push(finding) });
      return found.filter(({ code }) => code === 'range.far-outside');
    };
    expect(await doubted(1)).toEqual([]);
    expect(await doubted(100)).toMatchObject([{ columns: ['exposure'], severity: 'serious' }]);
  });

  it('names the row whose cost is blank, among rows in memory and in a file', async () => {
    const given = fresh.slice(0, 50).map((row, at) => (at === 41 ? { ...row, margin: null } : row));
    const file = join(dir, 'blank.csv');
    writeFileSync(file, csvOf(given.with(3, { ...given[3], bad: null })));
    await expect(model.predict(given)).rejects.toThrow('Row 42 has a blank');
    await expect(evaluateModel(run.model, file, { dir })).rejects.toThrow('Row 42 has a blank');
  });

  it('is saved in a format that an earlier release refuses, and says what it does', async () => {
    expect(headerOf(readFileSync(run.model)).version).toBe(3);
    expect(model.info).toMatchObject({
      costs: DECIDING.threshold.cost,
      amount: 'exposure',
      grades: [{ name: 'A', upTo: 0.1 }, {}, {}],
    });
    expect(
      headerOf((await fit(rows, inMemory({ calibration: { rate: 0.1 }, threshold: { top: 0.1 } }))).toBytes()).version,
    ).toBe(1);
  });

  it('is tested on new rows with all of them, in a report that also tells of its training', async () => {
    const [test] = (await evaluateModel(run.id, fresh, { dir, threads: 1 })).runs;
    const predictions = await model.predict(fresh);
    expect(without(await test.table('predictions'), 'bad')).toEqual(predictions);
    expect(test.metrics.cost).toBeCloseTo(
      total(fresh.map((row, at) => costOf(row, predictions[at].prediction))) / fresh.length,
      9,
    );
    expect(total((await test.table('grades')).map((grade) => grade.rows))).toBe(fresh.length);
    expect(test.warnings).toEqual([]);
    const report = readFileSync(test.report, 'utf8');
    for (const part of ['Bad rate by grade', 'The data of the training run', 'Information value', 'id="the-scorecard"'])
      expect(report.includes(part), part).toBe(true);
    // The top 20 of 300 rows and of 1,200 are not compared.
    expect(report.includes('data-label="Metric">Recall at k')).toBe(false);
  });

  it("prices another tool's scores by the same costs, and compares the two by cost and at the top", async () => {
    const scores = outputOf(run, 'predictions').map(({ id, bad }) => ({
      id,
      score: bad ? 0.6 + (id % 7) / 20 : (id % 11) / 100,
    }));
    const [imported] = (await importScores(run.id, scores, { score: 'score', name: 'other', dir, threads: 1 })).runs;
    const costs = scores.map(({ id, score }) => costOf(rows[id], decisionFor(rows[id], score).prediction));
    expect(imported.metrics).toMatchObject({ cost: expect.closeTo(total(costs) / costs.length, 9), precisionAtK: 1 });
    for (const metric of ['cost', 'precisionAtK']) {
      const { runs } = await compareRuns([run.id, imported.id], { dir, metric });
      expect(runs.map(({ id, verdict }) => [id, verdict])).toEqual([
        [imported.id, 'best'],
        [run.id, 'worse'],
      ]);
    }
  });

  it('has its grades monitored: by their shares with no labels, and by the test with them', async () => {
    const dated = fresh.map((row, at) => ({ ...row, day: `2026-0${1 + (at % 4)}-05` }));
    const watch = (given) => monitorModel(run.id, given, { dir, time: 'day', threads: 1 });
    const unlabelled = await watch(without(dated, 'bad'));
    const graded = await model.predict(fresh);
    expect(unlabelled.grades).toMatchObject(
      Object.keys(ENDS).map((grade) => ({
        grade,
        rows: graded.filter((row) => row.grade === grade).length,
        pValue: null,
      })),
    );
    const sound = await watch(dated);
    expect(sound.warnings).toEqual([]);
    expect(total(sound.periods[2].grades.map(({ labelled }) => labelled))).toBe(300);
    const turned = await watch(
      dated.map((row, at) => (at % 8 === 2 && graded[at].grade === 'A' ? { ...row, bad: 1 } : row)),
    );
    expect(findingsWith(turned, 'calibration.grade-too-low')).toMatchObject([
      { severity: 'warning', message: expect.stringContaining('2026-03') },
    ]);
    expect(readFileSync(turned.report, 'utf8')).toContain('Bad rate of each grade');
  });
});

describe('an amount that is no cost', () => {
  it.each([
    ['no prep', {}],
    ['prep', { prep: [{ type: 'derive', columns: { load: 'debt * 2' } }] }],
  ])('may be blank or absent, which is counted, in a model with %s', async (_, changes) => {
    const model = await fit(rows, inMemory({ evaluate: { amount: 'EXPOSURE' }, ...changes }));
    const said = [];
    const lossesOf = async (given) =>
      (await model.predict(given, { onWarning: (one) => said.push(one) })).map((row) => row.expected_loss);
    expect(await lossesOf([fresh[0], { ...fresh[1], exposure: null }])).toEqual([expect.any(Number), null]);
    expect(await lossesOf(without(fresh.slice(0, 2), 'exposure'))).toEqual([null, null]);
    expect(said.filter((one) => one.includes('no amount'))).toHaveLength(2);
    const cwd = scratch({ 'new.csv': csvOf(without(fresh.slice(0, 2), 'exposure', 'bad')) });
    await model.save(join(cwd, 'm.assay'));
    const { stdout, stderr } = assay(['predict', 'm.assay', 'new.csv'], { cwd });
    expect(fromCsv(stdout).map((row) => row.expected_loss ?? '')).toEqual(['', '']);
    expect(stderr).toContain('2 rows with no amount');
  });

  it('stays a feature unless it is ignored', async () => {
    const probabilities = async (changes) =>
      (await (await fit(rows, inMemory({ ignore: [], ...changes }))).predict(fresh)).map((row) => row.probability);
    expect(await probabilities({ threshold: DECIDING.threshold, evaluate: { amount: 'exposure' } })).toEqual(
      await probabilities({}),
    );
  });
});

it("cuts another tool's probabilities where they flag the share that the run asks for", async () => {
  const dir = scratch();
  const run = await runOnce(credit(rows, { threshold: { top: 0.1 } }), { dir });
  const scores = outputOf(run, 'predictions').map(({ id }) => ({ id, score: (rows[id].debt + id / 10_000) / 300 }));
  const [imported] = (await importScores(run.id, scores, { score: 'score', name: 'other', dir, threads: 1 })).runs;
  expect(total((await imported.table('predictions')).map(({ prediction }) => prediction))).toBe(30);
});

it('exports the grade under another name where the model reads a column called grade', async () => {
  const graded = rows.map(({ job, ...row }) => ({ ...row, grade: job }));
  const { model } = await runOnce(credit(graded, { grades: ENDS }));
  expect(await exportModel(model, { format: 'pmml' })).toMatch(
    /<DataField name="grade".*<OutputField name="predicted_grade"/s,
  );
  expect(Buffer.from(await exportModel(model, { format: 'onnx' })).includes('predicted_grade')).toBe(true);
});

it('does not warn of a special code in new rows, unless the model has no bin for it', async () => {
  const cwd = scratch({ 'new.csv': csvOf(without(fresh, 'bad')) });
  for (const [months, warns] of [
    [[-999], false],
    [[0], true],
  ]) {
    const model = await fit(rows, inMemory({ model: 'scorecard', features: [{ type: 'woe', special: { months } }] }));
    await model.save(join(cwd, `${warns}.assay`));
    expect(assay(['predict', `${warns}.assay`, 'new.csv'], { cwd }).stderr.includes('data.sentinel')).toBe(warns);
  }
});

it('grades every fold on the scale of the saved model', async () => {
  const run = await runOnce(deciding(rows, { grades: 4, split: { type: 'kfold', folds: 3 } }));
  const { grades } = (await loadModel(run.model)).info;
  expect(grades.map(({ name }) => name)).toEqual(['A', 'B', 'C', 'D']);
  for (const { probability, grade } of outputOf(run, 'predictions'))
    expect(grade).toBe(grades.find(({ upTo }) => probability <= upTo).name);
});

it('warns when the rows cannot tell as many grades apart as were asked for', async () => {
  const model = await fit(rows.slice(0, 300), inMemory({ grades: 12 }));
  expect(codesOf(model)).toContain('fit.fewer-grades');
  expect(model.info.grades.length).toBeLessThan(6);
});

it('flags the share of new rows that threshold.top asks for, and measures that top', async () => {
  const model = await fit(rows, inMemory({ threshold: { top: 0.1 }, split: { type: 'holdout', test: 0.1 } }));
  expect(total((await model.predict(fresh)).map(({ prediction }) => prediction)) / fresh.length).toBeCloseTo(0.1, 1.3);
  expect(model.metrics.precisionAtK).toBeGreaterThan(0.3);
  const stump = await fit(rows, inMemory({ threshold: { top: 0.01 }, model: { type: 'decision-tree', maxDepth: 1 } }));
  expect(codesOf(stump)).toContain('fit.top-not-reached');
});

it.each(['none', 'isotonic'])(
  'flags exactly the rows with fewer points than a cut-off in points: calibration %s',
  async (calibration) => {
    const [{ points }] = await (await fit(rows, inMemory({ model: 'scorecard' }))).predict(fresh);
    const predictions = await (
      await fit(rows, inMemory({ model: 'scorecard', calibration, threshold: { points } }))
    ).predict(fresh);
    expect(predictions.map(({ prediction }) => prediction)).toEqual(
      predictions.map((row) => Number(row.points < points)),
    );
    expect(new Set(predictions.map(({ prediction }) => prediction)).size).toBe(2);
  },
);

it('anchors the mean probability and floors it, and says why it is not that of the rows', async () => {
  const calibration = { type: 'isotonic', rate: 0.05, floor: 0.01 };
  const { predictions, findings, grades } = await crossValidate(
    rows,
    inMemory({ calibration, grades: ENDS, threshold: 0.05 }),
  );
  const probabilities = predictions.map(({ probability }) => probability);
  expect(total(probabilities) / rows.length).toBeCloseTo(0.05, 2);
  expect(Math.min(...probabilities)).toBe(0.01);
  expect(grades.map(({ rows }) => rows)).toEqual(
    Object.keys(ENDS).map((name) => predictions.filter(({ grade }) => grade === name).length),
  );
  expect(predictions.map(({ grade }) => grade)).toEqual(probabilities.map(gradeOf));
  expect(findings.map(({ code }) => code)).toEqual(
    expect.arrayContaining(['calibration.mean-off', 'calibration.grade-too-low']),
  );
  expect(warned({ findings })).toEqual(['data.sentinel']);
});

it('decides by the anchored probability where the costs are numbers', async () => {
  const threshold = { cost: { falsePositive: 1, falseNegative: 9 } };
  expect((await fit(rows, inMemory({ calibration: { rate: 0.05 }, threshold }))).info.threshold).toBe(0.1);
});

it.each([
  ['tuning', { tune: { params: { 'model.regParam': [0, 10] } }, calibration: 'platt' }],
  ['a blend', { model: { type: 'blend', members: ['logistic-regression', 'scorecard'] } }],
])('ranks by the costs of the rows in %s', async (_, changes) => {
  const model = await fit(
    rows,
    inMemory({ threshold: DECIDING.threshold, metric: 'cost', split: { type: 'holdout' }, ...changes }),
  );
  expect(model.metrics.cost).toBeLessThan(model.baseline.metrics.cost);
});

it('calls it serious when a cost is the loss that was really suffered, or when a sampler distorts the grades', async () => {
  const leaking = rows.map((row) => ({ ...row, exposure: row.bad * row.exposure }));
  const split = { type: 'holdout' };
  expect(findingsWith(await fit(leaking, inMemory({ ...DECIDING, split })), 'leak.money-column')).toMatchObject([
    { severity: 'serious', columns: ['exposure'] },
  ]);
  expect(
    findingsWith(await fit(rows, inMemory({ grades: ENDS, sampling: 'undersample', split })), 'calibration.inflated'),
  ).toMatchObject([{ severity: 'serious' }]);
});

it('points to the costs, and not to sampling, when they give every row one answer', async () => {
  const threshold = { cost: { falsePositive: 0.001, falseNegative: 'exposure' } };
  const model = await fit(rows.slice(0, 300), inMemory({ threshold, split: { type: 'holdout' } }));
  expect(findingsWith(model, 'fit.class-never-predicted')[0].message).toContain('Check the costs');
});

it('blames a floor only for a gap that it can explain', () => {
  const said = (floor) =>
    meanOff(
      { of: 1, predicted: 0.1, actual: 0 },
      { label: 'bad', classes: ['0', '1'], settings: { calibration: { floor } } },
      'these rows',
    ).message;
  expect(said(0.08)).toContain('calibration.floor');
  expect(said(0.0003)).toContain('too young');
});

const byRow = (falseNegative) => ({ threshold: { cost: { falsePositive: 1, falseNegative } } });

it.each([
  [{ grades: { A: 0.1, B: 0.5 } }, 'must end at 1'],
  [{ grades: { A: 1, B: 5, C: 100 } }, 'write 5% as 0.05; got 5.'],
  [{ grades: { A: 0.1, B: 0.1, C: 1 } }, 'same probability'],
  [{ grades: 1 }, '>=2'],
  [{ grades: 3, model: 'linear-svm' }, 'needs probabilities'],
  [{ grades: 3, label: 'job' }, '"grades" needs two classes'],
  [{ grades: 3, id: ['grade'], prep: [{ type: 'derive', columns: { grade: 'id' } }] }, 'name of an output column'],
  [{ calibration: { rate: 3 } }, 'write 3% as 0.03'],
  [{ calibration: { rate: 0.03, floor: 0.05 } }, 'below `rate`'],
  [{ threshold: { top: 50 } }, 'evaluate.top'],
  [{ threshold: { points: 600 } }, 'needs a scorecard'],
  [{ threshold: 600, model: 'scorecard' }, 'from 0 to 1'],
  [byRow('exposur'), 'no column "exposur"'],
  [byRow('job'), 'not numbers'],
  [byRow('bad'), 'is the label'],
  [{ ...byRow('exposure'), weight: 'exposure' }, 'count it twice'],
  [{ evaluate: { amount: 'exposure' }, weight: 'EXPOSURE' }, 'count it twice'],
  [{ ...byRow('exposure'), id: ['id', 'exposure'] }, 'also in the id'],
  [byRow('income'), /"income".*blank in \d+ rows/],
  [byRow('months'), /"months".*negative in \d+ rows/],
  [{ ...byRow('exposure'), model: 'linear-svm' }, 'needs probabilities'],
  [
    { task: 'regression', label: 'debt', model: 'linear-regression', evaluate: { amount: 'exposure' } },
    'needs two classes',
  ],
  [{ metric: 'precisionAtK' }, 'the length of the list'],
])('refuses %j', async (changes, message) => {
  await expect(fit(rows.slice(0, 200), inMemory(changes))).rejects.toThrow(message);
});
