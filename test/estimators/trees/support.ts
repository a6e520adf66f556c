import { tableOf } from '../../../src/core/table/table.js';
import { createRandom } from '../../../src/numeric/random.js';
import { sharedMemory } from '../../../src/numeric/wasm.js';
import { testContext } from '../../support/index.js';

const names = (count) => Array.from({ length: count }, (_, index) => `c${index}`);
const floats = (values) => Float64Array.from(values, (value) => value ?? Number.NaN);

/** A column of category codes; the code `count` stands for one not seen in training. */
export const categorical = (codes, count) => ({ codes, count });

/** Features from lists of numbers or `categorical` columns; null is a blank. */
export const featuresOf = (columns) =>
  tableOf(
    columns.map((column, index) => ({
      kind: 'number',
      name: `x${index}`,
      values: floats(column.codes ?? column),
      categories: column.codes && names(column.count),
    })),
  );

export const classification = (columns, labels, classCount = 2, weights = undefined) => ({
  features: featuresOf(columns),
  target: { task: 'classification', values: floats(labels), classes: names(classCount) },
  weights: weights && floats(weights),
});

export const regression = (columns, labels, weights = undefined) => ({
  features: featuresOf(columns),
  target: { task: 'regression', values: floats(labels) },
  weights: weights && floats(weights),
});

/** `predict` takes columns, and gives the values or the last class's probabilities; `scores` gives all of them. */
export async function train(estimator, set, options = {}, overrides = {}) {
  const context = testContext(overrides);
  const state = await estimator.fit(set, estimator.options.parse(options), context);
  const predictor = await estimator.load(state);
  const scores = (features) => predictor(features).map((values) => [...values]);
  const predict = (...columns) => scores(featuresOf(columns)).at(-1);
  return { state, scores, predict, findings: context.journal.raised };
}

/** `draw(make)` gives `rowCount` values of `make(random, row)`, from one seeded stream. */
export function drawing(rowCount, seed = 1) {
  const random = createRandom(seed);
  return (make) => Array.from({ length: rowCount }, (_, row) => make(random, row));
}

/** Generated rows with every kind of column. With no classes, the label is a number. */
export function mixedSet(rowCount, classCount, { seed = 1, noiseColumns = 1 } = {}) {
  const draw = drawing(rowCount, seed);
  const strong = draw((random) => random.normal());
  const holed = draw((random) => (random.next() < 0.2 ? null : random.normal()));
  const group = draw((random) => (random.next() < 0.05 ? null : random.below(7)));
  const many = draw((random) => random.below(400));
  const noise = Array.from({ length: noiseColumns }, () => draw((random) => random.next()));
  const signal = draw(
    (random, row) => 2 * strong[row] + (holed[row] ?? 1) + (group[row] % 2 ? 1 : -1) + 0.5 * random.normal(),
  );
  const columns = [strong, holed, categorical(group, 7), categorical(many, 400), ...noise];
  if (classCount === 0) return regression(columns, signal);
  const classOf = (value) => Math.max(0, Math.min(classCount - 1, Math.floor(value / 2 + classCount / 2)));
  return classification(columns, signal.map(classOf), classCount);
}

/** Copies typed arrays into a kernel's memory. Gives each one's address, and a view of it there. */
export function inMemory(arrays) {
  const entries = Object.entries(arrays);
  const { memory, at } = sharedMemory(
    Object.fromEntries(entries.map(([name, array]) => [name, array.byteLength + 16])),
  );
  const views = {};
  for (const [name, array] of entries) {
    views[name] = new array.constructor(memory.buffer, at[name], array.length);
    views[name].set(array);
  }
  return { memory, at, views };
}

/** The leaf that a row reaches, by the rules written in state.ts. */
export function plainLeaf(tree, categorySets, valueAt) {
  let node = tree.feature.length ? 0 : -1;
  while (node >= 0) {
    const value = valueAt(tree.feature[node]);
    const set = categorySets[tree.categorySet[node]];
    const goesLeft = Number.isNaN(value)
      ? tree.blankLeft[node]
      : (set?.includes(value) ?? value <= tree.threshold[node]);
    node = goesLeft ? tree.left[node] : tree.right[node];
  }
  return ~node;
}

export const largestGap = (a, b) => a.reduce((most, value, index) => Math.max(most, Math.abs(value - b[index])), 0);

export const rmse = (predicted, truth) =>
  Math.sqrt(predicted.reduce((total, value, row) => total + (value - truth[row]) ** 2, 0) / truth.length);
