// The trials of `tune`, and the journal from which an interrupted search resumes.
import type { Notes } from '../core/context.js';
import type { Batch } from '../runs/store/batch.js';
import { type Config, isConfig } from './overrides.js';

/** The metric on each fold. Null where it is undefined. */
export type FoldScores = readonly (number | null)[];

export interface TuningTrial {
  values: Config;
  state: 'complete' | 'pruned' | 'failed';
  /** Each fold is scored at its own best number of rounds and its own threshold, so these serve only to prune. */
  interim: FoldScores;
  /** Of a complete trial. Each fold is scored with the rounds and the rule that the other folds chose. */
  scores: FoldScores;
  /** The rounds for all the training rows, where early stopping chose them. */
  rounds?: number;
}

/** The finished trials of one search, which outlast an interruption. */
export interface SearchJournal {
  /** From before the interruption, by position in the search. */
  earlier: ReadonlyMap<number, TuningTrial>;
  add(position: number, trial: TuningTrial): Promise<void>;
  /** Forgets all the trials so far. */
  clear(): Promise<void>;
  /** Reaches the user, but not the run's record, which must be the same with or without an interruption. */
  notes: Notes;
}

const isTrial = (value: unknown): value is TuningTrial =>
  isConfig(value) && isConfig(value.values) && Array.isArray(value.interim) && Array.isArray(value.scores);

/**
 * Gives a journal for each search of one run in turn: one for each outer fold, and one for the saved model. A batch
 * resumes only with the same data, settings and version, so a search is known by its place.
 */
export function searchJournals(batch: Batch, run: number, notes: Notes): () => SearchJournal {
  let opened = 0;
  return () => {
    const search = `${run}.${opened++}`;
    const earlier = new Map<number, TuningTrial>();
    for (const entry of batch.entries) {
      if (!isConfig(entry) || entry.search !== search) continue;
      if (entry.cleared) earlier.clear();
      else if (isTrial(entry.trial)) earlier.set(Number(entry.position), entry.trial);
    }
    return {
      earlier,
      add: (position, trial) => batch.append({ search, position, trial }),
      clear: () => batch.append({ search, cleared: true }),
      notes,
    };
  };
}
