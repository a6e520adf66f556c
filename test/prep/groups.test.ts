import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { prepare, refusal, typed } from './support.js';

describe('aggregate', () => {
  const data = { city: ['b', 'a', 'a', 'a', null], amount: [10, 1, 4, null, 5], paid: [true, true, false, true, null] };

  test.each([
    ['count', [3, 1, 1]],
    ['share', [0.6, 0.2, 0.2]],
    [{ count: 'amount' }, [2, 1, 1]],
    [{ count: '*', where: { amount: { above: 4 } } }, [0, 1, 1]],
    [{ distinct: 'paid' }, [2, 1, 0]],
    [{ sum: 'amount' }, [5, 10, 5]],
    [{ sum: 'paid' }, [2, 1, null]],
    [{ sum: 'amount', where: 'paid' }, [1, 10, null]],
    [{ mean: 'amount' }, [2.5, 10, 5]],
    [{ median: 'amount' }, [2.5, 10, 5]],
    [{ min: 'amount' }, [1, 10, 5]],
    [{ max: 'city' }, ['a', 'b', null]],
    [{ share: 'amount' }, [0.25, 0.5, 0.25]],
  ])('%j, with blank keys as the last group', async (measure, expected) => {
    const { column } = await prepare(data, { type: 'aggregate', by: 'city', measures: { out: measure } });
    expect(column('city')).toEqual(['a', 'b', null]);
    expect(column('out')).toEqual(expected);
  });

  test('shares are of all groups, also of those that `having` leaves out', async () => {
    const measures = { share: 'share', amount: { sum: 'amount' } };
    const { rows, counts } = await prepare(data, { type: 'aggregate', by: 'city', measures, having: 'amount > 5' });
    expect(rows).toEqual([['b', 0.2, 10]]);
    expect(counts).toEqual({
      'amount: blanks left out of the measures': 1,
      'groups that do not meet the condition left out': 2,
    });
  });

  test('sums of whole numbers are exact beyond 2^31 and 2^53', async () => {
    const fen = typed('BIGINT', ['2147483647', '1', '9007199254740992', '1']);
    const step = { type: 'aggregate', by: 'day', measures: { fen: { sum: 'fen' } } };
    expect((await prepare({ day: [1, 1, 2, 2], fen }, step)).column('fen')).toEqual([2 ** 31, '9007199254740993']);
  });

  test('sums of money equal sums of cents, in any order', async () => {
    const cents = fc.sample(fc.integer({ min: -1e9, max: 1e9 }), { seed: 2, numRuns: 400 });
    const expected = [0, 1, 2, 3].map(
      (group) => cents.reduce((sum, n, at) => sum + (at % 4 === group ? n : 0), 0) / 100,
    );
    const columns = { group: cents.map((_, at) => at % 4), amount: cents.map((n) => n / 100) };
    const reversed = { group: columns.group.toReversed(), amount: columns.amount.toReversed() };
    const step = { type: 'aggregate', by: 'group', measures: { total: { sum: 'amount' } } };
    for (const table of [columns, reversed]) expect((await prepare(table, step)).column('total')).toEqual(expected);
  });

  test('sums tiny, huge and endless fractions to full precision', async () => {
    const x = [1e-20, 2e-20, 1e200, 3e200, 1 / 3, 1 / 7];
    const step = { type: 'aggregate', by: 'group', measures: { x: { sum: 'x' } } };
    const sums = (await prepare({ group: [0, 0, 1, 1, 2, 2], x }, step)).column('x');
    for (const [at, sum] of sums.entries()) expect(sum / (x[2 * at] + x[2 * at + 1])).toBeCloseTo(1, 14);
  });

  test('keeps codes and long ids apart', async () => {
    const id = ['007001', '7001', '12345678901234567890', '12345678901234567891'];
    expect((await prepare({ id }, { type: 'aggregate', by: 'id' })).rows).toEqual(id.toSorted().map((key) => [key, 1]));
  });

  test('a table of no rows has a count of 0 and no mean', async () => {
    const step = { type: 'aggregate', measures: { n: 'count', mean: { mean: 'x' }, share: 'share' } };
    expect((await prepare({ x: [] }, step)).rows).toEqual([[0, null, null]]);
  });

  test.each([
    [{ out: { sum: 'city' } }, /measures\.out\.sum: .*holds text.*\n.*extract-number/],
    [{ out: { sum: 'amount', mean: 'amount' } }, /exactly one/],
    [{ out: { avg: 'amount' } }, /Unknown key "avg"/],
    [{ City: 'count' }, /two columns named/],
  ])('refuses %j', async (measures, message) => {
    expect(await refusal(data, { type: 'aggregate', by: 'city', measures })).toMatch(message);
  });
});

describe('histogram', () => {
  const binned = (x, options) => prepare({ x }, { type: 'histogram', column: 'x', ...options });

  test('keeps empty bins, and gives a top value on an edge a bin of its own', async () => {
    const { names, rows } = await binned([1000, 1999.99, 3000], { start: 0, width: 1000 });
    expect(names).toEqual(['bin_start', 'bin_end', 'count']);
    expect(rows.map(String)).toEqual(['0,1000,0', '1000,2000,2', '2000,3000,0', '3000,4000,1']);
  });

  test('decimal edges fall where they are written', async () => {
    const tenths = Array.from({ length: 60 }, (_, at) => at - 30);
    const { rows } = await binned(
      tenths.map((n) => n / 10),
      { width: 0.1 },
    );
    expect(rows).toEqual(tenths.map((n) => [n / 10, (n + 1) / 10, 1]));
  });

  test('counts what it leaves out', async () => {
    const { rows, counts } = await binned([-1, null, 0], { start: 0, width: 5 });
    expect(rows).toEqual([[0, 5, 1]]);
    expect(counts).toEqual({ 'x: blanks left out': 1, 'x: values below the first bin left out': 1 });
  });

  test('chooses a round width', async () => {
    const { rows } = await binned([13, 87]);
    expect([rows[0], rows.at(-1)].map(String)).toEqual(['10,15,1', '85,90,1']);
    expect((await binned([7, 7])).rows).toEqual([[7, 8, 2]]);
  });

  test('has no bins for no values, and refuses millions', async () => {
    expect((await binned([null])).rows).toEqual([]);
    expect(await refusal({ x: [0, 1e12] }, { type: 'histogram', column: 'x', width: 1 })).toMatch(/Widen the bins/);
  });
});
