import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { parseYaml } from '../../src/experiment/file.js';
import { AssayError } from '../../src/index.js';
import { plansOf } from '../../src/library/run.js';
import { shippedExperiments } from '../../src/library/shipped.js';
import { scratch } from '../support/index.js';
import { mutations, replaceAt } from '../support/mutate.js';
import { lateness } from '../support/rows.js';

const config = lateness('a.csv', {
  prep: [{ type: 'filter', where: 'debt > 0' }],
  features: [{ type: 'string-indexer' }, { type: 'imputer', strategy: 'mean' }],
  split: { type: 'kfold', folds: 3 },
  model: { type: 'random-forest', numTrees: 5 },
  grid: { sampling: ['none', { type: 'smote', k: 3 }], 'model.maxDepth': [2, 3] },
  outputs: [{ table: 'predictions', path: 'p.csv' }],
});
const variantsOf = async (options, experiment = config) => (await plansOf([experiment], options))[0].variants;

describe('planning', () => {
  it('makes a run of each combination', async () => {
    const made = (await variantsOf({})).map(({ sampling, model }) => [
      sampling?.stage.type,
      model.options.maxDepth,
      model.options.numTrees,
    ]);
    expect(made).toEqual([
      [undefined, 2, 5],
      [undefined, 3, 5],
      ['smote', 2, 5],
      ['smote', 3, 5],
    ]);
  });

  it('lets a setting overrule the grid, reach a stage by its type, and remove a key', async () => {
    const variants = await variantsOf({
      set: { 'model.maxDepth': 9, 'features.imputer.strategy': 'mode', split: null },
    });
    expect(variants.map(({ model }) => model.options.maxDepth)).toEqual([9, 9]);
    expect([variants[0].features[1].options.strategy, variants[0].settings.split]).toEqual(['mode', undefined]);
  });

  it('refuses a key that the task does not use, and a table that the experiment lacks', async () => {
    await expect(variantsOf({ set: { horizon: 3 } })).rejects.toThrow(/no meaning in a classification/);
    await expect(variantsOf({ data: { aplicants: 'b.csv' } })).rejects.toMatchObject({
      hint: 'Did you mean "applicants"?',
    });
  });

  it.each([...shippedExperiments().keys()])('accepts the shipped experiment %s under its own name', async (name) => {
    expect((await variantsOf({}, name))[0].name).toBe(name);
  });
});

describe('hostile files', () => {
  it('refuses endless aliases, deep nesting and a vast grid', async () => {
    const levels = Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]`);
    for (const text of [['a0: &a0 [x]', ...levels].join('\n'), 'a: &a [*a]', '['.repeat(20_000)]) {
      expect(() => parseYaml(text)).toThrow(AssayError);
    }
    const many = [...Array(300).keys()];
    await expect(
      variantsOf({ set: { grid: { seed: many, 'model.numTrees': many, 'model.maxBins': many } } }),
    ).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  const plansOrExplains = (experiment) =>
    variantsOf({}, experiment).then(
      (variants) => void expect(variants.length).toBeGreaterThan(0),
      (error) => void expect(error).toBeInstanceOf(AssayError),
    );

  it('gives a plan or a clear error for any value at any key', () =>
    fc.assert(
      fc.asyncProperty(mutations(config), ([path, value]) => plansOrExplains(replaceAt(config, path, value))),
      { seed: 1, numRuns: 800 },
    ));

  it('gives a plan or a clear error for any edit of the text', () => {
    const [text, file] = [stringify(config), join(scratch(), 'e.yaml')];
    const insert = fc.string({ unit: fc.constantFrom(...'\n\t :-&*!|>"\'[]{},#?%\0a1é'), maxLength: 6 });
    const edit = fc.asyncProperty(fc.nat(text.length), fc.nat(12), insert, (at, length, inserted) => {
      writeFileSync(file, text.slice(0, at) + inserted + text.slice(at + length));
      return plansOrExplains(file);
    });
    return fc.assert(edit, { seed: 1, numRuns: 600 });
  });
});
