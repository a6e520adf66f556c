// Assay's side of bench/tune.mjs, for one fold of one table. Usage: node bench/tune-fold.mjs FILE TASK LABEL FOLD TRIALS THREADS [DATE_COLUMN...]
// The time covers reading the files, tuning, refitting, saving the model and its report, and scoring.
import { readFileSync, writeFileSync } from 'node:fs';
import { predictFile, runExperiment } from '../dist/index.js';

const [file, task, label, fold, trials, threads, ...dates] = process.argv.slice(2);
// No cell of these tables spans lines, and `fold` is the last.
const [header, ...lines] = readFileSync(file, 'utf8').trimEnd().split('\n');
const [train, test] = [false, true].map((isTest) => {
  const name = isTest ? 'test.csv' : 'train.csv';
  writeFileSync(name, `${[header, ...lines.filter((line) => line.endsWith(`,${fold}`) === isTest)].join('\n')}\n`);
  return name;
});

const experiment = {
  name: 'tuned',
  task,
  label,
  data: { rows: train },
  ignore: ['fold'],
  split: 'none',
  // The peer gets the same parts of each date.
  ...(dates.length > 0 && {
    features: [{ type: 'date-parts', columns: dates, parts: ['days', 'month', 'day', 'weekday', 'hour'] }],
  }),
  model: 'gbt',
  ...(Number(trials) > 0 && { tune: { search: 'tpe', trials: Number(trials) } }),
};
const [start, used] = [performance.now(), process.cpuUsage()];
const { runs } = await runExperiment(experiment, { threads: Number(threads), fresh: true });
const { metrics } = await predictFile(runs[0].model, test, () => {});
const { user, system } = process.cpuUsage(used);
console.log(
  JSON.stringify({
    loss: task === 'regression' ? metrics.rmse : metrics.logLoss,
    seconds: (performance.now() - start) / 1000,
    cpu: (user + system) / 1e6,
    winner: runs[0].params,
    onEdge: runs[0].findings.filter(({ code }) => code === 'fit.winner-on-edge').map(({ message }) => message),
  }),
);
