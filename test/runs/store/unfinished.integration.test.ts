import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { plansOf, runExperiment, runPlan } from '../../../src/library/run.js';
import { selectModel } from '../../../src/runs/store/select-model.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { scratch } from '../../support/index.js';

describe('a name', () => {
  const rows = Array.from({ length: 60 }, (_, x) => ({ x, y: 3 * x + (x % 4) }));
  const config = {
    name: 'm',
    task: 'regression',
    data: { t: { rows } },
    label: 'y',
    model: { type: 'decision-tree' },
    grid: { 'model.maxDepth': [1, 4] },
  };

  async function interrupted(dir, options = {}) {
    const stop = new AbortController();
    const store = new RunStore(dir);
    const before = store.ids().length;
    Object.defineProperty(stop.signal, 'aborted', { get: () => store.ids().length > before });
    await expect(runExperiment(config, { dir, signal: stop.signal, ...options })).rejects.toThrow('cancelled');
  }
  function chosen(dir) {
    const journal = new Journal();
    return [selectModel('m', new RunStore(dir, journal)), ...journal.warnings];
  }

  it('stands for the last finished grid until a later one finishes', async () => {
    const dir = scratch();
    const { runs } = await runExperiment(config, { dir });
    await interrupted(dir);
    expect(chosen(dir)).toEqual([runs[1].model, expect.stringContaining('1 of 2 runs done')]);
    await interrupted(dir, { fresh: true });
    expect(chosen(dir)[0]).toBe(runs[1].model);
    const resumed = await runExperiment(config, { dir });
    expect(chosen(dir)).toEqual([resumed.runs[1].model]);
  });

  it('warns when no grid has finished', async () => {
    const dir = scratch();
    await interrupted(dir);
    expect(chosen(dir)[1]).toContain('Only what is done is used');
  });
});

describe('an output', () => {
  it.each(['a.json', 'b.json', 'stages.mjs'])('never replaces %s, which the command reads', async (path) => {
    const common = { task: 'query', data: { t: 't.csv' }, plugins: ['stages.mjs'] };
    const files = {
      't.csv': 'x\n1\n',
      'stages.mjs': 'export default [];',
      'a.json': JSON.stringify({ ...common, outputs: [{ table: 'result', path }] }),
      'b.json': JSON.stringify(common),
    };
    const dir = scratch(files);
    const [plan] = await plansOf([join(dir, 'a.json'), join(dir, 'b.json')], { dir });
    await expect(runPlan(plan, { dir })).rejects.toThrow('is also an input');
    expect(readFileSync(join(dir, path), 'utf8')).toBe(files[path]);
  });
});
