import { AssayError, explainError } from '../core/errors.js';
import type { GridResult } from '../experiment/runner.js';
import type { FailedOn } from '../library/fail-on.js';
import { plansOf, type RunOptions, runPlan, summarise } from '../library/run.js';
import { shortId } from '../report/comparison-wording.js';
import { describeOptions } from '../runs/compare/options.js';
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
  const results: (GridResult & FailedOn)[] = [];
  try {
    for (const plan of plans) {
      const result = await runPlan(plan, options);
      results.push(result);
      const noted = result.runs.map((run) => ({ ...run, name: shortId(run.id) }));
      await printAround(noted, flags, () => flags.json || printResult(result, flags.dir));
      for (const { params, error } of result.failures) fail(error, `the run with ${describeOptions(params)} failed. `);
    }
  } finally {
    const failed = flags.failOn ? { failedOn: results.flatMap(({ failedOn = [] }) => failedOn) } : {};
    if (flags.json && results.length) {
      printJson({
        runs: results.flatMap(({ runs }) => runs.map(summarise)),
        failures: results.flatMap(({ failures }) => failures.map(failureJson)),
        files: results.flatMap((result) => result.files),
        ...failed,
      });
    }
    failOnFindings(failed);
  }
}
