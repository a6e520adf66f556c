// What must compile, and the types that come out. The exports show that a library can emit declarations for them.
import {
  type Cell,
  type CrossValidation,
  crossValidate,
  defineExperiment,
  type ExperimentConfig,
  type FitConfig,
  type FittedModel,
  fit,
  fitFeatures,
  type Interval,
  type LoadedModel,
  loadModel,
  type Metrics,
  type Model,
  type Row,
  runExperiment,
} from 'assay-ml';
import { applicants, type Loan, loans, typeOf } from './rows.js';

const task = 'classification';
const label = 'late';

export async function classification() {
  const model = await fit(loans, { task, label, id: 'id', model: { type: 'gbt', maxDepth: 4 } });
  const [{ id, prediction, probability }] = await model.predict(applicants);
  typeOf(id).is<number>();
  typeOf(prediction).is<boolean>();
  typeOf(probability).is<number>();
  await model.predict(loans);
  await model.predict([{ amount: 1, income: null, region: 'west', extra: true }]);
  await model.predict({ amount: new Float64Array(1), income: [null], region: ['north'] });
  const [explained] = await model.predict(applicants, { keep: ['opened'], contributions: true, reasons: 2 });
  typeOf(explained.opened).is<Date>();
  typeOf(explained.contribution_amount).is<number>();
  typeOf(explained.reason_1).is<string | null>();
  return { model, explained };
}

export async function givenValues(accounts: { _debt: number; readonly debt: number; late: boolean }[]) {
  await (await fit(accounts, { task, label })).predict([{ debt: 75 }]);
  typeOf((await crossValidate(loans, { task, label, id: 'opened' })).predictions[0].opened).is<Date>();
  const prepared = await crossValidate(loans, {
    task,
    label,
    id: 'opened',
    prep: [{ type: 'filter', where: 'id > 0' }],
  });
  typeOf(prepared.predictions[0].opened).is<string>();
}

export async function labels() {
  const rows = [{ x: 1, size: 'S' as 'S' | 'M' | 'L', stars: 3 as number | null, kind: 'a' }];
  const [size] = await (await fit(rows, { task, label: 'size' })).predict(rows);
  typeOf(size.prediction).is<'S' | 'M' | 'L'>();
  typeOf(size.probability).is<number | undefined>();
  typeOf(size.probability_M).is<number | undefined>();
  typeOf((await (await fit(rows, { task, label: ['stars'] })).predict(rows))[0].prediction).is<number>();
  const [kind] = await (await fit(rows, { task, label: 'kind' })).predict(rows);
  typeOf(kind.probability).is<number>();
  typeOf(kind.probability_a).is<number | undefined>();
  const svm = { task, label: 'kind', model: 'linear-svm' } as const;
  typeOf((await (await fit(rows, svm)).predict(rows))[0].score).is<number>();
  typeOf((await (await fit(rows, { ...svm, calibration: 'platt' })).predict(rows))[0].probability).is<number>();
}

export async function regression() {
  const tried = await crossValidate(loans, { task: 'regression', label: 'amount', model: 'auto', ignore: ['late'] });
  typeOf(tried.metrics.rmse).is<number>();
  typeOf(tried.metrics.r2).is<number | null>();
  typeOf(tried.intervals.rmse).is<Interval>();
  typeOf(tried.folds[0].mae).is<number>();
  typeOf(tried.predictions[0]).is<{ row: number; amount: number; prediction: number; fold: number }>();
  const [limits] = await tried.model.predict([{ id: 1, income: 2, region: 'north' }], { intervals: true });
  typeOf(limits).is<{ prediction: number; lower: number; upper: number }>();
  const all: Metrics = tried.metrics;
  return { tried, all };
}

export async function splits() {
  const folded = await crossValidate(loans, { task, label, id: 'id' });
  typeOf(folded.metrics.auc).is<number>();
  typeOf(folded.folds[0].auc).is<number | null>();
  typeOf(folded.predictions[0].id).is<number>();
  typeOf(folded.predictions[0].late).is<boolean>();
  const held = await fit(loans, { task, label, split: { type: 'time', column: 'opened' } });
  typeOf(held.metrics.accuracy).is<number>();
  typeOf(held.metrics.auc).is<number | null>();
  typeOf(held.metrics.gini).is<number | null | undefined>();
  typeOf(held.intervals.accuracy).is<Interval | null>();
  typeOf((await crossValidate(loans, { task, label, weight: 'amount' })).folds[0].accuracy).is<number | null>();
  const all: Metrics = held.metrics;
  return { folded, held, all };
}

export async function otherTasks() {
  const clusters = await fit(loans, { task: 'clustering', model: { type: 'kmeans', k: 3 } });
  typeOf(clusters.metrics.silhouette).is<number | null>();
  typeOf((await clusters.predict(loans))[0]).is<{ prediction: number }>();
  const forecast = await fit(loans, { task: 'forecast', label: 'amount', time: 'opened', horizon: 7, model: 'ets' });
  typeOf((await forecast.predict())[0]).is<{ opened: string; amount: number }>();
  typeOf((await forecast.predict(loans, { intervals: true }))[0].amount_low).is<number | null>();
  const panel = await crossValidate(loans, {
    task: 'forecast',
    label: ['income'],
    time: 'opened',
    horizon: 7,
    id: 'region',
  });
  typeOf(panel.predictions[0].region).is<'north' | 'south'>();
  typeOf(panel.predictions[0].prediction).is<number>();
  typeOf(panel.metrics.mase).is<number | null>();
  await crossValidate(loans, {
    task: 'forecast',
    label: 'amount',
    time: 'opened',
    horizon: 7,
    features: ['lags'],
    model: 'gbt',
  });
  const loose: Model[] = [clusters, forecast];
  return { clusters, forecast, panel, loose };
}

declare class Account {
  balance: number;
  closed: boolean;
  get age(): number;
  close(): void;
}
interface AccountColumns {
  balance: Float64Array;
  city: readonly string[];
  closed: boolean[];
}
declare const accounts: readonly Account[];
declare const columns: AccountColumns;
declare const parsed: ReturnType<typeof JSON.parse>;
declare const anys: (typeof parsed)[];
declare const records: Record<string, unknown>[];
declare const objects: object[];
declare const anyName: string;

export async function formsOfData() {
  const ofClass = await fit(accounts, { task, label: 'closed', ignore: 'age' });
  typeOf((await ofClass.predict([{ balance: 1 }]))[0].prediction).is<boolean>();
  const ofColumns = await fit(columns, { task, label: 'closed' });
  typeOf((await ofColumns.predict([{ balance: 1, city: 'Oslo' }]))[0].prediction).is<boolean>();
  await ofColumns.predict(columns);
  await ofColumns.predict(anys);
  await ofColumns.predict(parsed);
  await (await fit(parsed, { task, label: anyName })).predict(parsed);
  await (await fit(anys, { task, label: 'y' })).predict(loans);
  await (await fit(objects, { task, label: anyName })).predict(objects);
  await (await fit(loans, parsed)).predict(loans);
  const [loose] = await (await fit(records, { task, label: 'y', id: 'key' })).predict(records);
  typeOf(loose.prediction).is<NonNullable<Cell>>();
  typeOf(loose.key).is<Cell>();
  await (await fit([{ 2020: 1, x: 1, y: true }], { task, label: 'y', ignore: '2020' })).predict([{ x: 1 }]);
  const fixed = [{ x: 1, y: 'a' }] as const;
  await (await fit(fixed, { task, label: 'y' })).predict([{ x: 2 }]);
}

export async function prepAndFeatures() {
  const prep = [{ type: 'derive', columns: { big: 'amount > 9' }, as: 'more' }] as const;
  const derived = await fit(loans, { task, label: 'big', prep, types: { region: 'text' } });
  await derived.predict([{ anything: 1 }]);
  const narrow = await fit(loans, { task, label, features: [{ type: 'vector-assembler', columns: ['amount'] }] });
  await narrow.predict([{ amount: 1 }]);
  const scaler = await fitFeatures(loans, { features: ['min-max-scaler'], label, id: 'id' });
  await (await fitFeatures(loans, { features: ['min-max-scaler'] })).transform(applicants);
  const [scaled] = await scaler.transform(applicants);
  typeOf(scaled.amount).is<number>();
  typeOf(scaled.income).is<number | null>();
  typeOf((await scaler.transformTrainingRows())[0].late).is<boolean>();
  return { scaler, scaled };
}

export async function configsInVariables() {
  const frozen = { task, label, ignore: ['note'], tune: { params: { 'model.maxDepth': [2, 4] } } } as const;
  const checked = { task, label, id: ['id'], split: 'kfold' } satisfies FitConfig<Loan>;
  const annotated: FitConfig<Loan, 'classification'> = { task, label };
  typeOf((await (await fit(loans, frozen)).predict(applicants))[0].prediction).is<boolean>();
  typeOf((await fit(loans, checked)).metrics.auc).is<number>();
  typeOf((await fit(loans, annotated)).metrics?.accuracy).is<number | undefined>();
  for (const model of ['gbt', 'logistic-regression'] as const) await crossValidate(loans, { ...checked, model });
  const models = [
    { type: 'gbt', maxDepth: 2 },
    { type: 'glm', regParam: 1 },
  ] satisfies FitConfig['model'][];
  for (const model of models) await fit(loans, { task, label, model });
  const anyFit = (config: FitConfig) => fit(loans, config);
  const typed: FittedModel<Loan, typeof checked> = await fit(loans, checked);
  const loose: [FittedModel, LoadedModel, Model] = [typed, typed, typed];
  const tried: CrossValidation = await crossValidate(loans, frozen);
  await fit(loans, {
    task,
    label,
    tune: { search: 'random', params: { 'model.stepSize': { min: 0.01, max: 0.3, log: true }, 'features.0.k': [1] } },
  });
  return { anyFit, loose, tried };
}

export async function genericFunctions() {
  const train = <Data extends object>(rows: Data[], label: keyof Data & string) => fit(rows, { task, label });
  const trainLate = <Data extends { late: boolean }>(rows: Data[]) => fit(rows, { task, label: 'late' });
  await (await train(loans, 'late')).predict(loans);
  typeOf((await (await trainLate(loans)).predict(applicants))[0].prediction).is<boolean>();
}

export const experiment = defineExperiment({
  task,
  data: { loans: { rows: loans } },
  label,
  ignore: ['note', 'opened'],
  features: ['imputer', { type: 'clip', columns: ['amount'] }],
  grid: [
    { model: ['random-forest', { type: 'gbt', maxIter: 9 }], 'model.maxDepth': [3, 5] },
    { sampling: ['none', 'smote'], 'split.folds': [3], seed: [1, 2] },
  ],
  outputs: [{ table: 'predictions', path: 'out.csv' }],
});
export const lenient: ExperimentConfig[] = [
  experiment,
  defineExperiment({ ...experiment, model: 'auto' }),
  defineExperiment({ task, data: { loans: { sample: 'loans', rows: 9 } }, label: 'any' }),
  defineExperiment({ task: 'query', data: { loans: 'loans.csv' }, prep: [{ type: 'filter', where: 'a > 0' }] }),
  { task, data: { loans: 'loans.csv' }, model: { type: 'anything', at: 'all' }, metric: 'any', horizon: 3 },
];
runExperiment(experiment);
runExperiment({ task, data: { loans: { rows: loans } }, label });
runExperiment({ task, data: { accounts: { rows: accounts } }, label: 'closed' });

export async function savedModels() {
  typeOf(await (await loadModel('late.assay')).predict(applicants)).is<Row[]>();
  const model = await loadModel<{ prediction: boolean }>('late.assay');
  typeOf((await model.predict(applicants))[0].prediction).is<boolean>();
  typeOf(await loadModel('late.assay')).is<Awaited<ReturnType<typeof loadModel>>>();
}

export async function decisions() {
  const model = await fit(loans, {
    ...{ task, label },
    ignore: ['amount'],
    threshold: { cost: { falsePositive: 100, falseNegative: 'amount' } },
    calibration: { type: 'isotonic', rate: 0.03, floor: 0.0003 },
    grades: { A: 0.01, B: 1 },
    evaluate: { amount: 'amount' },
  });
  const [{ grade, expected_loss: loss, probability }] = await model.predict(applicants);
  typeOf(grade).is<'A' | 'B'>();
  typeOf(loss).is<number | null>();
  typeOf(probability).is<number>();
  const [chosen] = await (await fit(loans, { task, label, grades: 5 })).predict(applicants);
  typeOf(chosen.grade).is<string>();
  return model;
}
