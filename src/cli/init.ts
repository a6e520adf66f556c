import { Journal } from '../core/context.js';
import { describeCounts } from '../core/counts.js';
import { withReadingWarnings } from '../data/missing-column.js';
import { type InitOptions, initExperiment } from '../init/index.js';
import { createContext } from '../library/context.js';
import { plainText } from '../report/terminal.js';
import { sourceOf } from './flags.js';
import { type CommonFlags, commandName, note, print, printJson, shellWord, shortPath, warn } from './output.js';

export async function init(data: string, flags: CommonFlags & InitOptions & { read?: string[] }): Promise<void> {
  const journal = new Journal();
  const { file, task, text } = await initExperiment(
    sourceOf(data, flags.read),
    flags,
    createContext({}, journal),
  ).catch((error) => Promise.reject(withReadingWarnings(error, journal.warnings)));
  describeCounts(journal.counts).forEach(note);
  journal.warnings.forEach(warn);
  if (flags.json) return printJson({ file, task, warnings: journal.warnings });
  const shown = text.split('\n').slice(1).map(plainText).join('\n');
  print(`${shown}\nWrote ${shortPath(file)}. Next: ${commandName()} run ${shellWord(shortPath(file))}`);
}
