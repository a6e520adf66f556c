import { expect, it } from 'vitest';
import { gbt } from '../../src/estimators/trees/boosting/gbt.js';
import { withLimitsOnFeatures } from '../../src/experiment/monotone.js';

it('refuses a limit on a column that a stage has added into another', () => {
  const terms = ['debt', 'fees'].map((column) => ({ column, times: 1 }));
  const operations = [
    { kind: 'addUp', columns: [{ name: 'owed', terms }] },
    { kind: 'select', columns: ['owed'] },
  ];
  const model = { stage: gbt, options: { monotone: { debt: 'up' } } };
  expect(() => withLimitsOnFeatures(model, [{ type: 'total', operations }], [{ name: 'owed' }])).toThrow(
    'total does not keep its order',
  );
});
