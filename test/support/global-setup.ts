import { execFileSync } from 'node:child_process';

export default function setup() {
  // Worker threads, WASM kernels and the command all run from dist/.
  execFileSync(process.execPath, ['scripts/build.mjs', '--no-types'], { stdio: 'inherit' });
  if (!process.env.ASSAY_REAL_DATA) console.log('ASSAY_REAL_DATA is not set: the tests on real data are skipped.');
}
