// The time of a warm `fit` on 300 generated rows, beside that of `runExperiment`, which also stores a run and its report.
// Usage: node bench/small-fit.mjs
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fit, runExperiment } from '../dist/index.js';

const [WARM_UP, ROUNDS] = [10, 31];
const MODELS = [
  'logistic-regression',
  'decision-tree',
  'scorecard',
  'random-forest',
  { type: 'gbt', maxIter: 100 },
  { type: 'gbt', maxDepth: 4 },
  'gbt',
  'auto',
];

let state = 1;
function random() {
  state = (state * 48271) % 2147483647;
  return state / 2147483647;
}
const rows = Array.from({ length: 300 }, (_, id) => {
  const debt = random() * 100;
  const age = 20 + Math.floor(random() * 50);
  return { id, debt, age, income: random() * 5e4, city: 'abc'[id % 3], late: debt + random() * 60 > 80 };
});

async function medianMilliseconds(work) {
  const times = [];
  for (let round = 0; round < WARM_UP + ROUNDS; round++) {
    const start = performance.now();
    await work();
    times.push(performance.now() - start);
  }
  return times
    .slice(WARM_UP)
    .sort((a, b) => a - b)
    [ROUNDS >> 1].toFixed(1);
}

console.log('| Model | `fit`, ms | `runExperiment`, ms |\n| --- | --- | --- |');
for (const model of MODELS) {
  const experiment = { task: 'classification', label: 'late', id: 'id', model };
  const dir = mkdtempSync(join(tmpdir(), 'assay-bench-'));
  const inMemory = await medianMilliseconds(() => fit(rows, experiment));
  const stored = await medianMilliseconds(() => runExperiment({ ...experiment, data: { rows: { rows } } }, { dir }));
  rmSync(dir, { recursive: true });
  console.log(`| ${JSON.stringify(model)} | ${inMemory} | ${stored} |`);
}
