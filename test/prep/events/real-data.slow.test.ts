import { join } from 'node:path';
import { expect, test } from 'vitest';
import { initExperiment } from '../../../src/init/index.js';
import pandas from '../../fixtures/peers/repeat-purchase.json';
import { retail, runOne } from '../../support/events.js';
import { describeRealData, scratch, testContext } from '../../support/index.js';
import { expectRetailMoves, expectRetailSnapshots } from './retail.js';

describeRealData('Online Retail', () => {
  test('snapshots add up to those of pandas', () => expectRetailSnapshots());
  test('moves between tags are those of pandas', () => expectRetailMoves());

  test('the experiment that init writes beats the best single feature, with no warning', async () => {
    const output = join(scratch(), 'buys.yaml');
    await initExperiment({ path: retail().invoices }, { task: 'repeat-purchase', output }, testContext());
    const { metrics, evaluation, warnings, details } = await runOne(output);
    expect(evaluation).toMatchObject({ trainRows: 9532, testRows: 3370 });
    expect(metrics.auc).toBeGreaterThan(0.73);
    expect(warnings).toEqual([]);
    expect(details.cutoffs.cutoffs.at(-1)).toMatchObject({ name: '2011-09-10', total: 1919, model: metrics.auc });
    expect(details.cutoffs.single.value).toBeLessThan(metrics.auc);
    expect(metrics.auc).toBeGreaterThan(Math.max(...Object.values(pandas.auc)));
  });
});
