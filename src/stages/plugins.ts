import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { AssayError, messageOf } from '../core/errors.js';
import type { Plugin } from '../core/stage/stage.js';

const METHODS: Record<string, string[]> = {
  estimator: ['fit', 'load'],
  feature: ['plan', 'fit', 'load'],
  sampler: ['sample'],
  prep: ['compile'],
};

function isPlugin(value: unknown): value is Plugin {
  const stage = value as Record<string, unknown> & { options?: { safeParse?: unknown } };
  // The registry validates a check, and can say what is wrong with it.
  if (stage?.kind === 'check') return true;
  if (typeof stage?.type !== 'string' || typeof stage.options?.safeParse !== 'function') return false;
  return (
    Object.hasOwn(METHODS, String(stage.kind)) &&
    METHODS[String(stage.kind)].every((name) => typeof stage[name] === 'function')
  );
}

/** The modules that this process has loaded, so that no output overwrites one. */
export const pluginFiles = new Set<string>();

/** The module of each stage that came from one, so that another process can load the same stage. */
export const moduleOfStage = new WeakMap<Plugin, string>();

/** Runs the user's module: a file relative to `folder`, or a package installed there. */
export async function importPlugin(name: string, folder: string): Promise<Plugin[]> {
  let stages: unknown[];
  let file: string;
  try {
    file = existsSync(resolve(folder, name))
      ? resolve(folder, name)
      : createRequire(join(folder, 'plugin')).resolve(name);
    pluginFiles.add(file);
    stages = [(await import(pathToFileURL(file).href)).default].flat();
  } catch (cause) {
    throw new AssayError('MISSING_PLUGIN', `The plug-in "${name}" did not load: ${messageOf(cause).split('\n')[0]}`, {
      hint: cause instanceof AssayError ? cause.hint : undefined,
      cause,
    });
  }
  if (stages.every(isPlugin)) {
    for (const stage of stages) moduleOfStage.set(stage, file);
    return stages;
  }
  throw new AssayError('MISSING_PLUGIN', `The default export of "${name}" is not a stage, a check or a list of them.`, {
    hint: 'Export the result of defineEstimator, defineFeature, defineSampler, definePrep or defineCheck.',
  });
}
