import { expect, test } from 'vitest';
import { effectsOf } from '../../../src/model/explain/effects.js';

test("a date's effect is given for twelve successive periods", () => {
  const days = Float64Array.from({ length: 24 }, (_, at) => 23 - at);
  const values = days.map((day) => Date.UTC(2024, 0, 1 + day));
  const [{ curve }] = effectsOf({ rowCount: 24, columns: [{ kind: 'date', name: 'sold', values }] }, [days]);
  expect(curve).toHaveLength(12);
  // Days 0 and 1 have the mean 0.5, and all days 11.5.
  expect([curve[0], curve[11]]).toEqual([
    { value: 'from 2024-01-01', effect: -11 },
    { value: 'from 2024-01-23', effect: 11 },
  ]);
});
