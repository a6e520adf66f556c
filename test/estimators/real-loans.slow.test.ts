import { expect, it } from 'vitest';
import { runExperiment } from '../../src/index.js';
// Written by test/peers/loans_sklearn.py.
import peer from '../fixtures/peers/loans.json' with { type: 'json' };
import { describeRealData, realData, scratch } from '../support/index.js';

const LIKE_LIGHTGBM = { maxIter: 200, stepSize: 0.05, maxDepth: 4, subsamplingRate: 1, featureSubsetStrategy: 'all' };

describeRealData.each(peer.files)('mean AUC over five splits of $file', ({ file, auc }) => {
  it.each([
    ['random-forest', 0.005, { numTrees: 20, maxDepth: 10, maxBins: 100 }],
    ['logistic-regression', 0.005, {}],
    ['gbt', 0.003, LIKE_LIGHTGBM],
  ])("%s is at most %d below its peer's", async (type, margin, options) => {
    const config = {
      task: 'classification',
      data: { loans: realData(file) },
      prep: [{ type: 'sql', query: `select *, (row_number() over () - 1) % ${peer.folds} as fold from loans` }],
      label: peer.label,
      ignore: peer.ignore,
      split: { type: 'group', column: 'fold', folds: peer.folds },
      model: { type, ...options },
    };
    const [{ metrics }] = (await runExperiment(config, { dir: scratch() })).runs;
    expect(metrics.auc).toBeGreaterThan(auc[type] - margin);
  });
});
