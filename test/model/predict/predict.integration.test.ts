import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { loadModel, runExperiment } from '../../../src/index.js';
import { predictFile } from '../../../src/library/predict-file.js';
import { writeModel } from '../../../src/model/file/disk.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { assay, scratch } from '../../support/index.js';
import { applicants, fromCsv, lateness, toCsv, without } from '../../support/rows.js';

const fresh = applicants(50, 2);

async function trained(changes = {}, rows = applicants(600)) {
  const dir = scratch();
  const [run] = (await runExperiment(lateness(rows, changes), { dir, threads: 1 })).runs;
  const fromFile = async (text, options = {}) => {
    const [input, output] = [join(dir, 'new.csv'), join(dir, 'out.csv')];
    writeFileSync(input, text);
    const result = await predictFile(run.model, { path: input }, { path: output }, options);
    return { ...result, predictions: fromCsv(readFileSync(output, 'utf8')) };
  };
  return { dir, run, fromFile, model: await loadModel(run.model) };
}

async function warningsOf(model, rows) {
  const warnings = [];
  await model.predict(rows, { onWarning: (message) => warnings.push(message) });
  return warnings;
}

async function findingsOf(model, rows) {
  const findings = [];
  await model.predict(rows, { onFinding: (finding) => findings.push(finding) });
  return findings;
}

describe('predicting', () => {
  it('ignores the order of columns, an extra one and the lack of a label', async () => {
    const { model, fromFile } = await trained();
    const expected = await model.predict(fresh);
    const shuffled = fresh.map(({ id, debt, job, noise }) => ({ noise, extra: 'x', JOB: job, debt, id }));
    expect(await model.predict(shuffled)).toEqual(expected);
    expect(await fromFile(toCsv(shuffled))).toMatchObject({ predictions: expected, metrics: null, warnings: [] });
    expect(Object.keys(expected[0])).toEqual(['id', 'prediction', 'probability']);
  });

  it('names a missing feature, and writes nothing', async () => {
    const { model, fromFile, dir } = await trained();
    await expect(fromFile(toCsv(without(fresh, 'debt')))).rejects.toMatchObject({
      code: 'MISSING_COLUMN',
      message: expect.stringContaining('"debt"'),
    });
    expect(existsSync(join(dir, 'out.csv'))).toBe(false);
    await expect(model.predict([fresh[0], ...without(fresh, 'job')])).rejects.toMatchObject({
      path: ['rows', 1, 'job'],
    });
    await expect(model.predict([{ ...fresh[0], debt: 'much' }])).rejects.toMatchObject({
      code: 'INVALID_DATA',
      path: ['rows', 0, 'debt'],
    });
  });

  it.each(['logistic-regression', 'random-forest'])(
    '%s scores unseen categories and new blanks, and counts them',
    async (type) => {
      const { fromFile } = await trained({ model: { type } });
      const { predictions, counts } = await fromFile(
        toCsv([
          { ...fresh[0], job: 'pilot' },
          { ...fresh[1], debt: null },
          { ...fresh[2], job: 'cook' },
        ]),
      );
      expect(predictions.map(({ probability }) => probability >= 0)).toEqual([true, true, true]);
      expect(counts).toContainEqual(
        expect.objectContaining({ column: 'job', count: 2, what: 'values not seen in training' }),
      );
      expect(counts).toContainEqual(
        expect.objectContaining({ column: 'debt', count: 1, what: 'blanks where training had none' }),
      );
    },
  );

  it('gives the same bits in a new process', async () => {
    const { model, run, dir } = await trained({ model: { type: 'gbt' }, calibration: 'isotonic', threshold: 'f1' });
    writeFileSync(join(dir, 'new.csv'), toCsv(fresh));
    expect(fromCsv(assay(['predict', run.model, 'new.csv'], { cwd: dir }).stdout)).toEqual(await model.predict(fresh));
  });

  it('reads codes as the text that they were in training', async () => {
    const coded = applicants(600).map((row) => ({ ...row, job: { clerk: 'A1', driver: '007', 工人: '7' }[row.job] }));
    const { model, fromFile } = await trained({}, coded);
    const drivers = coded.filter(({ job }) => job === '007').slice(0, 5);
    expect((await fromFile(toCsv(drivers))).predictions).toEqual(await model.predict(drivers));
  });

  it('measures against a label, and says which labels it could not use', async () => {
    const { fromFile } = await trained();
    const rows = fresh.with(0, { ...fresh[0], late: 'maybe' }).with(1, { ...fresh[1], late: null });
    const { predictions, metrics, findings } = await fromFile(toCsv(rows));
    expect(metrics.accuracy).toBe(rows.filter(({ late }, row) => late === predictions[row].prediction).length / 48);
    expect(findings).toMatchObject([
      { code: 'metric.unknown-label', columns: ['late'], message: expect.stringContaining(' 1 row ') },
    ]);
  });

  it('gives a score where there is no probability', async () => {
    const { model } = await trained({ model: { type: 'linear-svm' } });
    for (const { prediction, score } of await model.predict(fresh)) expect(prediction).toBe(score > 0 ? 'yes' : 'no');
  });
});

describe('drift', () => {
  it('names the columns that moved, and only with rows enough to tell', async () => {
    const { model } = await trained();
    const moved = applicants(1000, 3).map((row) => ({ ...row, debt: 50 + row.debt / 2 }));
    const findings = await findingsOf(model, moved);
    expect(findings).toMatchObject([{ code: 'drift.columns', severity: 'warning', columns: ['debt'] }]);
    expect(await warningsOf(model, moved)).toEqual([findings[0].message]);
    expect(await warningsOf(model, moved.slice(0, 20))).toEqual([]);
    for (let seed = 3; seed < 23; seed++) expect(await warningsOf(model, applicants(200, seed))).toEqual([]);
  });

  it("is only noted where the model's experiment accepts it", async () => {
    const { model } = await trained({ accept: [{ code: 'drift.columns', reason: 'Debts have risen.' }] });
    const moved = applicants(300, 3).map((row) => ({ ...row, debt: 50 + row.debt / 2 }));
    expect(await findingsOf(model, moved)).toMatchObject([
      { severity: 'info', accepted: true, reason: 'Debts have risen.' },
    ]);
    expect(await warningsOf(model, moved)).toEqual([]);
  });
});

describe('replayed prep', () => {
  const derive = { type: 'sql', query: 'select * exclude (debt), debt / 100 as share from input' };
  const labelled = { type: 'sql', query: "select * from input where late <> ''" };

  it('runs on rows that lack the label, skipping trainOnly stages', async () => {
    const { model, fromFile, run } = await trained({ prep: [{ ...labelled, trainOnly: true }, derive] });
    const heldOut = fromCsv(readFileSync(run.outputs.predictions, 'utf8'));
    const rows = without(
      heldOut.map(({ id }) => applicants(600)[id - 1]),
      'late',
      'loss',
    );
    expect(await model.predict(rows)).toEqual(without(heldOut, 'late'));
    expect((await fromFile(toCsv(rows))).predictions).toEqual(without(heldOut, 'late'));
    await expect(model.predict(without(rows, 'debt'))).rejects.toThrow(/lacks "debt"/);
  });

  it('points to trainOnly when a stage reads the label', async () => {
    const { model } = await trained({ prep: [labelled] });
    await expect(model.predict(without(fresh, 'late'))).rejects.toMatchObject({
      hint: expect.stringContaining('trainOnly'),
    });
  });

  it('says so when a filter drops new rows', async () => {
    const { model } = await trained({ prep: [{ type: 'sql', query: 'select * from input where debt > 20' }] });
    const kept = fresh.filter(({ debt }) => debt > 20).length;
    expect(await findingsOf(model, fresh)).toMatchObject([
      { code: 'predict.row-count', message: expect.stringContaining(`50 rows into ${kept} rows`) },
    ]);
  });

  it('asks for a joined table, and keeps the order of rows', async () => {
    const jobs = [
      { job: 'clerk', pay: 3 },
      { job: 'driver', pay: 2 },
      { job: '工人', pay: 1 },
    ];
    const { model } = await trained({
      data: { applicants: { rows: applicants(600) }, jobs: { rows: jobs } },
      prep: [{ type: 'join', with: 'jobs', on: 'job' }],
    });
    await expect(model.predict(fresh)).rejects.toThrow(/also reads the table "jobs"/);
    const backwards = fresh.toReversed();
    expect((await model.predict(backwards, { data: { jobs } })).map(({ id }) => id)).toEqual(
      backwards.map(({ id }) => id),
    );
  });

  it('can read and write no file', async () => {
    const { run, dir } = await trained({ prep: [derive] });
    const [secret, made, forged] = ['secret.csv', 'made.csv', 'forged.assay'].map((name) => join(dir, name));
    writeFileSync(secret, 'share\n0.5\n');
    for (const query of [
      `select input.* exclude (debt), share from input, read_csv('${secret}')`,
      `select * exclude (debt), (select size from read_blob('${secret}')) as share from input`,
      `select * exclude (debt), (select count(*) from glob('${dir}/*')) as share from input`,
      `copy (select 1) to '${made}'`,
      `select 1; copy (select 1) to '${made}'`,
      `attach '${made}'`,
    ]) {
      await writeModel(forged, { ...(await readModel(run.model)), prep: [{ type: 'sql', query }] });
      await expect((await loadModel(forged)).predict(fresh), query).rejects.toMatchObject({ code: 'INVALID_SQL' });
    }
    expect(existsSync(made)).toBe(false);
  });
});

it.each([
  ['SELECT *, rank() OVER (PARTITION BY job ORDER BY debt) AS place FROM input', {}, ['predict.row-order']],
  ['SELECT *, rank() OVER (PARTITION BY job ORDER BY debt) AS place FROM input', { keep: ['id'] }, []],
  ['SELECT *, 2 * debt AS twice FROM input', {}, []],
])('says whether predictions with no id can be matched by position: %s, with %j', async (query, options, expected) => {
  const { model } = await trained({ id: undefined, ignore: ['id', 'loss'], prep: [{ type: 'sql', query }] });
  // From its second call on, a model may keep its database open.
  for (let call = 0; call < 2; call++) {
    const codes = [];
    await model.predict(fresh, { ...options, onFinding: ({ code }) => codes.push(code) });
    expect(codes.filter((code) => code.startsWith('predict.'))).toEqual(expected);
  }
});

it('keeps the order of the rows through a filter with a subquery', async () => {
  // The subquery is the larger side, so the engine would give the rows in its order.
  const where = 'EXISTS (SELECT 1 FROM range(5000) r(n) WHERE 4999 - n = t.id)';
  const rows = Array.from({ length: 60 }, (_, id) => ({ id, x: id % 7, y: id % 5 }));
  const keys = { task: 'regression', label: 'y', id: 'id', model: 'decision-tree', prep: [{ type: 'filter', where }] };
  const [run] = (await runExperiment({ ...keys, data: { t: { rows } } }, { dir: scratch() })).runs;
  const given = rows.map((_, at) => rows[(at * 7) % 60]);
  const predictions = await (await loadModel(run.model)).predict(given);
  expect(predictions.map(({ id }) => id)).toEqual(given.map(({ id }) => id));
});
