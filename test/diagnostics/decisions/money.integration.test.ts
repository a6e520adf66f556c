import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { toRows } from '../../../src/core/table/table.js';
import { additionsOf } from '../../../src/diagnostics/check.js';
import { expectedLoss } from '../../../src/diagnostics/decisions/expected-loss.js';
import { profit } from '../../../src/diagnostics/decisions/profit.js';
import { swaps } from '../../../src/diagnostics/decisions/swaps.js';
import { topOfList } from '../../../src/diagnostics/decisions/top.js';
import { crossValidate } from '../../../src/index.js';
import { decide } from '../../../src/model/predict/decision.js';
import { total } from '../../support/credit.js';
import { codesOf, findingsWith } from '../../support/findings.js';
import { projectRoot, table, testContext } from '../../support/index.js';
import { BY_ROW, lending, loans } from '../../support/money.js';

const peer = JSON.parse(readFileSync(join(projectRoot, 'test/fixtures/peers/money.json'), 'utf8'));
const near = (figures) =>
  Object.fromEntries(Object.entries(figures).map(([key, value]) => [key, expect.closeTo(value, 6)]));

/** Runs a check on the peer's rows. With `rowCount`, they are a cluster's sample of that many. */
async function checked(check, { baseline = 'bureau', isWeighted = false, rowCount = 240, top, metrics } = {}) {
  const of = (name) => Float64Array.from(peer.columns, (row) => row[peer.names.indexOf(name)] ?? Number.NaN);
  const money = { falsePositive: of('margin'), falseNegative: of('exposure'), amount: of('amount') };
  const decided = decide([of('p').map((p) => 1 - p), of('p')], false, { costs: BY_ROW.cost }, money);
  const sample = { ...decided, truth: of('bad'), weights: isWeighted ? of('times') : undefined };
  const [id, rival] = table({ id: [...of('id')], [baseline]: [...of(baseline)] }).columns;
  const output = await check.run({
    settings: { task: 'classification', threshold: BY_ROW, evaluate: { baseline, amount: 'amount', top } },
    ...{ context: testContext(), label: { name: 'bad', type: 'integer' }, classes: ['0', '1'], repeats: 1 },
    ...{ evaluation: {}, tested: [{ rowCount, sample, id: [id], evaluated: [rival], metrics }] },
  });
  const tables = Object.entries(additionsOf([output]).tables).map(([name, one]) => [name, toRows(one)]);
  return { ...Object.fromEntries(tables), result: output.result, section: check.describe(output.result)[0] };
}

describe('as pandas has them', () => {
  it.each(['plain', 'weighted'])('%s profit and losses', async (kind) => {
    const [own, isWeighted] = [peer[kind], kind === 'weighted'];
    const { profit: lines, result } = await checked(profit, { isWeighted });
    expect(lines.filter((line) => line.in_use)).toMatchObject([near(own.inUse)]);
    expect(lines.filter((line) => line.best)).toMatchObject([near(own.best)]);
    expect(lines.at(-1)).toMatchObject({ approval_rate: 1, approved: 240, profit: own.all });
    expect(result.single.best.profit).toBe(own.single.profit);
    expect((await checked(expectedLoss, { isWeighted })).losses).toMatchObject(own.losses.map(near));
  });

  it('the intervals of the profit and of the gain', async () => {
    const { inUse } = (await checked(profit)).result;
    for (const key of ['profit', 'gain']) {
      const [value, low, high] = peer[key];
      expect({ value: inUse[key].value, ...inUse[key].interval }).toEqual(near({ value, low, high }));
    }
  });

  it('the swap set, and its mean over the orders of tied rows', async () => {
    expect((await checked(swaps)).swaps).toMatchObject(peer.swaps.map(near));
    const tied = await checked(swaps, { baseline: 'coarse' });
    expect(tied.swaps.map(({ rows, bads }) => [rows, bads])).toEqual(
      peer.tiedSwaps.map((pair) => pair.map((value) => expect.closeTo(value, 0.7))),
    );
    const listed = tied.swapped.filter(({ swap }) => swap === 'newly refused');
    expect(total(listed.map(({ share, bad }) => share * bad))).toBeCloseTo(tied.swaps[2].bads, 9);
    const { incumbent } = (await checked(profit, { baseline: 'coarse' })).result;
    expect(incumbent.profit).toBeCloseTo(tied.swaps[0].profit + tied.swaps[2].profit, 6);
  });

  it("scales a cluster's sample up, says so, and takes the top of the list from the cluster", async () => {
    const [gained, lost, swapped] = await Promise.all(
      [profit, expectedLoss, swaps].map((check) => checked(check, { rowCount: 2400 })),
    );
    expect(gained.profit.at(-1)).toMatchObject({ approved: 2400, profit: 10 * peer.plain.all });
    expect(lost.losses[0]).toMatchObject({ rows: 2200, real_loss: 10 * peer.plain.losses[0].real_loss });
    expect(swapped.swaps[1].rows).toBe(10 * peer.swaps[1].rows);
    for (const { section } of [gained, lost, swapped]) expect(section.conclusions[0]).toContain('from a sample');
    const { section } = await checked(topOfList, {
      rowCount: 2400,
      top: 50,
      metrics: { precisionAtK: 0.16, recallAtK: 0.8 },
    });
    expect(section.conclusions).toEqual(['Of the 50 likeliest rows, 8 have bad = 1: 80% of all such rows.']);
  });
});

const rows = loans(600);

describe('findings', () => {
  const measured = (some, keys) => {
    const { data: _, ...experiment } = lending(some, { split: { type: 'kfold', folds: 2 }, ...keys });
    return crossValidate(some, experiment);
  };

  it('says that the expected loss is off where large loans go bad more often, unless the level is set on purpose', async () => {
    const skewed = loans(2500, { bySize: 0.8 });
    const evaluate = { amount: 'exposure' };
    const run = await measured(skewed, { evaluate });
    expect(codesOf(run)).not.toContain('calibration.mean-off');
    expect(findingsWith(run, 'calibration.loss-off')).toMatchObject([
      { severity: 'warning', columns: ['exposure'], message: expect.stringContaining('go bad more often') },
    ]);
    for (const level of [{ rate: 0.5 }, { floor: 0.45 }]) {
      const onPurpose = await measured(loans(1500), { evaluate, calibration: { type: 'platt', ...level } });
      expect(codesOf(onPurpose)).not.toContain('calibration.loss-off');
    }
  });

  it.each([
    [{ evaluate: { top: 300 } }, ['metric.top-is-all']],
    [{ evaluate: { top: 299 } }, []],
    [{ evaluate: { top: 50 }, weight: 'exposure' }, ['metric.top-is-few']],
    [{ evaluate: { top: 0.1 }, weight: 'exposure' }, []],
  ])('%j gives %j', async (keys, codes) => {
    expect(codesOf(await measured(rows, keys)).filter((code) => code.startsWith('metric.top'))).toEqual(codes);
  });
});
