// A project that has the package's types installed, and a way to compile it.
import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { projectRoot } from './index.js';

export const PROJECT_TSC = join(projectRoot, 'node_modules/typescript/bin/tsc');
const CONSUMER = join(projectRoot, 'test/library/consumer');

/** The program in test/library/consumer, by file name. */
export const consumerFiles = () =>
  Object.fromEntries(readdirSync(CONSUMER).map((name) => [name, readFileSync(join(CONSUMER, name), 'utf8')]));

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** The declarations are written anew, because the tests build dist/ without them. The caller removes the folder. */
export function consumerProject() {
  const folder = mkdtempSync(join(tmpdir(), 'assay-consumer-'));
  const installed = join(folder, 'node_modules/assay-ml');
  execFileSync(process.execPath, [PROJECT_TSC, '--noCheck', '--outDir', join(installed, 'dist/types')], {
    cwd: projectRoot,
  });
  copyFileSync(join(projectRoot, 'package.json'), join(installed, 'package.json'));
  const { dependencies } = JSON.parse(readFileSync(join(projectRoot, 'package.json'), 'utf8'));
  for (const name of [...Object.keys(dependencies), '@types/node']) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(projectRoot, 'node_modules', name), join(folder, 'node_modules', name), 'junction');
  }
  writeFiles(folder, { 'package.json': '{ "type": "module" }' });
  return folder;
}

/** With `declaration`, the compiler also reports a type that a library could not export. */
const STRICT = {
  strict: true,
  noEmit: true,
  declaration: true,
  skipLibCheck: true,
  target: 'es2022',
  module: 'nodenext',
  types: [],
};

/** Compiles these files of the project. Gives each error as `{ file, line, message }`. */
export function compile(folder, files, options = {}, tsc = PROJECT_TSC) {
  writeFiles(folder, { 'tsconfig.json': JSON.stringify({ compilerOptions: { ...STRICT, ...options }, files }) });
  const { stdout, stderr, status } = spawnSync(process.execPath, [tsc, '--pretty', 'false'], {
    cwd: folder,
    encoding: 'utf8',
  });
  const errors = stdout
    .split(/\n(?=\S)/)
    .filter(Boolean)
    .map((text) => {
      const [, file, line, message] = /^(.+?)\((\d+),\d+\): error (.*)$/s.exec(text) ?? [];
      if (!file) throw new Error(`The compiler failed: ${text}`);
      return { file, line: Number(line), message };
    });
  if (status !== 0 && errors.length === 0) throw new Error(`The compiler failed: ${stderr}`);
  return errors;
}

/** Where the errors in `source` differ from what the comments at the ends of its lines expect. */
export function unexpected(source, errors) {
  return source.split('\n').flatMap((text, at) => {
    const wanted = /; \/\/ (.*)$/.exec(text)?.[1];
    const found = errors.filter(({ line }) => line === at + 1).map(({ message }) => message);
    const isRight = wanted ? found.some((message) => message.includes(wanted)) : found.length === 0;
    return isRight ? [] : [{ text, found }];
  });
}
