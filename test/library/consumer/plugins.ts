// Plug-ins keep their names and options in their types, and the ways to write them that were released still compile.
import {
  crossValidate,
  defineCheck,
  defineEstimator,
  defineExperiment,
  defineFeature,
  defineForecaster,
  defineMetric,
  definePrep,
  defineSampler,
  type Estimator,
  type FitConfig,
  fit,
  fitFeatures,
  type Interval,
  type Plugin,
  runExperiment,
  stages,
  z,
} from 'assay-ml';
import { type Loan, loans, typeOf } from './rows.js';

const tree = stages.find((stage): stage is Estimator => stage.type === 'decision-tree') as Estimator;
const none = z.strictObject({});

export const stump = defineEstimator({
  ...tree,
  type: 'stump',
  tasks: ['classification'],
  options: z.strictObject({ depth: z.int().default(1), columns: z.array(z.string()).optional() }),
  fit: (data, { depth }, context) => tree.fit(data, tree.options.parse({ maxDepth: depth }), context),
});
export const halfDebt = definePrep({ type: 'half-debt', summary: '', options: none, compile: () => ({ sql: '' }) });
export const same = defineSampler({ type: 'same', summary: '', options: none, sample: (data) => data });
export const asIs = defineFeature({
  type: 'as-is',
  summary: '',
  options: none,
  plan: (columns) => columns,
  learn: () => ({}),
  operations: () => [],
});
export const lastValue = defineForecaster({
  type: 'last-value',
  summary: '',
  options: none,
  fit: () => ({}),
  load: () => (_, horizon) => new Float64Array(horizon),
});
export const enoughRows = defineCheck({
  type: 'enough-rows',
  options: z.strictObject({ least: z.int() }),
  run: ({ rowCount }, { least }) => (rowCount < least ? [{ code: 'acme.few', message: 'Few.' }] : []),
});
export const profit = defineMetric({ name: 'profit', better: 'higher', compute: ({ truth }) => truth.length });

const task = 'classification';
const label = 'late';

export const experiment = defineExperiment({
  task,
  data: { loans: 'loans.csv' },
  plugins: [stump, halfDebt, same, asIs, enoughRows],
  prep: ['half-debt', { type: 'half-debt', as: 'halved', trainOnly: true }],
  features: ['as-is', { type: 'as-is' }, 'imputer'],
  sampling: 'same',
  model: { type: 'stump', depth: 2, columns: ['a'] },
  checks: [{ type: 'enough-rows', least: 10 }],
  metric: profit,
  grid: { 'model.depth': [1, 2] },
});
runExperiment(experiment);
runExperiment({ task, data: { loans: 'loans.csv' }, plugins: [stump, './more.js'], metric: profit });

fit(loans, { task, label, model: 'stump', tune: { params: { 'model.depth': [1, 2] } } }, { plugins: [stump, same] });
fit(
  loans,
  { task: 'forecast', label: 'amount', time: 'opened', horizon: 7, model: 'last-value' },
  { plugins: [lastValue] },
);
fit(loans, { task, label, model: 'inline', plugins: [defineEstimator({ ...tree, type: 'inline' })] });
fitFeatures(loans, { features: ['as-is'] }, { plugins: [asIs] });

fit(loans, {
  task,
  label,
  plugins: [stump, asIs],
  features: [{ type: 'recursive-elimination', k: 2, model: { type: 'stump', depth: 2 } }],
  model: { type: 'blend', members: ['gbt', { type: 'stump', depth: 2, features: ['as-is', 'imputer'] }] },
  tune: { params: { 'model.members.0.maxDepth': [2, 4] } },
});
fit(loans, {
  task,
  label,
  plugins: ['./more.js'],
  model: { type: 'blend', members: ['gbt', { type: 'theirs', size: 1 }] },
});

const kept = { task, label, plugins: [stump], model: { type: 'stump', columns: ['a'] } } as const;
fit(loans, kept);
const annotated: FitConfig<Loan, 'classification', typeof stump> = { task, label, model: { type: 'stump', depth: 1 } };
fit(loans, annotated, { plugins: [stump] });

// Where the types of the plug-ins are not known, any name that is not built in is taken on trust.
declare const unknownPlugins: Plugin[];
fit(loans, { task, label, model: { type: 'mine', size: 3 }, metric: 'gain' }, { plugins: unknownPlugins });
defineExperiment({
  task,
  data: { loans: 'loans.csv' },
  plugins: ['./mine.js'],
  prep: [{ type: 'tidy', how: 'fully' }],
  model: 'mine',
  grid: { model: ['theirs', 'gbt'], 'model.size': [1, 2] },
});

const explicit = defineEstimator<typeof none, unknown>({ ...tree, type: 'explicit', options: none });
typeOf(explicit.type).is<string>();
fit(loans, { task, label, model: 'explicit', plugins: [explicit] });
definePrep<typeof none>({ ...halfDebt, type: 'other' });
defineSampler<typeof none>({ ...same, type: 'other' });
defineFeature<typeof none, object>({ ...asIs, type: 'other' });
defineForecaster<typeof none, object>({ ...lastValue, type: 'other' });
defineCheck<typeof none, number, 'fitted'>({ type: 'other', phase: 'fitted', run: () => ({ result: 1 }) });
stump.tasks.includes('regression');
export const estimators: Estimator[] = [stump, explicit];

export const ranked = crossValidate(loans, { task, label, metric: profit });
ranked.then(({ metrics, intervals }) => {
  typeOf(metrics.profit).is<number | null>();
  typeOf(intervals.profit).is<Interval | null>();
});
crossValidate(loans, { task, label, metric: 'profit' }, { plugins: [profit] }).then(({ metrics }) => metrics.profit);
crossValidate(loans, { task, label, plugins: ['./gain.js'] }).then(({ metrics }) => metrics.gain);
