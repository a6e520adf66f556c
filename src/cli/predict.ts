import { describePlace } from '../connectors/place.js';
import { Journal, raise } from '../core/context.js';
import { AssayError, counted } from '../core/errors.js';
import { isYes } from '../core/table/class-spellings.js';
import { jsonAt, type Row, type Table, toRows } from '../core/table/table.js';
import { keysOf, targetFrom } from '../experiment/places.js';
import { chooseModel } from '../library/choose.js';
import { createContext } from '../library/context.js';
import { checkFailOn, notedBy, outOfReachOfPrediction } from '../library/fail-on.js';
import { type FilePrediction, predictWith } from '../library/predict-file.js';
import { positiveClass } from '../model/file/info.js';
import { refuseStrayOptions } from '../model/predict/predict.js';
import { renderTable } from '../report/terminal.js';
import { metricLabel } from '../report/wording.js';
import type { Chosen } from '../runs/store/chosen-run.js';
import { RunStore } from '../runs/store/store.js';
import { readModel } from '../tasks/model-files.js';
import { sayChoice } from './chosen.js';
import { failOnFindings, printAround, terminalNotes } from './findings.js';
import { interruption, pairsOf, pluginsOf, settingsOf, sourceOf } from './flags.js';
import { type CommonFlags, note, print, printJson, shortPath, showProgress } from './output.js';
import { tidyOnSignal } from './process.js';

interface PredictFlags extends CommonFlags {
  output?: string;
  data?: string[];
  read?: string[];
  write?: string[];
  plugin?: string[];
  asOf?: string;
  horizon?: number;
  intervals?: boolean;
  contributions?: boolean;
  reasons?: number;
  keep?: string[];
  failOn?: string[];
  threads?: number;
  spark?: string;
}

/** Names the positive class, unless it is obvious, as `1`, `true` and `yes` are. */
function notePositive(positive: string | undefined): void {
  if (positive !== undefined && !isYes(positive))
    note(`The positive class, whose probability or score is given, is "${positive}".`);
}

function printSummary({ rows, metrics }: FilePrediction, output: string | undefined): void {
  // With no file, standard output holds the predictions and nothing else.
  const say = output === undefined ? (text: string): void => text.split('\n').forEach(note) : print;
  if (output !== undefined) say(`Wrote ${counted(rows, 'row')} to ${shortPath(output)}`);
  if (metrics)
    say(
      `\nAgainst the label in the data:\n${renderTable(
        Object.keys(metrics).map((name) => metricLabel(name)),
        [Object.values(metrics)],
      )}`,
    );
}

/** The source and the target are on the cluster, so neither is treated as a local path. */
async function predictInCluster(
  { model, choice, journal }: { model: string; choice: Chosen; journal: Journal },
  source: string | undefined,
  address: string,
  flags: PredictFlags,
): Promise<void> {
  const { output: target, horizon, intervals, asOf, threads } = flags;
  const saved = await readModel(model);
  refuseStrayOptions(saved, { horizon, intervals, asOf });
  const local = (['contributions', 'reasons', 'keep'] as const).find((flag) => flags[flag] !== undefined);
  if (local)
    throw new AssayError('UNSUPPORTED', `--${local} does not run on Spark.`, {
      hint: 'Remove it, or predict without --spark.',
    });
  if (source === undefined || target === undefined || target === '-') {
    throw new AssayError('INVALID_ARGUMENT', 'Scoring on Spark needs a source and a target.', {
      hint: 'assay predict MODEL SOURCE --spark sc://HOST:PORT -o TARGET',
    });
  }
  const plugins = await pluginsOf(flags.plugin);
  await checkFailOn(flags.failOn, plugins);
  raise(journal, ...outOfReachOfPrediction(flags.failOn));
  const { predictOnSpark } = await import('../engines/spark/index.js');
  const { rows, target: output } = await predictOnSpark(saved, {
    address,
    source,
    target,
    asOf,
    intervals,
    data: pairsOf('--data', flags.data),
    read: settingsOf('--read', flags.read),
    write: settingsOf('--write', flags.write),
    plugins,
    context: createContext({ threads, signal: interruption(), onProgress: showProgress }, journal),
  });
  const positive = positiveClass(saved);
  const noted = notedBy(journal, saved.accept, flags.failOn);
  await printAround([noted], flags, () => {
    notePositive(positive);
    if (flags.json) printJson({ model, ...choice, output, rows, metrics: null, positive, ...noted });
    else print(`Wrote ${counted(rows, 'row')} to ${output}`);
  });
  failOnFindings(noted);
}

export async function predict(name: string, data: string | undefined, flags: PredictFlags): Promise<void> {
  const { json, asOf, horizon, intervals, contributions, reasons, keep, threads } = flags;
  const ofChoice = new Journal();
  const { file: model, ...choice } = await chooseModel(
    name,
    new RunStore(flags.dir, terminalNotes),
    ofChoice,
    sayChoice,
  );
  if (flags.spark !== undefined)
    return predictInCluster({ model, choice, journal: ofChoice }, data, flags.spark, flags);
  const source = data === undefined ? undefined : sourceOf(data, flags.read);
  const file = targetFrom(
    keysOf(flags.output ?? '-', settingsOf('--write', flags.write)),
    flags.write ? '--write' : '-o',
  );
  const output = file.path === '-' ? undefined : describePlace(file);
  tidyOnSignal();
  const batches: Row[][] = [];
  const inline = json && output === undefined;
  const options = {
    asOf,
    horizon,
    intervals,
    contributions,
    reasons,
    keep,
    threads,
    failOn: flags.failOn,
    data: pairsOf('--data', flags.data),
    plugins: await pluginsOf(flags.plugin),
  };
  const onProgress = output === undefined && process.stdout.isTTY ? undefined : showProgress;
  const result = await predictWith(
    model,
    ofChoice,
    source,
    inline ? (batch: Table) => batches.push(toRows(batch, jsonAt)) : file,
    {
      ...options,
      onProgress,
    },
  );
  await printAround([result], flags, () => {
    notePositive(result.positive);
    if (json)
      printJson({
        model,
        ...choice,
        output: output ?? null,
        ...result,
        ...(inline && { predictions: batches.flat() }),
      });
    else printSummary(result, output);
  });
  failOnFindings(result);
}
