// Generated data and models that the ONNX and JavaScript exports must score as the library does.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect } from 'vitest';
import { DATE_PARTS } from '../../../src/core/table/date-parts.js';
import { DAY_MS } from '../../../src/core/table/time.js';
import { defineEstimator, defineFeature, loadModel, runExperiment, z } from '../../../src/index.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { projectRoot, realData, scratch } from '../../support/index.js';
import { generateRows, ODD_NAME, CASES as SQL_CASES } from '../sql/cases.js';

const WORDS = ['Late', 'PAID', 'on-time', '逾期还款', 'a.*b', 'ÉCOLE', '</script>', 'fee\n(waived)', '😀'];

function rowsOf(count, isNew) {
  return generateRows(count, isNew).map((row, at) => ({
    ...row,
    select: isNew && row.select && at % 7 === 0 ? `\t${row.select} \u3000` : row.select,
    shop: isNew && at % 13 === 0 ? ['', '#N/A', ' ', 'none'][at % 4] : row.shop,
    size: at % 17 === 0 ? -999 : row.size,
    note: at % 11 ? [row.late ? at % 2 : 2, 3 + (at % 6), at % 9].map((word) => WORDS[word]).join(' ') : null,
    seen: at % 19 ? new Date(Date.UTC(1890, 0, 1) + at * 13_070_456_789).toISOString().slice(0, -1) : null,
  }));
}

export const newRows = rowsOf(150, true);

const late = (model, more) => ({ ...SQL_CASES['an SVM'], model, ...more });
const onRows = (config) => ({ ...config, ignore: [...config.ignore, 'note', 'seen'] });

/** A stage with the operations that no built-in one need give. */
const binned = defineFeature({
  type: 'binned',
  summary: 'Bins a copy of x.',
  options: z.strictObject({}),
  plan: (columns) => columns,
  learn: () => ({}),
  operations: () => [
    { kind: 'copy', columns: [{ name: 'x', names: ['x', 'above', 'below'] }] },
    {
      kind: 'bucket',
      columns: ['above', 'below'].map((ties) => ({
        name: ties,
        ties,
        edges: newRows
          .flatMap(({ x }) => x ?? [])
          .slice(0, 9)
          .sort((a, b) => a - b),
        values: [3, 1, 4, 1, 5, 9, 2, 6, 5, 3],
        blank: 8,
        specials: [{ code: newRows[20].x, value: -7 }],
      })),
    },
    {
      kind: 'addUp',
      columns: [
        {
          name: 'both',
          terms: [
            { column: 'above', times: 1 },
            { column: 'below', times: 0.3 },
          ],
        },
      ],
    },
  ],
});

const firstFeature = defineEstimator({
  type: 'first-feature',
  summary: 'Halves the first feature.',
  tasks: ['regression'],
  options: z.strictObject({}),
  fit: ({ features }) => ({ count: features.columns.length }),
  load: () => (features) => [features.columns[0].values.map((value) => value / 2)],
  operations: ({ count }) => [
    { kind: 'linear', coefficients: [Array.from({ length: count }, (_, at) => +(at === 0))], intercepts: [0] },
    { kind: 'divide', by: 2 },
  ],
});

export const plugins = [binned, firstFeature];

const logistic = { type: 'logistic-regression', regParam: 0.01 };
const amount = SQL_CASES['linear regression'];

export const CASES = {
  ...Object.fromEntries(
    Object.entries(SQL_CASES).flatMap(([name, config]) => (config.prep ? [] : [[name, onRows(config)]])),
  ),
  'date parts and text terms': late(logistic, {
    features: [
      { type: 'date-parts', parts: DATE_PARTS },
      { type: 'text', columns: ['note'], maxTerms: 60 },
    ],
  }),
  'encoders and clipping': onRows(
    late(logistic, {
      features: [
        { type: 'target-encoder', columns: ['shop'] },
        { type: 'count-encoder', columns: ['select'] },
        { type: 'clip', columns: ['x'] },
      ],
    }),
  ),
  'a scorecard with points': onRows(late({ type: 'scorecard' }, { features: ['woe'], calibration: 'platt' })),
  'a forest whose votes tie': onRows({
    ...SQL_CASES['a tree'],
    model: { type: 'random-forest', numTrees: 6, maxDepth: 14 },
  }),
  'prep for training alone': onRows(
    late(logistic, { prep: [{ type: 'filter', where: 'amount > 3', trainOnly: true }] }),
  ),
  'a feature plug-in': onRows({ ...amount, features: ['binned'] }),
  'an estimator plug-in': onRows({ ...amount, model: { type: 'first-feature' } }),
};

/** Fewer columns and rows, as each trains many models. */
export const BLENDS = Object.fromEntries(
  ['an SVM', 'a tree', 'linear regression'].map((name) => {
    const config = onRows({ ...SQL_CASES[name], model: { type: 'auto', effort: 'quick' } });
    return [`a blend for ${config.label}`, { ...config, ignore: [...config.ignore, ODD_NAME, 'shop'] }];
  }),
);

export async function train(config, rows = rowsOf(400, false), source = { blanks: ['none', '-999'] }) {
  const field = (value) => (typeof value === 'string' ? `"${value.replaceAll('"', '""')}"` : (value ?? ''));
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)].map((line) => line.map(field).join());
  const dir = scratch({ 'rows.csv': lines.join('\n') });
  const data = { rows: { path: join(dir, 'rows.csv'), ...source } };
  return (await runExperiment({ data, id: ['id'], ...config }, { dir, threads: 1, plugins })).runs[0].model;
}

export const predictions = async (file, rows) => (await loadModel(file, { plugins })).predict(rows);

/** A time as ONNX and PMML take it. */
export function daysSince1970(text) {
  const [year, month, day] = text.split(/[-/]/);
  return (text.includes('T') ? Date.parse(`${text}Z`) : Date.UTC(year, month - 1, day)) / DAY_MS;
}

export function expectWithin(tolerance, actual, expected, message) {
  const isClose = (value, wanted) =>
    typeof wanted === 'number' && typeof value === 'number' && Math.abs(value - wanted) <= tolerance;
  const rounded = actual.map((row, at) =>
    Object.entries(row).map(([name, value]) => [name, isClose(value, expected[at][name]) ? expected[at][name] : value]),
  );
  expect(rounded, message).toEqual(expected.map(Object.entries));
}

const V1 = join(projectRoot, 'test/fixtures/v1');
const { rows: storedRows, models: stored } = JSON.parse(readFileSync(join(V1, 'expected.json'), 'utf8'));
export const storedModel = (name) => join(V1, 'models', name);

/** The models of the first release that have operations, with what that release predicted. */
export const STORED = Object.entries(stored)
  .filter(([name]) => /^(bisecting|decision|gbt|glm|isotonic|kmeans|linear|logistic|random)/.test(name))
  .map(([name, expected]) => [name, storedModel(name), storedRows, expected]);

export const LOAN_MODELS = {
  'boosted trees': { model: { type: 'gbt' }, features: ['date-parts'], calibration: 'isotonic', threshold: 0.3 },
  'a forest': { model: { type: 'random-forest', numTrees: 20 } },
  'a scorecard': { model: { type: 'scorecard' }, features: ['woe'] },
};

/** Trains on the public loans. The internet loans that it scores have categories that those lack, and many blanks. */
export async function realLoans(config) {
  const read = (name) => parse(readFileSync(realData(`loans/${name}`)), { columns: true, bom: true });
  const [known, texts] = [read('train_public.csv'), read('train_internet_4248.csv')];
  const ignore = ['user_id', ...Object.keys(known[0]).filter((name) => !(name in texts[0]))];
  const data = { loans: realData('loans/train_public.csv') };
  const experiment = { task: 'classification', data, label: 'isDefault', id: ['loan_id'], ignore, ...config };
  const file = (await runExperiment(experiment, { dir: scratch(), threads: 1 })).runs[0].model;
  const { columns } = (await readModel(file)).body;
  // A scorecard reads few columns, so two of those get a blank and a new category too.
  const changed = known.slice(0, 400).map((row) => ({ ...row, interest: '', class: 'H' }));
  const rows = [...texts, ...known.slice(0, 2000), ...changed];
  const warnings = [];
  const expected = await (await loadModel(file)).predict(rows, { onWarning: (message) => warnings.push(message) });
  expect(warnings.join()).toMatch(/not seen in training/);
  expect(rows.filter((row) => columns.some(({ name }) => row[name] === '')).length).toBeGreaterThan(300);
  expect(new Set(expected.map(({ prediction }) => prediction)).size).toBe(2);
  return { file, rows, expected };
}
