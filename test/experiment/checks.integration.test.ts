import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { defineCheck, defineFeature, loadModel, runExperiment, z } from '../../src/index.js';
import { RunStore } from '../../src/runs/store/store.js';
import { outputOf, runOnce } from '../support/credit.js';
import { dayAt } from '../support/events.js';
import { codesOf, findingsWith } from '../support/findings.js';
import { assay, scratch } from '../support/index.js';
import { applicants, lateness, toCsv } from '../support/rows.js';

const rows = applicants(200);
const QUERY = { task: 'query', data: { applicants: { rows } } };

/** A check that keeps the subjects and the options that it is given. */
function spy(phase, more = {}) {
  const seen = [];
  const run = (subject, options) => void seen.push({ ...subject, options });
  return { seen, check: defineCheck({ type: `spy-${phase}`, phase, run, ...more }) };
}

const PLUGIN = `export default {
  kind: 'check',
  type: 'large-debts',
  findings: { 'acme.large-debts': { severity: 'serious', hint: 'Ask the risk team.' } },
  async run({ query, table }) {
    const [{ n }] = await query('SELECT count(*) AS n FROM ' + table + ' WHERE debt > 90');
    return { findings: [{ code: 'acme.large-debts', message: n + ' debts are <large>.', columns: ['debt'] }], result: n };
  },
  describe: (n) => [{
    title: 'Debts <b>',
    text: 'By size.',
    charts: [
      { kind: 'bar', title: 'Large debts', bars: [{ name: 'over 90', value: n }, { name: 'none', value: NaN }] },
      { kind: 'line', title: 'Trend', x: 'step', series: [{ name: 'debts', points: [[0, 0], [1, n]] }] },
    ],
    tables: [{ columns: ['size', 'debts'], rows: [['<script>', n]] }],
  }],
};`;

it("shows a plug-in's check in the terminal, the record, the report and --fail-on", async () => {
  const experiment = JSON.stringify(lateness('rows.csv', { plugins: ['debts.mjs'] }));
  const cwd = scratch({ 'debts.mjs': PLUGIN, 'rows.csv': toCsv(rows), 'late.json': experiment });
  const { status, stderr } = assay(['run', 'late.json', '--fail-on', 'acme'], { cwd });
  const message = `${rows.filter(({ debt }) => debt > 90).length} debts are <large>.`;
  expect([status, stderr]).toEqual([3, expect.stringContaining(message)]);

  const [run] = new RunStore(cwd).list();
  expect(run.findings).toEqual([
    { code: 'acme.large-debts', severity: 'serious', message, hint: 'Ask the risk team.', columns: ['debt'] },
  ]);
  const report = readFileSync(run.report, 'utf8');
  for (const part of [
    '&lt;large&gt;',
    '<h2>Debts &lt;b&gt;</h2>',
    'over 90',
    '<h3>Trend</h3>',
    '<td>&lt;script&gt;</td>',
  ])
    expect(report).toContain(part);
  // The model does not need the check.
  expect(await (await loadModel(run.model)).predict(rows.slice(0, 2))).toHaveLength(2);
});

describe('the subject', () => {
  it('has the prepared table, to read and to query', async () => {
    const found: Record<string, unknown> = {};
    const check = defineCheck({
      type: 'reader',
      async run({ task, label, id, columns, rowCount, rows: read, query, table, quote }) {
        const [{ most }] = await query(`SELECT max(${quote('debt')}) AS most FROM ${table}`);
        Object.assign(found, { task, label, id, rowCount, most, first: columns[0], all: await read() });
        found.samples = [await read(20), await read(20)];
        return undefined;
      },
    });
    await runOnce(lateness(rows, { prep: [{ type: 'filter', where: 'debt < 90' }] }), { plugins: [check] });
    const kept = rows.filter(({ debt }) => debt < 90);
    const [sample, again] = found.samples as (typeof kept)[];
    expect(found).toMatchObject({
      task: 'classification',
      label: 'late',
      id: ['id'],
      rowCount: kept.length,
      all: kept,
    });
    expect(found).toMatchObject({ most: Math.max(...kept.map(({ debt }) => debt)), first: { name: 'id' } });
    expect([sample.length, again]).toEqual([20, sample]);
    expect(kept).toEqual(expect.arrayContaining(sample));
    expect(sample.at(-1).id).toBeGreaterThan(100);
  });

  it('has both sides of the split, and each held-out row once with its score', async () => {
    const [split, fitted] = [spy('split'), spy('fitted')];
    const experiment = lateness(rows, { split: { type: 'kfold', folds: 4, repeats: 2 } });
    const run = await runOnce(experiment, { plugins: [split.check, fitted.check] });
    const [[{ train, test }], [{ metrics, heldOut }]] = [split.seen, fitted.seen];
    const features = rows.map(({ debt, job, noise, late }) => ({ debt, job, noise, late }));
    const both = [...(await train.rows()), ...(await test.rows())];
    expect([train.rowCount + test.rowCount, both.length, (await train.rows(5)).length]).toEqual([200, 200, 5]);
    expect(both).toEqual(expect.arrayContaining(features));

    expect([metrics, heldOut.positive]).toEqual([run.metrics, 'yes']);
    expect(heldOut.rows().map(({ late }) => late)).toEqual(heldOut.truth);
    const written = outputOf(run, 'predictions').slice(0, 200);
    const sorted = (values) => values.toSorted((a, b) => a - b);
    expect(sorted(heldOut.scores)).toEqual(
      sorted(written.map((row) => row.probability)).map((p) => expect.closeTo(p, 5)),
    );
  });
});

const days = rows.slice(0, 60).map(({ debt }, day) => ({ day: dayAt(day), debt }));

it.each([
  QUERY,
  { task: 'clustering', data: { days: { rows: days } }, ignore: ['day'], model: { type: 'kmeans', k: 2 } },
  { task: 'forecast', data: { days: { rows: days } }, time: 'day', label: 'debt', horizon: 3, model: 'seasonal-naive' },
  lateness(rows, { split: 'none' }),
])(
  'runs prepared and fitted checks on a $task with no split, and says that a split check did not run',
  async (experiment) => {
    const spies = [spy('prepared'), spy('split'), spy('fitted')];
    const run = await runOnce(experiment, { plugins: spies.map(({ check }) => check) });
    expect(spies.map(({ seen }) => seen.length)).toEqual([1, 0, 1]);
    expect(spies[2].seen[0]).toMatchObject({ task: experiment.task, metrics: run.metrics });
    expect(findingsWith(run, 'plugin.check-skipped')).toMatchObject([
      { message: expect.stringContaining('spy-split') },
    ]);
  },
);

it('runs a check only on its tasks, and says so if the experiment lists it', async () => {
  const { seen, check } = spy('split', { tasks: ['regression'] });
  expect(codesOf(await runOnce(QUERY, { plugins: [check] }))).toEqual([]);
  expect(codesOf(await runOnce({ ...QUERY, checks: ['spy-split'] }, { plugins: [check] }))).toEqual([
    'option.no-effect',
  ]);
  expect(seen).toEqual([]);
});

it('gives a check its options, which leave the fingerprint of the settings alone', async () => {
  const { seen, check } = spy('prepared', { options: z.strictObject({ limit: z.number().default(1) }) });
  const dir = scratch();
  for (const checks of [undefined, [{ type: 'spy-prepared', limit: 7 }]])
    await runExperiment({ ...QUERY, checks } as never, { dir, plugins: [check] });
  expect(seen.map(({ options }) => options)).toEqual([{ limit: 1 }, { limit: 7 }]);
  const [one, other] = new RunStore(dir).list();
  expect(one.fingerprints.settings).toBe(other.fingerprints.settings);
});

it.each([
  [[{ type: 'spy-prepard' }], { path: ['checks', 0, 'type'], hint: expect.stringContaining('"spy-prepared"') }],
  [[{ type: 'spy-prepared', limit: 'x' }], { path: ['checks', 0, 'limit'] }],
  [[], { message: 'The check "spy-prepared" needs the option "limit".' }],
])('refuses checks: %j', async (checks, error) => {
  const { check } = spy('prepared', { options: z.strictObject({ limit: z.number() }) });
  await expect(runOnce({ ...QUERY, checks }, { plugins: [check] })).rejects.toMatchObject(error);
});

it.each([
  ['a bad code', { run: () => [{ code: 'odd', message: 'Odd.' }] }, '"odd" is not a code'],
  ['a bad severity', { run: () => [{ code: 'a.b', severity: 'fatal', message: 'Odd.' }] }, '"fatal" is not allowed'],
  ['no message', { run: () => ({ findings: [{ code: 'a.b' }] }) }, 'message: This key is required'],
  ['a finding outside a list', { run: () => ({ code: 'a.b', message: 'Odd.' }) }, 'or a list of findings'],
  ['a throw', { run: () => JSON.parse('{') }, 'failed: .*JSON'],
  ['bad SQL', { run: ({ query }) => query('SELECT nothing') }, 'failed: .*nothing'],
  ['a bad section', { run: () => ({ result: 1 }), describe: () => [{ text: 'x' }] }, 'title: This key is required'],
])('names the check that has %s', async (_, methods, fault) => {
  const plugins = [defineCheck({ type: 'mine', ...methods } as never)];
  await expect(runOnce(QUERY, { plugins })).rejects.toThrow(new RegExp(`^The check "mine" .*${fault}`, 's'));
});

it("reports a problem of every fold once, with the saved model's figures", async () => {
  const counter = defineFeature({
    type: 'counter',
    summary: '',
    options: z.strictObject({}),
    plan: (columns) => columns,
    fit({ features: { rowCount } }, _, context) {
      context.warn(`${rowCount} rows.`, { code: 'acme.rows', columns: ['debt', `column ${rowCount}`] });
      if (rowCount < rows.length) context.warn(`Only ${rowCount} rows.`, { code: 'acme.fewer-rows' });
      return null;
    },
    load: () => (table) => table,
  });
  const split = { type: 'time', column: 'id', folds: 4 };
  const { findings } = await runOnce(lateness(rows, { split, features: ['counter'] }), { plugins: [counter] });
  expect(findings.filter(({ code }) => code.startsWith('acme.'))).toMatchObject([
    {
      code: 'acme.rows',
      message:
        '200 rows. This was found also in 4 of 4 folds, where it also affects column 40, column 80, column 120, column 160.',
    },
    { code: 'acme.fewer-rows', message: 'Only 40 rows. This was found in 4 of 4 folds.' },
  ]);
});
