// A warning on clean data teaches users to ignore warnings. So this does whole jobs on the real data and on every shipped
// experiment, and fails on any finding above `info` that reasons.ts does not explain.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, extname, join, sep } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { assay, describeRealData, projectRoot, realData, scratch } from '../../support/index.js';
import { NOT_TRAINED_ON, REAL_JOBS } from './jobs.js';
import { TRUE_FINDINGS } from './reasons.js';

const LONG = { timeout: 600_000 };
const filesIn = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .map((file) => file.replaceAll(sep, '/'))
    .filter((file) => pattern.test(file));
const nameOf = (file) => basename(file, extname(file));
const SHIPPED = filesIn(join(projectRoot, 'experiments'), /\.(yaml|ts)$/);

/** Runs commands in one folder, and keeps their findings under `STEP CODE`. */
function newJob() {
  const [cwd, found] = [scratch(), {}];
  function step(command, ...args) {
    const { status, stdout, stderr } = assay([command, ...args, '--json'], { cwd });
    expect(status, `assay ${command} ${args.join(' ')}\n${stderr}`).toBe(0);
    const result = JSON.parse(stdout);
    for (const { code, severity, message } of [result, ...(result.runs ?? [])].flatMap(({ findings = [] }) => findings))
      if (severity !== 'info') found[`${command} ${code}`] ??= message;
    return result;
  }
  return { step, found };
}

/** A reason for a finding that no longer comes fails too, so that the list stays true. */
function expectOnlyExplained(name, found) {
  const explained = Object.keys(TRUE_FINDINGS[name] ?? {});
  expect(Object.entries(found).filter(([key]) => !explained.includes(key))).toEqual([]);
  expect(explained.filter((key) => !(key in found))).toEqual([]);
}

test('each reason belongs to a job', () => {
  expect(
    Object.keys(TRUE_FINDINGS).filter((name) => !(name in REAL_JOBS) && !SHIPPED.map(nameOf).includes(name)),
  ).toEqual([]);
});

describeRealData('real data', () => {
  test('has a job for each file', () => {
    const covered = [...Object.values(REAL_JOBS).map(({ file }) => file), ...Object.keys(NOT_TRAINED_ON)];
    expect(filesIn(realData(''), /\.(csv|txt)$/).filter((file) => !covered.includes(file))).toEqual([]);
  });

  test.for(Object.keys(REAL_JOBS))('%s draws only true findings', LONG, (name) => {
    const { file, flags, fresh = file, shipped, table } = REAL_JOBS[name];
    const { step, found } = newJob();
    if (!shipped) step('init', realData(file), ...flags.split(' '), '-o', 'job.yaml');
    const args = shipped
      ? [shipped, '--data', `${table}=${realData(file)}`, ...(flags?.split(' ') ?? [])]
      : ['job.yaml'];
    const [{ model, task }] = step('run', ...args).runs;
    const data = task === 'forecast' ? [] : [realData(fresh)];
    if (model) expect(step('predict', shipped ?? 'job', ...data, '-o', 'out.csv').rows).toBeGreaterThan(0);
    expectOnlyExplained(name, found);
  });
});

/** The generated tables that an experiment reads. The tag job reads them from the database that its trial data makes. */
function samplesOf(file) {
  const path = join(projectRoot, 'experiments', file);
  const { data } = file.endsWith('.ts')
    ? { data: { loans: { sample: 'loans', rows: 3000 } } }
    : parse(readFileSync(path, 'utf8'), { merge: true });
  return Object.entries(data).flatMap(([table, { sample, rows, family }]) => {
    if (family) return { table, sample: table, rows: 10_000 };
    return sample ? { table, sample, rows } : [];
  });
}

describe('shipped experiments', () => {
  test.for(SHIPPED)('%s draws only true findings', LONG, (file) => {
    const name = nameOf(file);
    const { step, found } = newJob();
    if (/^tag-job-(?!trial)/.test(name)) step('run', 'tag-job-trial-data');
    const [{ model, task }] = step('run', name).runs;
    // New rows of the same kind come from the same generator, with another seed.
    const tables = (model && task !== 'forecast' ? samplesOf(file) : []).flatMap(({ table, sample, rows }, at) => {
      const options = sample === 'iris' ? [] : ['--seed', '2', ...(rows ? ['--rows', `${rows}`] : [])];
      step('sample', sample, ...options, '-o', `${table}.csv`);
      return at ? ['--data', `${table}=${table}.csv`] : `${table}.csv`;
    });
    if (model) expect(step('predict', name, ...tables, '-o', 'out.csv').rows).toBeGreaterThan(0);
    expectOnlyExplained(name, found);
  });
});
