import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { encode } from '../../../src/core/codec.js';
import { AssayError } from '../../../src/core/errors.js';
import { createRandom } from '../../../src/numeric/random.js';
import { fitted, noisyRows, relativeGap } from './support.js';

const { a, b, amount, yes } = noisyRows(200);
const MODELS = [
  ['linear-regression', {}, amount],
  ['glm', { family: 'gamma', link: 'log' }, amount],
  ['logistic-regression', {}, yes],
  ['linear-svm', { regParam: 0 }, yes],
];

describe.each(MODELS)('%s', (type, options, labels) => {
  const model = { type, ...options };
  const plain = () => fitted(model, { a, b }, labels);

  it('gives a column that is always 0.1 no weight, and names it', async () => {
    const { state, predict, findings } = await fitted(model, { a, rate: a.map(() => 0.1), b }, labels);
    expect(state.coefficients[0][1]).toBe(0);
    expect(relativeGap(predict(), (await plain()).predict())).toBeLessThan(1e-9);
    expect(findings).toMatchObject([{ code: 'data.constant-column', columns: ['rate'] }]);
  });

  it('shares an effect evenly between a column and that column plus a constant, and names both', async () => {
    const { state, predict, findings } = await fitted(model, { a, b, shifted: a.map((x) => x + 1000.1) }, labels);
    const alone = await plain();
    const [whole, other] = alone.state.coefficients[0];
    expect(relativeGap(state.coefficients[0], [whole / 2, other, whole / 2])).toBeLessThan(1e-5);
    expect(relativeGap(predict(), alone.predict())).toBeLessThan(1e-5);
    expect(findings).toMatchObject([{ code: 'fit.collinear', columns: ['a', 'shifted'] }]);
  });

  it('predicts the same whatever the units of a feature', async () => {
    const { predict } = await fitted(model, { a: a.map((x) => 1.7e12 + 1e9 * x), b: b.map((x) => x * 1e-9) }, labels);
    expect(relativeGap(predict(), (await plain()).predict())).toBeLessThan(1e-5);
  });

  it('takes a weight for that many copies of a row', async () => {
    const weights = a.map((_, row) => row % 3);
    const copied = (values) => values.flatMap((value, row) => Array(weights[row]).fill(value));
    const weighted = await fitted(model, { a, b }, labels, { weights });
    const repeated = await fitted(model, { a: copied(a), b: copied(b) }, copied(labels));
    expect(relativeGap(weighted.predict(), repeated.predict({ a, b }))).toBeLessThan(1e-5);
  });

  it('refuses an infinite value by its column', async () => {
    await expect(fitted(model, { a, b: b.with(7, Number.POSITIVE_INFINITY) }, labels)).rejects.toThrow(/^"b" holds/);
  });
});

describe.each([
  { type: 'logistic-regression' },
  { type: 'linear-svm' },
  { type: 'glm' },
  { type: 'glm', link: 'probit' },
])('%o', (model) => {
  it('warns of perfectly separable classes, and still gives a model that can be saved', async () => {
    const labels = a.map((x) => +(x > 0.1));
    const { state, predict, findings } = await fitted(model, { a: a.map((x, row) => x + labels[row]), b }, labels, {
      classify: true,
    });
    expect(findings).toMatchObject([{ code: 'fit.separable' }]);
    expect(predict().map((score) => +(score > (model.type === 'linear-svm' ? 0 : 0.5)))).toEqual(labels);
    expect(() => encode(state)).not.toThrow();
  });

  it('warns when it stops short of convergence', async () => {
    const { findings } = await fitted({ ...model, maxIter: 1 }, { a, b }, yes, { classify: true });
    expect(findings).toMatchObject([{ code: 'fit.not-converged', message: expect.stringContaining('1 iteration') }]);
  });
});

it('names the column that settles the class of a few rows', async () => {
  const flag = yes.map((label, row) => +(label === 1 && row < 12));
  const { findings } = await fitted({ type: 'logistic-regression' }, { a, b, flag }, yes);
  const count = flag.filter(Boolean).length;
  expect(findings).toMatchObject([
    { code: 'fit.partly-separable', columns: ['flag'], message: expect.stringContaining(`${count} training rows`) },
  ]);
});

it('on two to four rows, every model trains or says what is wrong', async () => {
  const types = ['linear-regression', 'logistic-regression', 'linear-svm', 'isotonic'];
  const families = ['gaussian', 'binomial', 'poisson', 'gamma'];
  const models = [...types.map((type) => ({ type })), ...families.map((family) => ({ type: 'glm', family }))];
  const row = fc.tuple(fc.integer({ min: -2, max: 2 }), fc.constantFrom(0, 0.1, 1e6), fc.nat(1));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...models), fc.array(row, { minLength: 2, maxLength: 4 }), async (model, rows) => {
      const [x, y, labels] = [0, 1, 2].map((at) => rows.map((values) => values[at]));
      const result = await fitted(model, { x, y }, labels).catch((error) => error);
      if (result instanceof AssayError) return void expect(result.message).toMatch(/only the class|must be above 0/);
      expect(result.predict().every(Number.isFinite)).toBe(true);
      expect(() => encode(result.state)).not.toThrow();
    }),
    { seed: 1, numRuns: 400 },
  );
});

it('a design too wide for Newton steps reaches the same fit', async () => {
  const random = createRandom(1, 'wide');
  const noise = Array.from({ length: 1001 }, (_, j) => [`noise${j}`, a.map(() => random.next())]);
  // The lasso is strong enough to leave every noise column out.
  const model = { type: 'logistic-regression', regParam: 0.15, elasticNetParam: 1 };
  const [wide, narrow] = [
    await fitted(model, { a, b, ...Object.fromEntries(noise) }, yes),
    await fitted(model, { a, b }, yes),
  ];
  expect(narrow.state.coefficients[0][0]).toBeGreaterThan(0);
  expect(relativeGap(wide.predict(), narrow.predict())).toBeLessThan(1e-5);
});

describe('options that do nothing, or cannot work', () => {
  it.each([
    [
      { type: 'glm', family: 'gaussian', linkPower: 0.5 },
      { code: 'option.no-effect', subject: 'linkPower' },
    ],
    [
      { type: 'glm', family: 'tweedie', variancePower: 1.5, link: 'log' },
      { code: 'option.no-effect', subject: 'link' },
    ],
    [
      { type: 'linear-regression', elasticNetParam: 1 },
      { code: 'option.no-effect', subject: 'elasticNetParam' },
    ],
    [{ type: 'isotonic' }, { code: 'fit.unused-features', columns: ['b'] }],
    [{ type: 'glm', family: 'tweedie' }, { code: 'fit.no-variance-power' }],
  ])('%o draws a warning', async (model, finding) => {
    expect((await fitted(model, { a, b }, amount)).findings).toMatchObject([finding]);
  });

  it.each([
    [{ type: 'glm', family: 'poisson', link: 'logit' }, amount, 'does not take the logit link'],
    [{ type: 'glm', family: 'poisson' }, amount.with(0, -3), 'must be 0 or more; 1 training row is not, such as -3'],
    [{ type: 'logistic-regression', family: 'binomial' }, yes.with(0, 2), 'takes two classes; the label has 3'],
    [{ type: 'isotonic', featureIndex: 2 }, amount, 'There is no feature 2'],
  ])('%o is refused', async (model, labels, message) => {
    await expect(fitted(model, { a, b }, labels)).rejects.toThrow(message);
  });
});
