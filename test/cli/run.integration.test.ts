import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { assay, scratch } from '../support/index.js';
import { applicants, fromCsv, toCsv } from '../support/rows.js';

const EXPERIMENT = `task: classification
data:
  applicants: data/a.csv
label: late
id: [id]
ignore: [loss]
model:
  type: decision-tree
  maxDepth: 3
`;
const project = (text = EXPERIMENT) => scratch({ 'late.yaml': text, 'data/a.csv': toCsv(applicants(400)) });
const json = (args, cwd) => {
  const { status, stdout, stderr } = assay([...args, '--json'], { cwd });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
};

describe('assay run', () => {
  it('goes from a file to stored runs, a comparison and predictions, and removes runs again', () => {
    const cwd = project(
      `${EXPERIMENT}grid:\n  model.maxDepth: [1, 4]\noutputs:\n  - { table: predictions, path: out/p.csv }\n`,
    );
    const { runs, files } = json(['run', 'late.yaml', '--dir', 'store'], cwd);
    expect(runs.map(({ params }) => params)).toEqual([{ 'model.maxDepth': 1 }, { 'model.maxDepth': 4 }]);
    const best = runs.reduce((a, b) => (b.metrics.auc > a.metrics.auc ? b : a));
    expect(best).toMatchObject({ experiment: 'late', timings: { read: expect.any(Number), fit: expect.any(Number) } });
    const heldOut = fromCsv(readFileSync(best.outputs.predictions, 'utf8'));
    expect(heldOut).toHaveLength(80);
    expect(heldOut.filter(({ late, prediction }) => late === prediction).length / 80).toBe(best.metrics.accuracy);
    expect(readFileSync(files[0], 'utf8')).toBe(readFileSync(best.outputs.predictions, 'utf8'));

    const predicted = json(['predict', 'late', 'data/a.csv', '--dir', 'store'], cwd);
    expect(predicted.model).toBe(best.model);
    expect(predicted.warnings.join()).toMatch(/trained on/);
    for (const { id, prediction, probability } of heldOut)
      expect(predicted.predictions[id - 1]).toEqual({ id, prediction, probability });
    expect(json(['inspect', best.id, '--dir', 'store'], cwd)).toMatchObject({
      classes: ['no', 'yes'],
      labels: ['late'],
    });

    expect(json(['runs', 'rm', best.id.slice(-6), '--dir', 'store'], cwd)).toEqual({ removed: [best.id] });
    expect([best.model, best.report].some(existsSync)).toBe(false);
    expect(json(['runs', '--dir', 'store'], cwd).runs).toHaveLength(1);
    expect(readFileSync(join(cwd, 'store/reports/index.html'), 'utf8')).not.toContain(best.id);
  });

  it.each([
    [['lable: late', 'label: late'], /late\.yaml:4: lable: Unknown key "lable"\.\nDid you mean "label"\?/],
    [['maxDept: 3', 'maxDepth: 3'], /late\.yaml:9: model\.maxDept: .*\nDid you mean "maxDepth"\?/],
    [['maxDepth: deep', 'maxDepth: 3'], /late\.yaml:9: model\.maxDepth: Expected a/],
    [['decison-tree', 'decision-tree'], /late\.yaml:8: .*\nDid you mean "decision-tree"\?/],
    [['ignore: [los]', 'ignore: [loss]'], /late\.yaml:6: .*no column "los".*\nDid you mean "loss"\?/],
    [['data/b.csv', 'data/a.csv'], /b\.csv/],
    [['id: [id', 'id: [id]'], /late\.yaml:\d: This cannot be read as YAML/],
  ])('places the fault in %j, with exit code 2 and no run', ([wrong, right], message) => {
    const cwd = project(EXPERIMENT.replace(right, wrong));
    const { status, stdout, stderr } = assay(['run', 'late.yaml'], { cwd });
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
    expect(existsSync(join(cwd, 'models'))).toBe(false);
  });

  it.each([
    [['run']],
    [['frobnicate']],
    [['run', 'late.yaml', '--threads', '0']],
    [['run', 'late.yaml', '--set', 'seed']],
    [['predict', 'nothing', 'data/a.csv']],
  ])('refuses the arguments %j with exit code 2', (args) => expect(assay(args, { cwd: project() }).status).toBe(2));

  it('never overwrites an input', () => {
    const cwd = project(`${EXPERIMENT}outputs: [{ table: predictions, path: data/../data/a.csv }]\n`);
    expect(assay(['run', 'late.yaml'], { cwd }).stderr).toMatch(/also an input/);
    json(['run', 'late.yaml', '--set', 'outputs=[]'], cwd);
    expect(assay(['predict', 'late', 'data/a.csv', '-o', 'data/a.csv'], { cwd }).stderr).toMatch(/also an input/);
    expect(readFileSync(join(cwd, 'data/a.csv'), 'utf8')).toBe(toCsv(applicants(400)));
  });

  it('refuses data too large for memory before fitting, with the estimate', () => {
    const { status, stderr } = assay(
      ['run', 'loan-default', '--set', 'data.loans.rows=100000', '--set', 'sampling=smote', '--set', 'grid=null'],
      {
        cwd: scratch(),
        env: { ASSAY_MEMORY_LIMIT: '100MB' },
      },
    );
    expect(status).toBe(2);
    expect(stderr).toMatch(/100,000 rows of 37 features needs about .*\n.*--spark/);
  });

  it('runs the main job by name, and shows how to predict', () => {
    const { status, stdout } = assay(['run', 'loan-default', '--set', 'data.loans.rows=2000'], { cwd: scratch() });
    expect(status).toBe(0);
    expect(stdout).toMatch(/7 runs on loans \(2,000 generated rows\)[\s\S]*baseline[\s\S]*assay predict loan-default/);
  });
});
