import { expect, it } from 'vitest';
import { Journal } from '../../../src/core/context.js';
import { DriftMonitor, profileColumns } from '../../../src/model/predict/drift.js';
import { createRandom } from '../../../src/numeric/random.js';
import { table } from '../../support/index.js';

function findingsOf(before, after, seed = 0) {
  const random = createRandom(seed, 'drift');
  const [training, rows] = [before, after].map((draw) =>
    table({ x: Array.from({ length: 1000 }, () => draw(random)) }),
  );
  const [monitor, journal] = [new DriftMonitor(profileColumns(training)), new Journal()];
  monitor.watch(rows, journal, rows.rowCount);
  monitor.report(journal);
  return journal.findings;
}
const mostly = (usual, share, other) => (random) => (random.next() < share ? usual : other);

it.each([
  ['the top value', mostly(1, 0.95, 0), mostly(1, 0.3, 0)],
  ['the bottom value', mostly(0, 0.95, 1), mostly(-999, 0.95, 1)],
  ['the only value', () => 36, () => 3],
  ['a cap', (random) => Math.min(100, 2000 * random.next()), (random) => 99 * random.next()],
])('sees rows leave %s of a column for lower ones, and nothing where they stay', (_, before, after) => {
  expect(findingsOf(before, after)).toMatchObject([{ code: 'drift.columns', columns: ['x'] }]);
  for (let seed = 0; seed < 10; seed++) expect(findingsOf(before, before, seed)).toEqual([]);
});

it('takes later dates for no drift', () => {
  const days = (first) => ({
    rowCount: 300,
    columns: [
      { kind: 'date', name: 'day', values: Float64Array.from({ length: 300 }, (_, at) => (first + at) * 864e5) },
    ],
  });
  const monitor = new DriftMonitor(profileColumns(days(0)));
  monitor.watch(days(300), new Journal(), 300);
  expect(monitor.shifts()).toEqual([]);
});
