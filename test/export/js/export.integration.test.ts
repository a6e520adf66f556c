import { spawnSync } from 'node:child_process';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DATE_PARTS, PART_OF } from '../../../src/core/table/date-parts.js';
import { JsProgram } from '../../../src/export/js/program.js';
import { COUNT_BELOW } from '../../../src/export/js/scoring.js';
import { datePart } from '../../../src/export/program/date-parts.js';
import { exportModel, loadModel } from '../../../src/index.js';
import { assay, projectRoot, scratch } from '../../support/index.js';
import { decisionCase } from '../decisions.js';
import { CASES, expectWithin, newRows, plugins, predictions, STORED, storedModel, train } from '../program/cases.js';

async function exported(file) {
  const { code } = await exportModel(file, { format: 'js', plugins });
  expect(code).not.toMatch(/\b(import|require|eval)\b|<\/script/);
  return new Function(`'use strict'; ${code.replace('\nexport function', '\nreturn function')}`)();
}

describe("an exported module gives the library's predictions", () => {
  it.each(Object.entries(CASES))('for %s', async (_, config) => {
    const file = await train(config);
    const rows = newRows.filter(({ exposure }) => exposure !== null);
    const expected = await predictions(file, rows);
    expect(new Set(expected.map(({ prediction }) => prediction)).size).toBeGreaterThan(1);
    expectWithin(1e-12, rows.map(await exported(file)), expected);
  });

  it('for grades, costs by row and an expected loss, with their types', async () => {
    const { file, rows, expected, refused } = await decisionCase();
    const predict = await exported(file);
    expectWithin(1e-12, rows.map(predict), expected);
    for (const [row, message] of refused) expect(() => predict(row)).toThrow(message);
    const { balance, ...lacking } = rows[1];
    expectWithin(1e-12, [predict(lacking)], await predictions(file, [lacking]));
    const { types } = await exportModel(file, { format: 'js' });
    expect(types).toContain('  margin: number | null;\n  balance?: number | null;');
    expect(types).toMatch(
      /probability: number;\n {2}grade: "A .*" \| "B" \| "C & D";\n {2}expected_loss: number \| null;/,
    );
  });

  it.each(STORED)("for the first release's %s", async (_, file, rows, expected) => {
    expectWithin(1e-12, rows.map(await exported(file)), expected);
  });
});

it('finds the parts of any time as Date does', () => {
  const program = new JsProgram();
  const parts = DATE_PARTS.map((part) => datePart(part, 'time', program));
  const constants = [...program.constants].map(([source, name]) => `const ${name} = ${source};`);
  const partsOf = new Function(
    'time',
    [COUNT_BELOW, ...constants, ...program.statements, `return [${parts}];`].join('\n'),
  );
  const agrees = (time) => partsOf(time).join() === DATE_PARTS.map((part) => PART_OF[part](time)).join();
  const turns = Array.from({ length: 2500 }, (_, at) => [Date.UTC(1000 + at, 0), Date.UTC(1000 + at, 2)]).flat();
  expect([Number.NaN, ...turns, ...turns.map((time) => time - 1)].filter((time) => !agrees(time))).toEqual([]);
  fc.assert(fc.property(fc.integer({ min: -3e13, max: 2e14 }), agrees), { seed: 1, numRuns: 1000 });
});

describe('an exported module', () => {
  const rows = Array.from({ length: 60 }, (_, id) => ({
    id,
    plain: id * 1.5 + (id % 7),
    whole: id % 9,
    euros: `1.${100 + ((id * 37) % 90)},5`,
    rate: `${(id * 7) % 11}.5%`,
    ['__proto__']: ['a', ' b', '1', 'true', '2020-01-02'][id % 5],
    flag: id % 3 === 0,
    day: `${10 + (id % 17)}/0${1 + (id % 8)}/2020`,
    time: `2020-03-0${1 + (id % 6)} 1${id % 10}:30:00`,
    y: (id * 31) % 17,
  }));
  const config = {
    task: 'regression',
    label: 'y',
    model: { type: 'linear-regression', regParam: 0.1 },
    timezone: 'Asia/Kolkata',
    features: ['date-parts'],
  };
  const ANY = [null, undefined, Number.NaN, Number.POSITIVE_INFINITY, '', '  ', '\\N', 'NA', 'none', ' none ', [], {}];
  const NUMBERS = [
    2,
    -999,
    7n,
    true,
    '-999.0',
    ' 12 ',
    '1e3',
    '1,234',
    '1.234',
    '1,5',
    '1,234.5',
    '1.234,5',
    '(3)',
    '3-',
    '+4',
    '-(3)',
    '$5',
    '5%',
    '.5',
    '-',
    ' -  ',
    '$ -',
    '0x10',
    'abc',
    '007',
  ];
  const TIMES = [
    '2020-02-29',
    '2021-02-29',
    '2020/3/4',
    ' 2020-03-04 ',
    '2020-03-04 1:05 PM',
    '2020-03-04T23:59:59.9999',
    '2020-03-04T20:00:00Z',
    '2020-03-04T00:00:00-08:00',
    '2020-13-01',
    'soon',
    new Date(1e12),
    new Date(Number.NaN),
  ];
  const VALUES = {
    id: ['007', 1.5, 12n, 10n ** 18n],
    plain: NUMBERS,
    whole: [...NUMBERS, '12345678901234567890'],
    euros: NUMBERS,
    rate: NUMBERS,
    ['__proto__']: ['a', ' a\t', 'A', ' b', 'b', 1, true, 'constructor', new Date('2020-01-01T18:30Z')],
    flag: [true, false, 1, 0, 2, 'Yes', ' F ', 'maybe'],
    day: [...TIMES, '03/04/2020', '3/4/2020 10:00'],
    time: TIMES,
  };

  it('reads odd values as the library does, or refuses them with it', async () => {
    const file = await train(config, rows);
    const [model, predict] = await Promise.all([loadModel(file), exported(file)]);
    const { plain, ...lacking } = rows[1];
    const changed = Object.entries(VALUES).flatMap(([name, values]) =>
      [...ANY, ...values].map((value) => [`${name} = ${String(value)}`, { ...rows[1], [name]: value }]),
    );
    const shapes = [lacking, { ...lacking, ' PLAIN ': plain }, { ...lacking, Plain: 1, PLAIN: 2 }, null, []];
    const outcome = (score) =>
      score().then(
        ({ id, prediction }) => `${typeof id} ${id} ${prediction.toFixed(10)}`,
        ({ code }) => code?.replace('AMBIGUOUS', 'INVALID'),
      );
    const [actual, expected] = [{}, {}];
    for (const [what, row] of [...changed, ...shapes.entries()]) {
      actual[what] = await outcome(async () => predict(row));
      expected[what] = await outcome(async () => (await model.predict([row]))[0]);
    }
    expect(actual).toEqual(expected);
    expect(Object.values(actual).filter((text) => text.startsWith('number')).length).toBeGreaterThan(100);
  });

  it('has types beside it that tsc holds a caller to', async () => {
    const dir = scratch();
    const file = await train({ ...CASES['a tree'], features: ['date-parts'] });
    const { status, stderr } = assay(['export', file, '-o', 'score.mjs'], { cwd: dir });
    expect([status, stderr]).toEqual([0, expect.stringContaining('score.mjs and score.d.mts')]);
    const { late, grade, amount, note, seen, ...row } = newRows[1];
    const caller = `import { predict, type Row } from './score.mjs';
      const row: Row = ${JSON.stringify(row)};
      export const grade: "low'" | 'middle' | 'high' = predict(row).prediction;
      export const high: number = predict({ ...row, x: null, joined: new Date() }).probability_high;
      // @ts-expect-error
      predict({ ...row, x: '1' });
      // @ts-expect-error
      predict({ x: 1 });
      // @ts-expect-error
      predict(row).probability;
      // @ts-expect-error
      predict(row).prediction === 'other';`;
    writeFileSync(join(dir, 'caller.mts'), caller);
    const tsc = [join(projectRoot, 'node_modules/typescript/bin/tsc'), '--noEmit', '--strict', '--module', 'nodenext'];
    expect(
      spawnSync(process.execPath, [...tsc, '--lib', 'es2022', 'caller.mts'], { cwd: dir, encoding: 'utf8' }),
    ).toMatchObject({ stdout: '', status: 0 });
  });

  it('refuses a blank offset, and an unseen category where the model does', async () => {
    const features = [{ type: 'string-indexer', columns: ['select'], handleInvalid: 'error' }];
    const predict = await exported(await train({ ...CASES['a GLM with the log link and an offset'], features }));
    const row = { ...newRows[1], select: 'Paris' };
    expect(() => predict({ ...row, exposure: null })).toThrow('"exposure" needs a number');
    expect(() => predict({ ...row, select: 'Rome' })).toThrow('"select" holds a value that training never saw');
  });
});

describe.each([
  ['js', 'JavaScript'],
  ['onnx', 'ONNX'],
])('the format %s', (format, name) => {
  it.each([
    ['prep.assay', 'The prep stages? "\\w+".*'],
    ['seasonal-naive-forecast.assay', 'A forecast'],
    ['mlp-regression.assay', 'The estimator "mlp"'],
  ])('refuses %s by name', async (file, what) => {
    await expect(exportModel(storedModel(file), { format })).rejects.toThrow(
      new RegExp(`^${what} cannot be written as ${name}`),
    );
  });

  it('refuses the options of SQL', async () => {
    await expect(exportModel(STORED[0][1], { format, table: 'loans' })).rejects.toThrow('are for SQL');
  });
});

it('writes nothing when the output does not suit the format', () => {
  const cwd = scratch();
  expect(assay(['export', STORED[0][1], '--format', 'onnx'], { cwd }).stderr).toContain('-o model.onnx');
  expect(assay(['export', STORED[0][1], '--format', 'js', '-o', 'score.ts'], { cwd }).stderr).toContain('.mjs');
  expect(readdirSync(cwd)).toEqual([]);
});
