import { expect, it } from 'vitest';
import { lossOf } from '../../src/metrics/expected-loss.js';
import { profitInUse } from '../../src/metrics/profit.js';
import { swapsOf } from '../../src/metrics/swaps.js';
import { createRandom } from '../../src/numeric/random.js';
import { mean } from '../../src/numeric/stats.js';
import { simulatedBook } from '../support/money.js';

const covers = ({ interval: { low, high } }, value) => Number(low <= value && value <= high);

function lossTrials(trials, count, spread, options) {
  const random = createRandom(count, `losses ${spread}`);
  return Array.from({ length: trials }, () => {
    const { book, amounts } = simulatedBook(random, count, spread, options);
    const [all, approved] = [undefined, (row) => !book.predicted[row]].map((keep) => lossOf(book, amounts, keep));
    return { alarm: Number(all.isOff || approved.isOff), covered: covers(all.gap, 0) };
  });
}

it.each([0.5, 1, 2, 3])('seldom says that a right expected loss is off, with amounts of log spread %d', (spread) => {
  const trials = [200, 2000].flatMap((count) => [-2, -5].flatMap((level) => lossTrials(500, count, spread, { level })));
  expect(mean(trials.map(({ alarm }) => alarm))).toBeLessThan(0.003);
  expect(mean(trials.map(({ covered }) => covered))).toBeGreaterThan(0.94);
});

it('finds that large loans go bad more often than predicted', () => {
  expect(mean(lossTrials(200, 5000, 1, { bySize: 0.5 }).map(({ alarm }) => alarm))).toBeGreaterThan(0.95);
});

it.each([
  [1, 0.93],
  [2, 0.85],
])('gives profit and swaps intervals that cover, with amounts of log spread %d', (spread, least) => {
  const random = createRandom(5);
  const figuresOf = (count) => {
    const { book, amounts } = simulatedBook(random, count, spread);
    const { profit, gain } = profitInUse(book, {
      falsePositive: amounts.map((one) => one / 4),
      falseNegative: amounts,
    });
    const old = book.scores[1].map((p) => Math.round(Math.log(p) + random.normal()));
    return [profit, gain, swapsOf(book, old).badRateChange];
  };
  const trials = Array.from({ length: 1000 }, () => figuresOf(2000));
  for (const at of [0, 1, 2]) {
    const truth = mean(trials.map((figures) => figures[at].value));
    expect(mean(trials.map((figures) => covers(figures[at], truth)))).toBeGreaterThan(least);
  }
});
