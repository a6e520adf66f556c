import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { evaluateModel, fit, loadModel, monitorModel, runExperiment } from '../../src/index.js';
import { createRandom } from '../../src/numeric/random.js';
import { codesOf, findingsWith } from '../support/findings.js';
import { assay, scratch } from '../support/index.js';
import { fromCsv, toCsv } from '../support/rows.js';
import { post, serving } from '../support/serving.js';

const DAY = 86_400_000;

/** Generated loans, one a day. `youngFrom` is the first that has had no time to go bad. */
function loans(count, seed = 1, youngFrom = count) {
  const random = createRandom(seed, 'loans');
  return Array.from({ length: count }, (_, id) => {
    const [income, age] = [Math.round(Math.exp(10 + 0.4 * random.normal())), 20 + random.below(50)];
    const risk = (id < youngFrom ? 1 : 0.08) / (1 + Math.exp((age - 35) / 15));
    const day = new Date(Date.UTC(2022, 0, 1) + id * DAY).toISOString().slice(0, 10);
    return { id, day, income, age, bad: Number(random.next() < risk) };
  });
}

/** Generated spending, which is 0 for most customers with few visits. */
function spenders(count, seed = 1) {
  const random = createRandom(seed, 'spenders');
  return Array.from({ length: count }, (_, id) => {
    const [visits, age] = [random.normal(), random.normal()];
    return { id, visits, age, spend: Math.max(0, Math.round(40 * visits + 20 * age - 20 + 15 * random.normal())) };
  });
}

const RISK = { task: 'classification', label: 'bad', id: 'id', ignore: ['day'], model: 'logistic-regression' };
const SPEND = { task: 'regression', label: 'spend', id: 'id' };
const GBT = { type: 'gbt', maxIter: 40, maxDepth: 2, stepSize: 0.5 };

async function predicted(model, rows, options = {}) {
  const [findings, messages] = [[], []];
  const predictions = await model.predict(rows, {
    ...options,
    onFinding: (one) => findings.push(one),
    onWarning: (one) => messages.push(one),
  });
  return { predictions, findings, messages };
}

const run = async (rows, experiment, dir = scratch()) =>
  (await runExperiment({ name: 'one', data: { t: { rows } }, ...experiment }, { dir })).runs[0];

describe('values far outside the training range', () => {
  it('are found in one row, by the library, the command and the server alike', async () => {
    const rows = loans(400);
    const odd = { id: 1, income: 30_000, age: 1985 };
    const dir = scratch({ 'new.csv': toCsv([odd]) });
    const { model } = await run(rows, RISK, dir);
    const expected = {
      code: 'range.far-outside',
      severity: 'warning',
      columns: ['age'],
      message: expect.stringContaining('"age" is 1985, far outside the 20 to 69 of the training rows.'),
    };
    expect((await predicted(await loadModel(model), [odd])).findings).toMatchObject([expected]);
    expect((await post((await serving(model)).url, { rows: [odd] })).findings).toMatchObject([expected]);
    const command = assay(['predict', model, 'new.csv', '-o', 'p.csv', '--json', '--fail-on', 'range'], { cwd: dir });
    expect(command.status).toBe(3);
    expect(JSON.parse(command.stdout).findings).toMatchObject([expected]);
  });

  it('are counted over all batches, and new rows of the same kind draw nothing', async () => {
    const model = await fit(loans(400), RISK);
    const fresh = loans(3000, 2);
    expect((await predicted(model, fresh)).findings).toEqual([]);
    const inCents = fresh.map((row, at) => (at >= 1500 && at % 100 === 0 ? { ...row, income: 100 * row.income } : row));
    const [{ message }] = (await predicted(model, inCents)).findings;
    expect(message).toContain('in 15 of 3,000 rows, first in row 1,501');
  });

  it('are serious where most rows have them, and can be accepted', async () => {
    const inThousands = loans(20, 2).map((row) => ({ ...row, income: row.income / 1000 }));
    const findingsOf = async (more) =>
      (await predicted(await fit(loans(400), { ...RISK, ...more }), inThousands)).findings;
    expect(await findingsOf({})).toMatchObject([{ code: 'range.far-outside', severity: 'serious' }]);
    expect(await findingsOf({ accept: [{ code: 'range.far-outside', columns: ['income'] }] })).toMatchObject([
      { severity: 'info' },
    ]);
  });

  it('are found after prep, in a clustering, and in a date', async () => {
    const rows = loans(400);
    const columnsOf = async (experiment, change) =>
      findingsWith(
        await predicted(await fit(rows, experiment), [{ ...rows[0], ...change }]),
        'range.far-outside',
      ).flatMap(({ columns }) => columns);
    const prep = [{ type: 'derive', columns: { monthly: 'income / 12' } }];
    expect(await columnsOf({ ...RISK, prep, ignore: ['day', 'income'] }, { income: 5e6 })).toEqual(['monthly']);
    const clustering = { task: 'clustering', id: 'id', ignore: ['day', 'bad'], model: { type: 'kmeans', k: 2 } };
    expect(await columnsOf(clustering, { age: 999 })).toEqual(['age']);
    const dated = { ...RISK, ignore: [], types: { day: 'date' }, features: ['date-parts'] };
    expect(await columnsOf(dated, { day: '2031-05-01' })).toEqual([]);
    expect(await columnsOf(dated, { day: '2203-05-01' })).toEqual(['day']);
  });

  it('include any change in a column that never varied', async () => {
    const model = await fit(
      loans(200).map((row) => ({ ...row, promo: 0 })),
      RISK,
    );
    const [row] = loans(1);
    expect(codesOf(await predicted(model, [{ ...row, promo: 0 }]))).toEqual([]);
    expect(codesOf(await predicted(model, [{ ...row, promo: 1 }]))).toEqual(['range.never-varied']);
  });

  it('do not include the next few years', async () => {
    const rows = loans(400).map((row) => ({ ...row, year: Number(row.day.slice(0, 4)) }));
    const model = await fit(rows, RISK);
    expect(codesOf(await predicted(model, [{ ...rows[0], year: 2028 }]))).toEqual([]);
    expect(codesOf(await predicted(model, [{ ...rows[0], year: 28 }]))).toEqual(['range.far-outside']);
  });

  it('would be hidden by a wrong training value, so the run names that value', async () => {
    const rows = loans(400).map((row) => (row.id === 7 ? { ...row, income: 999_999_999 } : row));
    const [found] = findingsWith(await run(rows, RISK), 'data.extreme-feature');
    expect(found).toMatchObject({ severity: 'warning', columns: ['income'] });
    expect(found.message).toContain('is 999,999,999');
    const mended = await run(rows, { ...RISK, data: { t: { rows, blanks: ['999999999'] } } });
    expect(codesOf(mended)).not.toContain('data.extreme-feature');
    const inCents = [{ ...rows[0], income: 3_000_000 }];
    expect(codesOf(await predicted(await loadModel(mended.model), inCents))).toContain('range.far-outside');
  });

  it('are found by evaluate and monitor', async () => {
    const later = loans(100, 2).map((row) => ({ ...row, id: row.id + 1000, age: row.id === 5 ? 1985 : row.age }));
    const dir = scratch({ 'later.csv': toCsv(later) });
    await run(loans(400), RISK, dir);
    const path = join(dir, 'later.csv');
    expect(codesOf((await evaluateModel('one', path, { dir })).runs[0])).toContain('range.far-outside');
    expect(codesOf(await monitorModel('one', path, { dir, time: 'day' }))).toContain('range.far-outside');
  });
});

describe('a label that is never negative', () => {
  const [rows, fresh] = [spenders(500), spenders(200, 2)];
  const below = ({ predictions }) => predictions.filter(({ prediction }) => prediction < 0).length;

  it('stops boosting at 0, with a count of the predictions that were raised', async () => {
    const free = await predicted(await fit(rows, { ...SPEND, model: GBT, limits: 'none' }), fresh);
    const stopped = await predicted(await fit(rows, { ...SPEND, model: GBT }), fresh);
    expect(below(free)).toBeGreaterThan(10);
    expect(stopped.predictions).toEqual(
      free.predictions.map((row) => ({ ...row, prediction: Math.max(0, row.prediction) })),
    );
    expect(stopped.messages).toEqual([`limits: ${below(free)} predictions raised to 0`]);
    expect([...free.findings, ...stopped.findings]).toEqual([]);
  });

  it('leaves a linear model as it is, with a warning whose advice works', async () => {
    const linear = { ...SPEND, model: 'linear-regression' };
    const free = await predicted(await fit(rows, linear), fresh);
    expect(free.findings).toMatchObject([{ code: 'range.impossible-prediction', severity: 'warning' }]);
    expect(free.findings[0].message).toContain(`below 0 in ${below(free)} of 200 rows`);
    expect(free.findings[0].message).toContain('`limits: { min: 0 }`');
    expect(codesOf(await run(rows, linear))).toContain('range.impossible-prediction');

    const limited = await run(rows, { ...linear, limits: { min: 0 } });
    const heldOut = await limited.table('predictions');
    const squares = heldOut.map(({ spend, prediction }) => (spend - prediction) ** 2);
    expect(limited.warnings).toEqual([]);
    expect(below({ predictions: heldOut })).toBe(0);
    expect(limited.metrics.rmse).toBeCloseTo(Math.sqrt(squares.reduce((a, b) => a + b) / squares.length), 9);
  });

  it('draws the warning in spite of a refund, but not where rare losses are large', async () => {
    const linear = { ...SPEND, model: 'linear-regression' };
    const refunded = rows.with(3, { ...rows[3], spend: -20 });
    const [{ message }] = findingsWith(await run(refunded, linear), 'range.impossible-prediction');
    expect(message).toContain('`limits: { min: 0 }`');
    for (const limits of [{ min: 0 }, 'none'])
      expect(codesOf(await run(refunded, { ...linear, limits }))).not.toContain('range.impossible-prediction');
    const profits = rows.map((row) => ({ ...row, spend: row.visits < -2.2 ? -1000 : 30 + row.age }));
    expect(codesOf(await run(profits, { ...linear, split: 'kfold' }))).not.toContain('range.impossible-prediction');
  });

  it('draws the warning above an end at which it piles up, and names limits in the wrong unit', async () => {
    const percents = rows.map((row) => ({ ...row, spend: Math.min(100, 90 + 15 * row.visits) }));
    const linear = { ...SPEND, model: 'linear-regression' };
    const [{ message }] = findingsWith(await run(percents, linear), 'range.impossible-prediction');
    expect(message).toMatch(/above 100 .* `limits: { min: 0, max: 100 }`/);
    const limited = await run(percents, { ...linear, limits: { min: 0, max: 100 } });
    expect(codesOf(limited)).not.toContain('range.impossible-prediction');
    const asShare = await run(rows, { ...linear, limits: { min: 0, max: 1 } });
    expect(findingsWith(asShare, 'calibration.mean-off')[0].message).toContain('outside `limits`');
  });

  it('has intervals that start at 0 and hold their prediction', async () => {
    const random = createRandom(3, 'rare');
    const rare = rows.map((row) => ({ ...row, spend: random.next() < 0.05 ? 200 + random.below(100) : 0 }));
    const model = await fit(rare, { ...SPEND, ignore: ['age'], model: 'linear-regression', level: 0.8 });
    const { predictions } = await predicted(model, fresh, { intervals: true });
    expect(
      predictions.filter(({ lower, prediction, upper }) => !(lower >= 0 && lower <= prediction && prediction <= upper)),
    ).toEqual([]);
  });

  it('draws a finding for a prediction far above every label', async () => {
    const model = await fit(rows, { ...SPEND, model: { type: 'glm', family: 'poisson' } });
    expect(codesOf(await predicted(model, [{ id: 1, visits: 5, age: 5 }]))).toEqual(['range.extreme-prediction']);
  });

  it('refuses limits that are empty, crossed or beyond every label', async () => {
    await expect(fit(rows, { ...SPEND, limits: {} })).rejects.toThrow('Give `min`, `max` or both');
    await expect(fit(rows, { ...SPEND, limits: { min: 2, max: 1 } })).rejects.toThrow('`min` must be below `max`');
    await expect(fit(rows, { ...SPEND, limits: { max: -1 } })).rejects.toThrow('leave out every training label');
  });

  it('is kept within the limits by an export too', async () => {
    const dir = scratch({ 'new.csv': toCsv(fresh) });
    const { model } = await run(rows, { ...SPEND, model: 'linear-regression', limits: { min: 0, max: 30 } }, dir);
    expect(assay(['export', model, '--format', 'js', '-o', 'model.mjs'], { cwd: dir }).status).toBe(0);
    assay(['predict', model, 'new.csv', '-o', 'p.csv'], { cwd: dir });
    const expected = fromCsv(readFileSync(join(dir, 'p.csv'), 'utf8')).map(({ prediction }) => prediction);
    expect([Math.min(...expected), Math.max(...expected)]).toEqual([0, 30]);
    const { predict } = await import(join(dir, 'model.mjs'));
    for (const [at, row] of fresh.entries()) expect(predict(row).prediction).toBeCloseTo(expected[at], 8);
  });

  it('makes an undefined MAPE a warning only where MAPE ranks the runs', async () => {
    const severityUnder = async (metric) =>
      findingsWith(await run(rows, { ...SPEND, model: GBT, metric }), 'metric.undefined')[0].severity;
    expect([await severityUnder('rmse'), await severityUnder('mape')]).toEqual(['info', 'warning']);
  });
});

it('notes a serial number that the model uses, and warns if it is named like an id', async () => {
  const rows = loans(200).map((row) => ({ ...row, beleg: 5001 + row.id, loan_no: 37 * row.id }));
  const data = { t: { rows, types: { loan_no: 'number' } } };
  const found = findingsWith(
    await run(rows, { ...RISK, data, model: { type: 'logistic-regression', regParam: 0.1 } }),
    'data.id-like-number',
  );
  expect(Object.fromEntries(found.map(({ columns, severity }) => [columns, severity]))).toEqual({
    beleg: 'info',
    loan_no: 'warning',
  });
});

describe('the mean prediction', () => {
  const byTime = { ...RISK, ignore: [], split: { type: 'time', column: 'day', test: 0.33 } };

  it('is compared with the held-out rate, and by period in monitor', async () => {
    const rows = loans(900, 1, 603);
    const dir = scratch({ 'loans.csv': toCsv(rows) });
    const result = await run('loans.csv', { ...byTime, data: { t: join(dir, 'loans.csv') } }, dir);
    const heldOut = await result.table('predictions');
    const rate = (100 * heldOut.filter(({ bad }) => bad).length) / heldOut.length;
    const [{ severity, message }] = findingsWith(result, 'calibration.mean-off');
    expect(severity).toBe('serious');
    expect(message).toContain(`the real rate is ${Number(rate.toPrecision(2))}%. Are the latest rows too young`);
    const monitored = await monitorModel('one', join(dir, 'loans.csv'), { dir, time: 'day', by: 'year' });
    expect(findingsWith(monitored, 'calibration.mean-off')[0].message).toMatch(/^On the rows of 2024,/);
  });

  it('draws nothing where the labels have settled', async () => {
    const dir = scratch({ 'loans.csv': toCsv(loans(900)) });
    expect((await run([], { ...byTime, data: { t: join(dir, 'loans.csv') } }, dir)).warnings).toEqual([]);
  });

  it('is only noted for a median, and the report gives both totals', async () => {
    const random = createRandom(1, 'skewed');
    const rows = spenders(2000).map((row) => ({ ...row, spend: Math.round(20 * Math.exp(1.2 * random.normal())) }));
    const result = await run(rows, { ...SPEND, model: { ...GBT, maxIter: 5, lossType: 'absolute' } });
    expect(findingsWith(result, 'calibration.mean-off')).toMatchObject([{ severity: 'info' }]);
    const total = (await result.table('predictions')).reduce((sum, { spend }) => sum + spend, 0);
    expect(readFileSync(result.report, 'utf8')).toContain(`The real total is ${total.toLocaleString('en-US')}.`);
  });
});
