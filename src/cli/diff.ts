import { diffRuns, rerun as runAgain } from '../library/rerun.js';
import { formatDiff } from '../report/diff.js';
import { printAround, terminalListeners } from './findings.js';
import { type CommonFlags, print, printJson, shortPath } from './output.js';
import { type RunFlags, runOptionsOf } from './run.js';

export async function diff(first: string, second: string, { dir, json }: CommonFlags): Promise<void> {
  const result = await diffRuns(first, second, { dir, ...terminalListeners });
  if (json) printJson(result);
  else print(formatDiff(result));
}

export async function rerun(name: string, flags: RunFlags): Promise<void> {
  const { run, diff: changes } = await runAgain(name, await runOptionsOf(flags));
  await printAround([run], flags, () => {
    if (flags.json) printJson({ runs: [run], diff: changes });
    else print(`${formatDiff(changes)}\n\nReport: ${shortPath(run.report)}`);
  });
}
