import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Notes } from '../core/context.js';
import { raise } from '../core/context.js';
import type { Count } from '../core/counts.js';
import { AssayError, explainError, messageOf, suggest } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import { writeFileAtomically } from '../core/system/atomic.js';
import type { Row } from '../core/table/table.js';
import type { TaskName } from '../core/task.js';
import { localProvider } from '../engines/local/engine.js';
import type { EngineProvider, Experiment } from '../experiment/engine.js';
import { type ExperimentText, experimentFromConfig, readExperiment } from '../experiment/file.js';
import { isConfig } from '../experiment/overrides.js';
import { type Overrides, type Plan, planExperiment } from '../experiment/plan.js';
import { type GridResult, runGrid } from '../experiment/runner.js';
import type { Metrics } from '../metrics/metrics.js';
import { renderIndex } from '../report/index-page.js';
import { MlflowClient } from '../runs/mlflow/client.js';
import { sendRun } from '../runs/mlflow/send.js';
import { type NamedRun, withNames } from '../runs/names/named.js';
import type { GitState } from '../runs/store/git.js';
import { trainingScoresIn } from '../runs/store/record.js';
import { RunStore } from '../runs/store/store.js';
import { builtInStages } from '../stages/built-in.js';
import { type ExperimentInCode, taskCatalog } from '../tasks/schema.js';
import { createContext, type Listeners, notesFor, type WorkOptions } from './context.js';
import { checkFailOn, type FailedOn, type FailOnOptions, failedOn } from './fail-on.js';
import { libraryFinding } from './findings.js';
import { type TableOptions, tableOfRun } from './run-tables.js';
import { shippedExperiments } from './shipped.js';

/** The listeners hear only of what concerns no single run. Each run keeps its own findings. */
export interface RunOptions extends Overrides, WorkOptions, Listeners, FailOnOptions {
  /** Where `models/` and `reports/` are. Default: the current folder. */
  dir?: string;
  /** Runs on a cluster, such as `sc://127.0.0.1:15002`. */
  spark?: string;
  /** Also sends each run to this MLflow tracking server. */
  mlflow?: string;
  /** Starts an interrupted grid again, in place of resuming it. */
  fresh?: boolean;
  /** A few words that are kept with each run. */
  note?: string;
}

export interface Run {
  id: string;
  /** A short name, such as `gbt, without dti`: how the run departs from what is usual among the runs of its experiment. */
  name: string;
  experiment: string;
  task: TaskName;
  createdAt: string;
  /** The grid's values for this run, and those chosen by tuning. */
  params: Record<string, unknown>;
  metrics: Metrics;
  /** For a classification or a regression: the same metrics, on the rows that the model learned from. */
  trainMetrics?: Metrics;
  /** How many training rows `trainMetrics` covers, if they are a sample. */
  trainSample?: number;
  baseline: { name: string; metrics: Metrics } | null;
  findings: Finding[];
  /** The messages of the findings above `info`. */
  warnings: string[];
  /** Rows that were left out, and values that were changed. */
  counts: Count[];
  /** Seconds. */
  timings: Record<string, number>;
  model: string | null;
  report: string;
  outputs: Record<string, string>;
  note?: string;
  /** Where the experiment is in a git repository. */
  git?: GitState;
}

/** A run as `runExperiment` and `rerun` give it. `table` is not among its keys, so JSON and copies hold only the `Run`. */
export interface RunWithTables extends Run {
  /**
   * One of the tables under `outputs` as rows, with each value in its column's type. You may state the type of a row.
   * Nothing checks it.
   *
   * @example
   * const { runs } = await runExperiment('loans-per-industry');
   * const rows = await runs[0].table('result');
   */
  table<Fields extends object = Row>(name: string, options?: TableOptions): Promise<NoInfer<Fields>[]>;
}

export interface ExperimentResult<Result extends Run = Run> extends FailedOn {
  runs: Result[];
  /** The combinations of a grid that failed. When all do, the call rejects. */
  failures: { params: Record<string, unknown>; error: unknown }[];
  /** The extra files that the experiment's `outputs` asked for. */
  files: string[];
}

export function summarise(run: NamedRun): Run {
  const {
    id,
    name,
    experiment,
    task,
    createdAt,
    params,
    metrics,
    baseline = null,
    findings,
    warnings,
    counts,
    timings,
    model,
    report,
    outputs,
  } = run;
  return {
    id,
    name,
    experiment,
    task,
    createdAt,
    params,
    metrics,
    ...trainingScoresIn(run),
    baseline,
    findings,
    warnings,
    counts,
    timings,
    model,
    report,
    outputs,
    ...(run.note !== undefined && { note: run.note }),
    ...(run.git && { git: run.git }),
  };
}

export const withTables = (run: NamedRun): RunWithTables =>
  Object.defineProperty(summarise(run) as RunWithTables, 'table', {
    value: (name: string, options?: TableOptions) => tableOfRun(run, name, options),
  });

async function textOf(experiment: string | ExperimentInCode, dir: string): Promise<ExperimentText> {
  if (typeof experiment !== 'string') return experimentFromConfig(experiment);
  if (/[./\\]/.test(experiment) || statSync(experiment, { throwIfNoEntry: false })?.isFile())
    return readExperiment(experiment);
  const shipped = shippedExperiments();
  const file = shipped.get(experiment);
  // Its outputs belong with the user's runs, not inside the package.
  if (file) return { ...(await readExperiment(file)), folder: resolve(dir) };
  throw new AssayError('FILE_NOT_FOUND', `There is no file or shipped experiment "${experiment}".`, {
    hint: suggest(experiment, [...shipped.keys()]),
  });
}

/** Refuses a code under `accept` or `--fail-on` that no finding has. */
async function checkCodes(plans: readonly Plan[], { failOn }: RunOptions): Promise<void> {
  const pluginsOf = ({ registry }: Experiment): object[] => [
    ...registry.stages.filter((stage) => !builtInStages.stages.includes(stage)),
    ...registry.checks,
  ];
  await checkFailOn(
    failOn,
    plans.flatMap(({ variants }) => pluginsOf(variants[0])),
  );
  for (const { variants, locate } of plans) {
    for (const variant of variants) {
      const { accept } = variant.settings;
      try {
        if (accept) (await import('./codes.js')).refuseUnknownAccept(accept, pluginsOf(variant));
      } catch (error) {
        throw locate(error, variant.params);
      }
    }
  }
}

/** Checks experiments without reading any data. A table under `data` goes to each one that has it. */
export async function plansOf(
  experiments: readonly (string | ExperimentInCode)[],
  options: RunOptions,
): Promise<Plan[]> {
  const texts = await Promise.all(experiments.map((experiment) => textOf(experiment, options.dir ?? '.')));
  const has = ({ config }: ExperimentText, name: string): boolean =>
    isConfig(config) && isConfig(config.data) && Object.hasOwn(config.data, name);
  const plans: Plan[] = [];
  for (const text of texts) {
    const data = Object.entries(options.data ?? {}).filter(
      ([name]) => has(text, name) || !texts.some((other) => has(other, name)),
    );
    plans.push(await planExperiment(text, { ...options, data: Object.fromEntries(data) }, taskCatalog));
  }
  await checkCodes(plans, options);
  const experimentFiles = plans.flatMap((plan) => plan.experimentFiles);
  return plans.map((plan) => ({ ...plan, experimentFiles }));
}

/** The index only points to runs, so failing to write it loses nothing. */
export async function refreshIndex(store: RunStore, notes: Notes): Promise<void> {
  const state = (): string => JSON.stringify([store.ids(), store.aliases.all()]);
  try {
    let listed: string;
    do {
      listed = state();
      await writeFileAtomically(join(store.reports, 'index.html'), renderIndex(store.list(), store.aliases.all()));
      // Another process may have added a run, and its newer index been replaced by this one.
    } while (listed !== state());
  } catch (error) {
    raise(notes, libraryFinding('run.page-not-written', messageOf(error)));
  }
}

async function providerOf({ spark }: RunOptions): Promise<EngineProvider> {
  if (spark === undefined) return localProvider;
  return (await import('../engines/spark/index.js')).sparkProvider(spark);
}

/** The runs are stored by now, so a server that fails is only worth a warning. */
async function track(runs: readonly NamedRun[], client: MlflowClient, notes: Notes): Promise<void> {
  try {
    for (const run of runs) await sendRun(run, client, notes);
  } catch (error) {
    if (error instanceof AssayError && error.code === 'ABORTED') throw error;
    const later = `assay runs send ${runs.length === 1 ? runs[0].id : runs[0].experiment} --mlflow ${client.address}`;
    const message = `${explainError(error).replace('\n', ' ')} Nothing is lost; send it later with: ${later}`;
    raise(notes, libraryFinding('run.not-sent', message));
  }
}

export interface PlanResult extends GridResult, FailedOn {
  runs: NamedRun[];
  /** It has already read the records of the other runs. */
  store: RunStore;
}

export async function runPlan(plan: Plan, options: RunOptions): Promise<PlanResult> {
  const ofNoRun: Finding[] = [];
  const onFinding = (finding: Finding): void => {
    ofNoRun.push(finding);
    options.onFinding?.(finding);
  };
  const notes = notesFor({ onWarning: options.onWarning, onFinding });
  const store = new RunStore(options.dir, notes);
  const context = createContext(options, notes);
  const tracker = options.mlflow === undefined ? undefined : new MlflowClient(options.mlflow, options.signal);
  const result = await runGrid(plan, {
    provider: await providerOf(options),
    store,
    context,
    resume: !options.fresh,
    note: options.note,
  });
  await refreshIndex(store, notes);
  const runs = withNames(result.runs, store);
  if (tracker) await track(runs, tracker, notes);
  return {
    ...result,
    runs,
    store,
    ...failedOn([...runs.flatMap(({ findings }) => findings), ...ofNoRun], options.failOn),
  };
}

/** Runs each plan after those whose outputs it reads. `onResult` gets each result with its plan's place in `plans`. */
export async function runPlans(
  plans: readonly Plan[],
  options: RunOptions,
  onResult: (result: PlanResult, at: number) => unknown,
): Promise<void> {
  const chain = plans.length > 1 ? await import('../experiment/chain.js') : undefined;
  const links = (await chain?.linksAmong(plans, options.signal)) ?? [];
  const order = chain?.runningOrder(plans, links, notesFor(options)) ?? [0];
  for (const at of order) {
    const result = await runPlan(plans[at], options);
    await onResult(result, at);
    chain?.refuseUnwritten(plans, links, at, result);
  }
}

/** The results of several experiments, as one. */
export const joinResults = (results: readonly PlanResult[]): Omit<PlanResult, 'store'> => ({
  runs: results.flatMap(({ runs }) => runs),
  failures: results.flatMap(({ failures }) => failures),
  files: results.flatMap(({ files }) => files),
  ...(results.some(({ failedOn }) => failedOn) && { failedOn: results.flatMap(({ failedOn = [] }) => failedOn) }),
});

/**
 * Runs an experiment: a config, a YAML, JSON or TypeScript file, or the name of one that ships with Assay.
 * Of a list of experiments, each runs after those whose outputs it reads. The runs come in the order of the list.
 *
 * @example
 * const { runs } = await runExperiment(
 *   { task: 'classification', data: { loans: 'loans.csv' }, label: 'late', grid: { model: ['gbt', 'scorecard'] } },
 *   { dir: 'results' },
 * );
 * for (const { id, metrics } of runs) console.log(id, metrics.auc);
 */
export async function runExperiment(
  experiment: string | ExperimentInCode | readonly (string | ExperimentInCode)[],
  options: RunOptions = {},
): Promise<ExperimentResult<RunWithTables>> {
  const experiments = [experiment].flat();
  if (experiments.length === 0) throw new AssayError('INVALID_ARGUMENT', 'The list of experiments is empty.');
  const results: PlanResult[] = [];
  await runPlans(await plansOf(experiments, options), options, (one, at) => {
    results[at] = one;
  });
  const result = joinResults(results);
  return { ...result, runs: result.runs.map(withTables) };
}
