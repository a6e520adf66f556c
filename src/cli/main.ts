#!/usr/bin/env node
// Declares the verbs and their flags. Each verb's code is loaded only when it runs, which keeps start-up short.
import { Command, InvalidArgumentError, Option } from 'commander';
import { assayVersion } from '../core/package.js';

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function wholeNumber(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number of 1 or more.');
}

const program = new Command('assay')
  .description('Machine-learning experiments on tables: one file, one command.')
  .version(assayVersion())
  .option('--dir <folder>', 'where models/ and reports/ are', '.')
  .configureHelp({ showGlobalOptions: true })
  .exitOverride((error) => process.exit(error.exitCode === 0 ? 0 : 2));

/** A verb's function takes its arguments, then its flags. */
type Verb = (...parameters: never[]) => Promise<void> | void;

function verb(usage: string, description: string, load: () => Promise<Verb>, parent = program): Command {
  const command = parent.command(usage).description(description).option('--json', 'print the result as JSON');
  return command.action(async () => {
    await (await load())(...([...command.processedArgs, command.optsWithGlobals()] as never[]));
  });
}

const threads = (): Option =>
  new Option('--threads <n>', 'how many threads; default: one for each core').argParser(wholeNumber);
const plugin = (): Option => new Option('--plugin <file>', 'a module with stages of your own').argParser(repeated);
const spark = (): Option => new Option('--spark <address>', 'work on a cluster, such as sc://127.0.0.1:15002');

verb(
  'run <file...>',
  'run experiment files, or shipped experiments by name',
  async () => (await import('./run.js')).run,
)
  .option('--data <name=path>', "read one of the experiment's tables from this file", repeated)
  .option('--set <key=value>', 'change a key, such as model.maxDepth=8; null removes it', repeated)
  .addOption(threads())
  .addOption(spark())
  .addOption(plugin())
  .option('--fresh', 'start an interrupted grid again, in place of resuming it');

verb(
  'predict <model> [data]',
  "predict with a model file, a run, or an experiment's best run",
  async () => (await import('./predict.js')).predict,
)
  .option('-o, --output <file>', 'write CSV, Parquet or JSON Lines here; default: CSV on standard output')
  .option('--data <name=path>', "a further table that the model's prep reads", repeated)
  .option('--read <key=value>', 'a reading option, such as encoding=gbk', repeated)
  .option('--write <key=value>', 'a writing option, such as bom=true', repeated)
  .option('--as-of <date>', 'for customer tags: the day from which recency is counted')
  .option('--horizon <days>', 'for a forecast: how many days', wholeNumber)
  .option('--intervals', 'for a forecast: add a low and a high column')
  .addOption(threads())
  .addOption(spark())
  .addOption(plugin());

verb(
  'compare [run-or-experiment...]',
  'rank runs, and say which differences are real; default: the latest grid',
  async () => (await import('./compare.js')).compare,
)
  .option('--metric <name>', "rank by this metric; default: the experiment's")
  .addOption(new Option('--format <format>', 'how to print it').choices(['table', 'markdown', 'csv', 'json']))
  .option('--all', 'take every run of an experiment, not only its latest grid');

verb(
  'report [run-or-experiment...]',
  'draw the HTML reports again, and say where they are; default: the latest grid',
  async () => (await import('./report.js')).report,
);

const runs = verb('runs [experiment...]', 'list stored runs', async () => (await import('./runs.js')).listRuns);
verb(
  'rm <run...>',
  'remove runs, or all runs of an experiment, with their models',
  async () => (await import('./runs.js')).removeRuns,
  runs,
);

verb(
  'inspect <model>',
  'show what a model reads and what it learned',
  async () => (await import('./inspect.js')).inspect,
).addOption(plugin());

// A closed pipe, as with `| head`, only means that the reader has seen enough.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit(0);
});

try {
  await program.parseAsync();
} catch (error) {
  (await import('./output.js')).fail(error);
}
