// Checks the arguments of `fit` and its like, and copies them, so that the caller may change its own at once.
import { z } from 'zod';
import { AssayError, suggest } from '../core/errors.js';
import type { Plugin } from '../core/stage/stage.js';
import { validate } from '../core/validate.js';
import { type Config, isConfig } from '../experiment/overrides.js';
import { experimentSchema } from '../tasks/schema.js';

/** The keys that only a stored run can follow, and what to do in their place. */
export const KEYS_OF_STORED_RUNS: Record<string, string> = {
  data: 'Pass the rows as the first argument, and any further tables as `data` in the third.',
  grid: 'Use `tune` to choose options, or `runExperiment` to compare several runs.',
  outputs: 'Save the model with `model.save(path)`, or use `runExperiment`.',
  reuse: 'Load the saved model with `loadModel`, or use `runExperiment`.',
};

const experimentKeys = (): string[] =>
  [...Object.keys(experimentSchema.shape), 'types'].filter((key) => key !== '$schema' && !(key in KEYS_OF_STORED_RUNS));

const optionsSchema = z.strictObject({
  plugins: z.array(z.unknown()).optional(),
  data: z.record(z.string(), z.unknown()).optional(),
  threads: z.number().optional(),
  signal: z
    .custom((value) => isConfig(value) && 'aborted' in value, 'This is not an AbortSignal. Give `controller.signal`.')
    .optional(),
  onProgress: z.custom((value) => typeof value === 'function', 'This is not a function.').optional(),
});

function hintForOption(name: string): string {
  if (experimentKeys().includes(name)) return 'It belongs in the experiment, which is the second argument.';
  if (/^on(Finding|Warning)$/.test(name)) return 'Read `findings` on the result.';
  return suggest(name, Object.keys(optionsSchema.shape));
}

function hintForKey(key: string): string {
  if (Object.hasOwn(KEYS_OF_STORED_RUNS, key)) return KEYS_OF_STORED_RUNS[key];
  if (Object.hasOwn(optionsSchema.shape, key)) return 'It belongs in the options, which are the third argument.';
  return suggest(key, experimentKeys());
}

/** An option that is ignored in silence, such as a `split`, would give other figures than the caller thinks. */
export function checkOptions(caller: string, options: unknown): void {
  const stray = Object.keys(isConfig(options) ? options : {}).find((key) => !Object.hasOwn(optionsSchema.shape, key));
  if (stray !== undefined) {
    const hint = hintForOption(stray);
    throw new AssayError('INVALID_ARGUMENT', `${caller} has no option "${stray}".`, { path: ['options', stray], hint });
  }
  validate(optionsSchema, options, ['options'], 'INVALID_ARGUMENT');
}

export function checkPlugins(plugins: readonly Plugin[]): void {
  if (plugins.every((plugin) => isConfig(plugin) && typeof plugin.kind === 'string')) return;
  throw new AssayError('INVALID_ARGUMENT', 'An entry of `plugins` is not a plug-in.', {
    path: ['plugins'],
    hint: 'Make it with defineMetric, defineCheck, defineEstimator or their like.',
  });
}

export function checkExperiment(caller: string, written: unknown): asserts written is Config {
  const example = `For example: ${caller}(rows, { task: 'classification', label: 'late' }).`;
  if (!isConfig(written))
    throw new AssayError('INVALID_ARGUMENT', `${caller} takes the rows, and then an experiment as an object.`, {
      hint: example,
    });
  const known = experimentKeys();
  for (const key of Object.keys(written).filter((name) => written[name] !== undefined && name !== '$schema')) {
    if (known.includes(key)) continue;
    const hint = hintForKey(key);
    throw new AssayError('INVALID_EXPERIMENT', `${caller} does not take "${key}".`, { path: [key], hint });
  }
  if (written.task === undefined)
    throw new AssayError('INVALID_EXPERIMENT', 'The experiment needs a "task".', { path: ['task'], hint: example });
}

const MAX_DEPTH = 64;

/** Copies arrays and plain objects. Anything else is left for the experiment's schema to judge. */
export function copyOfKeys<Value>(value: Value, depth = 0): Value {
  if (depth > MAX_DEPTH) return value;
  if (Array.isArray(value)) return value.map((item) => copyOfKeys(item, depth + 1)) as Value;
  if (!isConfig(value) || Object.getPrototypeOf(value) !== Object.prototype) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, copyOfKeys(item, depth + 1)])) as Value;
}
