// The metrics of each tested model on the rows that it learned from.
import { SILENT } from '../../core/context.js';
import { isInputFault } from '../../core/errors.js';
import { spreadRows } from '../../core/table/table.js';
import type { Trained } from '../../experiment/labelled.js';
import type { Selection } from '../../experiment/row-set.js';
import { measureScored, scoreInBlocks, thinned } from '../../experiment/score.js';
import { coverageOf } from '../../metrics/conformal.js';
import { meanOfFolds } from '../../metrics/folds.js';
import { customOf, METRICS, type Metrics, type Scored, takeScored } from '../../metrics/metrics.js';
import { createRandom } from '../../numeric/random.js';
import { inTurns } from '../../numeric/steps.js';
import { builtInCheck, type FittedRun, oncePer } from '../check.js';

/** The rows that are kept for other checks. */
export const KEPT_ROWS = 10_000;
const MAX_ROWS = 100_000;
/** Scoring copies its rows, so a wide table gets fewer. */
const MAX_CELLS = 10_000_000;

export interface TrainingScore {
  metrics: Metrics;
  /** How many rows were scored, if they are a sample. */
  sampleSize?: number;
  /** At most `KEPT_ROWS` of them, spread evenly. */
  kept: Scored;
}

/** One row from each of many equal stretches. It is drawn at random, as even steps could follow a cycle in the rows. */
function sampleOf({ data, rows }: Selection): Selection {
  const most = Math.max(KEPT_ROWS, Math.floor(Math.min(MAX_ROWS, MAX_CELLS / data.features.columns.length)));
  if (rows.length <= most) return { data, rows };
  const random = createRandom(0, 'training sample');
  const starts = spreadRows(rows.length, most);
  const offsetOf = (at: number): number => random.below((starts[at + 1] ?? rows.length) - starts[at]);
  return { data, rows: starts.map((start, at) => rows[start + offsetOf(at)]) };
}

/** Scores a model's real training rows, before any sampler, with its own threshold and calibration. */
export async function scoreTraining(subject: FittedRun, { rows, fit, rule }: Trained): Promise<TrainingScore> {
  const { experiment, context } = subject.run;
  const all = await subject.sample(rows);
  const selection = sampleOf(all);
  const scored = await inTurns(scoreInBlocks(selection, fit, rule), context.signal);
  const { length } = scored.truth;
  const { target } = selection.data;
  const custom = Object.entries(customOf(subject));
  let metrics: Metrics;
  try {
    metrics = measureScored(experiment, target, scored).metrics;
  } catch (error) {
    // A metric of the user's own may work only on held-out rows, which must not stop the run.
    if (!isInputFault(error)) throw error;
    const builtIn = measureScored(experiment, target, scored, SILENT, []).metrics;
    metrics = { ...builtIn, ...Object.fromEntries(custom.map(([name]) => [name, null])) };
  }
  const covered = rule.intervals && coverageOf(scored, rule.intervals);
  if (covered && subject.tested.length > 0) metrics.coverage = covered.coverage;
  const isSample = length < rows.rowCount;
  // The total of a sample is not the total of the rows.
  for (const [name, { isTotal }] of custom) if (isTotal && isSample) metrics[name] = null;
  // The top 50 of many training rows would look far better than the top 50 of the held-out ones.
  for (const { name, dependsOnRowCount } of Object.values(METRICS))
    if (name in metrics && dependsOnRowCount?.({ ...experiment.settings })) metrics[name] = null;
  // The kept rows are the same under any limit, so they are not taken from a sample.
  const kept =
    length < all.rows.length
      ? await inTurns(scoreInBlocks(thinned(all, KEPT_ROWS), fit, rule), context.signal)
      : takeScored(scored, spreadRows(length, KEPT_ROWS));
  return { metrics, sampleSize: isSample ? length : undefined, kept };
}

/** One for each tested model. If no rows are held out, there is one for the saved model. */
export const trainingScoresOf = oncePer(async (subject: FittedRun): Promise<TrainingScore[]> => {
  const { tested, partitions, final } = subject;
  const models = tested.map(({ fit, rule }, at): Trained => ({ fit, rule, rows: partitions[at].train }));
  const scores: TrainingScore[] = [];
  for (const model of models.length > 0 ? models : [final]) scores.push(await scoreTraining(subject, model));
  return scores;
});

export const meanTrainingMetrics = (scores: readonly Pick<TrainingScore, 'metrics'>[]): Metrics =>
  meanOfFolds(
    scores.map(({ metrics }) => metrics),
    SILENT,
  );

export const trainingScores = builtInCheck({
  type: 'training-scores',
  summary: 'Measures the model on its own training rows.',
  phase: 'fitted',
  async run(subject) {
    // Whoever calls `fit` with no split has asked for no metrics.
    if (subject.run.isInMemory && subject.tested.length === 0) return undefined;
    const scores = await trainingScoresOf(subject);
    const trainSample = scores.find(({ sampleSize }) => sampleSize)?.sampleSize;
    return { adds: { figures: { trainMetrics: meanTrainingMetrics(scores), ...(trainSample && { trainSample }) } } };
  },
});
