import { expect, it } from 'vitest';
import { SILENT } from '../../src/core/context.js';
import { binsOf, informationValue } from '../../src/features/woe/evidence.js';
import { woe } from '../../src/features/woe/index.js';
import { mergeBins } from '../../src/features/woe/merge.js';
import { createRandom } from '../../src/numeric/random.js';
import { total } from '../support/credit.js';
import { table, testContext } from '../support/index.js';

async function binned(columns, labels, options = {}, more = {}) {
  const context = testContext();
  const target = { task: 'classification', classes: ['0', '1'], values: Float64Array.from(labels) };
  const state = await woe.fit({ features: table(columns), target, ...more }, woe.options.parse(options), context);
  const apply = (later) =>
    woe
      .load(state)(table(later), SILENT)
      .columns.map(({ values }) => [...values]);
  return { state, first: state.columns[0], apply, ...context.journal, findings: context.journal.findings };
}

/** From `[value, goods, bads]`. */
function rowsOf(groups) {
  const rows = groups.flatMap(([value, goods, bads]) => [
    ...Array(goods).fill([value, 0]),
    ...Array(bads).fill([value, 1]),
  ]);
  return [{ x: rows.map(([value]) => value) }, rows.map(([, label]) => label)];
}

it('finds the best of all mergings, by trying every one', () => {
  const random = createRandom(1);
  for (let trial = 0; trial < 60; trial++) {
    const fine = Array.from({ length: 8 }, () => ({ goods: 20 + random.below(300), bads: 1 + random.below(80) }));
    const all = { goods: total(fine.map(({ goods }) => goods)), bads: total(fine.map(({ bads }) => bads)), unit: 1 };
    const rules = { minBinShare: random.next() * 0.2, maxBins: trial % 2 ? 3 : undefined };
    const trend = ['up', 'down', 'peak', 'valley'][trial % 4];
    const worthOf = (starts) => {
      const bins = starts.map((start, at) =>
        ['goods', 'bads'].map((kind) => total(fine.slice(start, starts[at + 1]).map((bin) => bin[kind]))),
      );
      const steps = bins.slice(1).map(([goods, bads], at) => (bads / goods > bins[at][1] / bins[at][0] ? 'u' : 'd'));
      const isShaped = { up: /^u*$/, down: /^d*$/, peak: /^u*d*$/, valley: /^d*u*$/ }[trend].test(steps.join(''));
      if (
        !isShaped ||
        bins.length > (rules.maxBins ?? 8) ||
        bins.some((bin) => total(bin) < rules.minBinShare * (all.goods + all.bads))
      )
        return -Infinity;
      const shares = bins.map(([goods, bads]) => [goods / all.goods, bads / all.bads]);
      return total(shares.map(([good, bad]) => (good - bad) * Math.log(good / bad) - 1 / all.goods - 1 / all.bads));
    };
    const every = Array.from({ length: 128 }, (_, cuts) => [
      0,
      ...[1, 2, 3, 4, 5, 6, 7].filter((at) => (cuts >> (at - 1)) & 1),
    ]);
    expect(worthOf(mergeBins(fine, all, [trend], rules))).toBeCloseTo(Math.max(...every.map(worthOf)), 12);
  }
});

it('gives blanks and special codes bins of their own, and puts a value on an edge below it', async () => {
  const data = rowsOf([
    [-1, 100, 10],
    [0, 50, 50],
    [1, 100, 10],
    [5, 100, 40],
    [null, 50, 90],
  ]);
  const { first, apply } = await binned(...data, { special: [0, 77], edges: { x: [1] } });
  expect(binsOf(first).map(({ label }) => label)).toEqual(['(-inf, 1]', '(1, inf)', 'special 0', '(blank)']);
  const evidence = (goods, bads) => expect.closeTo(Math.log(goods / 400 / (bads / 200)), 12);
  expect(apply({ x: [-0.001, 0, 1, 1.001, null] })).toEqual([
    [evidence(200, 20), evidence(50, 50), evidence(200, 20), evidence(100, 40), evidence(50, 90)],
  ]);
});

it('turns only where the rows clearly do, and never when told not to', async () => {
  const valley = rowsOf([
    [1, 300, 200],
    [2, 450, 50],
    [3, 300, 200],
  ]);
  expect((await binned(...valley)).first.edges).toEqual([1, 2]);
  expect((await binned(...valley, { monotone: true })).first.edges).toHaveLength(1);
  expect((await binned(...valley, { monotone: { x: 'up' } })).first.edges).toEqual([2]);
  const wobble = rowsOf([
    [1, 450, 50],
    [2, 380, 120],
    [3, 395, 105],
  ]);
  expect((await binned(...wobble)).first.edges).toEqual([1]);
});

it('pools rare categories, and takes an unseen one as no evidence', async () => {
  const { first, apply } = await binned(
    ...rowsOf([
      ['a', 900, 100],
      ['b', 600, 400],
      ['r', 5, 0],
      ['s', 0, 5],
    ]),
  );
  expect(first.bins.map(({ label }) => label)).toEqual(['a', 'b, r, s, (pooled)', '(other)']);
  expect(apply({ x: ['new', null] })).toEqual([[0, 0]]);
});

it('finds no evidence in noise, in ids, or in many categories that differ by chance', async () => {
  const random = createRandom(2);
  const draw = (make) => Array.from({ length: 4000 }, (_, row) => make(row));
  const labels = draw(() => Number(random.next() < 0.2));
  const columns = {
    real: draw((row) => labels[row] + random.normal()),
    noise: draw(() => random.next()),
    id: draw((row) => `id${row}`),
    many: draw(() => `c${random.below(60)}`),
  };
  const { state, counts, warnings } = await binned(columns, labels);
  expect(state.outputs).toEqual(['real']);
  expect([total(counts.map(({ count }) => count)), warnings]).toEqual([3, []]);
  const weights = new Float64Array(4000).fill(1 / 4001);
  const { first } = await binned(columns, labels, {}, { weights, weightsAreCounts: true });
  expect(first.edges).toEqual(state.columns[0].edges);
});

it('gives each of a few numbers a plain bin, however rare, and smooths a pure one', async () => {
  const { first } = await binned(
    ...rowsOf([
      [0, 900, 95],
      [1, 1, 2],
      [2, 0, 2],
      [3, 1, 1],
    ]),
    { binning: 'plain', minIv: 0 },
  );
  const shares = [
    [900, 95],
    [1, 2],
    [0.5, 2.5],
    [1, 1],
  ].map(([goods, bads]) => [goods / 902, bads / 100]);
  expect(informationValue(first)).toBeCloseTo(
    total(shares.map(([good, bad]) => (good - bad) * Math.log(good / bad))),
    12,
  );
});

it('refuses edges for a category or an unknown column', () => {
  const plan = (options) => () => woe.plan([{ name: 'job', kind: 'text' }], woe.options.parse(options));
  expect(plan({ edges: { job: [1] } })).toThrow('"job" is a category');
  expect(plan({ special: { jb: [1] } })).toThrow('There is no column "jb"');
});

const labelsOf = ({ bins }) => bins.map(({ label }) => label);
const repeated = (count, groupOf) => Array.from({ length: count }, (_, at) => groupOf(at));

it('does not pool rare categories that clearly differ in risk', async () => {
  const common = [
    ['good', 3800, 200],
    ['poor', 2400, 1600],
  ];
  const rare = [['A1', 59, 1], ['A2', 68, 2], ...repeated(6, (at) => [`G${at}`, 30, 30])];
  const { first } = await binned(...rowsOf([...common, ...rare]));
  expect(labelsOf(first)).toEqual(['A1, A2, good', 'G0, G1, G2, G3, G4, G5, poor, (pooled)', '(other)']);
  expect(first.bins[1].pooled).toEqual({ categories: 6, rows: 360 });

  // Hundreds of rare categories of two kinds, and no common one.
  const many = await binned(...rowsOf(repeated(300, (at) => (at % 2 ? [`r${at}`, 10, 40] : [`s${at}`, 48, 2]))));
  const [safe, risky] = many.apply({ x: ['s0', 'r1'] })[0];
  expect(safe - risky).toBeCloseTo(Math.log(48 / 2 / (10 / 40)), 9);
});

it('keeps ids in their pool when the weights are amounts', async () => {
  const random = createRandom(4);
  const weights = Float64Array.from({ length: 2000 }, () => 1000 + random.below(9000));
  const [ids, labels] = [repeated(2000, (at) => `id${at}`), repeated(2000, () => Number(random.next() < 0.2))];
  const { first } = await binned({ ids }, labels, {}, { weights, weightsAreCounts: true });
  expect(labelsOf(first)).toEqual(['(pooled), (other)']);
});

it.each([
  [
    'a text flag',
    [
      ['no', 850, 110],
      ['yes', 4, 36],
    ],
    0.04,
  ],
  [
    'a flag of numbers',
    [
      [0, 850, 110],
      [1, 4, 36],
    ],
    0.04,
  ],
  [
    'a low value under the first quantile',
    [
      [0, 2, 28],
      [1, 2670, 300],
    ],
    0.01,
  ],
  [
    'a category under minCategoryShare',
    [
      ['no', 3580, 400],
      ['yes', 2, 18],
    ],
    0.005,
  ],
  [
    'a safe flag',
    [
      ['no', 1200, 720],
      ['yes', 78, 2],
    ],
    0.04,
  ],
  [
    'a rare value beside a weak signal',
    [
      ['a', 900, 80],
      ['b', 860, 120],
      ['c', 4, 36],
    ],
    0.02,
  ],
])('names %s that minBinShare merges away, and the setting that keeps it', async (_, groups, minBinShare) => {
  const data = rowsOf(groups);
  const { findings } = await binned(...data);
  const message = expect.stringContaining(`minBinShare: ${minBinShare} `);
  expect(findings).toContainEqual(expect.objectContaining({ code: 'fit.small-bin', columns: ['x'], message }));
  const lowered = await binned(...data, { minBinShare });
  expect(lowered.first.bins.filter(({ goods }) => goods)).toHaveLength(groups.length);
  expect(lowered.findings).toEqual([]);
});

it('says nothing of a rare value that chance explains', async () => {
  const { findings } = await binned(
    ...rowsOf([
      ['a', 450, 50],
      ['b', 350, 150],
      ['c', 5, 5],
    ]),
  );
  expect(findings).toEqual([]);
});

it('quotes categories that could be misread', async () => {
  const values = ['a, b', 'c', '(blank)', '(other)', 'say "no"', ' d', 'e\nf'];
  const { first } = await binned(...rowsOf(values.map((value) => [value, 80, 20])));
  expect(labelsOf(first)).toEqual(['" d", "(blank)", "(other)", "a, b", c, "e\\nf", "say \\"no\\""', '(other)']);
});

it('leaves out the noise among many columns of few rows, unless minIv is given', async () => {
  const random = createRandom(5);
  const columns = Object.fromEntries(repeated(100, (at) => [`x${at}`, repeated(240, () => random.normal())]));
  const labels = columns.x0.map((value, row) => Number(value + columns.x1[row] + random.normal() > 0));
  const { outputs } = (await binned(columns, labels)).state;
  expect(outputs.slice(0, 2)).toEqual(['x0', 'x1']);
  expect(outputs.length).toBeLessThan(6);
  expect((await binned(columns, labels, { minIv: 0.02 })).state.outputs.length).toBeGreaterThan(80);
});
