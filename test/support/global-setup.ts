import { execFileSync } from 'node:child_process';
import { startSpark } from '../../scripts/spark-server.mjs';
import { QUICK_SPARK } from './quick-spark.js';

export default async function setup({ vitest }) {
  // Worker threads, WASM kernels and the command all run from dist/. It is built only if the source has changed.
  execFileSync(process.execPath, ['scripts/ensure-ready.mjs'], { stdio: 'inherit' });
  if (!process.env.ASSAY_REAL_DATA) console.log('ASSAY_REAL_DATA is not set: the tests on real data are skipped.');
  const needsSpark = vitest.state.getPaths().some((path) => /services.(spark.|guides)/.test(path));
  if (!needsSpark || process.env.ASSAY_TEST_SPARK) return undefined;
  // Starting Spark and warming it up costs more than most files' tests, so they share one server.
  const { address, stop } = await startSpark({ master: 'local[2]', memory: '3g', conf: QUICK_SPARK });
  process.env.ASSAY_TEST_SPARK = address;
  return stop;
}
