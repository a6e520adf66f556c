// A program's values keep their types from training to every kind of prediction. All rows here are generated.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  crossValidate,
  exportModel,
  fit,
  loadModel,
  predictFile,
  runExperiment,
  serveModel,
} from '../../../src/index.js';
import { scratch } from '../../support/index.js';

const isLate = (at) => (at % 20) + (at % 3) > 10;
const rowsWith = (each, length = 60) =>
  Array.from({ length }, (_, at) => ({ id: at, debt: at % 20, late: isLate(at), ...each(at) }));
const LATE = { task: 'classification', label: 'late', id: 'id', model: 'logistic-regression' };
const PREP = [{ type: 'derive', columns: { twice: 'debt * 2' } }];

const jsonLines = (path) =>
  readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

async function moduleOf(model) {
  const { code, types } = await exportModel(model.toBytes(), { format: 'js' });
  return { types, predict: new Function(code.replace('\nexport function', '\nreturn function'))() };
}

async function run(rows, keys = {}, source = {}) {
  const config = { ...LATE, data: { c: { rows, ...source } }, ...keys };
  const [result] = (await runExperiment(config, { dir: scratch() })).runs;
  const model = await loadModel(result.model);
  return { ...result, model, types: Object.fromEntries(model.info.columns.map(({ name, type }) => [name, type])) };
}

describe("a prediction has the label's type", () => {
  it.each([
    [false, true, 'false | true'],
    ['0', '1', '"0" | "1"'],
    ['false', 'true', '"false" | "true"'],
    [0, 1, '0 | 1'],
    [0n, 1n, '0n | 1n'],
    [0n, 2n ** 60n + 1n, '0n | 1152921504606846977n'],
  ])('for %o and %o, and an id comes back as it was given', async (no, yes, declared) => {
    const rows = rowsWith((at) => ({ id: BigInt(at) * 2n ** 52n, late: isLate(at) ? yes : no }));
    const { model, predictions } = await crossValidate(rows, {
      ...LATE,
      positive: String(yes),
      split: { type: 'kfold', folds: 2 },
    });
    const expected = [
      { id: 0n, prediction: no },
      { id: 19n * 2n ** 52n, prediction: yes },
    ];
    const asked = [rows[0], rows[19]];
    expect([predictions[0], predictions[19]]).toMatchObject(expected);
    expect(predictions.map(({ late }) => late)).toEqual(rows.map(({ late }) => late));
    expect(await (await loadModel(model.toBytes())).predict(asked)).toMatchObject(expected);
    const { predict, types } = await moduleOf(model);
    expect(asked.map(predict)).toMatchObject(expected);
    expect(types).toContain(`prediction: ${declared};`);
  });

  it.each([
    [false, true],
    [0n, 1n],
  ])('through prep, for %o and %o', async (no, yes) => {
    const rows = rowsWith((at) => ({
      id: BigInt(at),
      late: isLate(at) ? yes : no,
      day: new Date(at * 1e9),
      vip: at > 9,
    }));
    const model = await fit(rows, { ...LATE, ignore: 'day', prep: [...PREP, { type: 'filter', where: 'debt > 0' }] });
    // The second call is answered by the database that the model keeps open.
    for (const _ of [1, 2]) {
      expect(await model.predict([rows[0], rows[1], rows[19]], { keep: ['day', 'vip'] })).toMatchObject([
        { id: 1n, day: new Date(1e9), vip: false, prediction: no },
        { id: 19n, day: new Date(19e9), vip: true, prediction: yes },
      ]);
    }
  });

  it.each([
    [false, true, true, 'boolean'],
    [0n, 1n, 1, 'number'],
  ])('in `serve`, for %o and %o', async (no, yes, answer, type) => {
    const path = join(scratch(), 'late.assay');
    await (
      await fit(
        rowsWith((at) => ({ late: isLate(at) ? yes : no })),
        LATE,
      )
    ).save(path);
    const server = await serveModel(path, { port: 0 });
    try {
      const request = { method: 'POST', headers: { 'content-type': 'application/json' } };
      const response = await fetch(`${server.url}/predict`, { ...request, body: '{"rows":[{"id":"007","debt":19}]}' });
      expect((await response.json()).predictions).toMatchObject([{ id: '007', prediction: answer }]);
      expect(await (await fetch(`${server.url}/openapi.json`)).text()).toContain(`"prediction":{"type":"${type}"`);
    } finally {
      await server.close();
    }
  });

  it.each([
    ['TRUE', 'FALSE', true],
    ['yes', 'no', 'yes'],
  ])('for a CSV file with %s and %s, in JSON and Parquet too', async (yes, no, prediction) => {
    const lines = rowsWith(() => ({})).map(({ id, debt, late }) => `${id},${debt},${late ? yes : no}\n`);
    const dir = scratch({ 'late.csv': `id,debt,late\n${lines.join('')}` });
    const [csv, json, parquet] = ['late.csv', 'out.json', 'out.parquet'].map((name) => join(dir, name));
    const [{ model }] = (await runExperiment({ ...LATE, data: { c: csv } }, { dir })).runs;
    expect(await (await loadModel(model)).predict([{ debt: 19 }])).toMatchObject([{ prediction }]);
    await predictFile(model, csv, parquet);
    await runExperiment({ task: 'query', data: { c: parquet }, outputs: [{ table: 'result', path: json }] }, { dir });
    expect(jsonLines(json)[19].prediction).toBe(prediction);
    await predictFile(model, csv, join(dir, 'direct.json'));
    expect(jsonLines(join(dir, 'direct.json'))[19].prediction).toBe(prediction);
  });
});

it('a clustering and a forecast give bigint ids back as bigints', async () => {
  const rows = rowsWith((at) => ({ id: BigInt(at % 2), day: new Date(Date.UTC(2025, 0, 1 + (at >> 1))) }));
  const forecast = { task: 'forecast', time: 'day', label: 'debt', horizon: 1, model: 'seasonal-naive' };
  const { model, predictions } = await crossValidate(rows, { ...forecast, id: 'id' });
  expect(new Set(predictions.map(({ id }) => id))).toEqual(new Set([0n, 1n]));
  expect(await model.predict()).toMatchObject([{ id: 0n }, { id: 1n }]);
  const clusters = await fit(rows, {
    task: 'clustering',
    id: 'id',
    ignore: ['day', 'late'],
    model: { type: 'kmeans', k: 2 },
  });
  expect(await clusters.predict([rows[1]])).toMatchObject([{ id: 1n }]);
});

describe('`predict` takes what `fit` takes', () => {
  afterEach(() => vi.unstubAllEnvs());

  class Account {
    readonly #fields;
    owner = { name: 'a' };
    constructor(fields) {
      this.#fields = fields;
      for (const name of Object.keys(fields))
        Object.defineProperty(Account.prototype, name, {
          configurable: true,
          get() {
            return this.#fields[name];
          },
        });
    }
  }
  const odd = (at) => ({
    country: ['NA', 'DE', '', ' x ', 'x', '007'][at % 6],
    paid: { toNumber: () => at / 4, toString: () => String(at / 4) },
    seen: new Date(Date.UTC(2024, 0, at, at)),
    visits: BigInt(at % 7),
    vip: at % 5 ? at % 2 === 0 : undefined,
  });

  it('and reads it alike with prep, without it and in an export', async () => {
    const rows = rowsWith(odd).map((row) => new Account(row));
    const keys = { ...LATE, features: ['date-parts'], types: { seen: 'date' } };
    const model = await fit(rows, keys);
    const withPrep = await fit(rows, { ...keys, ignore: 'owner', prep: [{ type: 'filter', where: 'debt >= 0' }] });
    const onWarning = (message) => expect(message).not.toMatch(/unseen|not seen|had none/);
    const expected = await model.predict(rows, { onWarning });
    const close = expected.map((row) => ({ ...row, probability: expect.closeTo(row.probability, 9) }));
    expect(await withPrep.predict(rows)).toEqual(close);
    expect(rows.map((await moduleOf(model)).predict)).toEqual(close);
    const names = ['id', 'debt', ...Object.keys(odd(0))];
    const columns = Object.fromEntries(names.map((name) => [name, rows.map((row) => row[name])]));
    expect(await model.predict(columns)).toEqual(expected);
    expect(await withPrep.predict(columns)).toEqual(close);
    await expect(model.predict({ ...columns, debt: undefined })).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
    await expect(model.predict({ id: [1] })).rejects.toMatchObject({ code: 'MISSING_COLUMN' });
  });

  it('and scores many rows in batches, as it scores them alone', async () => {
    const rows = rowsWith((at) => ({ city: `c${at % 1500}` }), 2100);
    const model = await fit(rows.slice(0, 60), { ...LATE, model: { type: 'gbt', maxIter: 3 } });
    const counts = [];
    const all = await model.predict(rows, { onWarning: (message) => counts.push(message) });
    for (const at of [0, 1023, 1024, 1530, 2099]) expect(all[at]).toEqual((await model.predict([rows[at]]))[0]);
    expect(counts.join()).toContain('1,980');
    await expect(model.predict(rows, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'ABORTED' });
  });

  it('and warns of a Date at local midnight', async () => {
    const model = await fit(
      rowsWith((at) => ({ day: new Date(Date.UTC(2025, 0, at)) })),
      { ...LATE, features: ['date-parts'] },
    );
    vi.stubEnv('TZ', 'Europe/Berlin');
    const found = [];
    await model.predict([{ debt: 1, day: new Date(2025, 2, 1) }], { onFinding: (finding) => found.push(finding) });
    expect(found).toMatchObject([
      { code: 'time.local-midnight', message: expect.stringContaining('2025-02-28 23:00') },
    ]);
  });
});

describe('a `{ rows }` source', () => {
  it('keeps codes as text, and gives the numbers that `fit` gives', async () => {
    const rows = rowsWith((at) => ({ id: BigInt(at), zip: ['10115', '50667', '80331'][at % 3], vip: at % 4 === 0 }));
    const { types, metrics, model, findings } = await run(rows);
    expect(types).toEqual({ id: 'integer', debt: 'integer', zip: 'text', vip: 'boolean' });
    const fitted = await fit(rows, { ...LATE, split: 'holdout' });
    expect([metrics, findings]).toEqual([fitted.metrics, fitted.findings]);
    expect(await model.predict([{ debt: 19, zip: 'SW1A', vip: true }])).toMatchObject([{ prediction: true }]);
  });

  it('converts and counts the strings that cannot be codes, and follows `types`', async () => {
    const rows = rowsWith((at) => ({
      paid: `${at % 7}.50`,
      kids: `${at % 3}`,
      times: `${1 + (at % 2)}`,
      floor: at % 4,
    }));
    for (const row of rows) row.zip = `1011${row.id % 2}`;
    const prep = [
      { type: 'derive', columns: { more: 'kids + 1' } },
      { type: 'select', columns: [...Object.keys(rows[0]), 'more'] },
    ];
    const { types, counts } = await run(rows, { prep, weight: 'times' }, { types: { floor: 'text' } });
    expect(types).toMatchObject({ paid: 'number', kids: 'integer', times: 'integer', floor: 'text', zip: 'text' });
    const converted = counts.filter(({ what }) => what === 'strings read as numbers');
    expect(converted.map(({ column, count }) => `${column} ${count}`)).toEqual(['paid 60', 'kids 60', 'times 60']);
  });

  it('reads rows that hold only strings as their CSV file would be read', async () => {
    const rows = rowsWith((at) => ({
      id: `${at}`,
      debt: `${at % 9}`,
      late: `${+isLate(at)}`,
      vip: at % 2 ? 'TRUE' : 'false',
    }));
    const { types, model } = await run(rows);
    expect(types).toEqual({ id: 'text', debt: 'integer', vip: 'boolean' });
    expect((await model.predict([rows[1]]))[0].prediction).toBeTypeOf('number');
  });

  it('names a key that does not go with rows', async () => {
    await expect(run([], {}, { delimiter: ';' })).rejects.toThrow('"rows" does not go with delimiter.');
    await expect(run({ debt: [1] })).rejects.toThrow('Expected a list of rows.');
  });

  it('runs SQL that treats a boolean as text', async () => {
    const rows = [true, false, null].map((value) => ({ a: value, b: value, c: value }));
    const path = join(scratch(), 'out.json');
    const query = "SELECT a = 'true' AS a, NOT a AS other, upper(b) AS b, coalesce(c, 'unknown') AS c FROM t";
    const config = { task: 'query', data: { t: { rows } }, prep: [{ type: 'sql', query }] };
    await runExperiment({ ...config, outputs: [{ table: 'result', path }] }, { dir: scratch() });
    expect(jsonLines(path)).toEqual([
      { a: true, other: false, b: 'TRUE', c: 'true' },
      { a: false, other: true, b: 'FALSE', c: 'false' },
      { a: null, other: null, b: null, c: 'unknown' },
    ]);
  });
});

// A few rows have their numbers read by a shorter path than many rows, or than columns.
describe('a few rows', () => {
  const outcomeOf = (call) =>
    call.then(
      ([{ probability }]) => probability,
      ({ code }) => code,
    );
  const values = [3, 2.5, -0, 99, 2 ** 60, Number.NaN, null, undefined, Number.POSITIVE_INFINITY, 7n, '7', true, [1]];

  it.each([[[]], [['99']]])('give the answer or the error that many rows give, with the blanks %j', async (blanks) => {
    const { model } = await run(
      rowsWith((at) => ({ debt: at % 7 ? at % 20 : null })),
      {},
      { blanks },
    );
    const answers = new Map();
    for (const debt of values) {
      answers.set(debt, await outcomeOf(model.predict([{ debt }])));
      expect(answers.get(debt), String(debt)).toBe(await outcomeOf(model.predict(new Array(600).fill({ debt }))));
    }
    expect(answers.get(99) === answers.get(null)).toBe(blanks.length > 0);
    expect([undefined, Number.POSITIVE_INFINITY].map((debt) => answers.get(debt))).toEqual([
      'MISSING_COLUMN',
      'INVALID_DATA',
    ]);
  });

  it('name a getter that fails', async () => {
    const model = await fit(
      rowsWith(() => ({})),
      LATE,
    );
    const row = {
      get debt() {
        throw new Error('not loaded');
      },
    };
    await expect(model.predict([row])).rejects.toThrow('In row 1, the getter "debt" failed: not loaded');
  });
});
