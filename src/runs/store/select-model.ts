import { statSync } from 'node:fs';
import { isUrl } from '../../connectors/place.js';
import { AssayError } from '../../core/errors.js';
import { MODEL_EXTENSION } from '../../model/file/file.js';
import { rankRuns } from '../compare/rank.js';
import { isAliasName } from '../release/aliases.js';
import { refuseUnlessTrained } from './no-model.js';
import type { RunRecord, StoredRun } from './record.js';
import type { RunStore } from './store.js';

export const bestRun = <Run extends RunRecord>(runs: readonly Run[]): Run | undefined => rankRuns(runs)[0];

/** The one run that a name stands for: an id, an alias, or an experiment (the best run of its latest grid). */
export const selectRun = (name: string, store: RunStore): StoredRun => bestRun(store.select([name])) as StoredRun;

/** The model file that a name stands for: a file, a URL, or a run as for `selectRun`. */
export function selectModel(name: string, store: RunStore): string {
  if (isUrl(name) || statSync(name, { throwIfNoEntry: false })?.isFile()) return name;
  const looksLikeFile = name.endsWith(MODEL_EXTENSION) || /[/\\]/.test(name);
  if (looksLikeFile && !isAliasName(name) && !store.list().some(({ experiment }) => experiment === name)) {
    throw new AssayError('FILE_NOT_FOUND', `There is no model file ${name}.`, {
      hint: '"assay runs" lists the runs; give a model file, a run id or an experiment name.',
    });
  }
  const runs = store.select([name]);
  const path = bestRun(runs.filter(({ model }) => model))?.model;
  if (path) return path;
  refuseUnlessTrained(runs[0], 'RUN_NOT_FOUND');
  throw new AssayError('RUN_NOT_FOUND', `"${name}" is a query, which has no model.`, {
    hint: 'Name a classification, regression, forecast or clustering run.',
  });
}
