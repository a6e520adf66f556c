// Replaces the tables of an experiment, for `--data`.
import { locate } from '../connectors/index.js';
import { storeSource } from '../connectors/keys.js';
import { AssayError, suggest } from '../core/errors.js';
import { fileSource } from '../data/options.js';
import { type Config, isConfig } from './overrides.js';
import { keysOf } from './places.js';

/** Keeps those of the old source's keys that mean the same for the new one. */
function swapped(before: Config, text: string): Config {
  const given = locate<Config>(keysOf(text), '.');
  const isStore = 'url' in given;
  const isKept = (key: string): boolean =>
    key in (isStore ? storeSource : fileSource).shape &&
    (key !== 'columns' || isStore === 'url' in before) &&
    !(['table', 'query'].includes(key) && (given.table ?? given.query));
  return { ...Object.fromEntries(Object.entries(before).filter(([key]) => isKept(key))), ...given };
}

/** Swaps sources for files (relative to the current folder), stores or rows. Reading options stay. */
export function withData(config: Config, data: Record<string, string | readonly object[]>): Config {
  const sources = { ...(isConfig(config.data) ? config.data : {}) };
  for (const [name, replacement] of Object.entries(data)) {
    if (!Object.hasOwn(sources, name)) {
      throw new AssayError('INVALID_ARGUMENT', `The experiment has no table "${name}" under data.`, {
        hint: suggest(name, Object.keys(sources)),
      });
    }
    const before = isConfig(sources[name]) ? sources[name] : {};
    const options = Array.isArray(before.rows) ? before : {};
    sources[name] = typeof replacement === 'string' ? swapped(before, replacement) : { ...options, rows: replacement };
  }
  return Object.keys(data).length ? { ...config, data: sources } : config;
}
