import { realpathSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { basename, dirname, extname, resolve } from 'node:path';
import { type Document, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import { AssayError, type KeyPath, messageOf } from '../core/errors.js';
import { isShareOrCount, SHARE_OR_COUNT, WHOLE_SHARE } from '../core/stage/share-or-count.js';
import { inlinePluginsOf, isPlugin, noteOrigin, shownPath } from '../stages/plugins.js';
import { isModule, ModuleFault, runModule } from '../stages/user-module.js';
import { lineOfKey } from './key-lines.js';
import type { Config } from './overrides.js';

const MAX_BYTES = 2 * 2 ** 20;
const MAX_ALIASES = 1000;
const MAX_DEPTH = 64;

/** An experiment before it is checked. */
export interface ExperimentText {
  config: unknown;
  defaultName: string;
  folder: string;
  /** The path as the user gave it. Absent when a program passes the experiment as an object. */
  file?: string;
  /** The line of a key, or of the nearest key above it that is written in the file. */
  lineOf(path: KeyPath): number | undefined;
}

export const experimentFromConfig = (config: unknown): ExperimentText => ({
  config,
  defaultName: 'experiment',
  folder: process.cwd(),
  lineOf: () => undefined,
});

function decodeText(bytes: Buffer): string {
  const marked =
    bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : bytes[0] === 0xfe && bytes[1] === 0xff ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(marked, { fatal: true }).decode(bytes);
  } catch {
    throw new AssayError('INVALID_EXPERIMENT', 'The file is not UTF-8 text.', { hint: 'Save it as UTF-8.' });
  }
}

function offsetOf(document: Document, path: KeyPath): number | undefined {
  let node: unknown = document.contents;
  let offset: number | undefined;
  for (const key of path) {
    const pair = isMap(node)
      ? node.items.find((item) => isScalar(item.key) && String(item.key.value) === String(key))
      : undefined;
    const place = pair?.key ?? (isSeq(node) && typeof key === 'number' ? node.items[key] : undefined);
    if (!isNode(place)) break;
    offset = place.range?.[0];
    node = pair ? pair.value : place;
  }
  return offset;
}

/** The limit also stops a YAML alias that contains itself. */
function assertShallow(value: unknown, depth: number): void {
  if (depth > MAX_DEPTH) throw new Error(`it nests more than ${MAX_DEPTH} levels deep`);
  if (value && typeof value === 'object') for (const inner of Object.values(value)) assertShallow(inner, depth + 1);
}

/** Where a number is a share or a count, a written `1.0` becomes the text "1.0", so that it stays a share. */
function withWholeShares(config: unknown, document: Document, key: string): unknown {
  visit(document, {
    Scalar(place, node) {
      if (place !== 'key' && node.value === 1 && /[.e]/i.test(node.source ?? '')) node.value = WHOLE_SHARE;
    },
  });
  // Aliases and merges may carry one value to many keys, so the keys are looked at after those are resolved.
  const merged = (plain: unknown, marked: unknown, name: string): unknown => {
    if (Array.isArray(plain)) return plain.map((item, at) => merged(item, (marked as unknown[])[at], name));
    if (typeof plain !== 'object' || plain === null) return isShareOrCount(name) ? marked : plain;
    return Object.fromEntries(
      Object.entries(plain).map(([inner, item]) => [inner, merged(item, (marked as Config)[inner] ?? item, inner)]),
    );
  };
  return merged(config, document.toJS({ maxAliasCount: MAX_ALIASES }), key);
}

/** Reads YAML. JSON is valid YAML, so it is read too. `key` is given when the text is the value of one key. */
export function parseYaml(text: string, key = ''): Pick<ExperimentText, 'config' | 'lineOf'> {
  const lineCounter = new LineCounter();
  const lineAt = (offset?: number): number | undefined =>
    offset === undefined ? undefined : lineCounter.linePos(offset).line;
  let line: number | undefined;
  try {
    const document = parseDocument(text, { lineCounter, prettyErrors: false, merge: true, logLevel: 'silent' });
    const [fault] = [...document.errors, ...document.warnings];
    line = lineAt(fault?.pos[0]);
    if (fault) throw fault;
    const plain: unknown = document.toJS({ maxAliasCount: MAX_ALIASES });
    assertShallow(plain, 0);
    const config = `${key}${text}`.includes(SHARE_OR_COUNT) ? withWholeShares(plain, document, key) : plain;
    return { config, lineOf: (path) => lineAt(offsetOf(document, path)) };
  } catch (error) {
    throw new AssayError('INVALID_EXPERIMENT', `This cannot be read as YAML: ${messageOf(error).slice(0, 200)}.`, {
      line,
      hint: 'Check the indentation and brackets, and put text that holds ":" or "#" in quotes.',
    });
  }
}

const EXPORT_HINT = 'End it with "export default defineExperiment({ … })".';

/** Runs a TypeScript or JavaScript file, whose default export is the experiment. */
async function runExperimentModule(file: string, source: string): Promise<Pick<ExperimentText, 'config' | 'lineOf'>> {
  const module = await runModule(file).catch((fault) => {
    if (!(fault instanceof ModuleFault)) throw fault;
    const { message, cause, line } = fault;
    const own = cause instanceof AssayError ? cause : undefined;
    throw new AssayError(own?.code ?? 'INVALID_EXPERIMENT', `The experiment did not load: ${message}`, {
      file: fault.file === realpathSync(file) ? file : shownPath(fault.file),
      line,
      hint: own?.hint,
      cause,
    });
  });
  const config = module.defaultExport;
  if (config === undefined)
    throw new AssayError('INVALID_EXPERIMENT', 'The file has no default export.', { hint: EXPORT_HINT });
  if (typeof config !== 'object' || config === null || Array.isArray(config)) {
    const what = Array.isArray(config) ? 'a list' : config === null ? 'null' : `a ${typeof config}`;
    throw new AssayError('INVALID_EXPERIMENT', `The default export is ${what}, and not an experiment.`, {
      hint: EXPORT_HINT,
    });
  }
  if (isPlugin(config)) {
    throw new AssayError('INVALID_EXPERIMENT', 'The default export is a plug-in, and not an experiment.', {
      hint: 'Name this file under "plugins" in an experiment, or after --plugin.',
    });
  }
  noteOrigin(inlinePluginsOf(config), module);
  return { config, lineOf: (path) => lineOfKey(resolve(file), source, path) };
}

/** Reads YAML or JSON, or runs a TypeScript or JavaScript file. */
export async function readExperiment(file: string): Promise<ExperimentText> {
  const found = await stat(file).catch(() => undefined);
  if (!found?.isFile()) {
    throw new AssayError('FILE_NOT_FOUND', `There is no experiment file ${file}.`, {
      hint: 'Check the path, or write one with "assay init DATA --label COLUMN".',
    });
  }
  try {
    if (found.size > MAX_BYTES) {
      throw new AssayError('LIMIT_EXCEEDED', 'An experiment file may be at most 2 MB.', {
        hint: 'Is this a data file? Name it under "data:" in an experiment.',
      });
    }
    const text = decodeText(await readFile(file));
    const parsed = isModule(file) ? await runExperimentModule(file, text) : parseYaml(text);
    return { ...parsed, file, defaultName: basename(file, extname(file)), folder: dirname(resolve(file)) };
  } catch (error) {
    if (error instanceof AssayError) error.file ??= file;
    throw error;
  }
}
