// Builds dist/: the bundles, the WASM kernels and, unless --no-types is given, the type declarations.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { bundleCharts } from './build-charts.mjs';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

async function bundle() {
  const shared = {
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    packages: 'external',
    outdir: 'dist',
  };
  rmSync('dist/chunks', { recursive: true, force: true });
  await build({
    ...shared,
    entryPoints: { cli: 'src/cli/main.ts', index: 'src/index.ts', model: 'src/model.ts' },
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
  });
  // One file, so that a thread starts quickly.
  await build({ ...shared, entryPoints: ['src/worker.ts'] });
}

async function compileKernels() {
  mkdirSync('dist/kernels', { recursive: true });
  const sources = existsSync('kernels') ? readdirSync('kernels').filter((name) => name.endsWith('.ts')) : [];
  for (const name of sources) {
    const source = join('kernels', name);
    const target = join('dist/kernels', name.replace(/\.ts$/, '.wasm'));
    if (existsSync(target) && statSync(target).mtimeMs > statSync(source).mtimeMs) continue;
    const { main } = await import('assemblyscript/asc');
    const flags = '-O3 --noAssert --runtime stub --enable simd,threads --importMemory --sharedMemory';
    const memory = '--initialMemory 1 --maximumMemory 65536';
    const { error, stderr } = await main([source, '-o', target, ...`${flags} ${memory}`.split(' ')]);
    if (error) throw new Error(`${source} does not compile:\n${stderr}`);
  }
}

await bundle();
await bundleCharts();
await compileKernels();
if (!process.argv.includes('--no-types')) {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
}
writeFileSync('dist/.built', '');
