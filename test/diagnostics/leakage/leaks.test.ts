import { describe, expect, it } from 'vitest';
import { numberColumn, tableOf } from '../../../src/core/table/table.js';
import { findLeaks } from '../../../src/diagnostics/leakage/leaks.js';
import { createRandom } from '../../../src/numeric/random.js';

const column = (length, valueAt) => Float64Array.from({ length }, (_, row) => valueAt(row));

function leaksOf(columns, values, roles = {}, task = 'classification') {
  const features = tableOf(Object.entries(columns).map(([name, cells]) => numberColumn(name, cells)));
  return findLeaks({ features, target: { task, classes: ['no', 'yes'], values }, ...roles }).map((leak) => leak.column);
}

describe.each([1, 2, 3, 4, 5])('with seed %i', (seed) => {
  it.each([14, 60, 300])('judges no row by its own group, of %i', (count) => {
    const random = createRandom(seed);
    const groups = Int32Array.from(column(count * 10, (row) => row % count));
    const perGroup = (valueAt) => {
      const values = column(count, valueAt);
      return column(groups.length, (row) => values[groups[row]]);
    };
    const label = perGroup((group) => group % 2);
    const jitter = perGroup(() => random.next() / 2);
    const columns = { noise: perGroup(() => random.normal()), leak: label.map((value, row) => value + jitter[row]) };
    expect(leaksOf(columns, label, { groups })).toEqual(['leak']);
    if (count <= 60) expect(leaksOf(columns, label)).toEqual(['noise', 'leak']);
  });

  it('judges no row by later ones, or by those of its own moment', () => {
    const random = createRandom(seed);
    const times = column(600, (row) => (row * 7) % 60);
    const [outcomes, weather] = [column(60, () => random.below(2)), column(60, () => random.normal())];
    const label = times.map((day) => outcomes[day]);
    const columns = {
      weather: times.map((day) => weather[day]),
      leak: label.map((value) => value + random.next() / 2),
    };
    expect(leaksOf(columns, label, { times })).toEqual(['leak']);
    expect(leaksOf(columns, label)).toEqual(['weather', 'leak']);
  });

  it.each([2, 1000])('finds a copy of an amount that drifts over %i moments', (moments) => {
    const random = createRandom(seed);
    const times = column(1000, (row) => Math.floor((row * moments) / 1000));
    const label = column(1000, (row) => row / 500 + random.normal());
    const columns = { noise: label.map(() => random.normal()), leak: label.map((value) => 3 * value) };
    expect(leaksOf(columns, label, { times }, 'regression')).toEqual(['leak']);
  });
});

it('counts rows by their weights', () => {
  const label = column(400, (row) => row % 2);
  const flag = label.map((value, row) => (row < 200 ? value : 1 - value));
  const weighted = (slight) => ({ weights: column(400, (row) => (row < 200 ? 5 : slight)), weightsAreCounts: true });
  expect(leaksOf({ flag }, label, weighted(5))).toEqual([]);
  expect(leaksOf({ flag }, label, weighted(0))).toEqual(['flag']);
  expect(leaksOf({ flag }, label, weighted(0.01))).toEqual(['flag']);
});
