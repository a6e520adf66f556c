import { expect, test } from 'vitest';
import { fit } from '../../../src/index.js';

test('above the limit, training scores are of a stated sample that does not follow a cycle in the rows', async () => {
  // Every second training row is scored. Even steps would meet only the labels of 0, or only those of 2.
  const day = new Float64Array(250_000).map((_, row) => row);
  const columns = { day, a: day.map((row) => row % 7), amount: day.map((row) => 2 * (row % 2)) };
  const model = { type: 'gbt', maxIter: 1, maxDepth: 1, lossType: 'quantile', quantile: 0.01 };
  const tried = await fit(columns, {
    task: 'regression',
    label: 'amount',
    model,
    split: { type: 'time', column: 'day' },
  });
  expect(tried.trainSample).toBe(100_000);
  // The model predicts 0, so its MAE is the mean label.
  expect(tried.trainMetrics.mae).toBeCloseTo(1, 1);
});
