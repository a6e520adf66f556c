// Times the report of a large run, and listing and comparing many runs. Build first. All data is generated.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const RUNS = 2000;
const REPEATS = 5;
const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const folder = mkdtempSync(join(tmpdir(), 'assay-bench-'));
const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];
const repeated = (work) => Array.from({ length: REPEATS }, work);

function assay(dir, ...args) {
  const options = { encoding: 'utf8', maxBuffer: 1 << 28, stdio: ['ignore', 'pipe', 'ignore'] };
  return execFileSync(process.execPath, [cli, ...args, '--dir', join(folder, dir)], options);
}

function run(dir, rows, keys) {
  const file = join(folder, `${dir}.json`);
  const columns = { label: 'is_default', id: ['loan_id'], ignore: ['user_id', 'issue_date', 'earlies_credit_mon'] };
  const data = { loans: { sample: 'loans', rows } };
  writeFileSync(file, JSON.stringify({ task: 'classification', data, ...columns, model: 'decision-tree', ...keys }));
  return JSON.parse(assay(dir, 'run', file, '--json')).runs;
}

/** A stored run again, under another id and grid value. */
function copyRun({ report }, position) {
  const id = `20240101-000000-${String(position).padStart(6, '0')}`;
  const copy = join(dirname(report), '..', id);
  cpSync(dirname(report), copy, { recursive: true });
  const envelope = JSON.parse(readFileSync(join(copy, 'run.json'), 'utf8'));
  Object.assign(envelope.run, { id, params: { ...envelope.run.params, copy: position } });
  envelope.sha256 = createHash('sha256').update(JSON.stringify(envelope.run)).digest('hex');
  writeFileSync(join(copy, 'run.json'), JSON.stringify(envelope, null, 1));
}

try {
  const large = repeated(() => run('large', 300_000)[0]);
  const seconds = median(large.map(({ timings }) => timings.report));
  console.log(
    `intervals and report of 300,000 rows: ${seconds} s, ${Math.round(statSync(large[0].report).size / 1000)} kB`,
  );

  const grid = run('many', 2000, { grid: { 'model.maxDepth': [1, 2, 3, 4, 5] } });
  for (let position = grid.length; position < RUNS; position++) copyRun(grid[position % grid.length], position);
  for (const verb of ['runs', 'compare']) {
    const times = repeated(() => {
      const start = performance.now();
      assay('many', verb);
      return (performance.now() - start) / 1000;
    });
    console.log(`assay ${verb} on ${RUNS} runs: ${median(times).toFixed(2)} s`);
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
