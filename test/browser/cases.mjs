// Experiments that run alike in Node and in a browser. This file is bundled for the page too, so it imports nothing.

/** Generated customers. Only exact arithmetic is used, so every engine makes the same rows. */
export function customers(count) {
  let state = 1;
  const uniform = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const bell = () => uniform() + uniform() + uniform() - 1.5;
  const pick = (choices) => choices[Math.floor(uniform() * choices.length)];
  return Array.from({ length: count }, (_, at) => {
    const [debt, income, visits] = [uniform() * 100, 50 + 20 * bell(), Math.floor(uniform() * 12)];
    const city = pick(['Zürich', '北京', 'Lagos', '😀', 'Ｌima']);
    const risk = debt / 25 - income / 20 + (city === 'Lagos' ? 1 : 0) + 2 * bell();
    return {
      id: `c${at}`,
      household: Math.floor(at / 3),
      joined: new Date(Date.UTC(2024, 0, 1 + (at % 700))),
      debt,
      income: uniform() < 0.05 ? null : income,
      visits,
      city,
      postcode: `0${Math.floor(uniform() * 90) + 10}`,
      note: `${pick(['paid', 'called', 'moved'])} ${risk > 1 ? pick(['late', 'twice']) : pick(['early', 'twice'])}`,
      weight: 1 + Math.floor(uniform() * 3),
      late: risk > 0.5,
      grade: risk > 1 ? 'C' : risk > -1 ? 'B' : 'A',
      spend: 60 + debt * uniform() + income + visits * bell(),
    };
  });
}

const COLUMNS = Object.keys(customers(1)[0]);
const NUMBERS = ['debt', 'income', 'visits'];
const USUAL = [...NUMBERS, 'city'];
const using = (...columns) => ({ id: 'id', ignore: COLUMNS.filter((name) => !['id', ...columns].includes(name)) });
const split = { type: 'kfold', folds: 3 };
const late = (keys, ...more) => ({
  task: 'classification',
  label: 'late',
  split,
  ...using('late', ...USUAL, ...more),
  ...keys,
});
const grade = (keys) => ({ task: 'classification', label: 'grade', split, ...using('grade', ...USUAL), ...keys });
const spend = (keys) => ({ task: 'regression', label: 'spend', split, ...using('spend', ...USUAL), ...keys });
const groups = (keys) => ({ task: 'clustering', ...using('debt', 'visits', 'spend'), ...keys });

const each = (prefix, experimentOf, key, choices) =>
  Object.fromEntries(
    choices.map((choice) => [
      `${prefix}: ${Object.values([choice].flat()[0].type ? [choice].flat()[0] : [choice]).join(' ')}`,
      experimentOf({ [key]: choice }),
    ]),
  );

const TREES = [
  'decision-tree',
  'random-forest',
  'gbt',
  'gam',
  { type: 'mljs-forest', numTrees: 3, maxDepth: 3 },
  'auto',
];

export const EXPERIMENTS = {
  ...each('two classes', late, 'model', [
    ...TREES,
    'logistic-regression',
    { type: 'logistic-regression', regParam: 0.01, elasticNetParam: 0.5 },
    { type: 'random-forest', impurity: 'entropy' },
    'linear-svm',
    { type: 'glm', family: 'binomial', link: 'probit' },
    { type: 'glm', family: 'binomial', link: 'cloglog' },
    'scorecard',
  ]),
  ...each('three classes', grade, 'model', ['random-forest', 'gbt', 'logistic-regression', 'auto']),
  ...each('regression', spend, 'model', [
    ...TREES,
    'linear-regression',
    'isotonic',
    { type: 'gbt', lossType: 'poisson' },
    { type: 'gbt', lossType: 'tweedie' },
    { type: 'gbt', lossType: 'quantile' },
    { type: 'glm', family: 'poisson' },
    { type: 'glm', family: 'gamma' },
    { type: 'glm', family: 'tweedie', variancePower: 1.5 },
  ]),
  ...each('clustering', groups, 'model', [
    'kmeans',
    'bisecting-kmeans',
    'gaussian-mixture',
    'dbscan',
    'agglomerative',
    'mljs-kmeans',
  ]),
  ...each('sampling', late, 'sampling', ['smote', 'undersample', 'oversample', 'class-weights']),
  ...each('calibration', late, 'calibration', ['platt', 'isotonic']),
  'text, dates and encoders': late(
    {
      model: 'logistic-regression',
      features: [
        { type: 'text', columns: ['note'] },
        'date-parts',
        { type: 'target-encoder', columns: ['postcode'], maxCategories: 40 },
        { type: 'count-encoder', columns: ['city'] },
        'imputer',
        'clip',
        'standard-scaler',
        { type: 'select-top-k', k: 6 },
      ],
    },
    'note',
    'joined',
    'postcode',
  ),
  'a blend with eliminated columns': late({
    model: {
      type: 'blend',
      folds: 2,
      members: ['scorecard', { type: 'gbt', maxIter: 5, features: [{ type: 'recursive-elimination', step: 4 }] }],
    },
  }),
  'indexed text': late({ features: [{ type: 'string-indexer', stringOrderType: 'alphabetAsc' }, 'min-max-scaler'] }),
  'one-hot columns': late({ model: 'linear-svm', features: ['imputer', 'one-hot', 'vector-assembler'] }),
  'weight of evidence': late({ model: 'logistic-regression', features: ['woe'] }),
  'scored and tagged': groups({ features: ['score'], model: { type: 'kmeans', k: 3 } }),
  'weights and a cut-off': late({ weight: 'weight', threshold: 'f1', importance: 'permutation' }, 'weight'),
  segments: late({ evaluate: { by: ['city'], baseline: 'debt' } }),
  'a split by group': late({ split: { type: 'group', column: 'household', folds: 3 } }, 'household'),
  'a split by time': late({ split: { type: 'time', column: 'joined' } }, 'joined'),
  'a leak': late({}, 'grade'),
  tuning: late({
    tune: { search: 'random', trials: 3, params: { 'model.stepSize': { min: 0.05, max: 0.5, log: true } } },
  }),
};

/** A model file's content, without its time and the id of its run. */
function contentOf(model) {
  const {
    run: _run,
    createdAt: _createdAt,
    ...content
  } = JSON.parse(new TextDecoder().decode(model.toBytes()).split('\n')[1]);
  return content;
}

/** All that a program can see of one experiment, as plain values. `assay` is either entry point. */
export async function outcomeOf(assay, rows, experiment) {
  const { model, predictions, folds } =
    experiment.task === 'clustering'
      ? { model: await assay.fit(rows, experiment) }
      : await assay.crossValidate(rows, experiment);
  const { metrics, intervals, baseline, findings, counts, params } = model;
  const loaded = await assay.loadModel(model.toBytes());
  const fresh = await loaded.predict(rows.slice(0, 20));
  return {
    metrics,
    intervals,
    baseline,
    findings,
    counts,
    params,
    predictions,
    folds,
    fresh,
    content: contentOf(model),
  };
}
