// Exported models where they are meant to run: ONNX in onnxruntime, and JavaScript in Chromium.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { pythonWith } from '../../scripts/python-env.mjs';
import { exportModel } from '../../src/index.js';
import { readModel } from '../../src/tasks/model-files.js';
import { decisionCase } from '../export/decisions.js';
import {
  BLENDS,
  CASES,
  daysSince1970,
  expectWithin,
  LOAN_MODELS,
  newRows,
  plugins,
  predictions,
  realLoans,
  STORED,
  train,
} from '../export/program/cases.js';
import { findChromium } from '../support/chromium.js';
import { describeRealData, scratch } from '../support/index.js';
import { startPeer } from '../support/python-peer.js';

let [peer, browser] = [];

beforeAll(async () => {
  peer = startPeer(pythonWith('onnx', ['onnx', 'onnxruntime', 'lightgbm']), 'onnx_scores.py');
  browser = await chromium.launch({ executablePath: findChromium() });
}, 600_000);

afterAll(async () => {
  peer?.stop();
  await browser?.close();
});

/** As the guide says to pass it. Python reads null among doubles as NaN. */
function passed(value, type) {
  if (type === 'text' || type === 'boolean') return String(value ?? '');
  if (value === null || value === '') return null;
  if (typeof value === 'number' || type === 'number' || type === 'integer') return Number(value);
  return daysSince1970(value);
}

async function askOnnxruntime(file, rows) {
  const path = join(scratch(), 'model.onnx');
  writeFileSync(path, await exportModel(file, { format: 'onnx', plugins }));
  const { body } = await readModel(file);
  const columns = body.columns.map(({ name, type }) => [name, rows.map((row) => passed(row[name], type))]);
  return peer.ask({ path, columns: Object.fromEntries(columns) });
}

async function expectSameInOnnx(file, rows, expected) {
  const { outputs, metadata } = await askOnnxruntime(file, rows);
  const named = (name, values) =>
    values.length === 1
      ? [[name, values[0]]]
      : JSON.parse(metadata.classes).map((one, k) => [`${name}_${one}`, values[k]]);
  const actual = rows.map((_, at) =>
    Object.fromEntries(Object.entries(outputs).flatMap(([name, values]) => named(name, values[at]))),
  );
  const withoutIds = expected.map(({ id, loan_id, ...results }) => results);
  // Far closer than the 1e-5 that is promised: a step in single precision would fail this.
  expectWithin(1e-9, actual, withoutIds);
}

async function expectSameInChromium(file, rows, expected) {
  const { code } = await exportModel(file, { format: 'js', plugins });
  const page = await browser.newPage();
  await page.setContent(`<script type="module">${code}\nglobalThis.predict = predict;</script>`);
  const score = (json) => JSON.stringify(JSON.parse(json).map((row) => globalThis.predict(row)));
  const scores = await page.evaluate(score, JSON.stringify(rows));
  await page.close();
  expectWithin(1e-12, JSON.parse(scores), expected);
}

const rows = newRows.filter(({ exposure }) => exposure !== null);

describe("onnxruntime gives the library's predictions", () => {
  it.each(Object.entries(CASES))('for %s', async (_, config) => {
    const file = await train(config);
    await expectSameInOnnx(file, rows, await predictions(file, rows));
  });

  it.each(STORED)("for the first release's %s", (_, ...stored) => expectSameInOnnx(...stored));

  it('for thousands of padded categories, beside columns that have the names of inner values', async () => {
    const shops = Array.from({ length: 3000 }, (_, id) => ({
      id,
      _0: `shop (${id}) 店`,
      _1: id % 7,
      y: (id * id) % 101,
    }));
    const features = [{ type: 'string-indexer', columns: ['_0'] }];
    const file = await train(
      { task: 'regression', label: 'y', features, model: { type: 'gbt', maxIter: 5, minInstancesPerNode: 1 } },
      shops,
    );
    const padded = shops.map((row) => ({ ...row, _0: `${row._0}\u00a0` }));
    await expectSameInOnnx(file, padded, await predictions(file, padded));
  });
});

describe("onnxruntime and Chromium give the library's predictions", () => {
  const { 'date parts and text terms': texts } = CASES;
  it.each(Object.entries({ ...BLENDS, 'dates and texts': texts }))('for %s', async (_, config) => {
    const file = await train(config);
    const expected = await predictions(file, rows);
    await expectSameInOnnx(file, rows, expected);
    await expectSameInChromium(file, rows, expected);
  });

  it('for grades, costs by row and an expected loss', async () => {
    const { file, rows: loans, expected, refused } = await decisionCase();
    await expectSameInOnnx(file, loans, expected);
    await expectSameInChromium(file, loans, expected);
    for (const [row, message] of refused) await expect(askOnnxruntime(file, [row])).rejects.toThrow(message);
  });

  describeRealData('on real loans with blanks and unseen categories', () => {
    it.each(Object.entries(LOAN_MODELS))('for %s', async (_, config) => {
      const { file, rows: loans, expected } = await realLoans(config);
      await expectSameInOnnx(file, loans, expected);
      await expectSameInChromium(file, loans, expected);
    });
  });
});

describe('an ONNX file', () => {
  it('has an input of shape [N, 1] for each column, and takes one row', async () => {
    const file = await train({ ...CASES['a tree'], features: ['date-parts'] });
    const { inputs, outputs } = await askOnnxruntime(file, [rows[1]]);
    const [double, string] = ['double', 'string'].map((type) => [`tensor(${type})`, ['N', 1]]);
    expect(inputs).toMatchObject({ x: double, size: double, joined: double, select: string, member: string });
    expect(outputs).toEqual({
      prediction: [[expect.any(String)]],
      probability: [new Array(3).fill(expect.any(Number))],
    });
  });

  it('fails, and says why, where the library would', async () => {
    const features = ['date-parts', { type: 'string-indexer', columns: ['select'], handleInvalid: 'error' }];
    const file = await train({ ...CASES['a GLM with the log link and an offset'], features });
    const scoring = (change) => askOnnxruntime(file, [{ ...rows[1], select: 'Paris', ...change }]);
    await expect(scoring({ exposure: null })).rejects.toThrow('"exposure" needs a number');
    await expect(scoring({ select: 'Rome' })).rejects.toThrow('"select" holds a value that training never saw');
    await expect(scoring({ member: 'maybe' })).rejects.toThrow('"member" holds a value that is not true or false');
    await expect(scoring({ joined: 1_600_000_000 })).rejects.toThrow('"joined" must count days since 1970');
  });
});
