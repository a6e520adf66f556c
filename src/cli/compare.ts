import { raise } from '../core/context.js';
import { AssayError, messageOf } from '../core/errors.js';
import { libraryFinding } from '../library/findings.js';
import { type ComparisonFormat, formatComparison } from '../report/comparison.js';
import { saveComparisonPage } from '../report/comparison-page.js';
import { compare as compareRuns } from '../runs/compare/compare.js';
import { RunStore } from '../runs/store/store.js';
import { OVERLAYS } from '../tasks/overlays.js';
import { terminalNotes } from './findings.js';
import { type CommonFlags, note, print, printJson, shortPath } from './output.js';

interface CompareFlags extends CommonFlags {
  metric?: string;
  format?: ComparisonFormat | 'json';
  all?: boolean;
}

export async function compare(selectors: string[], flags: CompareFlags): Promise<void> {
  const { dir, json, metric, all, format = json ? 'json' : 'table' } = flags;
  if (json && format !== 'json') {
    throw new AssayError('INVALID_ARGUMENT', `--json and --format ${format} ask for different things. Give one.`);
  }
  const store = new RunStore(dir, terminalNotes);
  const runs = store.select(selectors, { every: all });
  const comparison = await compareRuns(runs, { metric, beside: store.readable() });
  // Runs in a folder that cannot be written to can still be compared.
  const report = await saveComparisonPage(comparison, runs, OVERLAYS).catch((error) => {
    if (!(error instanceof AssayError)) throw error;
    raise(terminalNotes, libraryFinding('run.page-not-written', messageOf(error)));
    return null;
  });
  if (format === 'json') return printJson({ ...comparison, report });
  print(formatComparison(comparison, format));
  // Markdown and CSV are for other programs, so the path stays out of them.
  if (report) (format === 'table' ? print : note)(`Report: ${shortPath(report)}`);
}
