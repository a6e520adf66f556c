import { describe, expect, test } from 'vitest';
import { createRandom, shuffle } from '../../../src/numeric/random.js';
import { dayAt } from '../../support/events.js';
import { finding, fromRows, prepare } from '../support.js';

const stage = (options) => ({ type: 'snapshots', entity: 'id', time: 'day', ...options });
const picks = {
  cutoffs: ['2024-02-02'],
  features: { b: 'latest(b)', k: 'latest(k)', b0: 'earliest(b)', k0: 'earliest(k)' },
};
const LEDGER = [
  [1, '2024-01-01', 1, 50, 'bonus'],
  [1, '2024-01-01', 2, 5, 'fee'],
  [1, '2024-02-01', 3, 900, 'deposit'],
  [1, '2024-02-01', 4, 100, 'withdrawal'],
];
const ledger = (rows) => fromRows(['id', 'day', 'entry', 'b', 'k'], ...rows);
const picked = ({ rows }) => rows[0].slice(4);

describe('events with the same time', () => {
  test.each([
    ['oldest', LEDGER],
    ['newest', LEDGER.toReversed()],
  ])('give one real row, and a count, from a table with the %s first', async (end, rows) => {
    const result = await prepare(ledger(rows), stage(picks));
    expect(picked(result)).toEqual([100, 'withdrawal', 50, 'bonus']);
    expect(result.counts[`ties in day settled by the order of the rows, ${end} first`]).toBe(2);
    expect(result.findings).toEqual([]);
  });

  test('draw a warning in a table with no order, and follow thenBy in any order', async () => {
    const many = Array.from({ length: 20 }, (_, id) => LEDGER.map((row) => row.with(0, id))).flat();
    const rows = ledger(shuffle(many, createRandom(1, 'ledger')));
    expect((await prepare(rows, stage(picks))).findings).toEqual([finding('prep.tied-events', '40 cases')]);
    const ordered = await prepare(rows, stage({ ...picks, thenBy: 'entry' }));
    expect(ordered.rows.map((row) => row.slice(4))).toEqual(Array(20).fill([100, 'withdrawal', 50, 'bonus']));
    expect(ordered.findings).toEqual([]);
  });

  test('are settled at prediction as in training, and by value for a model that names no rule', async () => {
    const { replayed } = await prepare(ledger(LEDGER), stage(picks));
    expect(picked(await prepare(ledger(LEDGER), replayed, { replay: {} }))).toEqual([100, 'withdrawal', 50, 'bonus']);
    expect(picked(await prepare(ledger(LEDGER), stage(picks), { replay: {} }))).toEqual([
      900,
      'withdrawal',
      5,
      'bonus',
    ]);
  });

  test('are counted where top-n keeps only some of them', async () => {
    const what = 'rows left out that tie with a kept row, settled by the other columns';
    const tied = async (n) => (await prepare(ledger(LEDGER), { type: 'top-n', n, by: 'day', per: 'id' })).counts[what];
    expect([await tied(1), await tied(2), await tied(3)]).toEqual([1, undefined, 1]);
  });
});

describe('stray dates', () => {
  // An order on each of 120 days, to 2024-04-29.
  const orders = (...strays) =>
    fromRows(
      ['id', 'day', 'amount'],
      ...[...Array.from({ length: 120 }, (_, at) => dayAt(at)), ...strays].map((day, at) => [at % 7, day, 1]),
    );
  const churn = {
    cutoffs: { every: 10, count: 1 },
    features: {},
    labels: { y: { within: 10, value: 'count(*) = 0' } },
  };

  test.each([[['2025-04-05']], [['9999-12-31']], [['2025-01-01', '2026-03-01', '2042-04-01']]])(
    '%j moves no cut-off and no as-of day',
    async (strays) => {
      const late = [finding('time.stray-last-day', 'the rest end on 2024-04-29', ['day'])];
      const taken = await prepare(orders(...strays), stage(churn));
      expect([taken.column('cutoff')[0], taken.findings]).toEqual(['2024-04-20', late]);
      const scored = await prepare(orders(...strays), { type: 'rfm', customer: 'id', time: 'day', amount: 'amount' });
      expect([scored.column('recency').sort(), scored.findings]).toEqual([[1, 2, 3, 4, 5, 6, 7], late]);
    },
  );

  test('count as real with `until`, with labels or without', async () => {
    for (const [labels, cutoff] of [
      [churn.labels, '2025-03-27'],
      [{}, '2025-04-06'],
    ]) {
      const { column, findings } = await prepare(
        orders('2025-04-05'),
        stage({ ...churn, labels, until: '2025-04-05' }),
      );
      expect(column('cutoff')[0]).toBe(cutoff);
      expect(findings.map(({ code }) => code)).not.toContain('time.stray-last-day');
    }
  });

  test('are reported at the start too', async () => {
    const { findings } = await prepare(orders('1970-01-01'), stage(churn));
    expect(findings).toEqual([finding('time.stray-first-day', '1 row is dated 1970-01-01')]);
  });
});

test('ids that never come back are reported, also where an order has several lines', async () => {
  const rows = Array.from({ length: 60 }, (_, at) => [at >> 1, dayAt(at >> 1), at]);
  const lines = fromRows(['id', 'day', 'amount'], ...rows);
  const expected = [finding('prep.no-repeat-events', 'none of the 30 values of "id"')];
  const taken = stage({ cutoffs: { every: 5, count: 2 }, features: {} });
  expect((await prepare(lines, taken)).findings).toEqual(expected);
  const rfm = { type: 'rfm', customer: 'id', time: 'day', amount: 'amount', order: 'id' };
  expect((await prepare(lines, rfm)).findings).toEqual(expected);
  const again = fromRows(['id', 'day', 'amount'], ...rows, [0, dayAt(29), 1]);
  expect((await prepare(again, taken)).findings).toEqual([]);
});
