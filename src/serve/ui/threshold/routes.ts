// What a two-class model's held-out rows give at any threshold.
import { Hono } from 'hono';
import { AssayError, counted } from '../../../core/errors.js';
import { confusionMatrix, costOfRow } from '../../../metrics/classification.js';
import { poolScored } from '../../../metrics/folds.js';
import { runningCosts } from '../../../metrics/gains.js';
import { constantCostsOf, costsByRowOf, costsOfRows } from '../../../metrics/policy.js';
import { rank } from '../../../metrics/ranking.js';
import { RunningTotals } from '../../../metrics/running-totals.js';
import { sum } from '../../../numeric/stats.js';
import { weightOf } from '../../../report/wording.js';
import { readHeldOutRows } from '../../../runs/held-out/read.js';
import type { RunDetails } from '../../../runs/store/details.js';
import type { StoredRun } from '../../../runs/store/record.js';
import { readDetails } from '../../../runs/store/run-files.js';
import type { RunStore } from '../../../runs/store/store.js';
import type { ClassificationDetails } from '../../../tasks/classification/result.js';
import { describeThreshold } from '../../../tasks/supervised/rule.js';
import { runOf } from '../faults.js';
import { Kept } from '../kept.js';
import type { Counts, ThresholdView } from './api.js';
import { cornersOf, cutAt, type PricedRanking, stopsOf, thresholdFlagging } from './cuts.js';
import { usageOf } from './usage.js';

const MAX_KEPT = 3;

interface Ranked {
  ranking: PricedRanking;
  view: Omit<ThresholdView, 'usage'>;
}

const countsOf = ([[trueNegatives, falsePositives], [falseNegatives, truePositives]]: number[][]): Counts => ({
  ...{ truePositives, falsePositives, falseNegatives, trueNegatives },
});

function scoreWords({ kind, config }: StoredRun, areProbabilities: boolean): string {
  if (areProbabilities) return 'probability';
  return kind === 'import' && (config.model as { risky?: string }).risky === 'low' ? 'negated score' : 'score';
}

/** Why the run's own decisions are not those that its threshold gives. */
function otherThresholds(foldCount: number, minPoints: number | undefined): string {
  if (minPoints !== undefined)
    return `These counts are at ${minPoints} points. After calibration, no one probability flags exactly the same rows.`;
  return foldCount > 1
    ? 'Each fold had a threshold of its own, and these counts are theirs. Any threshold that you choose applies to all folds.'
    : 'The tested model had a threshold of its own, and these counts are its. The saved model was trained again, and chose this one.';
}

async function rankedOf(run: StoredRun): Promise<Ranked> {
  const { result, review } = (await readDetails(run)) as RunDetails<ClassificationDetails>;
  const { classes, threshold: rule, confusion } = result;
  if (classes?.length !== 2) throw new AssayError('UNSUPPORTED', 'Only a model of two classes has a threshold.');
  const held = await readHeldOutRows(run);
  if (!held?.folds.length) {
    throw new AssayError('UNSUPPORTED', 'This run kept no held-out rows to try a threshold on.', {
      hint: 'Run the experiment again, with a `split` that holds rows out.',
    });
  }
  const { folds, repeats } = held;
  const pooled = poolScored(folds.map(({ sample }) => sample));
  const { truth, predicted, weights, probabilities: areProbabilities = false } = pooled;
  const scores = pooled.scores?.[1] as Float64Array;
  const costColumns = costsByRowOf(run.config);
  const [costs, costOf] = [costsOfRows(pooled, costColumns), costOfRow(pooled, { costs: costColumns })];
  const ranking: PricedRanking = {
    ...rank(scores, truth, 1, weights),
    costs: costs && runningCosts(new RunningTotals(scores, weights), truth, costs).reverse(),
  };
  const ownOnKept: Counts = {
    ...countsOf(confusionMatrix(pooled, 2)),
    ...(costOf && { cost: sum(truth.map((_, row) => costOf(row) * (weights?.[row] ?? 1))) }),
  };
  const flagged = (ownOnKept.truePositives + ownOnKept.falsePositives) * (1 + 1e-12);
  const flaggedScores = ranking.truePositives.filter((hits, at) => hits + ranking.falsePositives[at] <= flagged).length;
  const threshold = rule?.value ?? thresholdFlagging(ranking, flaggedScores, areProbabilities);
  const isByRow = result.costs !== undefined;
  const minPoints: number | undefined = Object(run.config.threshold).points;
  const ownCounts = confusion ? countsOf(confusion) : ownOnKept;

  const total = sum(folds.map(({ rowCount }) => rowCount));
  const isSample = truth.length < total;
  const hasOtherThresholds = !isByRow && scores.some((score, row) => Number(score > threshold) !== predicted[row]);
  const ofAll = `The counts of the run's own decisions are of all ${counted(total, 'row')}${costOf ? ', and their cost is scaled up from a sample' : ''}.`;
  const [label] = [run.config.label].flat() as string[];
  const view: Ranked['view'] = {
    ...{ label, classes, areProbabilities, ownOnKept, isByRow, minPoints, foldCount: folds.length },
    rule: isByRow ? describeThreshold(run.config as never) : rule?.rule,
    score: scoreWords(run, areProbabilities),
    weight: weights && weightOf(run),
    rows: counted(truth.length, repeats > 1 ? 'held-out prediction' : 'held-out row'),
    own: {
      threshold,
      ...ownCounts,
      cost:
        ownOnKept.cost &&
        ownOnKept.cost * (isSample && confusion ? sum(confusion.flat()) / (ranking.positives + ranking.negatives) : 1),
    },
    ownRemark:
      [hasOtherThresholds && otherThresholds(folds.length, minPoints), isSample && confusion && ofAll]
        .filter(Boolean)
        .join(' ') || undefined,
    remarks: [
      isSample &&
        `The run kept a sample of ${counted(truth.length, 'row')} of the ${counted(total, 'row')} that it tested. Other thresholds, and the chart, are measured on that sample.`,
      folds.length > 1 &&
        `The counts are summed over ${folds.length} folds, so a rate may differ a little from the report's mean of the folds.`,
      repeats > 1 && `Each row is counted ${repeats} times, once for each repeat.`,
      !rule &&
        !isByRow &&
        'These scores only rank the rows. The first threshold flags as many as the run that they were imported beside.',
    ].filter((remark) => typeof remark === 'string'),
    costs: constantCostsOf(run.config),
    costColumns: costs && costColumns,
    stops: stopsOf(ranking, threshold, areProbabilities),
    corners: cornersOf(ranking, areProbabilities),
    cutOffs:
      (rule || isByRow) && review?.cutOffs?.some(({ points }) => points !== undefined) ? review.cutOffs : undefined,
  };
  return { ranking, view };
}

export function thresholdRoutes(store: RunStore, closed: AbortSignal): Hono {
  const kept = new Kept<Ranked>(MAX_KEPT, closed);
  const ranked = (run: StoredRun): Promise<Ranked> =>
    kept.use(
      run.id,
      () => rankedOf(run),
      (found) => found,
    );
  return new Hono()
    .get('/runs/:id/threshold', async (request) => {
      const run = runOf(store, request.req.param('id'));
      const { view } = await ranked(run);
      return request.json({
        ...view,
        usage: view.rule ? usageOf(run, store) : undefined,
      } satisfies ThresholdView);
    })
    .get('/runs/:id/threshold/cut', async (request) => {
      const { ranking } = await ranked(runOf(store, request.req.param('id')));
      const text = request.req.query('at')?.trim() ?? '';
      if (text && Number.isFinite(Number(text))) return request.json(cutAt(ranking, Number(text)));
      throw new AssayError('INVALID_ARGUMENT', `The threshold "${text}" is not a number.`, {
        hint: 'Type one such as 0.25.',
      });
    });
}
