import { afterEach, expect, test, vi } from 'vitest';
import { crossValidate, fit } from '../../src/index.js';
import { createRandom } from '../../src/numeric/random.js';
import { stepsOf, stepwise } from '../../src/numeric/steps.js';
import { builtInStages } from '../../src/stages/built-in.js';
import { advanceClock, watchTurns } from '../numeric/turn-counter.js';

afterEach(() => vi.restoreAllMocks());

const random = createRandom(1, 'rows');
const rows = Array.from({ length: 300 }, () => {
  const [debt, age, noise] = [random.next(), random.next(), random.next()];
  return { debt, age, city: `city ${random.below(3)}`, late: debt + noise > 1.2 ? 1 : 0 };
});

const classify = (model, more = {}) => ({ task: 'classification', label: 'late', model, ...more });
const regress = (model) => ({ task: 'regression', label: 'age', model });
const cluster = (model) => ({ task: 'clustering', ignore: ['city', 'late'], model });

const EXPERIMENTS = [
  classify({ type: 'gbt', maxIter: 20 }),
  classify({ type: 'random-forest', numTrees: 10 }, { sampling: 'smote' }),
  classify('decision-tree', { features: ['target-encoder'] }),
  classify('gam'),
  classify('logistic-regression'),
  classify('linear-svm'),
  classify('scorecard'),
  regress('linear-regression'),
  regress('glm'),
  cluster({ type: 'kmeans', k: 3, starts: 2 }),
  cluster({ type: 'bisecting-kmeans', k: 3, starts: 2 }),
  cluster({ type: 'gaussian-mixture', k: 2, starts: 1, maxIter: 5 }),
  cluster({ type: 'dbscan', eps: 0.1 }),
  cluster({ type: 'agglomerative', k: 3 }),
];
const typeOf = ({ model }): string => model.type ?? model;

async function resultOf(experiment) {
  const model = await fit(rows, experiment);
  return { predictions: await model.predict(rows), findings: model.findings, counts: model.counts };
}

test('fits that take turns at every step give the results of the same fits run one by one', async () => {
  advanceClock();
  const alone = [];
  for (const experiment of EXPERIMENTS) alone.push(await resultOf(experiment));
  vi.restoreAllMocks();
  advanceClock(10);
  expect(await Promise.all(EXPERIMENTS.map(resultOf))).toEqual(alone);
});

test.each(EXPERIMENTS.map((experiment) => [typeOf(experiment), experiment]))(
  'the event loop turns while %s is being fitted',
  async (type, experiment) => {
    const stage = builtInStages.saved('estimator', type);
    let [started, ended] = [0, 0];
    const watched = {
      ...stage,
      type: 'watched',
      fit: stepwise(function* (...args) {
        started = turns.count;
        return yield* stepsOf(stage.fit, args);
      }),
      load(state) {
        ended ||= turns.count;
        return stage.load(state);
      },
    };
    advanceClock(10);
    const turns = watchTurns();
    const options = typeof experiment.model === 'string' ? {} : experiment.model;
    await fit(rows, { ...experiment, model: { ...options, type: 'watched' } }, { plugins: [watched] }).finally(
      turns.stop,
    );
    // Each step takes two turns, and a few pass between the end of the fit and `load`.
    expect(ended - started).toBeGreaterThan(12);
  },
);

test('a signal stops a fit within a step or two, at any point', async () => {
  advanceClock(10);
  const experiment = classify('logistic-regression', { split: { type: 'kfold', folds: 2 } });
  const whole = watchTurns();
  await crossValidate(rows, experiment).finally(whole.stop);
  for (const share of [0.1, 0.3, 0.5, 0.7, 0.9]) {
    const [controller, at] = [new AbortController(), Math.floor(share * whole.count)];
    const turns = watchTurns((count) => count === at && controller.abort());
    const stopped = crossValidate(rows, experiment, { signal: controller.signal }).finally(turns.stop);
    await expect(stopped).rejects.toMatchObject({ code: 'ABORTED' });
    expect(turns.count - at).toBeLessThanOrEqual(4);
  }
});
