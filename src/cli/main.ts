#!/usr/bin/env node
// Declares the verbs and their flags. Each verb's code is loaded only when it runs, which keeps start-up short.
import { setFlagsFromString } from 'node:v8';
import { Command, InvalidArgumentError, Option } from 'commander';
import { assayVersion } from '../core/system/package.js';
import { guardProcess } from './process.js';

// The kernels are small and hot, so compiling them well at once beats starting with a quick, slow version.
// Later versions of V8 inline by what the quick version has seen, and crash without it.
if (Number.parseInt(process.versions.node, 10) <= 24) setFlagsFromString('--no-liftoff');

const repeated = (value: string, earlier: string[] = []): string[] => [...earlier, value];

function wholeNumber(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number of 1 or more.');
}

function seconds(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number of seconds.');
}

function share(text: string): number {
  if (text.trim() && Number(text) >= 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 to 1.');
}

function portNumber(text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 2 ** 16) return Number(text);
  throw new InvalidArgumentError('Give a port from 1 to 65535, or 0 for any free one.');
}

const program = new Command('assay')
  .description('Machine-learning experiments on tables: one file, one command.')
  .version(assayVersion())
  .option('--dir <folder>', 'where models/ and reports/ are', '.')
  .option('--verbose', 'print every count and every finding, not a summary of them')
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
const plugin = (): Option =>
  new Option('--plugin <file>', 'a module with plug-ins of your own, or an experiment that holds some').argParser(
    repeated,
  );
const reading = (): Option =>
  new Option('--read <key=value>', 'a reading option, such as encoding=gbk').argParser(repeated);
const asOf = (): Option =>
  new Option('--as-of <date>', 'for snapshots, customer tags and $as_of in SQL: the day to measure from');
const furtherTable = (): Option =>
  new Option('--data <name=path>', "a further table that the model's prep reads").argParser(repeated);
const note = (): Option => new Option('--note <text>', 'a few words to keep with it');
const by = (): Option => new Option('--by <name>', 'who made the change; default: your login name');
const failOn = (): Option =>
  new Option(
    '--fail-on <what>',
    'exit with 3 on a finding of this code, family or severity, such as serious',
  ).argParser(repeated);
const spark = (): Option => new Option('--spark <address>', 'work on a cluster, such as sc://127.0.0.1:15002');

verb('init <data>', 'profile a data file and write an experiment for it', async () => (await import('./init.js')).init)
  .option('--label <column>', 'the column to predict; a forecast may have several', repeated)
  .addOption(
    new Option('--task <task>', 'default: by the label and the other flags').choices([
      'classification',
      'regression',
      'forecast',
      'rfm',
      'repeat-purchase',
      'churn',
      'spend',
    ]),
  )
  .option('--time <column>', 'for a forecast or orders: the column of days or times')
  .option(
    '--horizon <steps>',
    'for a forecast: how many steps; for orders, the days that the label looks ahead',
    wholeNumber,
  )
  .option('--customer <column>', 'for orders; default: guessed from the names')
  .option('--order <column>', 'for RFM; default: guessed from the names')
  .option('--amount <column>', 'for orders; default: guessed from the names')
  .addOption(reading())
  .addOption(
    new Option('--format <format>', "default: by the output's extension, or else yaml").choices(['yaml', 'ts']),
  )
  .option('-o, --output <file>', 'default: named after the data')
  .option('--force', 'replace the file if it exists');

verb(
  'run <file...>',
  'run experiment files (YAML, JSON or TypeScript), or shipped experiments by name',
  async () => (await import('./run.js')).run,
)
  .option('--data <name=path>', "read one of the experiment's tables from this file", repeated)
  .option('--set <key=value>', 'change a key, such as model.maxDepth=8; null removes it', repeated)
  .addOption(threads())
  .addOption(spark())
  .addOption(plugin())
  .addOption(failOn())
  .option('--mlflow <url>', 'also send each run to this MLflow server')
  .option('--fresh', 'start an interrupted grid again, in place of resuming it')
  .addOption(note());

verb(
  'rerun <run>',
  "run a stored run's settings again, and say what has changed",
  async () => (await import('./diff.js')).rerun,
)
  .option('--data <name=path>', "read one of the experiment's tables from this file", repeated)
  .option('--set <key=value>', 'change a key, such as threshold=0.3; null removes it', repeated)
  .addOption(threads())
  .addOption(spark())
  .addOption(plugin())
  .addOption(note());

verb(
  'diff <first> <second>',
  'show how two runs differ in data, settings and results',
  async () => (await import('./diff.js')).diff,
);

verb(
  'predict <model> [data]',
  "predict with a model file, a run's id, NAME@production, or NAME: the best run of that experiment's latest grid",
  async () => (await import('./predict.js')).predict,
)
  .option(
    '-o, --output <file>',
    "a CSV, Parquet or JSON Lines file, or a table as '{url: …, into: …}'; default: CSV on standard output",
  )
  .addOption(furtherTable())
  .addOption(reading())
  .option('--write <key=value>', 'a writing option, such as bom=true', repeated)
  .addOption(asOf())
  .option('--horizon <steps>', 'for a forecast: how many steps', wholeNumber)
  .option('--intervals', 'for a regression or a forecast: add a low and a high column')
  .option('--contributions', "add each input column's share of the raw score")
  .option('--reasons <n>', "add the input columns that raise each row's risk most", wholeNumber)
  .option('--keep <column>', 'copy a column of the data to the predictions', repeated)
  .addOption(failOn())
  .addOption(threads())
  .addOption(spark())
  .addOption(plugin());

const segmentBy = (): Option =>
  new Option('--by <column>', 'also measure each value of this column apart').argParser(repeated);

verb(
  'evaluate <model> <data>',
  'judge a model on labelled rows that it has not seen, and store that as a run',
  async () => (await import('./judge.js')).evaluate,
)
  .addOption(segmentBy())
  .addOption(furtherTable())
  .addOption(reading())
  .addOption(asOf())
  .addOption(failOn())
  .addOption(note())
  .addOption(threads())
  .addOption(plugin())
  .addOption(spark().hideHelp());

verb(
  'import <run> <file>',
  "store another tool's scores for a run's held-out rows as a run, and compare the two",
  async () => (await import('./judge.js')).importScores,
)
  .requiredOption('--score <column>', 'the column of scores; with more than two classes, one for each', repeated)
  .requiredOption('--name <name>', 'what the new run is listed as, such as lightgbm')
  .option('--id <column>', "the file's column to join by; default: the run's id", repeated)
  .addOption(
    new Option('--risky <end>', 'which scores mean the positive class; default: as the labels show').choices([
      'high',
      'low',
    ]),
  )
  .option('--rank-only', 'take scores from 0 to 1 as a ranking, and not as probabilities')
  .option(
    '--threshold <probability>',
    "predict the positive class above this; default: the run's fixed one, or 0.5",
    share,
  )
  .addOption(segmentBy())
  .addOption(reading())
  .addOption(failOn())
  .addOption(note())
  .addOption(threads())
  .addOption(plugin())
  .addOption(spark().hideHelp());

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
  'send [run...]',
  "send runs, or an experiment's latest grid, to MLflow",
  async () => (await import('./runs.js')).sendRuns,
  runs,
).addOption(new Option('--mlflow <url>', 'the tracking server').env('MLFLOW_TRACKING_URI').makeOptionMandatory());

verb('ui', 'browse and compare the runs in a browser', async () => (await import('./ui.js')).ui).option(
  '--port <n>',
  'the port on loopback; 0 takes any free one',
  portNumber,
  8090,
);

verb(
  'check <run>',
  'a gate for a release: exits with 3 if the run fails it',
  async () => (await import('./check.js')).check,
)
  .option('--require <condition>', "such as 'auc >= 0.8'", repeated)
  .option('--against <model>', 'fail if the run is clearly worse than this, such as NAME@production')
  .addOption(failOn())
  .option('--data <file>', "labelled rows to score on; default: the runs' own held-out figures")
  .option('--table <name=path>', "a further table that the models' prep reads", repeated)
  .addOption(reading())
  .addOption(asOf())
  .option('--metric <name>', "compare by this metric; default: the experiment's")
  .addOption(new Option('--format <format>', 'how to print it').choices(['text', 'markdown', 'json']))
  .addOption(threads())
  .addOption(plugin());

verb(
  'monitor <model> <data>',
  'show volume, drift, scores and metrics by period',
  async () => (await import('./monitor.js')).monitor,
)
  .option('--time <column>', 'the column of times; default: assay_time, as in the log of "assay serve"')
  .option('--time-format <format>', 'how they are spelled, such as dd/MM/yyyy, where that is ambiguous')
  .option('--by <period>', 'hour, day, week, month, quarter or year', 'month')
  .option('--labels <file>', "outcomes that came later, joined by the model's id")
  .option('-o, --output <file>', 'also write the table of periods here')
  .addOption(asOf())
  .addOption(furtherTable())
  .addOption(reading())
  .addOption(threads())
  .addOption(plugin());

verb(
  'promote <run>',
  "make NAME@production stand for this run's model",
  async () => (await import('./promote.js')).promote,
)
  .option('--as <alias>', 'what follows the @', 'production')
  .addOption(by())
  .addOption(note());

verb(
  'rollback <name@alias>',
  'return to the run that was promoted before',
  async () => (await import('./promote.js')).rollback,
)
  .addOption(by())
  .addOption(note());

verb('history [name@alias]', 'list promotions and rollbacks', async () => (await import('./promote.js')).history);

verb('serve <model>', 'answer predictions over HTTP', async () => (await import('./serve.js')).serve)
  .option('--port <n>', 'the port; 0 takes any free one', portNumber, 8080)
  .option('--host <address>', 'the address to listen on', '127.0.0.1')
  .addOption(new Option('--token <text>', 'the bearer token that requests must carry').env('ASSAY_TOKEN'))
  .option('--max-body <megabytes>', 'the largest request', wholeNumber, 10)
  .option('--timeout <seconds>', 'the longest that sending a request, or answering it, may take', wholeNumber, 30)
  .option(
    '--keep-alive <seconds>',
    "how long an idle connection stays open; keep it above a load balancer's limit",
    wholeNumber,
    75,
  )
  .option('--drain <seconds>', 'how long to go on taking requests after SIGTERM; default: 5, or 0 on loopback', seconds)
  .option('--allow-host <name>', 'on loopback with no token: a further Host to answer, as a proxy passes on', repeated)
  .option('--log <file>', 'append every row and its answer here, as JSON Lines, for "assay monitor"')
  .addOption(furtherTable())
  .addOption(plugin());

verb(
  'inspect <model>',
  'show what a model reads and what it learned',
  async () => (await import('./inspect.js')).inspect,
).addOption(plugin());

verb(
  'export <model>',
  'write a model as SQL, ONNX, JavaScript or PMML, to score without Assay',
  async () => (await import('./export.js')).exportModel,
)
  .addOption(
    new Option('--format <format>', "default: by the output's extension, or else sql").choices([
      'sql',
      'onnx',
      'js',
      'pmml',
    ]),
  )
  .addOption(new Option('--dialect <dialect>', 'the SQL engine; default: duckdb').choices(['duckdb', 'spark']))
  .option('--table <name>', 'the table to score; default: its name in the experiment')
  .option('--data <name=table>', "a further table that the model's prep reads", repeated)
  .addOption(asOf())
  .option('-o, --output <file>', 'write it here; default: standard output')
  .addOption(plugin());

verb(
  'sample [name]',
  'write a table of generated data; with no name, list them',
  async () => (await import('./sample.js')).sample,
)
  .option('--rows <n>', 'how many rows', wholeNumber)
  .option('--seed <n>', 'another seed gives other rows; default: 1', wholeNumber)
  .option('-o, --output <file>', 'write CSV, Parquet or JSON Lines here; default: CSV on standard output');

guardProcess();

try {
  if (process.pid === 1) await (await import('./process-one.js')).runInChild();
  else await program.parseAsync();
} catch (error) {
  (await import('./output.js')).fail(error);
}
