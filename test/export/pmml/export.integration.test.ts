// What a PMML file holds, and what is refused. test/services/pmml.test.ts scores such files in two engines.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { xml, xmlDocument } from '../../../src/export/pmml/xml.js';
import { exportModel, fit } from '../../../src/index.js';
import { pointsTable } from '../../../src/model/explain/points-table.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { assay, scratch } from '../../support/index.js';
import { storedModel } from '../program/cases.js';
import { applicants, CARDS } from './cases.js';

const rows = applicants(400);
const [card] = Object.values(CARDS);
const fitted = async (more, data = rows) => (await fit(data, { ...card, id: ['id'], ...more })).toBytes();
const exported = async (...given) => exportModel(await fitted(...given), { format: 'pmml' });
const all = (text, pattern) => [...text.matchAll(pattern)].map(([, value]) => value);

describe('a scorecard', () => {
  it("has the points of the report's table, and each column's best as its baseline", async () => {
    const bytes = await fitted();
    const table = pointsTable((await readModel(bytes)).body.pipeline);
    const pmml = await exportModel(bytes, { format: 'pmml' });
    const characteristics = pmml.split('<Characteristic ').slice(1);
    expect(characteristics).toHaveLength(new Set(table.map(({ column }) => column)).size);
    const age = characteristics.find((text) => text.startsWith('name="step 1"'));
    const points = table.filter(({ column }) => column === 'step 1').map((bin) => bin.points);
    const ascending = (numbers) => numbers.map(Number).sort((a, b) => a - b);
    expect(ascending(all(age, /partialScore="(.*?)"/g))).toEqual(
      ascending(points).map((one) => expect.closeTo(one, 10)),
    );
    expect(Number(all(age, /baselineScore="(.*?)"/g)[0])).toBeCloseTo(Math.max(...points), 9);
    expect(all(age, /operator="equal" value="(.*?)"/g).sort()).toEqual(['-1', '-2']);
  });

  it('has an output for each column of the predictions, and no two fields of one name', async () => {
    const pmml = await exported(CARDS['grades, costs by row, an amount and a floor']);
    const finals = all(pmml, /<OutputField name="([^"]*)"(?![^>]*isFinalResult)/g);
    expect(finals).toEqual(
      expect.arrayContaining(['prediction', 'probability', 'points', 'grade', 'expected_loss', 'reason_2']),
    );
    const names = all(pmml, /<(?:Data|Derived|Output)Field name="(.*?)"/g);
    expect(new Set(names).size).toBe(names.length);
    expect(names).toEqual(expect.arrayContaining(all(pmml, / field="(.*?)"/g)));
    expect(names).toEqual(expect.arrayContaining(['total points', 'total points (2)']));
  });

  it('is written by the command, which knows the format from the extension', async () => {
    const bytes = await fitted();
    const cwd = scratch({ 'card.assay': bytes });
    expect(assay(['export', 'card.assay', '-o', 'card.pmml'], { cwd }).status).toBe(0);
    const pmml = await exportModel(bytes, { format: 'pmml' });
    expect(readFileSync(join(cwd, 'card.pmml'), 'utf8')).toBe(pmml);
    const { stdout } = assay(['export', 'card.assay', '--format', 'pmml', '--json'], { cwd });
    expect(JSON.parse(stdout)).toMatchObject({ format: 'pmml', pmml });
  });
});

it('keeps text as text, and writes a long whole number as a double', () => {
  const element = xml('a', { text: '<"&">\t\n', edge: 3_000_000_000 }, '</a>');
  expect(xmlDocument(element)).toContain('<a text="&lt;&quot;&amp;&quot;&gt;&#9;&#10;" edge="3e+9">&lt;/a&gt;</a>');
});

describe('PMML refuses by name', () => {
  const refusal = (what) => ({
    code: 'UNSUPPORTED',
    message: expect.stringMatching(`^${what}.* cannot be written as PMML`),
    hint: expect.any(String),
  });

  it.each([
    ['prep.assay', 'The prep stages? "\\w+"'],
    ['seasonal-naive-forecast.assay', 'A forecast'],
    ['mlp-regression.assay', 'The estimator "mlp"'],
  ])('the stored model %s', async (file, what) => {
    await expect(exportModel(storedModel(file), { format: 'pmml' })).rejects.toMatchObject(refusal(what));
  });

  const linear = { type: 'logistic-regression', regParam: 0.1 };
  it.each([
    ['The estimator "gbt"', { model: { type: 'gbt', maxIter: 2 } }],
    ['The estimator "blend"', { model: { type: 'blend', members: ['scorecard', linear], weights: [1, 1], folds: 0 } }],
    [
      'The estimator "logistic-regression" with 3 classes',
      { label: 'three', positive: undefined, features: [], model: linear },
    ],
    ['The feature stage "text"', { features: [{ type: 'text', columns: ['job'] }, 'woe'], reasons: undefined }],
    ['A model that reads a column named "points"', { ignore: ['three'] }],
    ['The control character in "Late\\\\u0007"', { reasons: { job: 'Late\u0007' } }],
  ])('%s', async (what, more) => {
    const data = rows.map((row) => ({
      ...row,
      three: `c${row.id % 3}`,
      points: row.status === 'good' ? row.id % 5 : row.id % 9,
    }));
    await expect(exported({ ignore: ['points'], ...more }, data)).rejects.toMatchObject(refusal(what));
  });
});
