import { expect, test } from 'vitest';
import { fit } from '../../../src/index.js';
import { createRandom } from '../../../src/numeric/random.js';
import { dayAt } from '../../support/events.js';

const random = createRandom(1, 'steady orders');
/** 300 customers, who each order once in 20 days on average. */
const ordersOn = (from, to, { pace = 1, price = 1 } = {}) =>
  Array.from({ length: Math.round((to - from) * 15 * pace) }, (_, at) => ({
    order_id: from * 100 + at,
    customer: random.below(300),
    day: dayAt(from + Math.floor(at / (15 * pace))),
    amount: price * (10 + random.below(40)),
  }));
const experiment = (value, rest) => ({
  prep: [
    {
      type: 'snapshots',
      entity: 'customer',
      time: 'day',
      cutoffs: { every: 30, count: 4 },
      labels: { y: { within: 60, value } },
    },
  ],
  label: 'y',
  ...rest,
});
const warned = ({ findings }) => findings.filter(({ severity }) => severity !== 'info');

test('a model of steady orders warns of real drift, and not of a longer history', async () => {
  const history = ordersOn(0, 300);
  const model = await fit(history, experiment('sum(amount)', { task: 'regression', model: 'linear-regression' }));
  expect(model.findings).toContainEqual(expect.objectContaining({ code: 'fit.collinear', severity: 'info' }));
  expect(warned(model)).toEqual([]);
  const drifted = async (rows) => {
    const findings = [];
    await model.predict(rows, { onFinding: (one) => findings.push(one) });
    return warned({ findings }).flatMap(({ code, columns }) => (/^drift|outside|varied/.test(code) ? columns : []));
  };
  const next = (options) => [...history, ...ordersOn(300, 480, options)];
  expect(await drifted(history)).toEqual([]);
  expect(await drifted(next())).toEqual([]);
  expect(await drifted(next({ price: 100 }))).toContain('amount_mean');
  expect(await drifted(next({ pace: 0.5 }))).toContain('events_90');
  expect(await drifted(ordersOn(300, 360))).toContain('tenure');
});

test('the error of a label with one class says that nobody comes back', async () => {
  const rows = Array.from({ length: 200 }, (_, at) => ({ customer: at, day: dayAt(at) }));
  await expect(fit(rows, experiment('count(*) > 0', { task: 'classification' }))).rejects.toMatchObject({
    hint: expect.stringContaining('none of the 200 values of "customer" occurs at a second time'),
  });
});

test('stray dates move neither end of a forecast', async () => {
  const days = ['2014-01-01', ...Array.from({ length: 60 }, (_, at) => dayAt(at)), '2025-02-10'];
  const rows = days.map((day) => ({ day, sales: 5 }));
  const options = { task: 'forecast', time: 'day', label: 'sales', horizon: 1, gaps: 'zero', model: 'seasonal-naive' };
  const model = await fit(rows, options);
  expect(await model.predict()).toMatchObject([{ day: dayAt(60), sales: 5 }]);
  expect(warned(model).map(({ code }) => code)).toEqual(['time.stray-first-day', 'time.stray-last-day']);
});
