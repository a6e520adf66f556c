import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toRows } from '../../src/core/table/table.js';
import { runExperiment } from '../../src/index.js';
import { createRandom } from '../../src/numeric/random.js';
import { builtInStages } from '../../src/stages/built-in.js';
import { scratch, table, testContext } from '../support/index.js';

/** Columns whose names start with `kind` are categorical. */
async function sample(config, columns, labels, overrides) {
  const { stage, options } = builtInStages.step('sampler', config, []);
  const plain = table(columns);
  const marked = plain.columns.map((column) =>
    column.name.startsWith('kind') ? { ...column, categories: [...'abcdefghij'] } : column,
  );
  const target = { task: 'classification', values: Float64Array.from(labels), classes: ['good', 'late', 'lost'] };
  const context = testContext(overrides);
  const result = await stage.sample({ features: { ...plain, columns: marked }, target }, options, context);
  const classes = [...result.target.values];
  const sizes = [0, 1, 2].map((k) => classes.filter((label) => label === k).length);
  const rows = toRows(result.features);
  return { ...context.journal, rows, added: rows.slice(labels.length), classes, sizes, weights: result.weights };
}

const labelsOf = (...sizes) => sizes.flatMap((size, k) => Array(size).fill(k));
const positions = (labels) => [...labels.keys()];

describe('class sizes', () => {
  const labels = labelsOf(100, 20, 7);

  it.each([
    [{ type: 'smote' }, [100, 100, 100], 173],
    [{ type: 'smote', ratio: 0.15 }, [100, 20, 15], 8],
    [{ type: 'oversample' }, [100, 100, 100], 173],
    [{ type: 'undersample' }, [7, 7, 7], 106],
    [{ type: 'undersample', ratio: 0.25 }, [28, 20, 7], 72],
  ])('%o gives %j, counts the change, and follows the seed', async (config, sizes, count) => {
    const run = (seed) => sample(config, { x: positions(labels) }, labels, { seed });
    const result = await run(1);
    expect(result).toMatchObject({ sizes, counts: [{ count }], warnings: [] });
    expect(result.rows.map(({ x }) => labels[Math.round(x)])).toEqual(result.classes);
    expect((await run(1)).rows).toEqual(result.rows);
    expect((await run(2)).rows).not.toEqual(result.rows);
  });

  it('class-weights evens the classes and keeps the total', async () => {
    const { weights } = await sample({ type: 'class-weights' }, { x: [1, 2, 3, 4] }, [0, 0, 0, 1]);
    expect([...weights]).toEqual([2 / 3, 2 / 3, 2 / 3, 2]);
    const misnamed = sample({ type: 'class-weights', weights: { lat: 3 } }, { x: [1, 2] }, [0, 1]);
    await expect(misnamed).rejects.toMatchObject({ hint: 'Did you mean "late"?' });
  });

  it.each(['smote', 'oversample', 'undersample'])('%s says when it changes nothing', async (type) => {
    const { warnings } = await sample({ type }, { x: [1, 2, 3, 4] }, [0, 0, 1, 1]);
    expect(warnings).toEqual([expect.stringContaining('changed nothing')]);
  });
});

describe('smote', () => {
  const smote = { type: 'smote' };

  it('lowers k for a class of 3 rows, and says so', async () => {
    const labels = labelsOf(20, 3);
    expect(await sample(smote, { x: positions(labels) }, labels)).toMatchObject({
      sizes: [20, 20, 0],
      warnings: ['The class "late" has 3 training rows, so smote lowered k from 5 to 2.'],
    });
  });

  it('refuses a class of one row by name and count', async () => {
    const labels = labelsOf(20, 1);
    await expect(sample(smote, { x: positions(labels) }, labels)).rejects.toThrow('"late" has 1 training row;');
  });

  it('joins neighbours only, whatever the units of a feature', async () => {
    // Two groups differ in every column but the one with the largest numbers.
    const random = createRandom(1, 'groups');
    const labels = labelsOf(500, 60);
    const grouped = () => labels.map((_, row) => (row % 2) + random.next() / 100);
    const { added } = await sample(
      smote,
      { x: grouped(), y: grouped(), income: labels.map(() => 1e6 * random.next()) },
      labels,
    );
    expect(added.filter(({ x }) => x > 0.01 && x < 1)).toEqual([]);
    expect(new Set(added.map(({ income }) => income)).size).toBe(440);
  });

  it('takes categories whole from a real row, and makes no blank of its own', async () => {
    const row = fc.record({
      kind: fc.option(fc.nat(9)),
      kindToo: fc.nat(9),
      gapped: fc.option(fc.integer()),
      full: fc.integer(),
      empty: fc.constant(null),
    });
    await fc.assert(
      fc.asyncProperty(fc.array(row, { minLength: 2, maxLength: 30 }), fc.boolean(), async (rows, onlyCategories) => {
        const names = onlyCategories ? ['kind', 'kindToo'] : Object.keys(rows[0]);
        const columns = Object.fromEntries(
          names.map((name) => [name, [...Array(60).fill(0), ...rows.map((one) => one[name])]]),
        );
        const { added } = await sample(smote, columns, labelsOf(60, rows.length));
        expect(added).toHaveLength(60 - rows.length);
        for (const made of added) {
          expect(rows.some(({ kind, kindToo }) => kind === made.kind && kindToo === made.kindToo)).toBe(true);
          for (const name of names) if (made[name] === null) expect(rows.map((one) => one[name])).toContain(null);
        }
      }),
      { seed: 1, numRuns: 50 },
    );
  });

  it('says when neighbours are approximate', async () => {
    const labels = labelsOf(1300, 1200);
    const { counts } = await sample({ type: 'smote', candidates: 1000 }, { x: positions(labels) }, labels);
    expect(counts).toContainEqual({
      step: 'smote',
      what: 'rows whose neighbours were found approximately',
      count: 1200,
    });
  });

  it('finds nothing in pure noise, as held-out rows are never resampled', async () => {
    const random = createRandom(1, 'noise');
    const line = (_, row) => `${[1, 2, 3, 4].map(() => random.next())},${+(row % 20 === 0)}\n`;
    const dir = scratch({ 'noise.csv': `a,b,c,d,label\n${Array.from({ length: 6000 }, line).join('')}` });
    const config = {
      task: 'classification',
      data: { noise: join(dir, 'noise.csv') },
      label: 'label',
      split: { type: 'kfold' },
      sampling: smote,
      model: { type: 'random-forest', numTrees: 10 },
    };
    const [{ metrics }] = (await runExperiment(config, { dir, threads: 1 })).runs;
    // With 300 positives, chance alone gives the AUC a standard error of 0.017.
    expect(Math.abs(metrics.auc - 0.5)).toBeLessThan(0.05);
  });
});
