import { expect, it } from 'vitest';
import { createRandom } from '../../../src/numeric/random.js';
import { isBehindOnOwnRows, isFarBehind } from '../../../src/runs/compare/far-behind.js';
import { RunStore } from '../../../src/runs/store/store.js';
import { scratch } from '../../support/index.js';
import { classifiers, saveRun, scoredRecord } from '../made-up-runs.js';

const baseline = { name: 'majority class', metrics: { auc: 0.5 } };

/** In how many of 20 draws of 60 held-out rows the first classifier is called far behind the second. */
async function timesBehind(separations) {
  const store = new RunStore(scratch());
  let times = 0;
  for (let seed = 0; seed < 20; seed++) {
    const heldOut = classifiers(createRandom(seed), 60, separations, 0.27);
    const [run, rival] = await Promise.all(heldOut.map((one) => saveRun(store, scoredRecord(one, { baseline }), one)));
    if (await isFarBehind(run, rival, 'auc')) times++;
  }
  return times;
}

it('finds a large gap on few rows, and seldom one between equal models', async () => {
  expect(await timesBehind([0.3, 2])).toBeGreaterThanOrEqual(16);
  expect(await timesBehind([1.2, 1.2])).toBeLessThanOrEqual(2);
});

it('takes intervals that lie apart as a sign, unless the common rows show no such gap', async () => {
  const store = new RunStore(scratch());
  const heldOut = classifiers(createRandom(1), 400, [0.3, 2, 0.4], 0.3);
  const [run, far, near] = await Promise.all(heldOut.map((one) => saveRun(store, scoredRecord(one), one)));
  const behind = (rival, onCommonRows) =>
    isBehindOnOwnRows(run, rival, {
      metric: 'auc',
      common: { metrics: run.metrics, otherMetrics: onCommonRows.metrics },
    });
  expect([await behind(far, far), await behind(far, near), await behind(near, far)]).toEqual([true, false, false]);
});
