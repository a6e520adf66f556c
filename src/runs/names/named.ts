import type { RunRecord, StoredRun } from '../store/record.js';
import type { RunStore } from '../store/store.js';
import { namesOf } from './names.js';

/** Every run of a grid is named as it is stored, so looking at all the runs before it would take quadratic time. */
const MAX_EARLIER_RUNS = 200;

export interface NamedRun extends StoredRun {
  name: string;
}

/** The runs, each with the name that `assay runs` shows for it. */
export function withNames(runs: readonly StoredRun[], store: RunStore): NamedRun[] {
  const names = namesOf(runs, { beside: store.readable(), withExperiment: false });
  return runs.map((run, at) => ({ ...run, name: names[at] }));
}

/** The name of each of these runs that is in the store. */
export function namesById(ids: readonly string[], store: RunStore): Map<string, string> {
  const wanted = new Set(ids);
  const runs = store.readable().filter(({ id }) => wanted.has(id));
  return new Map(withNames(runs, store).map(({ id, name }) => [id, name]));
}

/** A run that is about to be stored, with its name among the latest runs of its experiment. */
export function withNameSoFar(record: RunRecord, store: RunStore): RunRecord & { name: string } {
  const earlier = store.readable().filter(({ experiment }) => experiment === record.experiment);
  return { ...record, name: namesOf([record], { beside: earlier.slice(-MAX_EARLIER_RUNS) })[0] };
}
