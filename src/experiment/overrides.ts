import { AssayError } from '../core/errors.js';

export type Config = Record<string, unknown>;

export const isConfig = (value: unknown): value is Config =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** `model.maxDepth`, `features.0.k` or `features[0].k`. Under `grid` and `tune.params`, the rest is one key. */
export function splitKey(key: string): string[] {
  const [, head, rest] = key.match(/^(grid|tune\.params)\.(.+)$/) ?? [];
  return head ? [...head.split('.'), rest] : key.replace(/\[(\d+)\]/g, '.$1').split('.');
}

/** The key that a bare string stands for: `loans: a.csv` means `{ path: a.csv }`, and `model: gbt` means `{ type: gbt }`. */
const shortForm = (top: string): string => (top === 'data' ? 'path' : top === 'tune' ? 'search' : 'type');

/** Returns a copy with the value at `key` replaced, or removed if it is null. Only the objects on the way to it are copied. */
function withValue(config: Config, key: string, value: unknown): Config {
  const parts = splitKey(key);
  const refuse = (message: string): never => {
    throw new AssayError('INVALID_EXPERIMENT', `Cannot set "${key}": ${message}.`);
  };
  const set = (container: unknown, [part, ...rest]: string[]): unknown => {
    if (part === undefined) return value;
    if (part === '' || part === '__proto__') refuse('that is not a key');
    if (Array.isArray(container)) {
      const index = /^\d+$/.test(part) ? Number(part) : container.findIndex((step) => (step?.type ?? step) === part);
      if (index < 0 || index > container.length)
        refuse(`"${part}" is no position (from 0) or type in a list of ${container.length}`);
      const item = set(container[index], rest);
      return container.toSpliced(index, 1, ...(item === null ? [] : [item]));
    }
    const copy: Config =
      typeof container === 'string' ? { [shortForm(parts[0])]: container } : { ...(container as Config) };
    const inner = set(Object.hasOwn(copy, part) ? copy[part] : undefined, rest);
    if (inner === null) delete copy[part];
    else copy[part] = inner;
    return copy;
  };
  return set(config, parts) as Config;
}

/** Shorter keys are set first, so that `model` does not undo `model.maxDepth`. */
export const withValues = (config: Config, values: Config): Config =>
  Object.entries(values)
    .sort(([a], [b]) => splitKey(a).length - splitKey(b).length)
    .reduce((current, [key, value]) => withValue(current, key, value), config);
