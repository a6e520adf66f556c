// Sources and targets that are given outside an experiment file: on the command line, or by a program.
import type { SourcePlace, TargetPlace } from '../connectors/connector.js';
import { checkAt, checkSource, checkTarget, locate } from '../connectors/index.js';
import { storeSource, storeTargetKeys } from '../connectors/keys.js';
import { validate } from '../core/validate.js';
import { fileSource, outputFile } from '../data/options.js';
import { parseYaml } from './file.js';

const anyTarget = outputFile.partial().extend(storeTargetKeys);

/** Reads a path, a URL, or an experiment's keys in braces, such as `{ path: a.csv }`. A glob such as `{a,b}.csv` is a path. */
export function keysOf(text: string, more: object = {}): Record<string, unknown> {
  return /^\{.*:.*\}\s*$/s.test(text) ? { ...(parseYaml(text).config as object), ...more } : { ...more, path: text };
}

/** Checks a source's keys, and makes its path absolute. */
export function sourceFrom(keys: object, at: string): SourcePlace {
  const located = checkAt([at], () => locate(keys as SourcePlace, '.'));
  const source = validate(located.url === undefined ? fileSource : storeSource, located, [at], 'INVALID_ARGUMENT');
  checkAt([at], () => checkSource(source));
  return source;
}

/** Rows, a source with its keys, or text as `keysOf` takes it. */
export type GivenData = string | SourcePlace | readonly object[];
type Checked = Exclude<GivenData, string>;

export const sourceGiven = (given: GivenData, at: string): Checked =>
  Array.isArray(given) ? given : sourceFrom(typeof given === 'string' ? keysOf(given) : given, at);

export const sourcesGiven = (tables: Record<string, GivenData> = {}): Record<string, Checked> =>
  Object.fromEntries(Object.entries(tables).map(([name, given]) => [name, sourceGiven(given, name)]));

export function targetFrom(keys: object, at: string): TargetPlace {
  const given = validate(anyTarget, keys, [at], 'INVALID_ARGUMENT');
  const target = checkAt([at], () => locate(given, '.'));
  checkAt([at], () => checkTarget(target));
  return target;
}
