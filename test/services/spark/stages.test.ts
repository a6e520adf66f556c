import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { defineFeature, exportModel, loadModel, stages, z } from '../../../src/index.js';
import { readModel } from '../../../src/tasks/model-files.js';
import { assay, projectRoot, scratch } from '../../support/index.js';
import { applicants, toCsv } from '../../support/rows.js';
import { readCsv, runsOf, startQuickSpark } from './support.js';

let server;
beforeAll(async () => {
  server = await startQuickSpark();
});
afterAll(() => server?.stop());

const rows = applicants(120).map(({ debt, job, late }, id) => ({
  id,
  debt: id % 11 ? Math.round(debt) : null,
  job: id % 13 ? job : null,
  late,
  times: [1, 0, 3, 2][id % 4],
}));
const experiment = {
  task: 'classification',
  data: { applicants: { rows } },
  label: 'late',
  id: 'id',
  // The same training rows on both engines.
  split: { type: 'time', column: 'id', test: 0.2 },
  model: 'logistic-regression',
};
const nearly = (value) =>
  JSON.parse(JSON.stringify(value), (_, item) => (typeof item === 'number' ? expect.closeTo(item, 9) : item));

const survey = defineFeature({
  type: 'survey',
  summary: 'Keeps one summary of each kind.',
  options: z.strictObject({}),
  plan: (columns) => columns,
  learn: async (training) =>
    JSON.stringify(
      await training.summarise([
        { kind: 'moments', column: 'debt' },
        { kind: 'range', column: 'debt' },
        { kind: 'mode', column: 'debt' },
        { kind: 'quantiles', column: 'debt', shares: [0, 0.2, 0.5, 1] },
        { kind: 'quantiles', column: 'debt', shares: [0.3], descending: true },
        { kind: 'categories', column: 'job', withLabel: true },
        { kind: 'bins', column: 'debt', edges: [-9, 20, 50], ties: 'below', withLabel: true },
      ]),
    ),
  operations: () => [],
});

it.each([{ ignore: ['times'] }, { weight: 'times' }])(
  'answers every summary as a local run does, with %o',
  async (keys) => {
    const answersOn = async (spark) => {
      const [{ model }] = await runsOf({ ...experiment, ...keys, features: ['survey'] }, { plugins: [survey], spark });
      return JSON.parse((await readModel(model)).body.pipeline.stages[0].state);
    };
    expect(await answersOn(server.address)).toEqual(nearly(await answersOn()));
  },
  120_000,
);

it('trains, predicts and exports with clip and a plug-in that gives operations', async () => {
  const plugin = join(projectRoot, 'examples/plugin/category-share.mjs');
  const plugins = [(await import(plugin)).default];
  const config = { ...experiment, ignore: ['times'], features: [{ type: 'clip', upper: 0.8 }, 'category-share'] };
  const [[local], [remote]] = [
    await runsOf(config, { plugins }),
    await runsOf(config, { plugins, spark: server.address }),
  ];
  const stagesOf = async ({ model }) => (await readModel(model)).body.pipeline.stages;
  expect(await stagesOf(remote)).toEqual(nearly(await stagesOf(local)));

  const dir = scratch();
  const [source, target] = [join(dir, 'new.csv'), join(dir, 'scores.csv')];
  writeFileSync(source, toCsv(rows.map((row) => ({ ...row, debt: row.debt ?? '', job: row.job ?? '' }))));
  const { stderr } = await assay([
    'predict',
    remote.model,
    source,
    '-o',
    target,
    '--spark',
    server.address,
    '--plugin',
    plugin,
  ]);
  expect(stderr).toContain('values clipped');
  const expected = await (await loadModel(remote.model, { plugins })).predict(rows);
  expect(readCsv(target).toSorted((a, b) => a.id - b.id)).toEqual(nearly(expected));
  await expect(exportModel(remote.model)).rejects.toThrow('"category-share" cannot be written as SQL');
  expect(await exportModel(remote.model, { plugins })).toContain('lookup');
}, 120_000);

it('refuses by name a plug-in that replaces the fit of a built-in stage', async () => {
  const own = defineFeature({
    ...stages.find(({ type }) => type === 'imputer'),
    type: 'own',
    fit: () => ({ columns: [] }),
  });
  const run = runsOf({ ...experiment, features: ['own'] }, { plugins: [own], spark: server.address });
  await expect(run).rejects.toThrow('own cannot run on Spark');
});
