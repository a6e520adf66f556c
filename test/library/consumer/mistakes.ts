// Each line that ends in a comment must fail to compile, with a message that holds the comment. No other line may fail.
import { crossValidate, defineExperiment, type FitConfig, fit, fitFeatures } from 'assay-ml';
import { enoughRows, halfDebt, lastValue, profit, stump } from './plugins.js';
import { applicants, type Loan, loans } from './rows.js';

const data = { t: { rows: [{ a: 1, y: true }] } };
const { rows } = data.t;
const task = 'classification';

defineExperiment({ task, data, model: 'random-forrest' }); // Did you mean '"random-forest"'
defineExperiment({ task, data, model: { type: 'gbt', maxDept: 3 } }); // Did you mean to write 'maxDepth'
defineExperiment({ task, data, model: { type: 'gbt', maxDepth: 'three' } }); // 'string' is not assignable to type 'number'
defineExperiment({ task, data, features: [{ type: 'standard-scalar' }] }); // Did you mean '"standard-scaler"'
defineExperiment({ task, data, prep: [{ type: 'filter', were: 'a > 0' }] }); // Did you mean to write 'where'
defineExperiment({ task, data, metric: 'aucc' }); // Did you mean '"auc"'
defineExperiment({ task, data, label: 'nope' }); // '"nope"' is not assignable
defineExperiment({ task, data, horizon: 3, model: 'kmeans' }); // '"kmeans"' is not assignable

fit(rows, { task, model: 'random-forrest' }); // Did you mean '"random-forest"'
fit(rows, { task, model: { type: 'gbt', maxDept: 3 } }); // Did you mean to write 'maxDepth'
fit(rows, { task, model: { type: 'gbt', maxDepth: 'three' } }); // 'string' is not assignable to type 'number'
fit(rows, { task, features: [{ type: 'standard-scalar' }] }); // Did you mean '"standard-scaler"'
fit(rows, { task, prep: [{ type: 'filter', were: 'a > 0' }] }); // Did you mean to write 'where'
fit(rows, { task, metric: 'aucc' }); // Did you mean '"auc"'
fit(rows, { task, label: 'nope' }); // '"nope"' is not assignable
fit(rows, { task, horizon: 3, model: 'kmeans' }); // '"kmeans"' is not assignable

// Keys, splits and metrics by task.
fit(rows, { task }); // Property 'label' is missing
fit(rows, { task: 'forecast', label: 'a', time: 'a' }); // Property 'horizon' is missing
fit(rows, { task, horizon: 3 }); // 'horizon' does not exist in type 'ClassificationFit
fit(rows, { task: 'clasification' }); // Did you mean '"classification"'
fit(rows, { label: 'y' }); // 'task' is missing
fit(rows, { task: 'query' }); // '"query"' is not assignable
fit(rows, { task, data }); // 'data' does not exist
fit(rows, { task, grid: { seed: [1, 2] } }); // 'grid' does not exist
fit(rows, { task, split: 'backtest' }); // '"backtest"' is not assignable
fit(rows, { task, split: { type: 'kfold', fold: 3 } }); // Did you mean to write 'folds'
fit(rows, { task, sampling: 'smot' }); // Did you mean '"smote"'
fit(rows, { task, prep: ['sql'] }); // '"sql"' is not assignable
fit(rows, { task, features: ['lags'] }); // '"lags"' is not assignable
fit(rows, { task, model: { type: 'gtb', maxDepht: 'x' } }); // '"gtb"' is not assignable
fit(rows, { task: 'regression', metric: 'auc' }); // '"auc"' is not assignable
fit(rows, { task: 'regression', threshold: 0.5 }); // 'threshold' does not exist
fit(rows, { task: 'regression', model: 'logistic-regression' }); // '"logistic-regression"' is not assignable
crossValidate(rows, { task: 'clustering' }); // '"clustering"' is not assignable
defineExperiment({ task }); // 'data' is missing
defineExperiment({ task: 'query', data, label: 'y' }); // 'label' does not exist
defineExperiment({ task, data: { t: { path: 'a.csv', delimeter: ';' } } }); // 'delimeter' does not exist

// Models inside a stage's options.
const type = 'blend';
fit(rows, { task, model: 'blend' }); // '"blend"' is not assignable
fit(rows, { task, model: { type, members: ['gbt', 'scorecrad'] } }); // Did you mean '"scorecard"'
fit(rows, { task, model: { type, members: ['gam', { type: 'gbt', maxDept: 3 }] } }); // Did you mean to write 'maxDepth'
fit(rows, { task, model: { type, members: ['gbt', 'linear-svm'] } }); // '"linear-svm"' is not assignable
fit(rows, { task, model: { type, members: ['gbt', 'auto'] } }); // '"auto"' is not assignable
fit(rows, { task, model: { type, members: ['gbt', 'isotonic'] } }); // '"isotonic"' is not assignable
fit(rows, { task, model: { type, members: [{ type: 'gbt', features: ['one-hto'] }] } }); // Did you mean '"one-hot"'
fit(rows, { task, features: [{ type: 'recursive-elimination', model: 'gtb' }] }); // '"gtb"' is not assignable
const strayInMember = { task, label: 'y', model: { type, members: ['gam', { type: 'gbt', maxDept: 3 }] } } as const;
fit(rows, strayInMember); // RemoveTheUnknownKey<"maxDept">

// Columns.
fit(loans, { task, label: 'latte' }); // Did you mean '"late"'
fit(loans, { task, id: ['id', 'key'] }); // '"key"' is not assignable
fit(loans, { task, ignore: ['amout'] }); // Did you mean '"amount"'
fit(loans, { task, weight: 'size' }); // '"size"' is not assignable
fit(loans, { task, split: { type: 'time', column: 'open' } }); // '"open"' is not assignable
fit(loans, { task, evaluate: { by: 'regoin' } }); // Did you mean '"region"'
fit(loans, { task, types: { regon: 'text' } }); // Did you mean to write 'region'
fit(loans, { task, types: { region: 'string' } }); // '"string"' is not assignable
fit({ a: new Float64Array(3), y: [true] }, { task, label: 'z' }); // '"z"' is not assignable
fit(Promise.resolve(loans), { task }); // 'Promise<Loan[]>' is not assignable
fit('loans.csv', { task }); // 'string' is not assignable
fitFeatures(loans, { features: ['min-max-scalar'] }); // Did you mean '"min-max-scaler"'
fitFeatures(loans, { features: ['imputer'], id: 'key' }); // '"key"' is not assignable
fitFeatures(loans, { features: ['imputer'], model: 'gbt' }); // 'model' does not exist
fitFeatures(loans, {}); // 'features' is missing
export const kept = { task, label: 'lat' } satisfies FitConfig<Loan>; // Did you mean '"late"'

// A config in a variable, or spread into another.
const misspelt = { task, model: { type: 'gbt', maxDept: 3 } } as const;
const ofForecast = { horizon: 3 };
fit(rows, misspelt); // RemoveTheUnknownKey<"maxDept">
fit(rows, { task, ...ofForecast }); // RemoveTheUnknownKey<"horizon">
defineExperiment({ ...misspelt, data }); // RemoveTheUnknownKey<"maxDept">

// Values to try.
fit(rows, { task, tune: { params: { 'model.maxDept': [2, 3] } } }); // 'model.maxDept'
fit(rows, { task, tune: { params: { 'model.maxDepth': ['two'] } } }); // 'string' is not assignable to type 'number'
fit(rows, { task, tune: { params: { seed: [1, 2] } } }); // 'seed' does not exist
fit(rows, { task, model: 'glm', tune: { params: { 'model.maxDepth': [2] } } }); // 'model.maxDepth'
defineExperiment({ task, data, grid: { model: ['gbt', 'random-forrest'] } }); // Did you mean '"random-forest"'
defineExperiment({ task, data, grid: { 'model.maxDept': [2, 3] } }); // 'model.maxDept'
defineExperiment({ task, data, grid: [{ horizon: [2, 3] }] }); // 'horizon' does not exist

// Plug-ins.
fit(rows, { task, model: 'stump' }); // '"stump"' is not assignable
fit(rows, { task, model: 'stomp', plugins: [stump] }); // Did you mean '"stump"'
fit(rows, { task, model: { type: 'stump', dept: 1 } }, { plugins: [stump] }); // Did you mean to write 'depth'
fit(rows, { task: 'regression', model: 'stump', plugins: [stump] }); // '"stump"' is not assignable
fit(rows, { task, model: 'last-value', plugins: [lastValue] }); // '"last-value"' is not assignable
fit(rows, { task, prep: [{ type: 'half-debt', by: 3 }], plugins: [halfDebt] }); // 'by' does not exist
fit(rows, { task, checks: ['enough-rows'], plugins: [enoughRows] }); // 'string' is not assignable
fit(rows, { task, metric: 'profits', plugins: [profit] }); // Did you mean '"profit"'
fit(rows, { task, plugins: ['./mine.js'], model: { type: 'gbt', maxDept: 3 } }); // Did you mean to write 'maxDepth'

// Results.
export async function results() {
  const model = await fit(loans, { task, label: 'late', id: 'id' });
  model.metrics; // 'metrics' does not exist
  model.predict([{ amount: 1, region: 'north' }]); // 'income' is missing
  model.predict([{ amount: '1', income: 2, region: 'north' }]); // 'string' is not assignable to type 'number'
  model.predict({ amount: new Float64Array(1), region: ['north'] }); // 'income' is missing
  model.predict(applicants, { interval: true }); // Did you mean to write 'intervals'
  const [first] = await model.predict(applicants);
  first.probabilty; // Did you mean 'probability'
  first.prediction === 'false'; // 'boolean' and 'string' have no overlap
  const [margin] = await (await fit(loans, { task, label: 'late', model: 'linear-svm' })).predict(applicants);
  margin.probability; // 'probability' does not exist
  const tried = await crossValidate(loans, { task: 'regression', label: 'amount' });
  tried.metrics.auc; // 'auc' does not exist
  tried.intervals.auc; // 'auc' does not exist
  tried.metrics.mape.toFixed(); // possibly 'null'
  tried.predictions[0].probability; // 'probability' does not exist
  (await tried.model.predict(loans))[0].lower; // 'lower' does not exist
}

export async function decisions() {
  fit(loans, { task, label: 'late', evaluate: { amount: 'amont' } }); // Did you mean '"amount"'
  const ungraded = await fit(loans, { task, label: 'late' });
  (await ungraded.predict(applicants))[0].grade; // Property 'grade' does not exist
  const priced = await fit(loans, {
    task,
    label: 'late',
    ignore: ['amount'],
    threshold: { cost: { falsePositive: 1, falseNegative: 'amount' } },
  });
  priced.predict([{ id: 1, income: 1, region: 'north' }]); // 'amount' is missing
}
