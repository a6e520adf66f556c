import { existsSync, statSync } from 'node:fs';
import { isUrl } from '../../connectors/place.js';
import { AssayError } from '../../core/errors.js';
import { MODEL_EXTENSION } from '../../model/file/file.js';
import { rankRuns } from '../compare/rank.js';
import { isAliasName } from '../release/aliases.js';
import { refuseUnlessTrained } from './no-model.js';
import type { RunRecord, StoredRun } from './record.js';
import { shortId } from './run-id.js';
import type { RunStore } from './store.js';

export const bestRun = <Run extends RunRecord>(runs: readonly Run[]): Run | undefined => rankRuns(runs)[0];

/** The one run that a name stands for: an id, an alias, or an experiment (the best run of its latest grid). */
export const selectRun = (name: string, store: RunStore): StoredRun => bestRun(store.select([name])) as StoredRun;

/** The model file that a name stands for: a file, a URL, or a run as for `selectRun`, which is then given too. */
export function selectModelOfRun(name: string, store: RunStore): { file: string; run?: StoredRun } {
  if (isUrl(name) || statSync(name, { throwIfNoEntry: false })?.isFile()) return { file: name };
  const looksLikeFile = name.endsWith(MODEL_EXTENSION) || /[/\\]/.test(name);
  if (looksLikeFile && !isAliasName(name) && !store.list().some(({ experiment }) => experiment === name)) {
    throw new AssayError('FILE_NOT_FOUND', `There is no model file ${name}.`, {
      hint: '"assay runs" lists the runs; give a model file, a run id or an experiment name.',
    });
  }
  const runs = store.select([name]);
  const run = bestRun(runs.filter(({ model }) => model));
  if (run?.model) return { file: run.model, run };
  refuseUnlessTrained(runs[0], 'RUN_NOT_FOUND');
  throw new AssayError('RUN_NOT_FOUND', `"${name}" is a query, which has no model.`, {
    hint: 'Name a classification, regression, forecast or clustering run.',
  });
}

export const selectModel = (name: string, store: RunStore): string => selectModelOfRun(name, store).file;

/** Runs that were stored by an older release, or copied from another folder, may share a short id. */
export const shortIdIn = (id: string, store: RunStore): string =>
  store.ids().some((other) => other !== id && shortId(other) === shortId(id)) ? id : shortId(id);

/** What to call a run's model on the command line. Once an experiment has been run twice, its name is too vague. */
export function selectorFor({ id, experiment, batch }: StoredRun, store: RunStore): string {
  const runs = store.readable().filter((run) => run.experiment === experiment && run.kind === undefined);
  const isShadowed =
    existsSync(experiment) || experiment.startsWith('-') || isUrl(experiment) || isAliasName(experiment);
  if (!isShadowed && runs.every((run) => run.batch === batch) && bestRun(runs)?.id === id) return experiment;
  return shortIdIn(id, store);
}
