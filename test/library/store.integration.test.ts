// Every function that takes a model or a run takes each way to name one.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it } from 'vitest';
import * as assay from '../../src/index.js';
import { scratch } from '../support/index.js';
import { applicants, lateness, toCsv } from '../support/rows.js';

const dir = mkdtempSync(join(tmpdir(), 'assay-names-'));
afterAll(() => rmSync(dir, { recursive: true, force: true }));
const data = join(dir, 'applicants.csv');
const options = { dir };

let run, other;
beforeAll(async () => {
  writeFileSync(data, toCsv(applicants(40)));
  [other] = (await assay.runExperiment(lateness(data, { name: 'other', ignore: ['loss', 'job'] }), options)).runs;
  [run] = (await assay.runExperiment(lateness(data), options)).runs;
  await assay.promoteRun(run, options);
});
const names = () => [run, run.id, run.id.slice(-6), 'late', 'late@production', run.model];

it('finds the same run by each name', async () => {
  const sql = await assay.exportModel(readFileSync(run.model));
  for (const name of names()) {
    const server = await assay.serveModel(name, { dir, port: 0 });
    await server.close();
    const found = [
      server.run,
      (await assay.loadModel(name, options)).info.run,
      (await assay.checkRun(name, { dir, require: ['auc >= 0'] })).run,
      (await assay.compareRuns([name], options)).runs[0].id,
      (await assay.diffRuns(other, name, options)).second,
    ];
    expect(new Set(found)).toEqual(new Set([run.id]));
    expect(await assay.exportModel(name, options)).toBe(sql);
  }
});

it('predicts from an alias, and promotes and repeats the run of a model file', async () => {
  expect((await assay.predictFile('late@production', data, () => {}, options)).rows).toBe(40);
  expect(await assay.promoteRun(other.model, options)).toMatchObject({ name: 'other@production', run: other.id });
  expect((await assay.rerun(other.model, options)).run.note).toBe(`rerun of ${other.id}`);
});

it('says what is missing', async () => {
  for (const take of [assay.loadModel, assay.exportModel]) {
    await expect(take('late@staging', options)).rejects.toMatchObject({ code: 'RUN_NOT_FOUND' });
    await expect(take('lat', options)).rejects.toMatchObject({ hint: 'Did you mean "late"?' });
    await expect(take('model.bin')).rejects.toMatchObject({ code: 'FILE_NOT_FOUND' });
    await expect(take(null)).rejects.toMatchObject({ code: 'INVALID_ARGUMENT' });
  }
  await expect(assay.promoteRun(run.model, { dir: scratch() })).rejects.toThrow(`was made by run ${run.id}`);
});
