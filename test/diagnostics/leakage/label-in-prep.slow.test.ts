import { describe, expect, it } from 'vitest';
import { runOnce } from '../../support/credit.js';
import { findingsWith } from '../../support/findings.js';
import { applicants, lateness } from '../../support/rows.js';

const rows = applicants(600);
const run = (changes, data) => runOnce(lateness(data, changes));

describe('runs with a prep that names the label', () => {
  const marked = rows.map((row) => ({ ...row, late: Number(row.late === 'yes'), shop: row.id % 150 }));
  const leaksOf = async (prep, changes = {}) =>
    findingsWith(await run({ prep, ...changes }, marked), 'leak.label-in-prep');
  const rates = {
    type: 'aggregate',
    by: 'shop',
    measures: { rate: { mean: 'late' }, size: { count: 'id' } },
    as: 'rates',
  };
  const joined = { type: 'join', from: 'applicants', with: 'rates', on: 'shop' };

  it.each([
    ['a window', [{ type: 'sql', query: 'SELECT *, avg(late) OVER (PARTITION BY shop) AS rate FROM input' }]],
    ['a join', [rates, joined]],
    ['a filter and a join', [{ type: 'filter', where: 'late in (0, 1)' }, rates, joined]],
    [
      'a text',
      [{ type: 'sql', query: "FROM input SELECT *, if(max(late) OVER (PARTITION BY shop) = 1, 'a', 'b') AS rate" }],
    ],
  ])('warn of the feature that %s takes from it', async (_, prep) => {
    expect(await leaksOf(prep)).toMatchObject([{ columns: ['rate'], message: expect.stringContaining('"late"') }]);
  });

  it('warn also where prep makes the label', async () => {
    const made = { type: 'derive', columns: { large: 'CAST(loss > 200 AS INT)' } };
    const averaged = { type: 'sql', query: 'SELECT *, avg(large) OVER (PARTITION BY shop) AS rate FROM input' };
    expect(await leaksOf([made, averaged], { label: 'large' })).toMatchObject([{ columns: ['rate'] }]);
  });

  describe('and picks rows by it', () => {
    const mixOf = async (prep, data = marked, changes = {}) =>
      findingsWith(await run({ prep, ...changes }, data), 'split.picked-by-label').map(({ message }) => message);
    const thinned = { type: 'filter', where: 'late = 1 or id % 3 = 0' };
    const stillOpen = marked.flatMap((row) => [row, { ...row, id: row.id + 10_000, late: 2 }]);
    const closed = { type: 'filter', where: 'late < 2' };

    it('warn of a class that is thinned, with its counts', async () => {
      const onTime = marked.filter(({ late }) => late === 0);
      const counts = `"0" goes from ${onTime.length} rows to ${onTime.filter(({ id }) => id % 3 === 0).length}`;
      expect(await mixOf([thinned])).toEqual([expect.stringContaining(counts)]);
      expect(await mixOf([closed, thinned], stillOpen)).toEqual([expect.stringContaining(counts)]);
    });

    it('warn of a class that is copied, and where prep makes the label', async () => {
      expect(await mixOf([{ type: 'sql', query: 'FROM input UNION ALL FROM input WHERE late = 1' }])).toHaveLength(1);
      const made = { type: 'derive', columns: { large: 'CAST(loss > 200 AS INT)' } };
      const picked = { type: 'filter', where: 'large = 1 or id % 3 = 0' };
      expect(await mixOf([made, picked], marked, { label: 'large' })).toHaveLength(1);
    });

    it('do not warn where a whole class goes, or a filter on features shifts the mix', async () => {
      expect(await mixOf([closed, { type: 'filter', where: 'debt > 5' }], stillOpen)).toEqual([]);
      expect(await mixOf([{ type: 'filter', where: 'late = 1 or id > 5' }])).toEqual([]);
    });

    it('still find a leak once the commonest class has gone', async () => {
      const window = { type: 'sql', query: 'SELECT *, avg(late) OVER (PARTITION BY shop) AS rate FROM input' };
      const leaks = findingsWith(await run({ prep: [closed, window] }, stillOpen), 'leak.label-in-prep');
      expect(leaks).toMatchObject([{ columns: ['rate'] }]);
    });
  });

  it('do not warn where the label is only filtered or carried along, or comes from another table', async () => {
    expect(await leaksOf([{ type: 'filter', where: 'late = 1 or debt > 5' }])).toEqual([]);
    const measures = { id: { min: 'id' }, loss: { sum: 'loss' }, debt: { mean: 'debt' }, late: { max: 'late' } };
    expect(await leaksOf([{ type: 'aggregate', by: 'shop', measures }])).toEqual([]);
    const data = { applicants: { rows: marked }, earlier: { rows: marked.slice(0, 300) } };
    expect(await leaksOf([{ ...rates, from: 'earlier' }, joined], { data })).toEqual([]);
  });
});
