// `assay evaluate` and `assay import`. Both store a run, and print it as `assay run` does.

import type { ScoreOptions } from '../library/judging/imported-scores.js';
import { type PlanResult, summarise } from '../library/run.js';
import { withNames } from '../runs/names/named.js';
import type { StoredRun } from '../runs/store/record.js';
import { sayChoice } from './chosen.js';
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

async function printRun(result: PlanResult, flags: JudgeFlags, rival?: StoredRun): Promise<void> {
  const { runs, store: _, ...rest } = result;
  await printAround(runs, flags, () =>
    flags.json
      ? printJson({ runs: runs.map(summarise), ...rest })
      : printResult(result, flags.dir, rival && withNames([rival], result.store)[0]),
  );
  failOnFindings(result);
}

export async function evaluate(
  model: string,
  data: string,
  flags: JudgeFlags & { data?: string[]; asOf?: string },
): Promise<void> {
  const { storeEvaluation } = await import('../library/evaluate.js');
  const result = await storeEvaluation(model, sourceOf(data, flags.read), {
    ...flags,
    ...sayChoice,
    tables: pairsOf('--data', flags.data),
    plugins: await pluginsOf(flags.plugin),
    onProgress: showProgress,
  });
  await printRun(result, flags);
}

export async function importScores(
  selector: string,
  file: string,
  flags: JudgeFlags & ScoreOptions & { name: string; id?: string[] },
): Promise<void> {
  const { storeImport } = await import('../library/import.js');
  const { result, joinedTo } = await storeImport(selector, sourceOf(file, flags.read), {
    ...flags,
    ...sayChoice,
    plugins: await pluginsOf(flags.plugin),
    onProgress: showProgress,
  });
  await printRun(result, flags, joinedTo);
}
