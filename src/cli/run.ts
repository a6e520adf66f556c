import { AssayError, explainError } from '../core/errors.js';
import type { GridResult } from '../experiment/runner.js';
import { joinResults, type PlanResult, plansOf, type RunOptions, runPlans, summarise } from '../library/run.js';
import { describeOptions } from '../runs/compare/options.js';
import { runLabel } from '../runs/names/names.js';
import { failOnFindings, printAround, terminalListeners } from './findings.js';
import { interruption, pairsOf, pluginsOf, settingsOf } from './flags.js';
import { type CommonFlags, fail, printJson, showProgress } from './output.js';
import { printResult } from './run-summary.js';

export interface RunFlags extends CommonFlags {
  data?: string[];
  set?: string[];
  plugin?: string[];
  threads?: number;
  spark?: string;
  mlflow?: string;
  fresh?: boolean;
  note?: string;
  failOn?: string[];
}

function failureJson({ params, error }: GridResult['failures'][number]): object {
  return { params, code: error instanceof AssayError ? error.code : null, message: explainError(error) };
}

export async function runOptionsOf(flags: RunFlags): Promise<RunOptions> {
  const { dir, threads, spark, mlflow, fresh, note, failOn } = flags;
  return {
    failOn,
    note,
    dir,
    threads,
    spark,
    mlflow,
    fresh,
    data: pairsOf('--data', flags.data),
    set: settingsOf('--set', flags.set),
    plugins: await pluginsOf(flags.plugin),
    signal: spark ? interruption() : undefined,
    onProgress: showProgress,
    ...terminalListeners,
  };
}

export async function run(files: string[], flags: RunFlags): Promise<void> {
  const options = await runOptionsOf(flags);
  const plans = await plansOf(files, options);
  // By the place of its file in the command, so it has gaps if an experiment fails.
  const results: PlanResult[] = [];
  try {
    await runPlans(plans, options, async (result, at) => {
      results[at] = result;
      const noted = result.runs.map((run) => ({ ...run, name: runLabel(run) }));
      await printAround(noted, flags, () => flags.json || printResult(result, flags.dir));
      for (const { params, error } of result.failures) fail(error, `the run with ${describeOptions(params)} failed. `);
    });
  } finally {
    const { runs, failures, files: written, failedOn = [] } = joinResults(results);
    const failed = flags.failOn ? { failedOn } : {};
    if (flags.json && results.length)
      printJson({ runs: runs.map(summarise), failures: failures.map(failureJson), files: written, ...failed });
    failOnFindings(failed);
  }
}
