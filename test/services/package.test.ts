// Installs the package as a user would, outside the checkout.
import { execFileSync } from 'node:child_process';
import { cpSync, lstatSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { nodeOf } from '../../scripts/node-peers.mjs';
import { checkPage } from '../docs/support.js';
import { projectRoot } from '../support/index.js';

const INSTALL = ['install', '--no-audit', '--no-fund', '--prefer-offline'];
let root, tarball, packed;

const run = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

function projectWith(name, ...packages) {
  const folder = join(root, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }');
  run(folder, 'npm', ...INSTALL, ...packages);
  return folder;
}

function expectMainJob(stdout) {
  const { runs } = JSON.parse(stdout);
  expect(runs).toHaveLength(7);
  expect(Math.min(...runs.map(({ metrics }) => metrics.auc))).toBeGreaterThan(0.7);
  return runs.map(({ metrics }) => metrics.auc);
}
const MAIN_JOB = ['run', 'loan-default', '--threads', '2', '--json'];

beforeAll(() => {
  root = mkdtempSync(join(tmpdir(), 'assay-package-'));
  // Packing builds, and other tests are running from the checkout's dist/.
  const copy = join(root, 'copy');
  for (const file of run(projectRoot, 'git', 'ls-files', '-z').split('\0').filter(Boolean))
    cpSync(join(projectRoot, file), join(copy, file));
  run(copy, 'npm', 'ci', '--ignore-scripts', ...INSTALL.slice(1));
  tarball = join(copy, run(copy, 'npm', 'pack', '--silent').trim());
  packed = projectWith('packed', tarball);
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

it('runs the main job from the tarball, alike on Node 20, 22, 24 and 26', async () => {
  const expected = expectMainJob(run(packed, 'npx', 'assay', ...MAIN_JOB));
  for (const major of [20, 22, 24, 26].filter((version) => !process.version.startsWith(`v${version}.`))) {
    const node = await nodeOf(major);
    expect(run(packed, node, '--version')).toMatch(`v${major}.`);
    const found = expectMainJob(run(packed, node, 'node_modules/assay-ml/dist/cli.js', ...MAIN_JOB));
    expect(found).toEqual(expected.map((auc) => expect.closeTo(auc, 6)));
  }
});

it('takes an application from rows to a route, as its guide says, in a new project', async () => {
  // The guide shows a message of the compiler, whose wording may change with its version.
  const { version } = JSON.parse(readFileSync(join(projectRoot, 'node_modules/typescript/package.json'), 'utf8'));
  const project = projectWith(
    'application',
    tarball,
    'hono',
    '@hono/node-server',
    `typescript@${version}`,
    '@types/node',
  );
  const skipped = await checkPage('docs/guides/application.md', {}, join(project, 'node_modules'));
  expect(skipped).toEqual([expect.stringMatching(/already has these packages/)]);
});

it('takes under 130 MB on disk', () => {
  const folder = join(packed, 'node_modules');
  const blocks = readdirSync(folder, { recursive: true }).map((name) => lstatSync(join(folder, name)).blocks);
  expect(blocks.reduce((sum, count) => sum + count * 512, 0) / 1e6).toBeLessThan(130);
});

it('trains a neural network with the TensorFlow.js that it holds, and credits it', () => {
  const flags = ['--set', 'grid=null', '--set', 'model={ type: mlp, maxIter: 2 }', '--set', 'data.loans.rows=3000'];
  const { runs } = JSON.parse(run(packed, 'npx', 'assay', ...MAIN_JOB, ...flags));
  expect(runs[0].metrics.auc).toBeGreaterThan(0.55);
  expect(readFileSync(join(packed, 'node_modules/assay-ml/dist/LICENSES.txt'), 'utf8')).toMatch(
    /@tensorflow\/tfjs-core.*Google LLC.*TERMS AND CONDITIONS/s,
  );
});

it('holds the manual, and lists the bundled libraries with their installed versions', () => {
  const read = (...path) => readFileSync(join(...path), 'utf8');
  const installed = join(packed, 'node_modules/assay-ml');
  for (const page of ['docs/findings.md', 'docs/guides/credit.md', 'SECURITY.md'])
    expect(read(installed, page)).toBe(read(projectRoot, page));
  const { bomFormat, components } = JSON.parse(read(installed, 'dist/sbom.cdx.json'));
  expect(bomFormat).toBe('CycloneDX');
  const { packages } = JSON.parse(read(projectRoot, 'package-lock.json'));
  for (const name of ['yaml', 'commander', '@e965/xlsx', '@tensorflow/tfjs-core', '@observablehq/plot'])
    expect(components).toContainEqual(
      expect.objectContaining({ name, version: packages[`node_modules/${name}`].version }),
    );
  expect(components.map(({ name }) => name)).not.toContain('vitest');
});

it('runs the main job from a git URL', () => {
  expectMainJob(run(projectWith('from-git', `git+${pathToFileURL(projectRoot)}`), 'npx', 'assay', ...MAIN_JOB));
});

it('brings no install script but the one of protobufjs, which only compares versions', () => {
  const { packages } = JSON.parse(readFileSync(join(packed, 'package-lock.json'), 'utf8'));
  const scripted = Object.keys(packages).filter((name) => packages[name].hasInstallScript);
  expect(scripted.filter((name) => !name.endsWith('/protobufjs'))).toEqual([]);
});

it('type-checks a program that uses it', () => {
  cpSync(join(projectRoot, 'test/support/consumer.ts'), join(packed, 'consumer.ts'));
  const flags = '--noEmit --strict --module nodenext --target es2022 --types node --typeRoots'.split(' ');
  const tsc = join(projectRoot, 'node_modules/typescript/bin/tsc');
  expect(run(packed, process.execPath, tsc, ...flags, join(projectRoot, 'node_modules/@types'), 'consumer.ts')).toBe(
    '',
  );
});
