// The training and held-out loss of boosted trees, round by round. It is computed from the fitted trees, and chooses nothing.
import { SILENT } from '../../core/context.js';
import { loadStages, pickFeatures } from '../../core/stage/pipeline.js';
import { gbt } from '../../estimators/trees/boosting/gbt.js';
import { roundEndsOf } from '../../estimators/trees/inference/rounds.js';
import { stagedLosses } from '../../estimators/trees/inference/staged.js';
import { namedLoss } from '../../estimators/trees/losses/choice.js';
import type { Ensemble } from '../../estimators/trees/state.js';
import type { Fit } from '../../experiment/row-set.js';
import { inputRows, thinned, truthOf } from '../../experiment/score.js';
import { estimateMean, isClearlyAbove, type MeanEstimate, type RowValues } from '../../metrics/mean-test.js';
import { weightedMean } from '../../metrics/weighted.js';
import { extent, mean } from '../../numeric/stats.js';
import { callInTurns, inTurns } from '../../numeric/steps.js';
import { type FittedRun, oncePer } from '../check.js';

/** The most rows of each model, and the most values in them, so that the curve costs little beside the fit. */
const [MAX_HELD_OUT, MAX_TRAINING, MIN_LIMIT, MAX_CELLS] = [10_000, 5000, 1000, 1_000_000];
const POINTS = 20;
/** The loss is still falling if it falls after this share of the rounds. */
const LATE = 0.8;
const RISK = 0.01;

export interface RoundsCurve {
  /** Such as "Log loss". */
  label: string;
  /** With folds, each loss is their mean, and a fold that stopped earlier keeps its last value. */
  points: { round: number; training: number; heldOut: number }[];
  /** The rounds of the saved model, and the fewest and the most of the tested ones. */
  kept: number;
  range: [number, number];
  /** The position among `points` of the lowest held-out loss. */
  lowest: number;
  /** By what share the held-out loss ends above its lowest. It is 0 unless that is beyond chance. */
  rise: number;
  /** By what share it fell over the last rounds. It is 0 unless that is beyond chance. */
  lateFall: number;
  /** How many rows of each model were scored, if not all. */
  samples: { training?: number; heldOut?: number };
}

const stateOf = ({ pipeline }: Fit): Ensemble => pipeline.estimator.state as Ensemble;
const roundCountOf = (fit: Fit): number => roundEndsOf(stateOf(fit)).length - 1;

/** The steps grow, because the loss moves most in the first rounds. */
function roundsToScore(last: number, kept: number): number[] {
  const rounds = Array.from({ length: POINTS + 1 }, (_, at) =>
    last <= POINTS ? Math.min(at, last) : Math.ceil(last * (at / POINTS) ** 2),
  );
  return [...new Set([...rounds, Math.min(kept, last)])].sort((a, b) => a - b);
}

/** Undefined unless the model is `gbt`, and its loss is defined on the held-out rows. */
export const lossByRound = oncePer(async (subject: FittedRun): Promise<RoundsCurve | undefined> => {
  const { run, chosen, final, tested, partitions, repeats, sample } = subject;
  const { signal } = run.context;
  const isLikeSaved = ({ fit }: { fit: Fit }): boolean =>
    fit.pipeline.estimator.type === gbt.type && stateOf(fit).combine === stateOf(final.fit).combine;
  if (chosen.model?.stage !== gbt || tested.length === 0 || !tested.every(isLikeSaved)) return undefined;
  const choice = namedLoss(chosen.model.options, subject.classes?.length ?? 0);
  const { label = 'Loss', ofMean = (value: number) => value } = choice.loss.reported ?? {};
  const counts = tested.map(({ fit }) => roundCountOf(fit));
  const [kept, range] = [roundCountOf(final.fit), extent(counts)];
  const rounds = roundsToScore(range[1], kept);
  const rowLimit = Math.max(MIN_LIMIT, Math.floor(MAX_CELLS / subject.columns.features.length));
  const samples: RoundsCurve['samples'] = {};
  const means: number[][][] = [];
  /** For each fold of the first repeat, and each of `rounds`. */
  const heldOutRows: RowValues[][] = [];
  for (const [at, { fit }] of tested.entries()) {
    const transform = loadStages(fit.pipeline.stages, run.experiment.registry);
    const sides = [];
    for (const [side, rows, most] of [
      ['training', partitions[at].train, MAX_TRAINING],
      ['heldOut', partitions[at].test, MAX_HELD_OUT],
    ] as const) {
      const selection = thinned(await sample(rows), Math.min(most, rowLimit));
      if (selection.rows.length < rows.rowCount) samples[side] = selection.rows.length;
      const table = await callInTurns(transform, [inputRows(selection, fit), SILENT], signal);
      const { truth: labels, weights, groups } = truthOf(selection);
      sides.push({ features: pickFeatures(table, fit.pipeline.features), labels, weights, groups });
    }
    const [min] = extent(sides[1].labels);
    if (choice.loss.checkLabels?.({ min, max: Number.POSITIVE_INFINITY }, choice.params)) return undefined;
    const allEnds = roundEndsOf(stateOf(fit));
    const ends = rounds.map((round) => allEnds[Math.min(round, counts[at])]);
    const losses = await inTurns(stagedLosses(stateOf(fit), ends, choice, sides), signal);
    means.push(sides.map(({ weights }, side) => losses[side].map((values) => ofMean(weightedMean(values, weights)))));
    const { weights, groups } = sides[1];
    if (at < tested.length / repeats) heldOutRows.push(losses[1].map((values) => ({ values, weights, groups })));
  }
  const meanAt = (side: number, at: number): number => mean(means.map((fold) => fold[side][at]));
  const points = rounds.map((round, at) => ({ round, training: meanAt(0, at), heldOut: meanAt(1, at) }));
  if (!points.every(({ training, heldOut }) => Number.isFinite(training + heldOut))) return undefined;

  const last = points.length - 1;
  const lowest = points.reduce((best, { heldOut }, at) => (heldOut < points[best].heldOut ? at : best), 0);
  const late = Math.max(
    0,
    rounds.findLastIndex((round) => round <= LATE * mean(counts)),
  );
  const excess = (higher: number, lower: number): number =>
    isClearlyAbove(differenceOf(heldOutRows, higher, lower), 0, RISK)
      ? Math.max(0, points[higher].heldOut / points[lower].heldOut - 1)
      : 0;
  return { label, points, kept, range, lowest, rise: excess(last, lowest), lateFall: excess(late, last), samples };
});

const differenceOf = (folds: readonly RowValues[][], one: number, other: number): MeanEstimate =>
  estimateMean(
    folds.map((fold) => ({
      ...fold[one],
      values: fold[one].values.map((value, row) => value - fold[other].values[row]),
    })),
  );
