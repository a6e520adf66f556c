import { expect, it } from 'vitest';
import { assay, describeRealData, realData, scratch } from '../support/index.js';

const json = (args, cwd) => {
  const { status, stdout, stderr } = assay([...args, '--json'], { cwd });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
};

describeRealData('real loans', () => {
  it('runs the main job with only --data and --set', () => {
    const data = `loans=${realData('loans/train_internet_4248.csv')}`;
    const { runs } = json(['run', 'loan-default', '--data', data, '--set', 'label=isDefault'], scratch());
    expect(runs).toHaveLength(7);
    // scikit-learn's forest reaches 0.829 here, and one holdout of 850 rows is good to about 0.03.
    expect(runs[0].metrics.auc).toBeGreaterThan(0.79);
  });

  it('goes from init to a cross-validated AUC of 0.878, and scores every row of the GBK file', () => {
    const cwd = scratch();
    json(['init', realData('loans/train_public.csv'), '--label', 'isDefault', '-o', 'loans.yaml'], cwd);
    const { runs } = json(['run', 'loans.yaml'], cwd);
    expect(Math.max(...runs.map(({ metrics }) => metrics.auc))).toBeGreaterThanOrEqual(0.878);
    const boosted = runs.find(({ params }) => params.model === 'gbt');
    const { predictions, counts } = json(['predict', boosted.id, realData('loans/test_public.csv')], cwd);
    expect(predictions).toHaveLength(5000);
    expect(predictions.every(({ probability }) => probability >= 0 && probability <= 1)).toBe(true);
    // The Chinese categories all match. 38 rows have a month of first credit that the training file lacks.
    expect(counts.filter(({ what }) => what.includes('not seen'))).toMatchObject([
      { column: 'earlies_credit_mon', count: 38 },
    ]);
  });
});
