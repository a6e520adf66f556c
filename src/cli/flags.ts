import type { SourcePlace } from '../connectors/connector.js';
import { AssayError } from '../core/errors.js';
import type { Plugin } from '../core/stage/stage.js';
import { parseYaml } from '../experiment/file.js';
import { keysOf, sourceFrom } from '../experiment/places.js';
import { importPlugins } from '../stages/plugins.js';

/** The `NAME=VALUE` texts of a repeated flag. */
export function pairsOf(flag: string, texts: readonly string[] = []): Record<string, string> {
  const pairs = texts.map((text) => {
    const at = text.indexOf('=');
    if (at > 0) return [text.slice(0, at).trim(), text.slice(at + 1)];
    throw new AssayError('INVALID_ARGUMENT', `${flag} takes NAME=VALUE; got "${text}".`);
  });
  return Object.fromEntries(pairs);
}

/** Like `pairsOf`, with each value read as YAML: a number, `[a, b]`, `{ type: smote }` or plain text. */
export function settingsOf(flag: string, texts: readonly string[] = []): Record<string, unknown> {
  const settings = Object.entries(pairsOf(flag, texts)).map(([key, text]) => {
    // A lone mark, such as the delimiter `|` or `,`, is not YAML.
    if (/^[^\w~]$/.test(text)) return [key, text];
    try {
      return [key, parseYaml(text, key).config];
    } catch (error) {
      throw Object.assign(error as AssayError, { file: `${flag} ${key}`, line: undefined });
    }
  });
  return Object.fromEntries(settings);
}

/** A data file, or a source in a store, with the options of `--read`. */
export const sourceOf = (text: string, read: readonly string[] | undefined): SourcePlace =>
  sourceFrom(keysOf(text, settingsOf('--read', read)), read || !text.startsWith('{') ? '--read' : 'data');

export const pluginsOf = (names: readonly string[] = []): Promise<Plugin[]> => importPlugins(names, process.cwd());

/**
 * Returns a signal that fires on Ctrl-C, for work that must clean up. Its reason is the name of the process signal. A
 * local run needs none: its files appear complete or not at all, and no handler could run while a model is being
 * fitted.
 */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, () => controller.abort(name));
  return controller.signal;
}
