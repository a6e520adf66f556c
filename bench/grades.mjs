// How well chosen grades hold on rows that played no part in choosing them, over random splits of real loans.
// Usage: ASSAY_REAL_DATA=DIR node bench/grades.mjs [SPLITS]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { loadModel, runExperiment } from '../dist/index.js';

const [SPLITS, GRADES] = [Number(process.argv[2] ?? 20), 7];
const AFTER_THE_LOAN = ['early_return', 'early_return_amount', 'early_return_amount_3mon'];
const TABLES = [
  ['taiwan_cards', { label: 'default_payment_next_month', id: ['ID'] }],
  [
    'train_public',
    { label: 'isDefault', id: ['loan_id'], ignore: ['user_id', 'earlies_credit_mon', ...AFTER_THE_LOAN] },
  ],
];
const MODELS = [{ model: 'scorecard' }, { model: 'gbt', calibration: 'platt' }];

const dir = mkdtempSync(join(tmpdir(), 'assay-bench-'));
const lines = [];
for (const [table, keys] of TABLES) {
  for (const choice of MODELS) {
    const line = { table, model: choice.model, fewest: GRADES, allInOrder: 0, clearlyOutOfOrder: 0, tooLow: 0 };
    for (let seed = 1; seed <= SPLITS; seed++) {
      const data = { loans: join(process.env.ASSAY_REAL_DATA, `loans/${table}.csv`) };
      const experiment = { name: table, task: 'classification', data, seed, grades: GRADES, ...keys, ...choice };
      const [run] = (await runExperiment(experiment, { dir })).runs;
      const rates = (await run.table('grades')).flatMap(({ actual }) => actual ?? []);
      const has = (wanted) => Number(run.findings.some(({ code }) => code === wanted));
      line.fewest = Math.min(line.fewest, (await loadModel(run.model)).info.grades.length);
      line.allInOrder += Number(rates.every((rate, at) => at === 0 || rate > rates[at - 1]));
      line.clearlyOutOfOrder += has('calibration.grades-out-of-order');
      line.tooLow += has('calibration.grade-too-low');
    }
    lines.push(line);
  }
}
console.table(lines);
rmSync(dir, { recursive: true });
