import { build } from 'esbuild';
import { expect, it } from 'vitest';
import { TASKS } from '../../src/tasks/index.js';
import { TASK_MODELS } from '../../src/tasks/models.js';
import { projectRoot } from '../support/index.js';

it('lists the light half of every task that has one', () => {
  const declared = Object.entries(TASKS).filter(([, { model }]) => model);
  expect(Object.fromEntries(TASK_MODELS.map((model) => [model.task, model]))).toEqual(
    Object.fromEntries(declared.map(([name, { model }]) => [name, model])),
  );
});

it('lets assay-ml/model start without the code that trains, reports or runs SQL', async () => {
  const { metafile } = await build({
    absWorkingDir: projectRoot,
    entryPoints: ['src/model.ts'],
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    write: false,
    metafile: true,
    logLevel: 'silent',
  });
  const loaded = new Set(['src/model.ts']);
  for (const file of loaded) {
    for (const { path, kind } of metafile.inputs[file]?.imports ?? []) if (kind !== 'dynamic-import') loaded.add(path);
  }
  expect(loaded).toContain('src/tasks/forecast/model.ts');
  const isHeavy =
    /^src\/(experiment|engines|report|runs|export|model\/forecast)\/|^src\/tasks\/(?!model|[\w-]+\/model\.ts)|^@duckdb/;
  expect([...loaded].filter((file) => isHeavy.test(file))).toEqual([]);
});
