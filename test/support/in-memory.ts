import { applicants } from './rows.js';

/** Generated rows with ids of several types, repeated customers, and days in three spellings. */
export const customers = () =>
  applicants(240).map((row, at) => {
    const day = new Date(Date.UTC(2024, 0, 1 + 7 * (at % 12))).toISOString().slice(0, 10);
    const packed = Number(day.replaceAll('-', ''));
    return { ...row, code: `A-${at}`, customer_id: `c${Math.floor(at / 12)}`, day, packed, times: 1 + (at % 3) };
  });

const FEATURES = ['debt', 'job', 'noise'];
const only = (keys, ...used) => ({
  ...keys,
  ignore: Object.keys(customers()[0]).filter(
    (name) => ![...FEATURES, keys.label, keys.id, ...used].flat().includes(name),
  ),
});
const late = (keys, ...used) =>
  only({ task: 'classification', label: 'late', model: 'logistic-regression', split: 'holdout', ...keys }, ...used);

/** Experiments on `customers` that between them reach each place where a run on a file uses SQL. */
export const IN_MEMORY_CASES = {
  'no id': late({ model: { type: 'gbt', maxIter: 5 } }),
  'a text id, in repeated folds': late({ id: 'code', split: { type: 'kfold', folds: 3, repeats: 2 } }),
  'snapshots, split at random': late({ id: ['customer_id', 'day'] }),
  'a group split': late({ id: 'id', split: { type: 'group', column: 'customer_id' } }, 'customer_id'),
  'a split by column': late({ id: 'code', split: { type: 'column', column: 'times', test: 1 } }, 'times'),
  'a time split with a gap': late({ id: ['customer_id', 'day'], split: { type: 'time', column: 'day', gap: 7 } }),
  'days as numbers': late({ id: 'id', split: { type: 'time', column: 'packed', from: '2024-03-01' } }, 'packed'),
  'weights, tuning and a threshold': late(
    { id: 'id', weight: 'times', threshold: 'f1', tune: { params: { 'model.regParam': [0, 1] } } },
    'times',
  ),
  'costs by row, grades and an anchor': late(
    {
      ...{ id: 'id', grades: 2, calibration: { rate: 0.2, floor: 0.05 } },
      threshold: { cost: { falsePositive: 'times', falseNegative: 4 } },
      evaluate: { top: 10, amount: 'times' },
    },
    'times',
  ),
  'protected groups': late({ id: 'id', split: 'kfold', protected: { job: {}, times: { edges: [2] } } }, 'times'),
  'a regression': only({ task: 'regression', label: 'loss', id: 'id', model: 'linear-regression', split: 'kfold' }),
  'a clustering': only({ task: 'clustering', id: 'code', model: { type: 'kmeans', k: 3 } }),
};
