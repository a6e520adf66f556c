import { AssayError } from '../core/errors.js';
import { checkRun } from '../library/check.js';
import { formatCheck } from '../report/check.js';
import { sayChoice } from './chosen.js';
import { FAILED_GATE, printAround } from './findings.js';
import { pairsOf, pluginsOf, sourceOf } from './flags.js';
import { type CommonFlags, print, printJson, showProgress } from './output.js';

interface CheckFlags extends CommonFlags {
  require?: string[];
  failOn?: string[];
  against?: string;
  data?: string;
  table?: string[];
  read?: string[];
  asOf?: string;
  metric?: string;
  format?: 'text' | 'markdown' | 'json';
  plugin?: string[];
  threads?: number;
}

export async function check(run: string, flags: CheckFlags): Promise<void> {
  const { json, format = json ? 'json' : 'text' } = flags;
  if (json && format !== 'json') {
    throw new AssayError('INVALID_ARGUMENT', `--json and --format ${format} ask for different things. Give one.`);
  }
  const result = await checkRun(run, {
    ...flags,
    data: flags.data === undefined ? undefined : sourceOf(flags.data, flags.read),
    tables: pairsOf('--table', flags.table),
    plugins: await pluginsOf(flags.plugin),
    ...sayChoice,
    onProgress: showProgress,
  });
  if (!result.passed) process.exitCode = FAILED_GATE;
  await printAround([result], flags, () => {
    if (format === 'json') printJson(result);
    else print(formatCheck(result, format));
  });
}
