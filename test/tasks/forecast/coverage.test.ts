import { expect, it } from 'vitest';
import { lowCoverage, shortfallP } from '../../../src/tasks/forecast/coverage.js';

const backtests = (shares, values) => shares.map((coverage) => ({ coverage, values }));
const [many, few] = [backtests([0.5, 0.2, 0.6, 0.3, 0.4], 30), backtests([1 / 3, 1 / 3], 3)];

// The values are SciPy's, from test/peers/coverage.py.
it('tests coverage as SciPy does, with each backtest as one observation', () => {
  expect(shortfallP(many, 0.8)).toBeCloseTo(0.00240633916502211, 8);
  expect(shortfallP(few, 0.8)).toBeCloseTo(0.10714625228396606, 8);
});

it('warns only of a large shortfall that chance does not explain, and says what it rests on', () => {
  expect(lowCoverage(many, 0.8)).toMatchObject([
    { severity: 'warning', message: expect.stringContaining('40% of 150 values in 5 backtests') },
  ]);
  expect(lowCoverage(few, 0.8)).toMatchObject([{ severity: 'info' }]);
  expect(lowCoverage(backtests([0], 1000), 0.8)).toMatchObject([{ severity: 'info' }]);
  expect(lowCoverage(backtests([0.7, 0.7, 0.7, 0.7], 1000), 0.8)).toEqual([]);
});
