// Finds the columns that pushed a row's score the wrong way, by the model that scored the row.
import { AssayError } from '../../core/errors.js';
import { pipelinesIn } from '../../core/stage/blend.js';
import type { Pipeline } from '../../core/stage/fitted.js';
import { spreadRows, takeRows } from '../../core/table/table.js';
import { loadContributions } from '../../model/explain/contributions.js';
import { branchesIn } from '../../model/explain/effects.js';
import { mean, sum } from '../../numeric/stats.js';
import { type Steps, stepsOf } from '../../numeric/steps.js';
import type { ScoredRun } from '../check.js';
import { byFold, type ExaminedFold, type PickedRows } from './held-out-rows.js';

export const REASONS = 3;
/** The work is rows times branches of trees. Preparing a model's trees costs as much as explaining `SETUP_ROWS` rows. */
const [MAX_WORK, SETUP_ROWS] = [1_500_000, 10];
/** A scorecard's contributions are centred on this many rows. */
const TYPICAL_ROWS = 100;

export interface WrongWay {
  /** For each row that was explained, from the first: its reasons, the strongest first. */
  reasons: string[][];
  /** The columns behind those reasons. */
  columns: Set<string>;
  /** Why some rows, or all, have none. */
  lacking?: string;
}

/** The scores whose contributions count towards a row's mistake, each with its sign. The last score is `undefined`. */
function blameOf(
  { scored: { truth, predicted, scores } }: ExaminedFold,
  row: number,
): [score: number | undefined, sign: number][] {
  if (!scores) return [[undefined, Math.sign(predicted[row] - truth[row])]];
  if (scores.length === 2) return [[undefined, truth[row] ? -1 : 1]];
  const others = [...scores.keys()].filter((k) => k !== truth[row]);
  const rival = others.reduce((best, k) => (scores[k][row] > scores[best][row] ? k : best));
  return [
    [rival, 1],
    [truth[row], -1],
  ];
}

/** For each of the rows, how far each input column pushed it the wrong way. */
function* pushesOf({ registry, classes }: ScoredRun, { fold, rows }: PickedRows): Steps<Float64Array[]> {
  const { features } = fold;
  const pipeline = fold.pipeline as Pipeline;
  const names = features.columns.map(({ name }) => name);
  const blames = Array.from(rows, (row) => new Map(blameOf(fold, row)));
  const pushes = blames.map(() => new Float64Array(names.length));
  // A scorecard measures from the best possible row, so nothing would ever lower a score.
  const hasPoints = pipelinesIn(pipeline).some(
    ({ estimator }) => 'pointsScale' in registry.saved('estimator', estimator.type),
  );
  const typical = hasPoints ? spreadRows(features.rowCount, TYPICAL_ROWS) : [];
  for (const score of new Set(blames.flatMap((blame) => [...blame.keys()]))) {
    const { of } = loadContributions({ pipeline, names, classCount: classes?.length ?? 0, registry }, score);
    const places = [...blames.keys()].filter((place) => blames[place].has(score));
    const table = takeRows(features, Int32Array.of(...places.map((place) => rows[place]), ...typical));
    for (const [column, shares] of (yield* stepsOf(of, [table])).entries()) {
      const centre = hasPoints ? mean(shares.subarray(places.length)) : 0;
      for (const [at, place] of places.entries())
        pushes[place][column] += (blames[place].get(score) as number) * (shares[at] - centre);
    }
  }
  return pushes;
}

/** How many of the rows, from the first, can be explained within the limit of work. */
function affordable(folds: readonly ExaminedFold[], rows: Int32Array, classCount: number): number {
  const costs = byFold(folds, rows).flatMap(({ fold, places }) => {
    const branches = branchesIn(fold.pipeline as Pipeline);
    // Of three classes or more, two are explained, and each has its share of the trees.
    const ofRow = classCount > 2 ? (2 * branches) / classCount : branches;
    return Array.from(places, (place, at) => ({ place, work: ofRow + (at ? 0 : SETUP_ROWS * branches) }));
  });
  const works = costs.sort((a, b) => a.place - b.place).map(({ work }) => work);
  return works.filter((_, at) => sum(works.slice(0, at + 1)) <= MAX_WORK).length;
}

export function* wrongWay(subject: ScoredRun, folds: readonly ExaminedFold[], rows: Int32Array): Steps<WrongWay> {
  const none = (lacking: string): WrongWay => ({ reasons: [], columns: new Set(), lacking });
  const names = folds[0].features.columns.map(({ name }) => name);
  if (names.length === 0 || folds.some(({ pipeline }) => !pipeline))
    return none('There are no reasons, because only the scores are known.');
  const count = affordable(folds, rows, subject.classes?.length ?? 0);
  if (count === 0) return none('There are no reasons, because the model is too large to explain quickly.');
  const worded = new Map(
    Object.entries(subject.settings.reasons ?? {}).map(([name, text]) => [name.trim().toLowerCase(), text]),
  );
  const wordings = names.map((name) => worded.get(name.trim().toLowerCase()) ?? name);
  const reasons = new Array<string[]>(count);
  try {
    for (const picked of byFold(folds, rows.subarray(0, count))) {
      for (const [at, pushes] of (yield* pushesOf(subject, picked)).entries()) {
        // Columns with the same wording are one reason.
        const totals = new Map<string, number>();
        for (let column = 0; column < pushes.length; column++)
          if (pushes[column]) totals.set(wordings[column], (totals.get(wordings[column]) ?? 0) + pushes[column]);
        const ranked = [...totals].filter(([, total]) => total > 1e-12).sort((a, b) => b[1] - a[1]);
        reasons[picked.places[at]] = ranked.slice(0, REASONS).map(([wording]) => wording);
      }
    }
  } catch (error) {
    // Some models, such as a neural network, have no contributions.
    if (error instanceof AssayError && error.code === 'UNSUPPORTED') return none(error.message);
    throw error;
  }
  const given = new Set(reasons.flat());
  return {
    reasons,
    columns: new Set(names.filter((_, at) => given.has(wordings[at]))),
    lacking: count < rows.length ? `The model is large, so only the first ${count} have reasons.` : undefined,
  };
}
