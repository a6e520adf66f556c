import { type Acceptance, withAccepted } from '../core/accept.js';
import { Journal, raise } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { RaisedFinding } from '../core/findings.js';
import { warningsOf } from '../core/findings.js';
import { fairnessFinding } from '../diagnostics/fairness/findings.js';
import { customOf, metricsFor } from '../metrics/metrics.js';
import { comparePair } from '../runs/compare/compare.js';
import { namesById } from '../runs/names/named.js';
import { type CheckResult, headToHeadOf, judgeRequirement, parseRequirement } from '../runs/release/gates.js';
import type { ChoiceListener } from '../runs/store/chosen-run.js';
import type { StoredRun } from '../runs/store/record.js';
import { selectModel } from '../runs/store/select-model.js';
import { RunStore } from '../runs/store/store.js';
import { builtInStages } from '../stages/built-in.js';
import { readModel } from '../tasks/model-files.js';
import { type NewRowsOptions, onNewRows } from './check-rows.js';
import { reportChoice } from './choose.js';
import { createContext, type WorkOptions } from './context.js';
import { checkFailOn, type FailOnOptions, failedOn, outOfReach } from './fail-on.js';
import { libraryFinding } from './findings.js';
import { type RunSelector, selectorOf, storedRunOf } from './store.js';

export interface CheckOptions extends NewRowsOptions, WorkOptions, FailOnOptions, ChoiceListener {
  /** Where `models/` and `reports/` are. Default: the current folder. */
  dir?: string;
  /** Such as `auc >= 0.8`. */
  require?: readonly string[];
  /** The model to beat or match: a file, a run, or a name such as `loans@production`. */
  against?: RunSelector;
  /** The metric of the comparison. Default: the one that ranks the run. */
  metric?: string;
}

/** What a stored run tells of its plug-ins: that it had some, and the codes of their checks. */
function pluginsOf(run: StoredRun | undefined): object[] {
  const modules = (run?.config.plugins ?? []) as string[];
  const ofCheck = (codes: string[]): object => ({ findings: Object.fromEntries(codes.map((code) => [code, {}])) });
  return [...modules.map(() => ({})), ...Object.values(run?.pluginChecks ?? {}).map(ofCheck)];
}

/** Says where `failOn` asks about something that this check cannot see. */
function blindSpots(
  run: StoredRun | undefined,
  store: RunStore,
  { failOn, data, plugins = [] }: CheckOptions,
): RaisedFinding[] {
  const unknown = (message: string): RaisedFinding => libraryFinding('release.unknown-findings', message);
  if (!run)
    return [
      unknown(
        `The model's run is not in ${store.reports}, so --fail-on cannot see what was found in training. Pass --dir with the folder that holds it.`,
      ),
    ];
  const unrun = plugins.filter(({ kind, type }) => kind === 'check' && !Object.hasOwn(run.pluginChecks ?? {}, type));
  return [
    ...unrun.map(({ type }) =>
      unknown(
        `The check "${type}" was not part of run ${run.id}, and checks run only in training. Run the experiment again with its plug-in.`,
      ),
    ),
    ...(data === undefined
      ? outOfReach(failOn, ['drift', 'predict'], 'Such findings need new rows. Give some with --data.')
      : []),
  ];
}

/**
 * A gate for a release: requirements on a run's metrics, and a paired comparison with another model.
 *
 * @example
 * const { passed } = await checkRun('loans', { require: ['auc >= 0.8'], against: 'loans@production' });
 */
export async function checkRun(run: RunSelector, options: CheckOptions = {}): Promise<CheckResult> {
  const { require: texts = [], against, data, metric, failOn } = options;
  if (texts.length === 0 && against === undefined && failOn === undefined) {
    throw new AssayError('INVALID_ARGUMENT', 'There is nothing to check.', {
      hint: "Add --require 'auc >= 0.8', --against MODEL or --fail-on serious.",
    });
  }
  if (options.asOf !== undefined && data === undefined)
    throw new AssayError('INVALID_ARGUMENT', 'An as-of date is for the prep of new data, and none was given.');
  const journal = new Journal();
  const store = new RunStore(options.dir, journal);
  const names = [run, ...(against === undefined ? [] : [against])].map(selectorOf);
  const stored = (name: string): Promise<StoredRun> => storedRunOf(name, store);
  const files = data === undefined ? undefined : names.map((name) => selectModel(name, store));
  const model = files && (await readModel(files[0]));
  const training = model ? (store.has(model.run) ? store.get(model.run) : undefined) : await stored(names[0]);
  const choice = training && (await reportChoice(names[0], training, store, journal, options));
  const { task } = model?.body ?? (training as StoredRun);
  if (failOn !== undefined) {
    await checkFailOn(failOn, [...(options.plugins ?? []), ...pluginsOf(training)], training?.findings);
    raise(journal, ...blindSpots(training, store, options));
  }
  // New rows can be measured by a metric that the run did not have.
  const passed = files
    ? builtInStages.with(options.plugins ?? []).metrics.filter(({ tasks }) => tasks.some((one) => one === task))
    : [];
  const known = [...[...metricsFor(task), ...passed].map(({ name }) => name), ...Object.keys(customOf(training))];
  const requirements = texts.map((text) => parseRequirement(text, [...new Set(known)]));
  const compared = against === undefined ? [] : (metric ?? training?.metric ?? []);
  const metrics = requirements.map((requirement) => requirement.metric).concat(compared);

  const rows = files && (await onNewRows(files, store, { ...options, metrics }, createContext(options, journal)));
  const [own, other] = rows ? [...rows.keys()] : await Promise.all(names.map(stored));
  const runNames = namesById([own.id, ...(other ? [other.id] : [])], store);
  const headToHead = other
    ? {
        ...headToHeadOf(await comparePair(own, other, { metric: metric ?? own.metric, rows }), own, other),
        name: runNames.get(other.id),
      }
    : null;
  if (headToHead?.reason)
    raise(
      journal,
      libraryFinding('release.cannot-fail', `The comparison could not fail: there are ${headToHead.reason}.`),
    );
  if (own.id === other?.id)
    raise(journal, libraryFinding('release.cannot-fail', `Run ${own.id} is being compared with itself.`));
  if (metrics.includes('impactRatio') && !('impactRatio' in own.metrics)) {
    const message = `The impact ratio is not measured, because run ${own.id} has no protected column, or held no rows out. Name one, as in "protected: [sex]", and run it again.`;
    raise(journal, fairnessFinding('fairness.not-measured', message));
  }
  const judged = requirements.map((requirement) => judgeRequirement(requirement, own.metrics));
  // On new rows the figures are new, but what was seriously wrong with the training is still wrong with the model.
  const inherited = (training?.findings ?? []).filter(({ severity }) => !rows || failOn || severity === 'serious');
  const accept = model?.accept ?? (training?.config.accept as Acceptance[] | undefined);
  const findings = [...inherited, ...withAccepted(journal.findings, accept)];
  const failed = failedOn(findings, failOn);
  return {
    passed: judged.every(({ met }) => met) && headToHead?.verdict !== 'worse' && !failed.failedOn?.length,
    run: own.id,
    name: runNames.get(own.id),
    ...choice,
    experiment: own.experiment,
    scoredOn: own.evaluation?.description ?? null,
    metrics: own.metrics,
    requirements: judged,
    against: headToHead,
    ...failed,
    findings,
    warnings: warningsOf(findings),
    counts: journal.counts,
  };
}
