import { expect, test } from 'vitest';
import { runOne } from '../../support/events.js';
import { findingsWith } from '../../support/findings.js';

// Twenty borrowers take a loan in turn, one every six hours: each has one every five days.
const loans = Array.from({ length: 600 }, (_, id) => ({
  id,
  borrower: id % 20,
  taken: new Date(Date.UTC(2024, 0, 1, 1) + id * 6 * 3_600_000),
  amount: 100 + ((id * 37) % 91),
  late: (id * id + Math.floor(id / 7)) % 3 === 0 ? 1 : 0,
}));

async function leaksOf(value, split) {
  const run = await runOne({
    task: 'classification',
    data: { loans: { rows: loans } },
    prep: [{ type: 'sql', query: `select *, ${value} as x from loans` }],
    label: 'late',
    id: ['id'],
    ignore: ['borrower'],
    split,
    model: { type: 'decision-tree', maxDepth: 2 },
  });
  return findingsWith(run, 'leak.label-in-prep').map(({ columns }) => columns);
}

const byTime = (gap?) => ({ type: 'time', column: 'taken', gap });
const lateWithin = (frame) => `sum(late) over (partition by borrower order by taken ${frame})`;
const EARLIER = lateWithin('rows between unbounded preceding and 1 preceding');
const SETTLED = lateWithin('range between unbounded preceding and interval 30 day preceding');

test.each([
  ['earlier labels, under a time split', EARLIER, byTime()],
  ['labels as old as the gap', SETTLED, byTime(30)],
])('a feature may come from %s', async (_, value, split) => {
  expect(await leaksOf(value, split)).toEqual([]);
});

test.each([
  ['earlier labels, under a random split', EARLIER, 'holdout'],
  ['labels that are younger than the gap', EARLIER, byTime(30)],
  ["a running total that holds the row's own label", lateWithin('rows unbounded preceding'), byTime()],
  ["the row's own label, in a few rows only", 'case when id % 50 = 0 then late else 0 end', byTime()],
  ["the borrower's other labels, later ones too", 'sum(late) over (partition by borrower) - late', byTime()],
])('a feature is a leak that comes from %s', async (_, value, split) => {
  expect(await leaksOf(value, split)).toEqual([['x']]);
});
