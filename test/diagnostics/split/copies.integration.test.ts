import { describe, expect, it } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { outputOf, runOnce } from '../../support/credit.js';
import { findingsWith } from '../../support/findings.js';
import { applicants, lateness } from '../../support/rows.js';

const rows = applicants(600);
const run = (changes, data) => runOnce(lateness(data, changes));

describe('runs with rows on both sides of the split', () => {
  const again = (some) => [...rows, ...some].map((row, id) => ({ ...row, id }));
  const copiesIn = async (data, changes = {}) =>
    findingsWith(await run({ model: 'decision-tree', ...changes }, data), 'split.copies');

  it('warn of the exact number of copies', async () => {
    const copied = await run({ model: 'decision-tree' }, again(rows));
    const tested = new Set(outputOf(copied, 'predictions').map(({ id }) => id));
    const copies = [...tested].filter((id) => !tested.has((id + rows.length) % (2 * rows.length)));
    expect(findingsWith(copied, 'split.copies')).toMatchObject([
      { severity: 'serious', message: expect.stringMatching(`^${copies.length} held-out rows`) },
    ]);
  });

  it('warn where one class was oversampled beforehand', async () => {
    const late = rows.filter(({ late }) => late === 'yes');
    expect(await copiesIn(again([...late, ...late, ...late]))).toHaveLength(1);
  });

  it('do not warn where a group split keeps copies together', async () => {
    const grouped = again(rows).map((row) => ({ ...row, person: row.id % rows.length }));
    expect(await copiesIn(grouped, { split: { type: 'group', column: 'person' } })).toEqual([]);
  });

  it.each([0.02, 0.3, 0.5])('do not warn of rows alike by chance, %d of them late', async (share) => {
    const random = createRandom(5);
    for (const combinations of [20, 1000, 20_000]) {
      const data = Array.from({ length: 4000 }, (_, id) => {
        return { id, loss: 0, code: random.below(combinations), late: random.next() < share ? 'yes' : 'no' };
      });
      expect(await copiesIn(data)).toEqual([]);
    }
  });
});
