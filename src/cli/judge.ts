// `assay evaluate` and `assay import`. Both store a run, and print it as `assay run` does.
import { failedOn } from '../library/fail-on.js';
import type { ScoreOptions } from '../library/judging/imported-scores.js';
import { summarise } from '../library/run.js';
import type { StoredRun } from '../runs/store/record.js';
import { failOnFindings, printAround } from './findings.js';
import { pairsOf, pluginsOf, sourceOf } from './flags.js';
import { type CommonFlags, printJson, showProgress } from './output.js';
import { printResult } from './run-summary.js';

interface JudgeFlags extends CommonFlags {
  by?: string[];
  read?: string[];
  note?: string;
  failOn?: string[];
  plugin?: string[];
  threads?: number;
}

async function printRun(run: StoredRun, flags: JudgeFlags, rival?: StoredRun): Promise<void> {
  const failed = failedOn(run.findings, flags.failOn);
  const result = { runs: [run], failures: [], files: [] };
  await printAround([run], flags, () =>
    flags.json ? printJson({ ...result, runs: [summarise(run)], ...failed }) : printResult(result, flags.dir, rival),
  );
  failOnFindings(failed);
}

export async function evaluate(
  model: string,
  data: string,
  flags: JudgeFlags & { data?: string[]; asOf?: string },
): Promise<void> {
  const { storeEvaluation } = await import('../library/evaluate.js');
  const run = await storeEvaluation(model, sourceOf(data, flags.read), {
    ...flags,
    tables: pairsOf('--data', flags.data),
    plugins: await pluginsOf(flags.plugin),
    onProgress: showProgress,
  });
  await printRun(run, flags);
}

export async function importScores(
  selector: string,
  file: string,
  flags: JudgeFlags & ScoreOptions & { name: string; id?: string[] },
): Promise<void> {
  const { storeImport } = await import('../library/import.js');
  const { run, joinedTo } = await storeImport(selector, sourceOf(file, flags.read), {
    ...flags,
    plugins: await pluginsOf(flags.plugin),
    onProgress: showProgress,
  });
  await printRun(run, flags, joinedTo);
}
