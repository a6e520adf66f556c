import { expect, it } from 'vitest';
import { gbt } from '../../../../src/estimators/trees/boosting/gbt.js';
import { gam } from '../../../../src/estimators/trees/gam/gam.js';
import { createRandom } from '../../../../src/numeric/random.js';
import { table, testContext } from '../../../support/index.js';
import { regression, train } from '../support.js';

const amounts = (values) => ({ task: 'regression', values: Float64Array.from(values) });
async function predictions(stage, given, columns, labels, later = columns) {
  const data = { features: table(columns), target: amounts(labels) };
  const state = await stage.fit(data, stage.options.parse(given), testContext());
  return [...(await stage.load(state))(table(later))[0]];
}
const EXACT = { maxIter: 200, stepSize: 0.5, subsamplingRate: 1, regParam: 0, minInstancesPerNode: 1 };
const close = (values, digits) => values.map((value) => expect.closeTo(value, digits));

it.each([{ lossType: 'poisson' }, { lossType: 'tweedie' }, { lossType: 'tweedie', variancePower: 1.9 }])(
  'with %j, stumps multiply their effects, and so reach a combination never seen',
  async (loss) => {
    const columns = { a: [0, 0, 1, 1, 0, 0], b: [0, 0, 0, 0, 1, 1] };
    const later = { a: [0, 1, 0, 1], b: [0, 0, 1, 1] };
    const found = await predictions(gbt, { ...EXACT, ...loss, maxDepth: 1 }, columns, [0, 4, 5, 7, 0, 20], later);
    expect(found).toEqual(close([2, 6, 10, 30], 3));
  },
);

it('predicts the quantile of each group', async () => {
  const group = Array.from({ length: 202 }, (_, row) => row % 2);
  const labels = group.map((second, row) => (row >> 1) * (second ? 10 : 1));
  const found = await predictions(gbt, { ...EXACT, lossType: 'quantile', quantile: 0.9 }, { group }, labels, {
    group: [0, 1],
  });
  expect(found).toEqual(close([90, 900], 3));
});

it.each([
  [{ lossType: 'poisson' }, [1, -1], /needs labels of 0 or more.*smallest label is -1/],
  [{ lossType: 'tweedie', variancePower: 2 }, [1, 0], /needs labels above 0/],
  [{ quantile: 0.9 }, [1, 2], /quantile belongs to the loss "quantile"/],
  [{ lossType: 'absolute', smoothStart: true }, [1, 2], /smoothStart cannot be used with/],
])('refuses %j on %j', async (given, labels, message) => {
  await expect(predictions(gbt, given, { x: [0, 1] }, labels)).rejects.toThrow(message);
});

it('gam finds a smooth curve under noise, and gives a column of noise almost no effect', async () => {
  const random = createRandom(1, 'curve');
  const [x, noise] = [0, 1].map(() => Array.from({ length: 1000 }, () => 6 * random.next()));
  const labels = x.map((value) => Math.sin(value) + random.next() - 0.5);
  const found = await predictions(gam, {}, { x, noise }, labels);
  const error = Math.sqrt(found.reduce((sum, value, row) => sum + (value - Math.sin(x[row])) ** 2, 0) / x.length);
  // The noise alone has a deviation of 0.29.
  expect(error).toBeLessThan(0.05);
});

it('learns nothing from the labels of its validation set', async () => {
  // With over 255 categories, trees rank them by their mean label.
  const random = createRandom(2, 'validation');
  const categories = Array.from({ length: 300 }, (_, code) => String(code));
  const rows = (count, labelOf) => {
    const values = Float64Array.from({ length: count }, (_, row) => row % 300);
    const features = { rowCount: count, columns: [{ kind: 'number', name: 'code', values, categories }] };
    return { features, target: amounts(values.map(labelOf)) };
  };
  const train = rows(1800, (code) => (code % 2) + random.next());
  const options = gbt.options.parse({ maxIter: 3 });
  const fitted = async (labelOf) => {
    const { state } = await gbt.fitWithValidation(train, rows(300, labelOf), options, testContext());
    return [...(await gbt.load(state))(train.features)[0]];
  };
  const shifted = (sign) => (code) => (code % 2) + 0.5 + sign * (code < 150 ? 0.4 : -0.4);
  expect(await fitted(shifted(1))).toEqual(close(await fitted(shifted(-1)), 9));
});

it.each([
  [{ earlyStopping: false, patience: 5 }, 'option.no-effect'],
  [{ earlyStopping: true }, 'fit.no-early-stopping'],
])('says when %j cannot take effect', async (given, code) => {
  const { findings } = await train(gbt, regression([[0, 1, 2]], [1, 2, 3]), given);
  expect(findings).toMatchObject([{ code }]);
});
