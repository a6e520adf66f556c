// A model's first call opens a database of its own, and later ones use the prepared statement. They must agree in all.
import { readFile } from 'node:fs/promises';
import fc from 'fast-check';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { definePrep, loadModel, runExperiment, z } from '../../../src/index.js';
import { releaseModel } from '../../../src/library/model.js';
import { PreparedPrep } from '../../../src/model/replay/prepared-prep.js';
import { scratch } from '../../support/index.js';
import { applicants, lateness } from '../../support/rows.js';

const training = applicants(200).map((row, at) => ({ ...row, term: `${at % 9} years`, band: `b${at % 3}` }));
const PREPS = {
  'filter and derive': [
    { type: 'filter', where: 'debt < 95' },
    {
      type: 'derive',
      columns: { ratio: 'noise / (debt + 1)', drives: "job = 'driver'", whole: 'CAST(debt * 1e6 AS INTEGER)' },
    },
  ],
  'extract-number and select': [
    { type: 'extract-number', column: 'term' },
    { type: 'select', rename: { noise: 'hum' } },
  ],
  sql: [{ type: 'sql', query: 'SELECT *, debt // 7 AS step FROM applicants WHERE noise IS NOT NULL' }],
  'names and texts that look like SQL': [
    { type: 'select', rename: { debt: 'current_balance', noise: 'order' } },
    { type: 'filter', where: '"order" > (SELECT min(noise) FROM applicants)', trainOnly: true },
    { type: 'derive', columns: { group: `current_balance + "order" + length('FROM "assay_prep_1" ? $assay_0')` } },
  ],
};

const row = fc.record({
  id: fc.integer({ min: 1, max: 1e6 }),
  debt: fc.constantFrom(12.5, 40.1, 70.7, 33.3, 99.5, -1, 20, null, -1e9),
  job: fc.constantFrom('clerk', 'driver', '工人', "it's\0new", null),
  noise: fc.constantFrom(1.5, 80.25, 33.1, 7.7, 0, null),
  term: fc.constantFrom('3 years', '< 1 year', '3-5', 'none', null),
  band: fc.constantFrom('b0', 'b1', 'b9', null),
});
const request = fc.tuple(
  fc.oneof(fc.tuple(row), fc.array(row, { minLength: 1, maxLength: 4 })),
  fc.constantFrom('', '', '', '', 'id', 'band'),
  fc.constantFrom({}, {}, {}, { keep: ['band'] }, { keep: ['DEBT', 'term'] }),
);

const trained = async (settings) =>
  (await runExperiment(lateness(training, settings), { dir: scratch(), threads: 1 })).runs[0].model;

async function answer(model, [rows, lacking, options]) {
  const warnings = [];
  const given = rows.map(({ [lacking]: _, ...fields }) => fields);
  return model.predict(given, { ...options, threads: 1, onWarning: (text) => warnings.push(text) }).then(
    (predictions) => ({ predictions, warnings }),
    ({ code, message, hint, path }) => ({ code, message, hint, path }),
  );
}

it.each(Object.keys(PREPS))('answers alike from the prepared statement, with %s', async (name) => {
  const path = await trained({ prep: PREPS[name] });
  const [slow, fast] = [await loadModel(path), await loadModel(path)];
  await releaseModel(slow);
  const plain = training.slice(0, 4).map(({ late, loss, ...fields }) => [[fields], '', {}]);
  const requests = [...plain, ...fc.sample(request, { seed: 19, numRuns: 10 })];
  const expected = [];
  for (const one of requests) expected.push(await answer(slow, one));
  expect(expected.filter(({ predictions }) => predictions?.length).length).toBeGreaterThan(6);

  // All at once, so that one request's rows would show in another's answer.
  expect(await Promise.all(requests.map((one) => answer(fast, one)))).toEqual(expected);

  const [fetch, close] = [vi.spyOn(PreparedPrep.prototype, 'fetch'), vi.spyOn(PreparedPrep.prototype, 'close')];
  await answer(fast, plain[1]);
  fetch.mockClear();
  expect(await answer(fast, plain[1])).toEqual(expected[1]);
  expect(fetch).toHaveBeenCalledTimes(1);
  await expect(fetch.mock.results[0].value).resolves.toBeDefined();
  await releaseModel(fast);
  expect(close).toHaveBeenCalledTimes(1);
  expect(await answer(fast, plain[1])).toEqual(expected[1]);
  vi.restoreAllMocks();
});

describe('a model that has answered twice', () => {
  const [{ late, loss, ...fields }] = training;
  const prep = [{ type: 'derive', columns: { whole: 'CAST(noise AS INTEGER)' } }];
  let bytes;
  afterEach(() => vi.restoreAllMocks());

  async function warm() {
    bytes ??= await readFile(await trained({ prep, ignore: ['noise', 'job', 'term', 'band', 'loss'] }));
    const model = await loadModel(bytes);
    onTestFinished(() => releaseModel(model));
    const expected = await model.predict([fields]);
    await model.predict([fields]);
    return { model, expected };
  }

  it('gives the same score when it keeps a column that only prep reads', async () => {
    const { model, expected } = await warm();
    expect(await model.predict([fields], { keep: ['noise'] })).toEqual([{ ...expected[0], noise: fields.noise }]);
  });

  it('explains a bad value, and a column that is absent', async () => {
    const { model } = await warm();
    await expect(model.predict([{ ...fields, noise: 1e30 }])).rejects.toMatchObject({ code: 'INVALID_DATA' });
    const { noise, ...others } = fields;
    await expect(model.predict([others])).rejects.toMatchObject({ code: 'MISSING_COLUMN' });
  });

  it('hides no fault of its own, and answers the next request', async () => {
    const { model, expected } = await warm();
    const { fetch } = PreparedPrep.prototype;
    vi.spyOn(PreparedPrep.prototype, 'fetch').mockImplementationOnce(function (sql, parameters) {
      return fetch.call(this, `${sql} broken here`, parameters);
    });
    await expect(model.predict([fields])).rejects.toThrow(/prepared statement.*Parser Error/);
    expect(await model.predict([fields])).toEqual(expected);
  });
});

it('prepares a plug-in that declares itself row-wise, whatever alias its SQL gives the input', async () => {
  const halve = definePrep({
    type: 'halve',
    summary: 'Halves the debt.',
    options: z.strictObject({}),
    effects: () => ({ reads: ['debt'], writes: ['half'], others: 'passed', rowWise: true }),
    compile: (_, { input }) => ({ sql: `SELECT *, own.debt / 2 AS half FROM ${input.name} own` }),
  });
  const plugins = [halve];
  const { runs } = await runExperiment(lateness(training, { prep: [{ type: 'halve' }] }), {
    dir: scratch(),
    threads: 1,
    plugins,
  });
  const model = await loadModel(runs[0].model, { plugins });
  onTestFinished(() => releaseModel(model));
  const rows = training.slice(0, 3).map(({ late, loss, ...fields }) => fields);
  const expected = await model.predict(rows);
  const fetch = vi.spyOn(PreparedPrep.prototype, 'fetch');
  onTestFinished(() => fetch.mockRestore());
  expect(await model.predict(rows)).toEqual(expected);
  await expect(fetch.mock.results[0].value).resolves.toMatchObject({ table: { rowCount: 3 } });
});
