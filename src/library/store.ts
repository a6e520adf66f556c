import type { Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import { MODEL_EXTENSION } from '../model/file/file.js';
import { isAliasName } from '../runs/release/aliases.js';
import type { ChoiceListener, Chosen } from '../runs/store/chosen-run.js';
import type { StoredRun } from '../runs/store/record.js';
import { isRunId } from '../runs/store/run-id.js';
import { selectRun } from '../runs/store/select-model.js';
import { RunStore } from '../runs/store/store.js';
import { readModel } from '../tasks/model-files.js';
import { chooseModel } from './choose.js';
import { type Listeners, notesFor } from './context.js';

export interface StoreOptions extends Listeners {
  /** Where `models/` and `reports/` are. Default: the current folder. */
  dir?: string;
}

/** For the functions that take one model or run, which may be given by name. */
export interface ModelOptions extends StoreOptions, ChoiceListener {}

/** A run as it was returned, its id, an experiment's name, a name such as `loans@production`, or its model's file. */
export type RunSelector = string | { id: string };

export function storeOf(options: StoreOptions): { store: RunStore; notes: Notes } {
  const notes = notesFor(options);
  return { store: new RunStore(options.dir, notes), notes };
}

export function selectorOf(run: RunSelector): string {
  const selector = typeof run === 'string' ? run : run?.id;
  if (typeof selector === 'string') return selector;
  throw new AssayError('INVALID_ARGUMENT', "Give a run, a run's id, an experiment's name, or a model file.");
}

/** The selector as the store takes it. A model file stands for the run that made it. */
export async function storedSelectorOf(run: RunSelector, store: RunStore): Promise<string> {
  const name = selectorOf(run);
  if (!name.endsWith(MODEL_EXTENSION) || store.list().some(({ experiment }) => experiment === name)) return name;
  const { run: id } = await readModel(name);
  if (store.has(id)) return id;
  throw new AssayError('RUN_NOT_FOUND', `${name} was made by run ${id}, which is not in ${store.reports}.`, {
    hint: 'Pass --dir with the folder that holds that run. A model from `fit` or `crossValidate` has no stored run.',
  });
}

export const storedRunOf = async (run: RunSelector, store: RunStore): Promise<StoredRun> =>
  selectRun(await storedSelectorOf(run, store), store);

/** The model file that a selector stands for, in the functions that are most often given a path. */
export async function modelFileOf(
  model: RunSelector,
  options: ModelOptions,
  notes: Notes,
): Promise<{ file: string } & Chosen> {
  const { dir } = options;
  const name = selectorOf(model);
  try {
    return await chooseModel(name, new RunStore(dir, notes), notes, options);
  } catch (cause) {
    const mayBePath = dir === undefined && !isAliasName(name) && !isRunId(name);
    if (!mayBePath || !(cause instanceof AssayError) || cause.code !== 'RUN_NOT_FOUND') throw cause;
    // Programs test for this code when a model's path is wrong.
    throw new AssayError('FILE_NOT_FOUND', `There is no model file ${name}. ${cause.message}`, {
      hint: cause.hint,
      cause,
    });
  }
}
