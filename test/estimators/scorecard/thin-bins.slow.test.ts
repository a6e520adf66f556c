import { expect, it } from 'vitest';
import { loadModel } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { credit, runOnce } from '../../support/credit.js';

const findingOf = ({ findings }, wanted) => findings.find(({ code }) => code === wanted);

/** One row in 15 has the odd value, and `bads` of those rows are bad. Elsewhere `late` matters more than `months`. */
function withOddValue(odd, bads, spell = (months) => months) {
  const random = createRandom(1);
  return Array.from({ length: 600 }, (_, id) => {
    const [months, late] = [random.below(2), random.below(2)];
    if (id < 40) return { id, months: odd, late, bad: Number(id < bads) };
    return { id, months: spell(months), late, bad: Number(random.next() < 0.35 - 0.15 * months + 0.35 * late) };
  });
}

it.each([
  ['a special code with no bads', -8, 0, undefined, true],
  ['a special code with one bad', -8, 1, undefined, false],
  ['blanks with no bads', null, 0, undefined, true],
  ['the highest numbers, with no bads', 9, 0, undefined, true],
  ['a category with no bads', 'staff', 0, (months) => `m${months}`, true],
])('does not measure reasons from %s', async (_, odd, bads, spell, warns) => {
  const rows = withOddValue(odd, bads, spell);
  const run = await runOnce(credit(rows, { ignore: [], split: 'none', features: [{ type: 'woe', special: [-8] }] }));
  const applicant = { id: 0, months: spell?.(1) ?? 1, late: 1 };
  const [row] = await (await loadModel(run.model)).predict([applicant], { reasons: 2, contributions: true });
  expect([row.reason_1, row.reason_2]).toEqual(['late', null]);
  const logOdds = row.contribution_base + row.contribution_months + row.contribution_late;
  expect(1 / (1 + Math.exp(-logOdds))).toBeCloseTo(row.probability, 12);
  expect(findingOf(run, 'fit.one-class-bin')).toEqual(
    warns ? expect.objectContaining({ severity: 'warning', columns: ['months'] }) : undefined,
  );
});

it('only notes an ordinary bin that may lack bads by luck', async () => {
  const rows = Array.from({ length: 400 }, (_, id) => ({
    id,
    age: id < 24 ? 70 : 30,
    bad: Number(id >= 24 && id % 8 === 0),
  }));
  const run = await runOnce(credit(rows, { ignore: [], split: 'none' }));
  expect(findingOf(run, 'fit.one-class-bin')?.severity).toBe('info');
});

it('warns of a bin with no goods too', async () => {
  const run = await runOnce(credit(withOddValue(null, 40), { ignore: [], split: 'none' }));
  expect(findingOf(run, 'fit.one-class-bin')?.columns).toEqual(['months']);
});

it('says nothing of such a bin in a column that gives next to no points', async () => {
  const model = { type: 'scorecard', regParam: 1000 };
  const run = await runOnce(credit(withOddValue(null, 0), { ignore: [], split: 'none', model }));
  expect(findingOf(run, 'fit.one-class-bin')).toBeUndefined();
});

it('says that the columns are too many for the rows, and suspects no leak', async () => {
  const random = createRandom(2);
  const noise = () => Object.fromEntries(Array.from({ length: 60 }, (_, at) => [`x${at}`, random.below(9)]));
  const rows = Array.from({ length: 80 }, (_, id) => ({ id, ...noise(), bad: id % 2 }));
  const run = await runOnce(credit(rows, { ignore: [], split: 'none', features: [{ type: 'woe', minIv: 0.02 }] }));
  expect(findingOf(run, 'fit.too-many-columns')).toBeDefined();
  expect(findingOf(run, 'fit.separable')).toBeUndefined();
});
