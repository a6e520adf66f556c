// Exported PMML against the standard's schema, and in two engines that share no code: JPMML-Evaluator and PMML4S.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { pythonWith } from '../../scripts/python-env.mjs';
import { isTime } from '../../src/core/table/columns.js';
import { exportModel } from '../../src/index.js';
import { readModel } from '../../src/tasks/model-files.js';
import { applicants, CARDS, LINEAR, predictionsFor, rowsFor, trainCard } from '../export/pmml/cases.js';
import { CASES, daysSince1970, expectWithin, newRows, plugins, realLoans, train } from '../export/program/cases.js';
import { describeRealData, scratch } from '../support/index.js';
import { startPeer } from '../support/python-peer.js';

const ENGINES = ['JPMML', 'PMML4S'];
let peer;

beforeAll(() => {
  peer = startPeer(pythonWith('pmml', ['jpmml_evaluator==0.16.0', 'pypmml==1.5.8', 'lxml']), 'pmml_scores.py');
}, 600_000);

afterAll(() => peer?.stop());

async function scoresIn(engine, pmml, rows) {
  const path = join(scratch(), 'model.pmml');
  writeFileSync(path, pmml);
  return (await peer.ask({ path, engine, rows })).results;
}

/** As the guide says to pass them. */
async function withTimesAsDays(file, rows) {
  const times = (await readModel(file)).body.columns.filter(({ type }) => isTime(type));
  const daysOf = (row) => times.map(({ name }) => [name, row[name] ? daysSince1970(row[name]) : null]);
  return rows.map((row) => ({ ...row, ...Object.fromEntries(daysOf(row)) }));
}

async function expectSame(file, rows) {
  const passed = await withTimesAsDays(file, rows);
  const pmml = await exportModel(file, { format: 'pmml', plugins });
  const expected = await predictionsFor(pmml, file, rows, { plugins });
  for (const engine of ENGINES) {
    const results = await scoresIn(engine, pmml, passed);
    expect(
      results.find(({ error }) => error),
      engine,
    ).toBeUndefined();
    const actual = results.map((result) =>
      Object.fromEntries(Object.keys(expected[0]).map((name) => [name, result[name]])),
    );
    expectWithin(1e-9, actual, expected, engine);
  }
  return expected;
}

describe("PMML engines give the library's predictions and reasons", () => {
  it.each(Object.entries(CARDS))('for a scorecard with %s', async (_, config) => {
    const file = await trainCard(config);
    const expected = await expectSame(file, await rowsFor(file));
    expect(new Set(expected.map(({ prediction }) => prediction)).size).toBe(2);
    expect(new Set(expected.map(({ reason_1 }) => reason_1)).size).toBeGreaterThan(2);
  });

  it("for rows whose probability is exactly the threshold, as a report's cut-off is, or the end of a grade", async () => {
    const [config] = Object.values(CARDS);
    const rows = applicants(60, true);
    const probabilities = (await predictionsFor('', await trainCard(config), rows)).map(
      ({ probability }) => probability,
    );
    const ends = [...new Set(probabilities)].sort((a, b) => a - b).slice(0, 20);
    const grades = Object.fromEntries([...ends, 1].map((end, at) => [`g${at}`, end]));
    const expected = await expectSame(await trainCard({ ...config, grades, threshold: ends[9] }), rows);
    expect(expected.map(({ probability }) => probability)).toEqual(probabilities);
  });

  it('for a logistic regression of the same awkward columns', async () => {
    await expectSame(await trainCard(LINEAR), applicants(200, true));
  });

  const linear =
    /^(linear regression|logistic regression with|an SVM$|an SVM with|a GLM|numbers and|dates as|encoders|.*plug-in)/;
  it.each(Object.entries(CASES).filter(([name]) => linear.test(name)))('for %s', async (_, config) => {
    await expectSame(await train(config), newRows.filter(({ exposure }) => exposure !== null).slice(0, 80));
  });

  describeRealData('on real loans with blanks and unseen categories', () => {
    it('for a scorecard with calibration and grades', async () => {
      const { file, rows } = await realLoans({
        model: 'scorecard',
        calibration: 'isotonic',
        grades: 5,
        threshold: 0.3,
      });
      await expectSame(file, rows);
    });
  });
});

describe('where the library would fail', () => {
  const [row] = applicants(1).map((one) => ({ ...one, job: 'a,b' }));
  const indexer = { type: 'string-indexer', columns: ['job'], handleInvalid: 'error' };
  const config = { ...LINEAR, features: [indexer, 'woe'], model: 'scorecard', split: 'none' };
  const strict = async () => exportModel(await trainCard(config), { format: 'pmml' });

  it.each(ENGINES)(
    '%s gives no prediction for a blank or negative cost, or a value that is refused',
    async (engine) => {
      const changes = [{ margin: null }, { exposure: -1 }, { owner: 'maybe' }, { job: 'unseen' }];
      const [good, ...bad] = await scoresIn(engine, await strict(), [
        row,
        ...changes.map((change) => ({ ...row, ...change })),
      ]);
      expect(good.probability).toBeGreaterThan(0);
      const given = bad.map(({ prediction, probability, grade }) => prediction ?? probability ?? grade ?? null);
      expect(given).toEqual(changes.map(() => null));
    },
  );

  it('JPMML refuses text in a column of numbers', async () => {
    const [{ error }] = await scoresIn('JPMML', await strict(), [{ ...row, margin: 'wide' }]);
    expect(error).toContain('"margin" cannot accept invalid value');
  });
});
