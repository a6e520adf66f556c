import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { runExperiment } from '../../../src/index.js';
import { predictFile } from '../../../src/library/predict-file.js';
import { classesOf } from '../../../src/tasks/supervised/classes.js';
import { codesOf, findingsWith } from '../../support/findings.js';
import { scratch } from '../../support/index.js';
import { applicants, lateness, toCsv } from '../../support/rows.js';

/** Each value is commoner than the next. */
function read(values, settings = {}) {
  const journal = new Journal();
  const found = values.map((value, at) => ({ value, count: 100 - at }));
  const { classes, positions } = classesOf(found, { name: 'y', type: 'text' }, settings, journal);
  return { classes, read: values.map((value) => classes[positions.get(value)] ?? null), codes: codesOf(journal) };
}

describe('the spellings of a label', () => {
  it.each([
    [
      ['1.0', 'FALSE', '0', 'True', '1'],
      ['1', '0', '0', '1', '1'],
    ],
    [
      ['Yes', 'N', 'No', 'y', ' YES'],
      ['Yes', 'No', 'No', 'Yes', 'Yes'],
    ],
    [
      ['Fully Paid', 'fully  paid ', 'Default', 'ＤＥＦＡＵＬＴ'],
      ['Fully Paid', 'Fully Paid', 'Default', 'Default'],
    ],
    [
      ['<=50K', '>50K', '<=50K.', '>50K.'],
      ['<=50K', '>50K', '<=50K', '>50K'],
    ],
    [
      ['Charged-Off', 'Paid', 'charged_off', 'Charged Off', "'Paid'", 'Paid\u200b'],
      ['Charged-Off', 'Paid', 'Charged-Off', 'Charged-Off', 'Paid', 'Paid'],
    ],
    [
      ['2', '2.00', '3', 'other'],
      ['2', '2', '3', 'other'],
    ],
    [
      ['GOOD', 'BAD', 'NA', 'n/a', 'NULL', '?', 'nan', ' '],
      ['GOOD', 'BAD', null, null, null, null, null, null],
    ],
    [
      ['yes', 'no', 'None', '-'],
      ['yes', 'no', null, null],
    ],
  ])('%j are read as %j, with a warning', (values, expected) => {
    expect(read(values)).toMatchObject({
      read: expected,
      codes: expect.arrayContaining([expect.stringMatching(/^data\.(merged-classes|missing-label)$/)]),
    });
  });

  it.each([
    [['-1', '0', '1']],
    [['T', 'F', 'N']],
    [['EU', 'NA', 'APAC']],
    [['None', 'Insomnia', 'Apnea']],
    [['007', '7', '1.1', '1.10']],
    [['+', '-', '0']],
    [['AAA+', 'AAA', 'AAA-', '1-2', '1_2', '12']],
    [['fraud', 'null']],
    [['yes', 'no', 'maybe']],
  ])('%j stay as they are, with no warning', (values) => {
    expect(read(values)).toMatchObject({ read: values, codes: [] });
  });

  it.each([[['AA', 'Aa', 'aa']], [['good', 'bad', 'unknown']]])('%j stay, with a warning', (values) => {
    expect(read(values)).toMatchObject({ read: values, codes: ['data.doubtful-class'] });
  });

  it('let any of them name the positive class', () => {
    expect(read(['1', '0', 'TRUE', 'FALSE'], { positive: false }).classes).toEqual(['1', '0']);
  });

  it('change no metric, in training or in predict', async () => {
    const clean = applicants(200);
    const spellings = { yes: ['yes', 'TRUE', '1.0', 'Yes '], no: ['no', 'false', '0', 'NO'] };
    const messy = [
      ...clean.map((row) => ({ ...row, late: spellings[row.late][row.id % 4] })),
      ...clean.slice(0, 7).map((row) => ({ ...row, id: row.id + 1000, late: 'N/A' })),
    ];
    const dir = scratch({ 'clean.csv': toCsv(clean), 'messy.csv': toCsv(messy) });
    const [expected, found] = [
      (await runExperiment(lateness(clean), { dir, threads: 1 })).runs[0],
      (await runExperiment(lateness(messy), { dir, threads: 1 })).runs[0],
    ];
    expect(found.metrics).toEqual(expected.metrics);
    expect(found.counts).toContainEqual(expect.objectContaining({ what: 'rows with no label left out', count: 7 }));
    const predict = (file) => predictFile(expected.model, { path: join(dir, file) }, () => {}, { threads: 1 });
    expect((await predict('messy.csv')).metrics).toEqual((await predict('clean.csv')).metrics);
  });
});

it('names the positive class, and warns every run of a grid when new data has changed it', async () => {
  const dir = scratch();
  const month = (bad) => applicants(60).map((row) => ({ ...row, late: row.id <= bad ? 'bad' : 'good' }));
  const run = async (bad, changes) =>
    (await runExperiment(lateness(month(bad), changes), { dir, threads: 1 })).runs.map((one) => ({
      model: one.model,
      changed: findingsWith(one, 'data.positive-changed').map(({ message }) => message),
    }));
  const [first] = await run(28);
  expect(first.changed).toEqual([]);
  const warned = { changed: [expect.stringMatching(/from "bad".*to "good".*positive: bad/)] };
  expect(await run(32, { grid: { 'model.regParam': [0.1, 0.2, 0.3] } })).toMatchObject([warned, warned, warned]);
  expect((await run(32, { positive: 'bad' }))[0].changed).toEqual([]);
  const path = join(dir, 'new.csv');
  writeFileSync(path, toCsv(month(3)));
  expect((await predictFile(first.model, { path }, () => {}, { threads: 1 })).positive).toBe('bad');
});

it('warns of an id that repeats though it is ignored, unless the split is by group', async () => {
  const rows = applicants(120).map((row) => ({ ...row, patient_id: `P${row.id % 30}`, region_id: row.id % 25 }));
  const findings = async (changes) => {
    const experiment = lateness(rows, { ignore: ['loss', 'patient_id', 'region_id'], ...changes });
    return (await runExperiment(experiment, { dir: scratch(), threads: 1 })).runs[0].findings;
  };
  expect(await findings()).toMatchObject([
    { code: 'split.repeated-ids', columns: ['patient_id'], message: expect.stringMatching(/^90 rows/) },
  ]);
  expect(await findings({ split: { type: 'group', column: 'patient_id' } })).toEqual([]);
});
