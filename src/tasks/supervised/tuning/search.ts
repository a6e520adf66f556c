// Runs the trials of a search: side by side where that is quicker, and from the journal where they were done before.
import { type Context, raise } from '../../../core/context.js';
import { counted, isInputFault } from '../../../core/errors.js';
import { experimentFinding } from '../../../experiment/findings.js';
import type { Config } from '../../../experiment/overrides.js';
import type { FoldScores, SearchJournal, TuningTrial } from '../../../experiment/search-journal.js';
import { MetricFault } from '../../../metrics/custom/compute.js';
import { pause } from '../../../numeric/steps.js';
import { runTrial, type TrialRequest, type TrialSetting } from './trial.js';

/** The first trials learn nothing from one another. */
const STARTUP_TRIALS = 8;
/** A later trial learns from those at least this far before it. So this many can run at once, with the same result as one at a time. */
const LAG = 4;

export interface SearchPlan {
  count: number;
  /** False if no trial depends on another. */
  learns: boolean;
  isSideBySide: boolean;
  /** Undefined if there is nothing left to try. */
  valuesOf(position: number, known: readonly TuningTrial[]): Config | undefined;
  mayStopEarly(position: number): boolean;
  isPruned(interim: FoldScores, known: readonly TuningTrial[]): boolean;
}

export interface SearchResult {
  trials: TuningTrial[];
  /** Why each failed trial failed. */
  faults: Map<TuningTrial, unknown>;
}

/** A fault in the metric's own code is not the fault of one candidate. */
const isCandidateFault = (error: unknown): boolean => isInputFault(error) && !(error instanceof MetricFault);

/** The trials from before an interruption. One fold is fitted again, because a plug-in's code or a query's result may have changed unseen. */
async function trustedTrials(
  journal: SearchJournal,
  setting: TrialSetting,
  plan: SearchPlan,
  context: Context,
): Promise<ReadonlyMap<number, TuningTrial>> {
  const { earlier, notes } = journal;
  if (earlier.size === 0) return earlier;
  const [position, { values, interim }] = [...earlier][earlier.size - 1];
  const request = { values, mayStopEarly: plan.mayStopEarly(position), isPruned: () => true, context };
  const again = await runTrial(setting, request).catch((error) =>
    isCandidateFault(error) ? undefined : Promise.reject(error),
  );
  const [before, now] = [interim[0], again?.interim[0]];
  // A cluster adds in no fixed order.
  const isSame = before === now || Math.abs(Number(before) - Number(now)) <= 1e-9 * Math.abs(Number(before));
  const done = counted(earlier.size, 'finished trial');
  const message = isSame
    ? `Resuming an interrupted search from its ${done}. --fresh starts again.`
    : `The interrupted search starts again, because the last of its ${done} now gives another score.`;
  raise(notes, experimentFinding('run.resumed', message));
  if (isSame) return earlier;
  await journal.clear();
  return new Map();
}

/** True if running the request would give the recorded trial again. */
function isSameTrial({ values, state, interim }: TuningTrial, request: TrialRequest, folds: number): boolean {
  const prunedAfter = interim.findIndex((_, at) => at < folds - 1 && request.isPruned(interim.slice(0, at + 1)));
  const hasSameEnd = prunedAfter === (state === 'pruned' ? interim.length - 1 : -1);
  return hasSameEnd && JSON.stringify(values) === JSON.stringify(request.values);
}

export async function runSearch(setting: TrialSetting, plan: SearchPlan, context: Context): Promise<SearchResult> {
  const journal = setting.run.nextSearch?.();
  const earlier = journal && (await trustedTrials(journal, setting, plan, context));
  const width = plan.isSideBySide ? Math.min(context.threads, LAG) : 1;
  const { trials, faults }: SearchResult = { trials: [], faults: new Map() };
  const running = new Map<number, Promise<void>>();
  const errors: unknown[] = [];

  const finish = async (position: number, request: TrialRequest): Promise<void> => {
    const recorded = earlier?.get(position);
    if (recorded && isSameTrial(recorded, request, setting.partitions.length)) {
      trials[position] = { ...recorded, values: request.values };
      return;
    }
    try {
      trials[position] = await runTrial(setting, request);
      await journal?.add(position, trials[position]);
    } catch (error) {
      if (!isCandidateFault(error)) throw error;
      trials[position] = { values: request.values, state: 'failed', interim: [], scores: [] };
      faults.set(trials[position], error);
    }
  };

  try {
    for (let position = 0; position < plan.count; position++) {
      const needed = plan.learns && position >= STARTUP_TRIALS ? position - LAG + 1 : 0;
      while (running.size >= width || Math.min(...running.keys()) < needed) await Promise.race(running.values());
      await pause(context.signal);
      const known = trials.slice(0, needed);
      const values = errors.length === 0 && plan.valuesOf(position, known);
      if (!values) break;
      context.progress(`tuning, trial ${position + 1} of ${plan.count}`, position / plan.count);
      const work = finish(position, {
        values,
        mayStopEarly: plan.mayStopEarly(position),
        isPruned: (interim) => plan.isPruned(interim, known),
        context: width > 1 ? { ...context, isOneOfMany: true } : context,
      });
      running.set(
        position,
        work.catch((error) => void errors.push(error)).finally(() => running.delete(position)),
      );
    }
  } finally {
    // No fit may outlive the search.
    await Promise.all(running.values());
  }
  if (errors.length > 0) throw errors[0];
  return { trials, faults };
}
