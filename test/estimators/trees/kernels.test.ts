import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { scalesFor } from '../../../src/estimators/trees/gradient-pairs.js';
import { IN_ORDER, RECORD_BYTES, SplitRecord, splitScratchBytes } from '../../../src/estimators/trees/split-search.js';
import { createRandom } from '../../../src/numeric/random.js';
import { indexes, sum, tally } from '../../../src/numeric/stats.js';
import { loadKernel } from '../../../src/numeric/wasm.js';
import { drawing, inMemory, largestGap } from './support.js';

const RUNS = { seed: 1, numRuns: 60 };

describe('tree-bins', () => {
  function expectBins(given, list) {
    const edges = new Float64Array(256).map((_, index) => given[index] ?? Infinity);
    const values = Float64Array.of(Number.NaN, -Infinity, Infinity, ...given, ...list);
    const [table, bins] = [new Uint8Array(4096), new Uint8Array(values.length)];
    const { memory, at, views } = inMemory({ values, edges, table, bins });
    const kernel = loadKernel('tree-bins', memory);
    kernel.tabulateSteps(at.edges, given.length, at.table);
    kernel.binValues(at.values, values.length, at.edges, given.length, at.table, at.bins);
    const plain = (value) => (Number.isNaN(value) ? given.length + 1 : edges.filter((edge) => edge < value).length);
    expect([...views.bins]).toEqual([...values].map(plain));
  }

  it.each([0, 1, 2, 31, 254])('counts which of %i edges lie below a value', (edgeCount) => {
    expectBins(
      [...indexes(edgeCount)],
      drawing(520)((_, row) => row / 2 - 1),
    );
  });

  it('counts edges of any size and spacing', () => {
    const anyEdges = fc.uniqueArray(fc.double({ noNaN: true }), { maxLength: 254, size: 'max' });
    const ascending = anyEdges.map((edges) => [...Float64Array.from(edges).sort()]);
    fc.assert(fc.property(ascending, fc.array(fc.double(), { size: 'large' }), expectBins), RUNS);
    expectBins([0, Number.MIN_VALUE], [-1, 1]);
  });

  it('sorts any values as JavaScript does, less the blanks', () => {
    const anyValues = fc.array(fc.oneof(fc.double(), fc.nat(3)), { size: 'large' });
    const expectSorted = (list) => {
      const values = Float64Array.from(list);
      const { memory, at, views } = inMemory({ values, spare: values, tallies: new Uint32Array(2048).fill(7) });
      const count = loadKernel('tree-bins', memory).sortPresent(at.values, values.length, at.spare, at.tallies);
      expect([...views.values.subarray(0, count)]).toEqual([...values.filter((value) => !Number.isNaN(value)).sort()]);
    };
    fc.assert(fc.property(anyValues, expectSorted), { ...RUNS, examples: [[[]], [[2, 2]], [[3, 0, -0, Number.NaN]]] });
  });

  it('finds the extent, whatever the blanks', () => {
    const values = Float64Array.of(Number.NaN, 3, -2, Number.NaN, 1, 7, Number.NaN, Number.NaN);
    const { memory, at, views } = inMemory({ values, extent: new Float64Array(2) });
    loadKernel('tree-bins', memory).findExtent(at.values, values.length, at.extent);
    expect([...views.extent]).toEqual([-2, 7]);
  });

  it.each([0, 7])('appends a digit in base %i to one byte of each row', (base) => {
    const draw = drawing(300);
    const column = Uint8Array.from(draw((random) => random.below(7)));
    const byRow = Uint8Array.from(draw((random) => [9, random.below(36), 9]).flat());
    const { memory, at, views } = inMemory({ column, byRow });
    loadKernel('tree-bins', memory).appendDigit(at.column, 300, base, at.byRow + 1, 3);
    expect([...views.byRow]).toEqual([...column].flatMap((bin, row) => [9, byRow[3 * row + 1] * base + bin, 9]));
  });

  it.each([
    [600, 3],
    [603, 9],
  ])('transposes %i rows of %i features', (rows, features) => {
    const byColumn = Uint8Array.from(drawing(rows * features)((random) => random.below(256)));
    const { memory, at, views } = inMemory({ byColumn, byRow: new Uint8Array(rows * features) });
    loadKernel('tree-bins', memory).transpose(at.byColumn, rows, features, at.byRow);
    expect([...views.byRow]).toEqual(
      [...byColumn].map((_, i) => byColumn[(i % features) * rows + Math.floor(i / features)]),
    );
  });
});

describe('tree-fill', () => {
  it.each([1, 4, 5, 8, 9, 32, 33, 70])('fills the histograms of %i features, and no others', (count) => {
    const [rowCount, stride, blockRows] = [90, count + 3, 16];
    const random = createRandom(count);
    const { memory, at, views } = inMemory({
      rows: new Int32Array(50).map(() => random.below(rowCount)),
      byRow: new Uint8Array(rowCount * stride).map(() => random.below(256)),
      pairs: new BigInt64Array(rowCount * 2).map(() => BigInt(random.uint32() - 2 ** 31) * 999n),
      offsets: new Uint32Array(count + 8).map((_, feature) => Math.min(feature, count) * 4096),
      block: new Uint8Array(blockRows * 48 + 64 + 4096),
      histograms: new BigInt64Array((count + 1) * 512),
    });
    const plain = views.histograms.slice();
    for (const row of views.rows) {
      for (let feature = 0; feature < count; feature++) {
        const bin = feature * 256 + views.byRow[row * stride + 2 + feature];
        for (const half of [0, 1]) plain[2 * bin + half] += views.pairs[2 * row + half];
      }
    }
    const rows = [at.rows, at.rows + 200, at.byRow + 2, stride, at.pairs];
    loadKernel('tree-fill', memory).fillAll(...rows, at.offsets, count, at.histograms, at.block, blockRows);
    expect(views.histograms.findIndex((word, i) => word !== plain[i])).toBe(-1);
  });
});

describe('tree-rows', () => {
  const [ROWS, FEATURES, BINS, CLASSES] = [400, 5, 6, 3];
  function setUp(listed, binWords) {
    const random = createRandom(listed);
    const { memory, at, views } = inMemory({
      rows: new Int32Array(listed).map(() => random.below(ROWS)),
      byRow: new Uint8Array(ROWS * FEATURES).map(() => random.below(BINS)),
      pairs: new BigInt64Array(ROWS * 2).map((_, i) => BigInt(i % 2 ? random.below(CLASSES) : random.uint32() * 999)),
      features: Uint32Array.of(4, 0, 1, BINS * binWords * 8),
      histograms: new BigInt64Array(2 * BINS * binWords),
      goesLeft: Uint8Array.of(1, 0, 0, 1, 1, 0),
      spare: new Uint8Array(listed * 20),
    });
    const list = [at.rows, at.rows + listed * 4];
    const fill = (...how) => [
      ...list,
      at.byRow,
      FEATURES,
      at.pairs,
      ...how,
      at.features,
      at.features + 16,
      at.histograms,
    ];
    const binsOf = (row) => [views.byRow[row * FEATURES + 4], BINS + views.byRow[row * FEATURES + 1]];
    return { kernel: loadKernel('tree-rows', memory), at, views, list, fill, binsOf };
  }
  const SIZES = [0, 1, 3, 4, 129, 303];

  it.each(SIZES)('fills histograms of sums from %i rows', (listed) => {
    const { kernel, views, fill, binsOf } = setUp(listed, 2);
    const plain = views.histograms.slice();
    for (const [position, row] of views.rows.entries()) {
      const pair = views.pairs.subarray(2 * position);
      for (const bin of binsOf(row)) for (const half of [0, 1]) plain[2 * bin + half] += pair[half];
    }
    kernel.fillSums(...fill());
    expect([...views.histograms]).toEqual([...plain]);
  });

  it.each(SIZES)('fills histograms of classes from %i rows', (listed) => {
    const words = CLASSES + 1;
    const { kernel, views, fill, binsOf } = setUp(listed, words);
    const plain = views.histograms.slice();
    for (const [position, row] of views.rows.entries()) {
      const [mass, label] = views.pairs.subarray(2 * position);
      for (const bin of binsOf(row)) for (const word of [0, 1 + Number(label)]) plain[words * bin + word] += mass;
    }
    kernel.fillClasses(...fill(words * 8));
    expect([...views.histograms]).toEqual([...plain]);
  });

  it.each([
    [3, 20],
    [4, 5],
    [5, 1],
    [1, 5],
  ])('adds the margin of %i bins in runs of %i', (bins, run) => {
    const random = createRandom(bins);
    const pairs = (count) => new BigInt64Array(2 * count).map(() => BigInt(random.uint32() - 2 ** 31) * 999n);
    const [joint, histogram] = [pairs(60), pairs(bins + 1)];
    const { memory, at, views } = inMemory({ joint, histogram });
    loadKernel('tree-rows', memory).addMargin(at.joint, at.joint + joint.byteLength, bins, run, at.histogram);
    for (const [word, value] of joint.entries())
      histogram[2 * (Math.floor(word / 2 / run) % bins) + (word % 2)] += value;
    expect([...views.histogram]).toEqual([...histogram]);
  });

  it.each(SIZES)('partitions %i rows, keeping their order', (listed) => {
    const { kernel, at, views, list } = setUp(listed, 2);
    const side = (wanted) =>
      [...views.rows].filter((row) => views.goesLeft[views.byRow[row * FEATURES + 2]] === wanted);
    const [left, right] = [side(1), side(0)];
    expect(kernel.partition(...list, at.byRow + 2, FEATURES, at.goesLeft, at.spare)).toBe(at.rows + left.length * 4);
    expect([...views.rows]).toEqual([...left, ...right]);
  });

  it.each(SIZES)('moves the pairs of %i rows with them', (listed) => {
    const { kernel, at, views, list } = setUp(listed, 2);
    const pairs = () => Array.from(views.rows, (row, i) => [row, views.pairs[2 * i], views.pairs[2 * i + 1]]);
    const side = (wanted) => pairs().filter(([row]) => views.goesLeft[views.byRow[row * FEATURES + 2]] === wanted);
    const [left, right] = [side(1), side(0)];
    const rest = kernel.partitionWithPairs(...list, at.byRow + 2, FEATURES, at.goesLeft, at.spare, at.pairs);
    expect(rest).toBe(at.rows + left.length * 4);
    expect(pairs()).toEqual([...left, ...right]);
  });

  it.each([1, 8, 16, 37])('gathers items of %i bytes', (size) => {
    const items = Uint8Array.from(drawing(10 * size)((random) => random.below(256)));
    const { memory, at, views } = inMemory({ rows: Int32Array.of(9, 0, 4), items, target: new Uint8Array(3 * size) });
    loadKernel('tree-rows', memory).gather(at.rows, at.rows + 12, at.items, size, at.target);
    expect([...views.target]).toEqual([9, 0, 4].flatMap((row) => [...items.subarray(row * size, (row + 1) * size)]));
  });

  it('subtracts and clears histograms, and adds to scores', () => {
    const { memory, at, views } = inMemory({
      parent: BigInt64Array.of(2n ** 60n, -5n, 7n, 7n),
      child: BigInt64Array.of(1n, 5n, 7n, 9n),
      rows: Int32Array.of(2, 0),
      scores: Float64Array.of(1, 2, 3),
    });
    const kernel = loadKernel('tree-rows', memory);
    kernel.subtract(at.parent, at.child, 32);
    kernel.clear(at.child, 16);
    kernel.addToRows(at.rows, at.rows + 8, at.scores, 0.5);
    expect([...views.parent]).toEqual([2n ** 60n - 1n, -10n, 0n, -2n]);
    expect([...views.child]).toEqual([0n, 0n, 7n, 9n]);
    expect([...views.scores]).toEqual([1.5, 2, 3.5]);
  });

  it('draws each row a Poisson number of times, unrelated between seeds', () => {
    const rows = 100_000;
    const { memory, at, views } = inMemory({ first: new Uint8Array(rows), second: new Uint8Array(rows) });
    const kernel = loadKernel('tree-rows', memory);
    kernel.bootstrap(rows, rows, 1, at.first);
    kernel.bootstrap(rows, rows, 2, at.second);
    expect(sum(views.first)).toBe(rows);
    const shares = tally(views.first, 4).map((count) => count / rows);
    expect(
      largestGap(
        shares,
        [1, 1, 1 / 2, 1 / 6].map((share) => share / Math.E),
      ),
    ).toBeLessThan(0.005);
    expect(views.first.filter((times, row) => !times && !views.second[row]).length / rows).toBeCloseTo(Math.E ** -2, 2);
  });

  it('chooses a share of the rows, never one that is held out, and lists the rest', () => {
    const rows = 20_000;
    const heldOut = new Uint8Array(rows).map((_, row) => row % 4 === 0);
    const { memory, at, views } = inMemory({ heldOut, chosen: new Int32Array(rows), others: new Int32Array(rows) });
    const kernel = loadKernel('tree-rows', memory);
    expect(kernel.chooseRows(0, rows, at.heldOut, 1, 7, at.chosen, at.others)).toBe(15_000);
    const count = kernel.chooseRows(0, rows, at.heldOut, 0.4, 7, at.chosen, at.others);
    const chosen = views.chosen.subarray(0, count);
    expect(Math.abs(count - 6000)).toBeLessThan(200);
    expect(chosen.some((row) => heldOut[row])).toBe(false);
    expect(Int32Array.of(...chosen, ...views.others.subarray(0, rows - count)).sort()).toEqual(indexes(rows));
  });
});

describe('tree-gradients', () => {
  const ROWS = 50;
  const scales = scalesFor(ROWS, 1000, 1e4);
  const draw = drawing(ROWS);
  const targets = Float64Array.from(draw((random) => random.below(2)));
  const weights = Float64Array.from(draw((random) => 0.1 + random.next()));
  const scores = Float64Array.from(draw((random, row) => [-900, 900, 0][row] ?? 4 * random.normal()));
  const logistic = (score) => 1 / (1 + Math.exp(-score));

  function setUp(extra = {}) {
    const { memory, at, views } = inMemory({
      targets,
      weights,
      scores,
      pairs: new BigInt64Array(ROWS * 2),
      ...extra,
    });
    const kernel = loadKernel('tree-gradients', memory);
    kernel.setScales(...scales);
    const bits = BigInt(scales[0]);
    const expectPairs = (plain) => {
      for (let row = 0; row < ROWS; row++) {
        const [mass, second] = views.pairs.subarray(2 * row);
        expect(mass % (1n << bits)).toBe(1n);
        expect(mass >> bits).toBeGreaterThan(0n);
        const expected = plain(row).map((value) => value * weights[row]);
        expect(largestGap([Number(mass >> bits) / scales[1], Number(second) / scales[2]], expected)).toBeLessThan(1e-8);
      }
    };
    return { kernel, at, views, expectPairs };
  }

  it.each([
    ['squaredPairs', (target, score) => [1, target - score]],
    ['absolutePairs', (target, score) => [1, Math.sign(target - score)]],
    ['logisticPairs', (target, score) => [logistic(score) * logistic(-score), target - logistic(score)]],
  ])('%s writes the derivatives of its loss', (name, plain) => {
    const { kernel, at, expectPairs } = setUp();
    kernel[name](0, ROWS, at.targets, at.weights, at.scores, at.pairs);
    expectPairs((row) => plain(targets[row], scores[row]));
  });

  it('writes softmax probabilities, and the derivatives for one class', () => {
    const both = Float64Array.of(...scores, ...new Float64Array(ROWS));
    const { kernel, at, views, expectPairs } = setUp({ both, shares: new Float64Array(2 * ROWS) });
    kernel.softmax(0, ROWS, at.both, ROWS, 2, at.shares);
    const plain = [...scores.map(logistic), ...scores.map((score) => logistic(-score))];
    expect(largestGap(plain, views.shares)).toBeLessThan(1e-9);
    kernel.classPairs(0, ROWS, at.targets, at.weights, at.shares, at.pairs, 0, 1.5);
    expectPairs((row) => [1.5 * plain[row] * (1 - plain[row]), 1 - targets[row] - plain[row]]);
  });

  it('weighs a row by how often it was drawn', () => {
    const times = Uint8Array.from(draw((random) => 1 + random.below(3)));
    const { kernel, at, expectPairs } = setUp({ rows: indexes(ROWS), times });
    kernel.drawnPairs(at.rows, at.rows + ROWS * 4, at.times, at.targets, at.weights, false, at.pairs);
    expectPairs((row) => [times[row], times[row] * targets[row]]);
  });

  it('gives the variance as the gain of a chance split', () => {
    const { kernel, at } = setUp({ rows: indexes(ROWS), ones: new Float64Array(ROWS).fill(1) });
    kernel.squaredPairs(0, ROWS, at.targets, at.ones, at.ones, at.pairs);
    const share = sum(targets) / ROWS;
    expect(kernel.chanceGain(at.rows, at.rows + ROWS * 4, at.pairs, false)).toBeCloseTo(share * (1 - share), 12);
  });
});

describe('tree-split', () => {
  const [BINS, CLASSES, COUNT_BITS] = [6, 3, 10];
  const anyRow = fc.record({ bin: fc.nat(BINS), weight: fc.integer({ min: 1, max: 5 }), label: fc.nat(CLASSES - 1) });
  const anyRows = fc.array(anyRow, { minLength: 2, maxLength: 40, size: 'max' });
  const weightOf = (rows) => sum(rows.map((row) => row.weight));
  const sumOf = (rows) => sum(rows.map((row) => row.weight * row.label));
  const sharesOf = (rows) =>
    [0, 1, 2].map((label) => weightOf(rows.filter((row) => row.label === label)) / weightOf(rows));
  const purities = {
    sums: (rows, ridge) => sumOf(rows) ** 2 / (weightOf(rows) + ridge),
    gini: (rows) => weightOf(rows) * (sum(sharesOf(rows).map((share) => share ** 2)) - 1),
    entropy: (rows) => weightOf(rows) * sum(sharesOf(rows).map((share) => share && share * Math.log2(share))),
  };

  function scan(rows, kind, { minRows = 1, ridge = 0, chance = IN_ORDER }) {
    const words = kind === 'sums' ? 2 : CLASSES + 1;
    const histogram = new BigInt64Array((BINS + 1) * words);
    for (const { bin, weight, label } of rows) {
      const mass = BigInt((weight << COUNT_BITS) + 1);
      histogram[bin * words] += mass;
      if (kind === 'sums') histogram[bin * words + 1] += BigInt(weight * label);
      else histogram[bin * words + 1 + label] += mass;
    }
    const [record, scratch] = [new Uint8Array(RECORD_BYTES), new Uint8Array(splitScratchBytes(CLASSES))];
    const { memory, at } = inMemory({ histogram, record, scratch });
    const kernel = loadKernel('tree-split', memory);
    const best = new SplitRecord(memory, at.record);
    best.reset();
    kernel.setScales(COUNT_BITS, 1, 1);
    kernel.setRules(minRows, 0, ridge, at.scratch);
    if (kind === 'sums') kernel.scanSums(at.histogram, BINS, 0, chance, at.record);
    else kernel.scanClasses(at.histogram, BINS, 0, chance >= 0, at.record, CLASSES, kind === 'entropy');
    return best;
  }

  function plainGain(rows, goesLeft, kind, { minRows = 1, ridge = 0 }) {
    const sides = [rows.filter(({ bin }) => goesLeft(bin)), rows.filter(({ bin }) => !goesLeft(bin))];
    if (sides.some(({ length }) => length < minRows)) return -Infinity;
    return sum(sides.map((side) => purities[kind](side, ridge))) - purities[kind](rows, ridge);
  }

  it.each(Object.keys(purities))('finds the best threshold and side for blanks by %s', (kind) => {
    const anyRules = fc.record({ minRows: fc.integer({ min: 1, max: 4 }), ridge: fc.nat(2) });
    fc.assert(
      fc.property(anyRows, anyRules, (rows, rules) => {
        const gains = [...indexes(BINS)].flatMap((last) =>
          [true, false].map((blank) => plainGain(rows, (bin) => (bin === BINS ? blank : bin <= last), kind, rules)),
        );
        const best = scan(rows, kind, rules);
        expect(best.found).toBe(Math.max(...gains) > -Infinity);
        if (!best.found) return;
        expect(best.gain).toBeCloseTo(Math.max(...gains), 8);
        expect(plainGain(rows, (bin) => best.goesLeft[bin], kind, rules)).toBeCloseTo(best.gain, 8);
      }),
      RUNS,
    );
  });

  it.each(Object.keys(purities))('reports the true gain of a set of categories by %s, lighter side left', (kind) => {
    fc.assert(
      fc.property(anyRows, (rows) => {
        const best = scan(rows, kind, { chance: 0.1 });
        expect(best.found).toBe(new Set(rows.map(({ bin }) => bin)).size > 1);
        if (!best.found) return;
        expect(plainGain(rows, (bin) => best.goesLeft[bin], kind, {})).toBeCloseTo(best.gain, 8);
        expect(best.weights[0]).toBe(weightOf(rows.filter(({ bin }) => best.goesLeft[bin])));
        expect(best.weights[0]).toBeLessThanOrEqual(best.weights[1]);
      }),
      RUNS,
    );
  });

  it('finds the best of all sets of equally common categories', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(9), { minLength: 3 * BINS, maxLength: 3 * BINS }), (labels) => {
        const rows = labels.map((label, row) => ({ bin: row % BINS, weight: 1, label }));
        const gains = [...indexes(2 ** BINS)].map((set) => plainGain(rows, (bin) => (set >> bin) & 1, 'sums', {}));
        expect(scan(rows, 'sums', { chance: 0 }).gain).toBeCloseTo(Math.max(...gains), 8);
      }),
      RUNS,
    );
  });
});
