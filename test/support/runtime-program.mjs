// Uses the installed library on generated rows, and prints what it got. Node, Bun and Deno each run this file.
import { readFileSync } from 'node:fs';
import { crossValidate, fit, runExperiment } from 'assay-ml';
import { loadModel } from 'assay-ml/model';

const { rows, days } = JSON.parse(readFileSync('rows.json', 'utf8'));
const fresh = rows.slice(0, 20);
const options = { threads: 2 };
const late = { task: 'classification', label: 'late', id: 'id', ignore: ['loss'] };
const loss = { task: 'regression', label: 'loss', id: 'id', ignore: ['late'] };
const groups = { task: 'clustering', id: 'id', ignore: ['late', 'job'] };
const sales = { task: 'forecast', time: 'day', label: 'sales', horizon: 7 };

const results = {};
async function tried(name, data, experiment) {
  const { metrics, intervals, predictions, findings, model } = await crossValidate(data, experiment, options);
  const loaded = await loadModel(model.toBytes());
  const answers = await loaded.predict(data === rows ? fresh : undefined);
  results[name] = { metrics, intervals, predictions, answers, findings: findings.map(({ code }) => code) };
}

for (const type of ['decision-tree', 'random-forest', 'gbt', 'logistic-regression', 'linear-svm', 'scorecard'])
  await tried(type, rows, { ...late, model: type });
await tried('auto', rows, { ...late, model: { type: 'auto', effort: 'quick' }, split: 'holdout' });
await tried('mlp', rows, { ...late, model: { type: 'mlp', maxIter: 3 }, split: 'holdout' });
await tried('smote', rows, { ...late, model: 'gbt', sampling: 'smote', split: 'holdout' });
for (const type of ['gbt', 'linear-regression', 'glm'])
  await tried(`${type} of amounts`, rows, { ...loss, model: type });
for (const type of ['seasonal-naive', 'theta', 'ets', 'auto'])
  await tried(`forecast by ${type}`, days, { ...sales, model: type });

const clusters = await fit(rows, { ...groups, model: { type: 'kmeans', k: 3 } }, options);
results.kmeans = { metrics: clusters.metrics, answers: await clusters.predict(fresh) };

const prep = [{ type: 'derive', columns: { root: 'sqrt(debt)' } }];
await (await fit(rows, { ...loss, prep, model: 'random-forest' }, options)).save(process.argv[2]);
results['saved with prep'] = await (await loadModel(process.argv[2])).predict(fresh);

const [run] = (await runExperiment('own.ts', { dir: `${process.argv[2]}.runs`, ...options })).runs;
results['experiment in TypeScript'] = { metrics: run.metrics, rows: await run.table('predictions') };

console.log(JSON.stringify(results));
