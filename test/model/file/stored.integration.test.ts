// What earlier releases stored, made by scripts/make-fixtures.mjs.
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { compareRuns, loadModel } from '../../../src/index.js';
import { expectSameRows } from '../../export/sql/support.js';
import { assay, projectRoot, scratch } from '../../support/index.js';

const fixtures = join(projectRoot, 'test/fixtures');

describe.each(readdirSync(fixtures).filter((name) => /^v\d+$/.test(name)))('format %s', (version) => {
  const folder = join(fixtures, version);
  const expected = JSON.parse(readFileSync(join(folder, 'expected.json'), 'utf8'));

  it.each(Object.entries(expected.models))('%s predicts as it did', async (file, predictions) => {
    const model = await loadModel(join(folder, 'models', file));
    const isForecast = model.info.task === 'forecast';
    expectSameRows(
      await (isForecast ? model.predict([], { intervals: true }) : model.predict(expected.rows)),
      predictions,
    );
  });

  it('has runs that are listed, compared and reported', async () => {
    const dir = scratch();
    cpSync(folder, dir, { recursive: true });
    const { runs } = JSON.parse(assay(['runs', '--json', '--dir', dir]).stdout);
    expect(runs).toHaveLength(expected.runs.length);
    for (const run of expected.runs) {
      expect(runs).toContainEqual(expect.objectContaining(run));
      rmSync(join(dir, 'reports', run.id, 'report.html'));
      expect((await compareRuns([run.id], { dir })).runs).toMatchObject([{ id: run.id, metrics: run.metrics }]);
    }
    expect(assay(['report', ...runs.map(({ id }) => id), '--dir', dir]).status).toBe(0);
    for (const { report, experiment } of runs) expect(readFileSync(report, 'utf8')).toContain(experiment);
  });
});
