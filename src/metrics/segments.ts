// How a two-class model serves each segment of the held-out rows. Standard errors come from each row's influence on a
// figure, which for AUC is DeLong's method (1988). They take one pass, and allow for weights and groups.
import { type Column, takeValues } from '../core/table/table.js';
import { normalQuantile } from '../numeric/distributions.js';
import { countBelow, sum } from '../numeric/stats.js';
import type { RowCounts, TwoClassScored } from './gains.js';
import { CONFIDENCE, type Interval } from './intervals.js';
import { rank, rankedTotals } from './ranking.js';
import { segmentRuleOf } from './segment-rule.js';

const Z = normalQuantile((1 + CONFIDENCE) / 2);
/** With fewer rows of either class, a standard error is not to be trusted. */
const MIN_OF_A_CLASS = 10;

export interface Figure {
  value: number;
  interval: Interval | null;
}

/** A figure that can be tested: it has a standard error. */
export interface SegmentedRows {
  value: number;
  error: number;
}

export interface Segment {
  column: string;
  segment: string;
  /** By weight. */
  rows: number;
  bads: number;
  counts?: RowCounts;
  badRate: Figure;
  /** Null where scores are margins. */
  meanProbability: number | null;
  /** Null unless both classes occur. */
  auc: Figure | null;
  ks: number | null;
  approvalRate: Figure;
  approvedBadRate: number | null;
  /**
   * Set where there are enough rows: the AUC, and how far the true bad rate lies above the predicted one, in log-odds.
   */
  tests: { auc?: SegmentedRows; calibration?: SegmentedRows };
}

/** The segments of a column that have any weight, each with its rows. */
export function rowsBySegment(column: Column, weights?: Float64Array): { segment: string; rows: Int32Array }[] {
  const { names, codesOf } = segmentRuleOf(column);
  const codes = codesOf(column);
  const lists = names.map((): number[] => []);
  for (let row = 0; row < codes.length; row++) if (weights?.[row] !== 0) lists[codes[row]].push(row);
  return lists.flatMap((rows, at) => (rows.length ? { segment: names[at], rows: Int32Array.from(rows) } : []));
}

/** The rows of one segment. */
interface Part {
  truth: Float64Array;
  scores: Float64Array;
  weights: Float64Array;
  groups?: Int32Array;
}

export type Weighing = Pick<Part, 'weights' | 'groups'>;

/** The weights and groups of some rows. Without weights, each row has a weight of 1. */
export const weighingOf = ({ weights, groups }: Partial<Weighing>, rows: Int32Array): Weighing => ({
  weights: weights ? takeValues(weights, rows) : new Float64Array(rows.length).fill(1),
  groups: groups && rows.map((row) => groups[row]),
});

/** Rows of one group move together, so their influences add up before they are squared. */
function varianceOf(influences: Float64Array, groups?: Int32Array): number {
  if (!groups) return sum(influences.map((value) => value * value));
  const totals = new Map<number, number>();
  for (let row = 0; row < groups.length; row++)
    totals.set(groups[row], (totals.get(groups[row]) ?? 0) + influences[row]);
  return (sum([...totals.values()].map((value) => value * value)) * totals.size) / Math.max(totals.size - 1, 1);
}

export function meanOf(values: Float64Array, { weights, groups }: Weighing): { value: number; variance: number } {
  const total = sum(weights);
  const value = sum(values.map((one, row) => one * weights[row])) / total;
  return {
    value,
    variance: varianceOf(
      values.map((one, row) => (weights[row] * (one - value)) / total),
      groups,
    ),
  };
}

/** Kish's effective number of rows. */
export const effectiveRows = (weights: Float64Array): number =>
  sum(weights) ** 2 / sum(weights.map((weight) => weight * weight)) || 0;

/** Wilson's interval, on as many independent rows as would give this variance. */
export function shareOf(flags: Float64Array, part: Weighing): Figure {
  const { value, variance } = meanOf(flags, part);
  const trials = Math.min(effectiveRows(part.weights), (value * (1 - value)) / variance || Number.POSITIVE_INFINITY);
  const pull = (Z * Z) / trials;
  const centre = (value + pull / 2) / (1 + pull);
  const half = Math.sqrt(pull * value * (1 - value) + (pull * pull) / 4) / (1 + pull);
  return {
    value,
    interval: { low: Math.max(0, Math.min(value, centre - half)), high: Math.min(1, Math.max(value, centre + half)) },
  };
}

function areaOf(
  { truth, scores, weights, groups }: Part,
  isWeighted: boolean,
): (SegmentedRows & { ks: number | null }) | undefined {
  const ranking = rank(scores, truth, 1, isWeighted ? weights : undefined);
  const { auc, ks } = rankedTotals(ranking);
  if (auc === null) return undefined;
  const { thresholds, truePositives, falsePositives, positives, negatives } = ranking;
  const negated = thresholds.map((score) => -score);
  const influences = scores.map((score, row) => {
    const point = countBelow(negated, -score);
    const above = (counts: Float64Array): number => ((counts[point - 1] ?? 0) + counts[point]) / 2;
    return truth[row]
      ? (weights[row] * (1 - above(falsePositives) / negatives - auc)) / positives
      : (weights[row] * (above(truePositives) / positives - auc)) / negatives;
  });
  return { value: auc, error: Math.sqrt(varianceOf(influences, groups)), ks };
}

const logOdds = (share: number): number => Math.log(share / (1 - share));

/** On the log-odds, so that it stays between 0 and 1. */
function areaInterval({ value, error }: SegmentedRows): Interval | null {
  if (!(error > 0 && value > 0 && value < 1)) return null;
  const [low, high] = [-Z, Z].map((z) => 1 / (1 + Math.exp(-logOdds(value) - (z * error) / (value * (1 - value)))));
  return { low, high };
}

function calibrationOf(part: Part, predicted: number, observed: number): SegmentedRows | undefined {
  const trials = effectiveRows(part.weights);
  const middle = (predicted + observed) / 2;
  if (trials * Math.min(middle, 1 - middle) < MIN_OF_A_CLASS || !(predicted > 0 && predicted < 1)) return undefined;
  const { variance } = meanOf(
    part.truth.map((label, row) => label - part.scores[row]),
    part,
  );
  const inside = Math.min(Math.max(observed, 0.5 / trials), 1 - 0.5 / trials);
  const value = logOdds(inside) - logOdds(predicted);
  // With few bads the variance can be small by chance, so it is raised to what the model's own probabilities imply.
  const implied =
    meanOf(
      part.scores.map((chance) => chance * (1 - chance)),
      part,
    ).value / trials;
  const slope = inside === predicted ? 1 / (middle * (1 - middle)) : value / (inside - predicted);
  return { value, error: slope * Math.sqrt(Math.max(variance, implied)) };
}

function measure(scored: TwoClassScored, rows: Int32Array): Omit<Segment, 'column' | 'segment'> {
  const { weights, groups } = weighingOf(scored, rows);
  const truth = takeValues(scored.truth, rows);
  const part = {
    truth,
    scores: takeValues(scored.scores[1], rows),
    weights,
    groups,
  };
  const approved = takeValues(scored.predicted, rows).map((flag) => 1 - flag);
  const [badRate, approvalRate] = [shareOf(truth, part), shareOf(approved, part)];
  const area = areaOf(part, scored.weights !== undefined);
  const meanProbability = scored.probabilities ? meanOf(part.scores, part).value : null;
  const approvedBads = meanOf(
    approved.map((flag, row) => flag * truth[row]),
    part,
  ).value;
  const hasGroupsEnough = !part.groups || new Set(part.groups).size >= 3 * MIN_OF_A_CLASS;
  const hasBoth = [0, 1].every(
    (label) => effectiveRows(weights.filter((_, row) => truth[row] === label)) >= MIN_OF_A_CLASS,
  );
  return {
    rows: sum(weights),
    bads: sum(weights.map((weight, row) => weight * truth[row])),
    ...(scored.weights && { counts: { rows: rows.length, bads: sum(truth) } }),
    badRate,
    meanProbability,
    auc: area ? { value: area.value, interval: hasBoth ? areaInterval(area) : null } : null,
    ks: area?.ks ?? null,
    approvalRate,
    approvedBadRate: approvalRate.value > 0 ? approvedBads / approvalRate.value : null,
    tests: hasGroupsEnough
      ? {
          auc: area && hasBoth ? { value: area.value, error: area.error } : undefined,
          calibration: meanProbability === null ? undefined : calibrationOf(part, meanProbability, badRate.value),
        }
      : {},
  };
}

/** `column` holds a value for each scored row. */
export function segmentsOf(scored: TwoClassScored, column: Column): Segment[] {
  return rowsBySegment(column, scored.weights).map(({ segment, rows }) => ({
    column: column.name,
    segment,
    ...measure(scored, rows),
  }));
}
