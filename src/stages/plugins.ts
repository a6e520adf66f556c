import { statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import { AssayError, messageOf } from '../core/errors.js';
import type { Plugin } from '../core/stage/stage.js';
import { importModule, ModuleFault, type UserModule } from './user-module.js';

const METHODS: Record<string, string[]> = {
  estimator: ['fit', 'load'],
  feature: ['plan', 'fit', 'load'],
  forecaster: ['fit', 'load'],
  sampler: ['sample'],
  prep: ['compile'],
};

export const PLUGIN_MAKERS =
  'defineEstimator, defineFeature, defineSampler, definePrep, defineForecaster, defineCheck or defineMetric';

export function isPlugin(value: unknown): value is Plugin {
  const stage = value as Record<string, unknown> & { options?: { safeParse?: unknown } };
  // The registry validates a check or a metric, and can say what is wrong with it.
  if (stage?.kind === 'check' || stage?.kind === 'metric') return true;
  if (typeof stage?.type !== 'string' || typeof stage.options?.safeParse !== 'function') return false;
  return (
    Object.hasOwn(METHODS, String(stage.kind)) &&
    METHODS[String(stage.kind)].every((name) => typeof stage[name] === 'function')
  );
}

/** For each plug-in that came from a module: that module, then the files that it imported. */
const origins = new WeakMap<Plugin, readonly string[]>();

export function noteOrigin(plugins: readonly Plugin[], { files }: UserModule): void {
  for (const plugin of plugins) origins.set(plugin, files);
}

/** The module from which another process can load the same plug-in. */
export const moduleOf = (plugin: Plugin): string | undefined => origins.get(plugin)?.[0];

const nameOf = (plugin: Plugin): string => {
  const { kind, type, name } = plugin as { kind: string; type?: string; name?: string };
  return `${kind} ${type ?? name}`;
};

/** A file that is run twice gives two copies of each plug-in, as when both an experiment and --plugin bring it. */
export function withoutCopies(plugins: readonly Plugin[]): Plugin[] {
  const cameWith = (one: Plugin, other: Plugin): boolean => origins.get(other)?.includes(moduleOf(one) ?? '') ?? false;
  const isCopy = (one: Plugin, other: Plugin): boolean =>
    origins.get(one) !== origins.get(other) &&
    nameOf(one) === nameOf(other) &&
    (cameWith(one, other) || cameWith(other, one));
  return plugins.filter((plugin, at) => !plugins.slice(0, at).some((earlier) => isCopy(plugin, earlier)));
}

interface ExportedExperiment {
  task: string;
  plugins?: unknown;
  metric?: unknown;
}

const isExperiment = (value: unknown): value is ExportedExperiment =>
  typeof (value as ExportedExperiment | undefined)?.task === 'string' && !isPlugin(value);

/** The plug-ins that stand in an experiment as objects. */
export function inlinePluginsOf({ plugins, metric }: Partial<ExportedExperiment>): Plugin[] {
  return [plugins, metric].flat().filter(isPlugin);
}

/** A path for a message: relative, if it is under the current folder. */
export const shownPath = (file: string): string => (relative('.', file).startsWith('..') ? file : relative('.', file));

function findModule(name: string, folder: string): string {
  const path = resolve(folder, name);
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) return path;
  try {
    return createRequire(resolve(join(folder, 'plugin'))).resolve(name);
  } catch (cause) {
    throw new AssayError('MISSING_PLUGIN', `The plug-in "${name}" did not load: ${messageOf(cause).split('\n')[0]}`, {
      hint: `Give a package that is installed, or a file's path from ${resolve(folder)}.`,
      cause,
    });
  }
}

export function hasModule(name: string, folder: string): boolean {
  try {
    return Boolean(findModule(name, folder));
  } catch {
    return false;
  }
}

function didNotLoad(name: string, fault: unknown): unknown {
  if (!(fault instanceof ModuleFault)) return fault;
  const { message, file, line, cause } = fault;
  const place = line ? ` (${shownPath(file)}:${line})` : '';
  return new AssayError('MISSING_PLUGIN', `The plug-in "${name}" did not load: ${message}${place}`, {
    hint: cause instanceof AssayError ? cause.hint : undefined,
    cause,
  });
}

async function pluginsIn(name: string, folder: string, seen: Set<string>): Promise<Plugin[]> {
  const file = findModule(name, folder);
  if (seen.has(file)) return [];
  seen.add(file);
  const module = await importModule(file).catch((fault) => Promise.reject(didNotLoad(name, fault)));
  const exported = module.defaultExport;
  const plugins = isExperiment(exported) ? inlinePluginsOf(exported) : [exported].flat();
  if (!plugins.every(isPlugin)) {
    const message =
      exported === undefined
        ? `The plug-in "${name}" has no default export.`
        : `The default export of "${name}" is not a stage, a check, a metric or a list of them.`;
    throw new AssayError('MISSING_PLUGIN', message, { hint: `Export the result of ${PLUGIN_MAKERS} as the default.` });
  }
  noteOrigin(plugins, module);
  const named = isExperiment(exported) ? [exported.plugins].flat().filter((entry) => typeof entry === 'string') : [];
  const others = await Promise.all(named.map((other) => pluginsIn(other, dirname(file), seen)));
  return [...plugins, ...others.flat()];
}

/**
 * Runs the user's module: a file relative to `folder`, or a package installed there. A module that exports an
 * experiment gives that experiment's plug-ins.
 */
export const importPlugin = (name: string, folder: string): Promise<Plugin[]> => pluginsIn(name, folder, new Set());

export const importPlugins = async (names: readonly string[], folder: string): Promise<Plugin[]> =>
  withoutCopies((await Promise.all(names.map((name) => importPlugin(name, folder)))).flat());
