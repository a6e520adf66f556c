import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startSpark } from '../../scripts/spark-server.mjs';
import { compileSource } from './compiled-source.js';
import { QUICK_SPARK } from './quick-spark.js';

export default async function setup(project) {
  const { vitest } = project;
  // Worker threads, WASM kernels and the command all run from dist/. It is built only if the source has changed.
  execFileSync(process.execPath, ['scripts/ensure-ready.mjs'], { stdio: 'inherit' });
  await compileSource();
  if (!process.env.ASSAY_REAL_DATA) console.log('ASSAY_REAL_DATA is not set: the tests on real data are skipped.');
  const workFolder = mkdtempSync(join(tmpdir(), 'assay-tests-'));
  project.provide('workFolder', workFolder);
  const tidy = () => rmSync(workFolder, { recursive: true, force: true });
  const needsSpark = vitest.state.getPaths().some((path) => /services.(spark.|guides)/.test(path));
  if (!needsSpark || process.env.ASSAY_TEST_SPARK) return tidy;
  // Starting Spark and warming it up costs more than most files' tests, so they share one server.
  const { address, stop } = await startSpark({ master: 'local[2]', memory: '3g', conf: QUICK_SPARK });
  process.env.ASSAY_TEST_SPARK = address;
  return () => Promise.resolve(stop()).finally(tidy);
}
