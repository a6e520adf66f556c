// Runs a user's TypeScript or JavaScript file: an experiment or a plug-in.
import { readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import type { Jiti, JitiOptions, ModuleCache } from 'jiti';
import { sha256 } from '../core/codec.js';
import { messageOf } from '../core/errors.js';
import { packageFile, packageRoot } from '../core/system/package.js';

export const isTypeScript = (file: string): boolean => /\.[cm]?ts$/i.test(file);
const isJavaScript = (file: string): boolean => /\.[cm]?js$/i.test(file);
export const isModule = (file: string): boolean => isTypeScript(file) || isJavaScript(file);
const isInstalled = (file: string): boolean => /[/\\]node_modules[/\\]/.test(file);

export interface UserModule {
  /** Undefined if the file has none. */
  defaultExport: unknown;
  /** The file, then the user's other files that it imported. */
  files: string[];
}

/** What went wrong in a user's code. `file` is the innermost of the user's files that the error names. */
export class ModuleFault extends Error {
  constructor(
    message: string,
    readonly file: string,
    readonly line: number | undefined,
    override readonly cause: unknown,
  ) {
    super(message);
  }
}

/** The modules that this process has loaded, so that no output overwrites one. */
export const loadedModules = new Set<string>();

/** A hash of each JavaScript file as this process first met it. The runtime keeps that version for good. */
const firstVersions = new Map<string, string>();

function findsThisAssay(file: string): boolean {
  try {
    return dirname(createRequire(file).resolve('assay-ml/package.json')) === packageRoot();
  } catch {
    return false;
  }
}

/** True if the runtime's own `import` would give an old version of this JavaScript file, or give it another Assay. */
function needsLoader(file: string): boolean {
  if (!isJavaScript(file) || isInstalled(file) || packageRoot() === undefined) return false;
  const source = readFileSync(file, 'utf8');
  if (!firstVersions.has(file)) firstVersions.set(file, sha256(source));
  return firstVersions.get(file) !== sha256(source) || (/['"]assay-ml['"/]/.test(source) && !findsThisAssay(file));
}

const hasModuleSyntax = (file: string): boolean => /^\s*(?:import|export)\b/m.test(readFileSync(file, 'utf8'));

/** A loader that keeps nothing, on disk or in memory. It is required by path, so that an application's bundler leaves it out. */
export function createLoader(file: string, options: JitiOptions = {}): Jiti {
  const { createJiti } = createRequire(packageFile('package.json'))('jiti') as typeof import('jiti');
  const settings = { fsCache: false, moduleCache: false, tryNative: false, interopDefault: true, ...options };
  try {
    return createJiti(file, { ...settings, tsconfigPaths: true });
  } catch {
    // A tsconfig.json that cannot be read matters only to imports that use its `paths`, and those fail by name.
    return createJiti(file, { ...settings, tsconfigPaths: false });
  }
}

async function checkedTransform(file: string): Promise<JitiOptions['transform']> {
  const { syntaxCheckOf } = await import('./unsupported-syntax.js');
  const plain = createLoader(file);
  return (options) => ({
    code: plain.transform({ ...options, babel: { plugins: [syntaxCheckOf(options.filename ?? file)] } }),
  });
}

/** The entry points of the Assay that is running, whichever one is installed beside the user's file. */
async function runningAssay(): Promise<Record<string, unknown>> {
  const entry = (name: string): Promise<unknown> => import(pathToFileURL(packageFile('dist', `${name}.js`)).href);
  const [main, model] = await Promise.all([entry('index'), entry('model')]);
  return { 'assay-ml': main, 'assay-ml/model': model, 'assay-ml/browser': main };
}

/** The place that a stack trace, or the loader's own message about syntax, gives for one of `files`. */
function placeIn(text: string, files: readonly string[]): { file: string; line: number } | undefined {
  for (const [, name, line] of text.matchAll(/(?:^\s*(?:at (?:async )?(?:.*? \()?)?)(.+?):(\d+)(?::\d+\)?)?$/gm)) {
    const file = resolve(name.startsWith('file:') ? fileURLToPath(name) : name);
    if (files.includes(file)) return { file, line: Number(line) };
  }
  return undefined;
}

function faultOf(cause: unknown, files: readonly string[]): ModuleFault {
  const place = cause instanceof Error ? placeIn(`${cause.message}\n${cause.stack}`, files) : undefined;
  const message = messageOf(cause)
    .split('\n')[0]
    .replace(/^ParseError:\s*(?:[A-Za-z]:\\: )?/, 'Syntax error: ')
    .trim();
  return new ModuleFault(message, place?.file ?? files[0], place?.line || undefined, cause);
}

/** In CommonJS, `module.exports` is the default export. */
function defaultOf(exports: Record<string, unknown> | undefined): unknown {
  if (exports?.__esModule) return exports.default;
  return typeof exports === 'object' && Object.keys(exports ?? {}).length === 0 ? undefined : exports;
}

/** Runs the file afresh, and with it the TypeScript and JSON files that it imports. */
export async function runModule(given: string): Promise<UserModule> {
  const file = realpathSync(given);
  const loader = createLoader(file, { virtualModules: await runningAssay(), transform: await checkedTransform(file) });
  const files = new Set([file]);
  const modules: ModuleCache = {};
  const run = (path: string, async: boolean): unknown =>
    loader.evalModule(readFileSync(path, 'utf8'), { filename: path, async, forceTranspile: true, cache });
  // The loader looks here for each import, before it leaves a JavaScript file to the runtime.
  const cache: ModuleCache = new Proxy(modules, {
    get(_, path: string) {
      if (modules[path] || isInstalled(path)) return modules[path];
      files.add(resolve(path));
      if (!needsLoader(resolve(path))) return undefined;
      return {
        get exports() {
          return run(path, hasModuleSyntax(path));
        },
      };
    },
  });
  const { cache: required } = createRequire(file);
  const requiredBefore = new Set(Object.keys(required));
  try {
    // The loader spells paths with forward slashes on Windows too.
    const path = file.replaceAll(sep, '/');
    await run(path, true);
    return { defaultExport: await defaultOf(modules[path].exports), files: [...files] };
  } catch (cause) {
    throw faultOf(cause, [...files]);
  } finally {
    for (const path of Object.keys(required)) {
      if (requiredBefore.has(path) || !path.endsWith('.json') || isInstalled(path)) continue;
      files.add(path);
      delete required[path];
    }
    for (const path of files) loadedModules.add(path);
  }
}

const isUnresolved = (error: unknown): boolean =>
  /MODULE_NOT_FOUND|UNKNOWN_FILE_EXTENSION|UNSUPPORTED_(?:DIR_IMPORT|TYPESCRIPT)/.test(
    String((error as NodeJS.ErrnoException | undefined)?.code),
  );

/** Like `runModule`, but JavaScript is left to the runtime where that gives the same result, which is quicker. */
export async function importModule(given: string): Promise<UserModule> {
  const file = realpathSync(given);
  if (isTypeScript(file) || needsLoader(file)) return runModule(file);
  loadedModules.add(file);
  try {
    return { defaultExport: (await import(pathToFileURL(file).href)).default, files: [file] };
  } catch (cause) {
    // It may import TypeScript. The loader also knows the line of a syntax error.
    if ((isUnresolved(cause) || cause instanceof SyntaxError) && packageRoot() !== undefined) return runModule(file);
    throw faultOf(cause, [file]);
  }
}
