// Finds the run that a name stands for, and says which it is.

import { type Notes, raise } from '../core/context.js';
import { isScoredInSample } from '../core/task.js';
import { customOf } from '../metrics/metrics.js';
import { metricLabel, rounded } from '../report/wording.js';
import { isHeldOut, rankingMetric } from '../runs/compare/rank.js';
import { withNames } from '../runs/names/named.js';
import { runLabel } from '../runs/names/names.js';
import { isAliasName } from '../runs/release/aliases.js';
import type { ChoiceListener, Chosen, ChosenRun } from '../runs/store/chosen-run.js';
import type { StoredRun } from '../runs/store/record.js';
import { selectModelOfRun } from '../runs/store/select-model.js';
import type { RunStore } from '../runs/store/store.js';
import { betterRunFindings } from './better-run.js';

function describe(run: StoredRun, store: RunStore): ChosenRun {
  const [{ id, name, experiment }] = withNames([run], store);
  const metric = rankingMetric(run) ?? null;
  const value = (metric && (isHeldOut(run) || isScoredInSample(run)) ? run.metrics[metric] : null) ?? null;
  const figure =
    metric && value !== null
      ? `with ${isHeldOut(run) ? 'held-out ' : ''}${metricLabel(metric, customOf(run))} ${rounded(value)}`
      : 'which has no held-out figure';
  const description = `Using ${runLabel({ id, name })} of ${experiment}, ${figure}.`;
  return { id, name, experiment, metric, value, description };
}

/**
 * Tells the listener that `selector` was taken to mean `run`. An experiment's name may mean a run that the user would
 * not pick, so that also raises a finding if another is clearly better.
 */
export async function reportChoice(
  selector: string,
  run: StoredRun,
  store: RunStore,
  notes: Notes,
  { onChosen }: ChoiceListener,
): Promise<Chosen> {
  const isAlias = isAliasName(selector) && store.aliases.current(selector) !== undefined;
  if (!isAlias && selector !== run.experiment) return {};
  const chosen = describe(run, store);
  onChosen?.(chosen);
  if (!isAlias) raise(notes, ...(await betterRunFindings(run, store)));
  return { chosen };
}

/** The model file that a name stands for, as `selectModel` finds it. The choice is reported as by `reportChoice`. */
export async function chooseModel(
  selector: string,
  store: RunStore,
  notes: Notes,
  listener: ChoiceListener,
): Promise<{ file: string } & Chosen> {
  const { file, run } = selectModelOfRun(selector, store);
  return { file, ...(run && (await reportChoice(selector, run, store, notes, listener))) };
}
