import type { Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import { RunStore } from '../runs/store/store.js';
import { type Listeners, notesFor } from './context.js';

export interface StoreOptions extends Listeners {
  /** Where `models/` and `reports/` are. Default: the current folder. */
  dir?: string;
}

/** A run as it was returned, its id, an experiment's name, or a name such as `loans@production`. */
export type RunSelector = string | { id: string };

export function storeOf(options: StoreOptions): { store: RunStore; notes: Notes } {
  const notes = notesFor(options);
  return { store: new RunStore(options.dir, notes), notes };
}

export function selectorOf(run: RunSelector): string {
  const selector = typeof run === 'string' ? run : run?.id;
  if (typeof selector === 'string') return selector;
  throw new AssayError('INVALID_ARGUMENT', "Give a run, a run's id, or an experiment's name.");
}
