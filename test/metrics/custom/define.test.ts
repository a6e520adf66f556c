import { expect, it } from 'vitest';
import { defineMetric } from '../../../src/metrics/custom/define.js';

const sound = { name: 'profit', better: 'higher', compute: () => 1 };

it('fills in the defaults, and takes the keys as a stage or an experiment writes them', () => {
  expect(defineMetric(sound)).toMatchObject({
    kind: 'metric',
    name: 'profit',
    label: 'profit',
    tasks: ['classification', 'regression'],
  });
  const guessed = defineMetric({
    type: 'net-profit',
    task: 'regression',
    columns: 'amount',
    better: 'lower',
    compute: () => 1,
  });
  expect(guessed).toMatchObject({ name: 'net-profit', tasks: ['regression'], columns: ['amount'] });
  expect(defineMetric({ ...guessed, name: 'copy' })).toMatchObject({ name: 'copy', type: 'copy', better: 'lower' });
});

it.each([
  [{ better: undefined }, /"profit" is not valid: better/],
  [{ better: 'max' }, /better/],
  [{ higherIsBetter: true }, /Unknown key "higherIsBetter"/],
  [{ compute: undefined }, /compute/],
  [{ compute: (truth, predicted) => truth[0] - predicted[0] }, /takes one object/],
  [{ compute: async () => 1 }, /cannot be async/],
  [{ tasks: ['forecast'] }, /"forecast" is not allowed/],
  [{ name: 'net profit' }, /Use letters/],
  [{ name: 'constructor' }, /Every JavaScript object/],
  [{ range: [1, 0] }, /lowest and the highest/],
])('refuses %o, and shows the right form', (change, message) => {
  expect(() => defineMetric({ ...sound, ...change })).toThrow(
    expect.objectContaining({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(message),
      hint: expect.stringContaining('defineMetric({ name:'),
    }),
  );
});

it('refuses the name of a built-in metric, in any case', () => {
  expect(() => defineMetric({ ...sound, name: 'AUC' })).toThrow('has the name of the built-in metric "auc"');
});
