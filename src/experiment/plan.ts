import { relative, sep } from 'node:path';
import { AssayError, atKey, type KeyPath } from '../core/errors.js';
import type { Plugin } from '../core/stage/stage.js';
import { validate } from '../core/validate.js';
import { builtInStages } from '../stages/built-in.js';
import { importPlugins, isPlugin, PLUGIN_MAKERS, withoutCopies } from '../stages/plugins.js';
import type { Experiment, TaskCatalog } from './engine.js';
import type { ExperimentText } from './file.js';
import { expandGrid, isWithin } from './grid.js';
import { takeInlinePlugins } from './inline-plugins.js';
import { type Config, isConfig, splitKey, withValues } from './overrides.js';
import { resolveExperiment } from './resolve.js';
import { commonKeys } from './schema.js';
import { withData } from './swap-data.js';

export interface Overrides {
  /** Replaces tables under `data` with files, or with rows from memory. */
  data?: Record<string, string | readonly object[]>;
  /** Sets keys such as `model.maxDepth`; null removes one. */
  set?: Record<string, unknown>;
  /** Stages and checks of your own, beside those that the experiment's `plugins` names. */
  plugins?: readonly Plugin[];
}

/** The runs that an experiment asks for, all checked. */
export interface Plan {
  variants: Experiment[];
  /** The experiment's own file, if it has one. */
  file?: string;
  /** All experiment files that the command was given. No output may overwrite one. */
  experimentFiles: string[];
  /** Adds the file and line to an error that names a key. */
  locate(error: unknown, params?: Config): unknown;
}

function locator(text: ExperimentText, set: Config): Plan['locate'] {
  const grids = isConfig(text.config) ? text.config.grid : undefined;
  const gridPath = (key: string, value: unknown): KeyPath => {
    const has = (axes: unknown): boolean => isConfig(axes) && Array.isArray(axes[key]) && axes[key].includes(value);
    const list = [grids].flat();
    const which = list.findIndex(has);
    if (which < 0) return ['grid', key];
    return [
      'grid',
      ...(Array.isArray(grids) ? [which] : []),
      key,
      ((list[which] as Config)[key] as unknown[]).indexOf(value),
    ];
  };
  return (error, params = {}) => {
    if (!(error instanceof AssayError) || error.file || !text.file) return error;
    const path = error.path ?? [];
    const source = (keys: Config): string | undefined =>
      Object.keys(keys).findLast((key) => isWithin(path.join('.'), splitKey(key).join('.')));
    const [fromSet, fromGrid] = [source(set), source(params)];
    error.file = fromSet ? `${text.file} with --set ${fromSet}` : text.file;
    if (fromSet) return error;
    error.line = text.lineOf(
      fromGrid ? [...gridPath(fromGrid, params[fromGrid]), ...path.slice(splitKey(fromGrid).length)] : path,
    );
    return error;
  };
}

const ownName = ({ folder }: ExperimentText, file: string): string => relative(folder, file).replaceAll(sep, '/');

function checkInlinePlugins({ plugins }: Config): void {
  const at = [plugins].flat().findIndex((entry) => isConfig(entry) && !isPlugin(entry));
  if (at < 0) return;
  throw new AssayError('INVALID_EXPERIMENT', 'This is not a stage, a check or a metric.', {
    path: Array.isArray(plugins) ? ['plugins', at] : ['plugins'],
    hint: `Give the name of a module, or the result of ${PLUGIN_MAKERS}.`,
  });
}

export async function planExperiment(
  text: ExperimentText,
  { data = {}, set = {}, plugins = [] }: Overrides,
  catalog: TaskCatalog,
): Promise<Plan> {
  const locate = locator(text, set);
  let params: Config = {};
  try {
    if (!isConfig(text.config)) {
      throw new AssayError('INVALID_EXPERIMENT', 'An experiment is a set of keys and values.', {
        hint: 'It needs at least "task:" and "data:". "assay init DATA --label COLUMN" writes one.',
      });
    }
    checkInlinePlugins(text.config);
    const inline = takeInlinePlugins(text.config);
    const swapped = withData(inline.config, data);
    const base = withValues(swapped, set);
    const names = validate(commonKeys.plugins, base.plugins, ['plugins']);
    const imported = await atKey(['plugins'], () => importPlugins(names, text.folder));
    const registry = builtInStages.with(withoutCopies([...plugins, ...inline.plugins, ...imported]));
    // A run cannot store code, so it names the file that holds its plug-ins. `rerun` loads them from there.
    const ownFile = text.file && inline.plugins.length > 0 ? { plugins: [...names, ownName(text, text.file)] } : {};
    const grid = validate(commonKeys.grid, base.grid, ['grid']);
    const fixedKeys = [...Object.keys(set), ...Object.keys(data).map((name) => `data.${name}`)];
    const variants = expandGrid(grid, fixedKeys).map((values) => {
      params = values;
      const config = { ...withValues(swapped, { ...set, ...values }), ...ownFile };
      return resolveExperiment(config, { name: text.defaultName, folder: text.folder, registry, catalog, params });
    });
    return { variants, locate, file: text.file, experimentFiles: text.file ? [text.file] : [] };
  } catch (error) {
    throw locate(error, params);
  }
}
