// What a two-class score means for decisions. The positive class is "bad", and a row is approved when it is not flagged.
import { countBelow, sum } from '../numeric/stats.js';
import type { Scored } from './metrics.js';
import { COST_KINDS, type MistakeCosts } from './policy.js';
import { rank } from './ranking.js';
import { RunningTotals } from './running-totals.js';
import type { Costs } from './totals.js';

const BANDS = 10;
/** Where less than this share of the rows is positive, the top tenth is split at these shares of the rows. */
const [RARE, FINE_ENDS] = [0.05, [0.001, 0.005, 0.01, 0.02, 0.05]] as const;
const MIN_ROWS_IN_FINE_BAND = 10;
const CUT_OFFS = 20;
/** Stands in for the share of an empty band, whose logarithm would be infinite. */
const MIN_SHARE = 1e-4;

export type TwoClassScored = Scored & { scores: Float64Array[] };

/** Under `weight`: plain numbers of rows, beside the totals of their weights. Runs of earlier releases have none. */
export interface RowCounts {
  rows: number;
  bads: number;
}

/** Rows and bads are by weight. */
export interface GainsBand {
  rows: number;
  bads: number;
  /** The highest score in the band, and the lowest. */
  from: number;
  to: number;
  meanScore: number;
  /** For a scorecard: the points at `from`, and at `to`. */
  points?: [number, number];
  counts?: RowCounts;
  /** Set for a part of the top tenth. */
  isFine?: true;
}

/** What happens if every row whose score is at most `score` is approved. */
export interface CutOff {
  score: number;
  points?: number;
  /** The lowest score and the most points among the rows that are not approved. Runs of earlier releases have neither. */
  nextScore?: number;
  nextPoints?: number;
  approved: number;
  approvedBads: number;
  /** Of the approved rows. */
  counts?: RowCounts;
  approvalRate: number;
  /** Among the approved. */
  badRate: number;
  /** The total over all rows. It is set when the experiment gives the costs of mistakes. */
  cost?: number;
}

export interface Stability {
  psi: number;
  /** From the lowest scores up: the shares of the training rows, and of the held-out ones. */
  bands: { upTo: number | null; training: number; heldOut: number }[];
}

/** The rows from the highest score down; equal ones stay in their order. */
function riskiestFirst(scores: Float64Array): Int32Array {
  const negated = scores.map((score) => -score).sort();
  const [order, ties] = [new Int32Array(scores.length), new Int32Array(scores.length)];
  for (let row = 0; row < scores.length; row++) {
    const first = countBelow(negated, -scores[row]);
    order[first + ties[first]++] = row;
  }
  return order;
}

/** `rows` run from the highest score down. */
function bandOf({ truth, scores: [, scores], weights, points }: TwoClassScored, rows: Int32Array): GainsBand {
  const total = { weight: 0, badWeight: 0, score: 0, bads: 0 };
  for (const row of rows) {
    const weight = weights ? weights[row] : 1;
    total.weight += weight;
    total.badWeight += weight * truth[row];
    total.score += weight * scores[row];
    total.bads += truth[row];
  }
  const [first, last] = [rows[0], rows[rows.length - 1]];
  return {
    ...{ rows: total.weight, bads: total.badWeight, from: scores[first], to: scores[last] },
    meanScore: total.score / total.weight,
    points: points && [points[first], points[last]],
    ...(weights && { counts: { rows: rows.length, bads: total.bads } }),
  };
}

/** The rows of each tenth, the riskiest first. */
function tenthsOf({ truth, scores: [, scores], weights }: TwoClassScored): Int32Array[] {
  const total = weights ? sum(weights) : truth.length;
  const order = weights ? riskiestFirst(scores).filter((row) => weights[row] > 0) : riskiestFirst(scores);
  const starts: number[] = [];
  let [before, last] = [0, -1];
  for (let at = 0; at < order.length; at++) {
    const tenth = Math.min(Math.floor((BANDS * before) / total), BANDS - 1);
    if (tenth > last) starts.push(at);
    last = tenth;
    before += weights ? weights[order[at]] : 1;
  }
  return starts.map((start, at) => order.subarray(start, starts[at + 1]));
}

/** Splits the top tenth. No part has too few rows, and equal scores stay together. */
function fineParts({ scores: [, scores], weights }: TwoClassScored, top: Int32Array, total: number): Int32Array[] {
  const starts = [0];
  let [before, passed] = [0, 0];
  for (let at = 0; at <= top.length - MIN_ROWS_IN_FINE_BAND; at++) {
    if (scores[top[at]] !== scores[top[at - 1]]) {
      const ends = FINE_ENDS.filter((share) => before >= share * total * (1 - 1e-12)).length;
      if (ends > passed && at - starts[starts.length - 1] >= MIN_ROWS_IN_FINE_BAND) starts.push(at);
      passed = ends;
    }
    before += weights ? weights[top[at]] : 1;
  }
  return starts.map((start, at) => top.subarray(start, starts[at + 1]));
}

/** Tenths of the rows, the riskiest first. A rare class lies mostly in the first, so that is then split further. */
export function gainsOf(scored: TwoClassScored): GainsBand[] {
  const tenths = tenthsOf(scored);
  const bands = tenths.map((rows) => bandOf(scored, rows));
  const [total, bads] = [sum(bands.map(({ rows }) => rows)), sum(bands.map(({ bads }) => bads))];
  const parts = bads > 0 && bads < RARE * total ? fineParts(scored, tenths[0], total) : [];
  if (parts.length < 2) return bands;
  return [...parts.map((rows): GainsBand => ({ ...bandOf(scored, rows), isFine: true })), ...bands.slice(1)];
}

/** Entry `n` is the cost of approving only the rows of the `n` lowest scores, where each row has costs of its own. */
export function runningCosts(
  totals: RunningTotals,
  truth: Float64Array,
  costs: MistakeCosts<Float64Array>,
): Float64Array {
  const [ofGoods, ofBads] = COST_KINDS.map((kind, label) =>
    totals.weighted((row) => (truth[row] === label ? costs[kind][row] : 0)),
  );
  return ofBads.map((missed, at) => missed + (ofGoods[ofGoods.length - 1] - ofGoods[at]));
}

const areByRow = (costs?: Costs | MistakeCosts<Float64Array>): costs is MistakeCosts<Float64Array> =>
  typeof costs?.falsePositive === 'object';

/** Lists a cut-off at each twentieth of the rows, and the one with the lowest cost. The strictest comes first. */
export function cutOffsOf(
  { truth, scores: [, scores], weights, points }: TwoClassScored,
  costs?: Costs | MistakeCosts<Float64Array>,
): CutOff[] {
  const { thresholds, truePositives, falsePositives, positives, negatives } = rank(scores, truth, 1, weights);
  const total = positives + negatives;
  const declinedGoods = (point: number): number => falsePositives[point - 1] ?? 0;
  const approvedBads = (point: number): number => positives - (truePositives[point - 1] ?? 0);
  const approved = (point: number): number => approvedBads(point) + negatives - declinedGoods(point);
  // These are reversed to run as the ranking does, from approving all rows to approving none.
  const totals = weights || areByRow(costs) ? new RunningTotals(scores, weights) : undefined;
  const ownCosts = totals && areByRow(costs) ? runningCosts(totals, truth, costs).reverse() : undefined;
  const [rows, bads] =
    totals && weights ? [() => 1, (row: number) => truth[row]].map((of) => totals.unweighted(of).reverse()) : [];
  const costAt = (point: number): number =>
    costs && !areByRow(costs)
      ? declinedGoods(point) * costs.falsePositive + approvedBads(point) * costs.falseNegative
      : (ownCosts?.[point] ?? 0);
  const kept = new Set<number>();
  let [reached, cheapest] = [0, 0];
  for (let point = thresholds.length - 1; point >= 0; point--) {
    const step = Math.floor((CUT_OFFS * approved(point)) / total + 1e-9);
    if (step > reached) kept.add(point);
    reached = step;
    if (costAt(point) < costAt(cheapest)) cheapest = point;
  }
  // Calibration can give rows with different points one score. The cut-off is then the lowest of them.
  const pointsAt = (score: number): number | undefined =>
    points?.reduce(
      (least, value, row) => (scores[row] === score && value < least ? value : least),
      Number.POSITIVE_INFINITY,
    );
  const pointsAbove = (score: number): number | undefined =>
    points?.reduce(
      (most, value, row) => (scores[row] > score && value > most ? value : most),
      Number.NEGATIVE_INFINITY,
    );
  return (thresholds.length ? [...kept.add(cheapest)] : [])
    .sort((a, b) => b - a)
    .map((point) => ({
      score: thresholds[point],
      points: pointsAt(thresholds[point]),
      ...(point > 0 && { nextScore: thresholds[point - 1], nextPoints: pointsAbove(thresholds[point]) }),
      approved: approved(point),
      approvedBads: approvedBads(point),
      ...(rows && { counts: { rows: rows[point], bads: bads[point] } }),
      approvalRate: approved(point) / total,
      badRate: approvedBads(point) / approved(point),
      cost: costs && costAt(point),
    }));
}

/** The population stability index of the scores, on the deciles of the training rows. */
export function stabilityOf(training: TwoClassScored, heldOut: TwoClassScored): Stability {
  const edges = [...new Set(tenthsOf(training).map(([first]) => training.scores[1][first]))].slice(1).reverse();
  const sharesOf = ({ scores: [, scores], weights }: TwoClassScored): number[] => {
    const counts = new Array<number>(edges.length + 1).fill(0);
    for (let row = 0; row < scores.length; row++) counts[countBelow(edges, scores[row])] += weights ? weights[row] : 1;
    return counts.map((count) => count / (sum(counts) || 1));
  };
  const [before, after] = [sharesOf(training), sharesOf(heldOut)];
  const terms = before.map(
    (share, band) => (after[band] - share) * Math.log(Math.max(after[band], MIN_SHARE) / Math.max(share, MIN_SHARE)),
  );
  return {
    psi: sum(terms),
    bands: before.map((share, band) => ({ upTo: edges[band] ?? null, training: share, heldOut: after[band] })),
  };
}
