import { AssayError } from '../core/errors.js';
import { type Comparison, compare } from '../runs/compare/compare.js';
import type { Listeners } from './context.js';
import { storedSelectorOf, storeOf } from './store.js';

/** The listeners hear of stored runs that cannot be read. */
export interface CompareOptions extends Listeners {
  /** Where `models/` and `reports/` are. Default: the current folder. */
  dir?: string;
  /** Default: the metric that the experiment names, or the usual one for its task. */
  metric?: string;
  /** Takes every run of a named experiment, not only its latest grid. */
  all?: boolean;
}

/**
 * Ranks runs, given as they were returned, by id, by alias, by model file or by their experiment's name. With none,
 * the latest grid.
 *
 * @example
 * const { runs } = await runExperiment('loans.yaml');
 * const comparison = await compareRuns(runs, { metric: 'auc' });
 * for (const { id, verdict } of comparison.runs) console.log(id, verdict);
 */
export async function compareRuns(
  runs: readonly (string | { id: string })[] = [],
  { dir, metric, all, ...listeners }: CompareOptions = {},
): Promise<Comparison> {
  const selectors = Array.isArray(runs) ? runs.map((run) => (typeof run === 'string' ? run : run?.id)) : [undefined];
  if (!selectors.every((selector) => typeof selector === 'string')) {
    throw new AssayError('INVALID_ARGUMENT', 'compareRuns takes a list of runs, run ids or experiment names.', {
      hint: 'For example: compareRuns(result.runs, { dir }).',
    });
  }
  const { store } = storeOf({ dir, ...listeners });
  const stored = await Promise.all(selectors.map((selector) => storedSelectorOf(selector, store)));
  return compare(store.select(stored, { every: all }), { metric, beside: store.readable() });
}
