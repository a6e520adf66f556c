// Says whether a model has met some rows of its test before.
import { type Notes, raise } from '../../core/context.js';
import { AssayError, counted } from '../../core/errors.js';
import { type Column, spreadRows, takeColumn } from '../../core/table/table.js';
import { rowsLearnedFrom, seenRowsOf } from '../../experiment/seen-rows.js';
import type { OpenLabelledModel } from '../../model/file/open.js';
import { predictFinding } from '../../model/findings.js';
import { optimisticMetrics, type TrainingOverlap } from '../../model/predict/training-overlap.js';
import { indexes } from '../../numeric/stats.js';
import { grouped } from '../../report/wording.js';
import { overlapWith, type RowOverlap } from '../../runs/seen/overlap.js';
import { hashesOfCells } from '../../runs/seen/row-hashes.js';
import { isWhole, markRows, type RowMarks, type SeenRows } from '../../runs/seen/row-marks.js';
import type { StoredRun } from '../../runs/store/record.js';
import { readSeenRows } from '../../runs/store/run-files.js';
import { judgingFinding } from './findings.js';
import { CHANGED, type Found, type Rereading, withSourceRows } from './source-rows.js';

/** The marks of the model's rows. `lack` says why there are none, or why they cover only a sample. */
export interface Seen {
  rows?: SeenRows;
  lack?: string;
}

/** The marks that the run stored, if they cover every row. Otherwise those of its data, if that is unchanged. */
export async function seenBy(model: OpenLabelledModel, run: StoredRun | undefined, reading: Rereading): Promise<Seen> {
  if (!run) return { lack: 'it is not in this folder' };
  const stored = await readSeenRows(run).catch((error) => {
    if (error instanceof AssayError) return undefined;
    throw error;
  });
  if (stored && isWhole(stored.trained) && isWhole(stored.heldOut)) return { rows: stored };
  const { rows, lack } = await withSourceRows(run, [], reading, async (data): Promise<Found<SeenRows>> => {
    const { partitions, fingerprint } = await data.split();
    if (fingerprint !== run.evaluation?.fingerprint) return { lack: CHANGED };
    const { train, test } = partitions.length === 1 ? partitions[0] : { train: data.training, test: undefined };
    const sets = { train: rowsLearnedFrom(train, run.config), test };
    return { rows: await seenRowsOf({ ...sets, sample: (set) => set.sample() }, model.id, model.body.columns, true) };
  });
  return { rows: rows ?? stored, lack };
}

export interface TestToMatch {
  features: readonly Column[];
  truth: Float64Array;
  /** Empty if the rows have no id. */
  id: readonly Column[];
  /** Set if the data is the very file or table of training. */
  overlap?: TrainingOverlap;
}

const MAX_COUNTED_ROWS = 5000;
/** The number of equal rows that chance may be expected to give. */
const MAX_BY_CHANCE = 1e-4;

/** The share of all rows that a value has, for the values that occur at most twice in the column. */
function rareSharesOf(column: Column): (word: number) => number | undefined {
  const words = hashesOfCells(column);
  const counts = new Map<number, number>();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  const [once, twice] = [1, 2].map((times) => [...counts.values()].filter((count) => count === times).length);
  // The fewer values occur twice, the rarer are those that occur once (Good 1953).
  const shares = [Math.min(1, (2 * (twice + 1)) / once) / words.length, 2 / words.length];
  return (word) => shares[(counts.get(word) ?? 1) - 1];
}

/** Goes by the values that hardly any other row has. A value counts once in a row, as columns often repeat one another. */
function distinctiveAmong({ features, truth }: TestToMatch, seenRows: number): (row: number) => boolean {
  let sharesOf: ReturnType<typeof rareSharesOf>[] | undefined;
  return (row) => {
    sharesOf ??= features.map((column) => rareSharesOf(takeColumn(column, spreadRows(truth.length, MAX_COUNTED_ROWS))));
    const rare = new Map<number, number>();
    for (const [at, column] of features.entries()) {
      const [word] = hashesOfCells(takeColumn(column, Int32Array.of(row)));
      rare.set(word, Math.min(rare.get(word) ?? 1, sharesOf[at](word) ?? 1));
    }
    return [...rare.values()].reduce((chance, share) => chance * share, truth.length * seenRows) < MAX_BY_CHANCE;
  };
}

/** "120 of the 500 rows". Where the marks are of a sample, the count is scaled up to all rows. */
function shareOfTest(count: number, marks: RowMarks, total: number): string {
  const all = Math.min(total, Math.round((count * marks.rowCount) / marks.contents.length));
  return `${isWhole(marks) ? '' : 'about '}${grouped(all)} of the ${counted(total, 'row')}`;
}

/** Equal rows that chance could explain are not counted, though some of them may be copies too. */
const atLeast = (overlap?: RowOverlap): string => (overlap?.alikeByChance ? 'at least ' : '');

function evidenceOf(copies: number, changed: number, isSample: boolean): string {
  if (changed === 0) return 'They equal those rows in every feature and in the label.';
  const some = isSample ? 'Some of them' : `${grouped(changed)} of them`;
  return `${copies === 0 ? 'They' : some} have the id of such a row and resemble it, but differ in some value.`;
}

/** Raises the findings, and gives one or two sentences for the report. */
export function reportOverlap({ rows: seen, lack }: Seen, test: TestToMatch, run: string, notes: Notes): string[] {
  const said: string[] = [];
  const say = (finding: ReturnType<typeof judgingFinding>): void => {
    raise(notes, finding);
    said.push(finding.message);
  };
  const sameSource = test.overlap && optimisticMetrics(test.overlap, `run ${run}`, 'Evaluate on other rows.');
  if (!seen) {
    const message = `The rows could not be checked for overlap with the training rows of run ${run}, because ${lack}.`;
    say(sameSource ?? judgingFinding('test.overlap-unknown', message));
    return said;
  }
  const total = test.truth.length;
  const features = seen.columns.map((name) => test.features.find((column) => column.name === name) as Column);
  const marks = markRows({ ...test, features, rows: indexes(total) });
  const against = (others: RowMarks): RowOverlap =>
    overlapWith(marks, others, distinctiveAmong({ ...test, features }, others.contents.length));
  const trained = against(seen.trained);
  const isTrained = new Set([...trained.copies, ...trained.changed]);
  if (isTrained.size > 0) {
    const evidence = evidenceOf(trained.copies.length, trained.changed.length, !isWhole(seen.trained));
    const message = `The model was trained on ${atLeast(trained)}${shareOfTest(isTrained.size, seen.trained, total)} of this test, so these metrics are too optimistic. ${evidence} Leave out the rows that overlap training.`;
    say(predictFinding('metric.optimistic', message, { subject: `run ${run}` }));
  }
  const heldOut = seen.heldOut && against(seen.heldOut);
  const reused = heldOut ? [...heldOut.copies, ...heldOut.changed].filter((row) => !isTrained.has(row)).length : 0;
  if (seen.heldOut && reused > 0) {
    const message = `Run ${run} held out ${atLeast(heldOut)}${shareOfTest(reused, seen.heldOut, total)} of this test. The model did not learn from them, but they helped to choose it.`;
    say(judgingFinding('test.held-out-rows', message));
  }
  if (said.length > 0) return said;

  const isBlind = trained.isTooCoarse && !(marks.ids && seen.trained.ids);
  if (isBlind) {
    const message = `The rows could not be checked for overlap with the training rows. They have no id, and most training rows equal one another, so copies would not stand out.`;
    say(sameSource ?? judgingFinding('test.overlap-unknown', message));
  } else if (!isWhole(seen.trained)) {
    const message = `No row was found among a sample of ${grouped(seen.trained.contents.length)} of the ${counted(seen.trained.rowCount, 'training row')} of run ${run}. The others could not be checked, because ${lack}.`;
    say(judgingFinding('test.overlap-unknown', message));
  } else {
    const alike = trained.alikeByChance;
    const chance = ` ${counted(alike, 'row')} ${alike === 1 ? 'equals' : 'equal'} one of them, which chance can explain.`;
    said.push(`No overlap was found with the ${counted(seen.trained.rowCount, 'training row')}.${alike ? chance : ''}`);
  }
  if (trained.strangers > 0) {
    const message = `Training rows have the ids of ${shareOfTest(trained.strangers, seen.trained, total)}, but other values. Both files probably number their own rows, so that is not counted.`;
    say(judgingFinding('test.shared-ids', message));
  }
  return said;
}
