// The held-out rows of a run, each with the row of another tool's file that scores it.
import { raise } from '../../core/context.js';
import { AssayError, counted, listOf } from '../../core/errors.js';
import { isTime } from '../../core/table/columns.js';
import { type Column, rowsWhere, takeColumn } from '../../core/table/table.js';
import { joinFolds } from '../../diagnostics/review/held-out.js';
import type { GivenData } from '../../experiment/places.js';
import { poolScored } from '../../metrics/folds.js';
import { sum } from '../../numeric/stats.js';
import { grouped } from '../../report/wording.js';
import { rowKeys } from '../../runs/held-out/ids.js';
import { readHeldOutRows } from '../../runs/held-out/read.js';
import { firstRepeat, type HeldOutRows } from '../../runs/held-out/rows.js';
import type { StoredRun } from '../../runs/store/record.js';
import { judgingFinding } from './findings.js';
import { placesOf, type RunColumns } from './run-columns.js';
import { checkLabels, joinScores, readScoreFile, type ScoreFile, scoresAt } from './score-file.js';
import type { Found } from './source-rows.js';
import type { Workplace } from './workplace.js';

export async function heldOutRowsOf(run: StoredRun): Promise<HeldOutRows> {
  const rows = await readHeldOutRows(run);
  if (rows) return rows;
  const refuse = (why: string, hint: string): AssayError =>
    new AssayError('UNSUPPORTED', `Scores cannot be joined to run ${run.id}: ${why}.`, { hint });
  if (!run.config.label || !['classification', 'regression'].includes(run.task))
    throw refuse(`it is a ${run.task}`, 'Name a run of a classification or a regression.');
  if (!run.evaluation?.testRows)
    throw refuse('it held no rows out', 'Give its experiment a split, or name an evaluation of it.');
  throw refuse(
    'an earlier release stored it without the weights or groups of its rows',
    `Run it again: assay rerun ${run.id}`,
  );
}

export const labelNameOf = ({ config }: StoredRun): string => String([config.label].flat()[0]);

/** The columns of all folds, end to end. */
export const idOfAll = ({ folds }: HeldOutRows): Column[] =>
  folds[0].id.map((_, at) => joinFolds(folds.map(({ id }) => id[at])));

export interface Joined {
  file: ScoreFile;
  /** The numbers of each score column, for the rows of all folds. They are NaN for a row with no score. */
  values: Float64Array[];
  /** The positions of the rows that have every score. */
  scored: Int32Array;
}

interface Joining {
  run: StoredRun;
  rows: HeldOutRows;
  source: Found<RunColumns>;
  /** The file's names for the id, if they are not the run's. */
  id: readonly string[];
  scores: readonly string[];
}

/** A run with no id has only its row numbers, unless its data has the columns that the caller names. */
function keyColumnsOf({ run, rows, source, id: names }: Joining): { id: Column[]; isByPosition: boolean } {
  const id = idOfAll(rows);
  if (!rows.hasId && names.length > 0 && names.join() !== 'row') {
    const places = source.rows && placesOf(id, source.rows);
    const columns = names.flatMap((name) => source.rows?.columns.get(name) ?? []);
    if (places && columns.length === names.length)
      return { id: columns.map((column) => takeColumn(column, places)), isByPosition: false };
    if (source.lack) {
      throw new AssayError(
        'MISSING_COLUMN',
        `Run ${run.id} has no id, and ${listOf(names)} cannot be looked up, because ${source.lack}.`,
        {
          hint: 'Give the scores the column "row" of its predictions.csv. Or add "id" to the experiment, and run it again.',
        },
      );
    }
  }
  if (names.length > 0 && names.length !== id.length) {
    const own = listOf(id.map(({ name }) => name));
    throw new AssayError(
      'INVALID_ARGUMENT',
      `The run's id has ${counted(id.length, 'column')}, and --id names ${names.length}.`,
      {
        hint: `Give --id once for each of ${own}, in that order.`,
      },
    );
  }
  return { id, isByPosition: !rows.hasId };
}

function refuseCountingFromZero({ id: [column] }: ScoreFile): void {
  if (!rowKeys([column]).includes(0)) return;
  throw new AssayError(
    'INVALID_DATA',
    `The column "${column.name}" of the scores counts from 0, but the run counts its rows from 1.`,
    {
      hint: 'Add 1 to it, or copy the column "row" of the run\'s predictions.csv.',
    },
  );
}

/** Rows are numbered after prep. If prep left some out, numbers that run to the end of the source are not the run's. */
function refuseSourceNumbers({ id: [column] }: ScoreFile, { config, counts, sources }: StoredRun): void {
  const stages = ((config.prep ?? []) as { type: string }[]).map(({ type }) => type);
  const dropped = sum(counts.flatMap(({ step, dropped, count }) => (dropped && stages.includes(step) ? count : [])));
  const [{ rows }] = sources;
  if (dropped === 0 || !rowKeys([column]).includes(rows)) return;
  throw new AssayError(
    'INVALID_DATA',
    `The column "${column.name}" of the scores seems to count the ${counted(rows, 'row')} of the source, but the run counts its rows after prep, which left some out.`,
    {
      hint: 'Copy the column "row" of the run\'s predictions.csv, or name a column that both tables have with --id COLUMN.',
    },
  );
}

export async function joinToRun(given: GivenData, joining: Joining, { context }: Workplace): Promise<Joined> {
  const { run, rows } = joining;
  const { id, isByPosition } = keyColumnsOf(joining);
  const file = await readScoreFile(
    given,
    {
      id: id.map(({ name, kind }, at) => ({ name: joining.id[at] ?? name, isTime: isTime(kind) })),
      scores: joining.scores,
      labels: [labelNameOf(run), 'actual'],
      timezone: String(run.config.timezone ?? 'UTC'),
      idAdvice: rows.hasId
        ? 'If the id has another name there, give that with --id COLUMN.'
        : `The run has no id, so add the column "row" of ${run.outputs.predictions}, which counts the rows of its data from 1. Or name a column that both tables have, with --id COLUMN.`,
    },
    context,
  );
  if (isByPosition) refuseCountingFromZero(file);
  if (isByPosition && !rowKeys(id).includes(run.sources[0].rows)) refuseSourceNumbers(file, run);
  const places = joinScores(id, file, context);
  const values = file.scores.map((column) => scoresAt(column, places));
  const scored = rowsWhere(places.length, (row) => values.every((column) => !Number.isNaN(column[row])));
  if (scored.length === 0)
    throw new AssayError('TOO_FEW_ROWS', `Every held-out row has a blank in ${listOf(joining.scores)}.`);

  const once = poolScored(firstRepeat(rows).map(({ sample }) => sample)).truth;
  const first = places.subarray(0, once.length);
  checkLabels(file, first, { truth: once, classes: rows.classes }, context);
  const absent = first.filter((row) => row < 0).length;
  const blank = once.length - absent - scored.filter((row) => row < once.length).length;
  for (const [why, count] of Object.entries({ 'with no row among the scores': absent, 'with a blank score': blank })) {
    const what = `${why} left out`;
    context.count({ step: 'import', what: `held-out rows ${what}`, one: `held-out row ${what}`, dropped: true, count });
  }
  if (absent + blank > 0) {
    const message = `There is no score for ${grouped(absent + blank)} of the ${counted(once.length, 'held-out row')}. The import is measured and compared on the other ${grouped(once.length - absent - blank)}.`;
    raise(context, judgingFinding('import.missing-scores', message, { columns: joining.scores }));
  }
  const found = first.filter((row) => row >= 0);
  const repeats = found.length - new Set(found).size;
  if (repeats > 0) {
    const message = `The id of ${counted(repeats, 'held-out row')} repeats that of another, so they got the same score.`;
    raise(context, judgingFinding('import.repeated-ids', message, { columns: id.map(({ name }) => name) }));
  }
  return { file, values, scored };
}
