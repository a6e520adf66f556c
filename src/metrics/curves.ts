import type { Scored } from './metrics.js';
import { type Ranking, rank } from './ranking.js';

const MAX_POINTS = 200;
const CALIBRATION_BINS = 10;

export type Point = [x: number, y: number];

/** Thinned to a few hundred points. */
export interface Curves {
  roc: Point[];
  /** Recall, precision. */
  precisionRecall: Point[];
  calibration?: { predicted: number; observed: number; rows: number }[];
  thresholds: { threshold: number; precision: number; recall: number; f1: number }[];
}

/** Bins of about equal weight, from the lowest probability up. */
function calibrationBins({
  thresholds,
  truePositives,
  falsePositives,
  positives,
  negatives,
}: Ranking): Curves['calibration'] {
  const bins = Array.from({ length: CALIBRATION_BINS }, () => ({ predicted: 0, observed: 0, rows: 0 }));
  thresholds.forEach((score, point) => {
    const before = point ? truePositives[point - 1] + falsePositives[point - 1] : 0;
    const rows = truePositives[point] + falsePositives[point] - before;
    const bin = bins[Math.min(Math.floor((before * CALIBRATION_BINS) / (positives + negatives)), CALIBRATION_BINS - 1)];
    bin.predicted += score * rows;
    bin.observed += truePositives[point] - (point ? truePositives[point - 1] : 0);
    bin.rows += rows;
  });
  return bins
    .filter(({ rows }) => rows)
    .map(({ predicted, observed, rows }) => ({ predicted: predicted / rows, observed: observed / rows, rows }))
    .reverse();
}

/** Undefined unless both classes occur. */
function curvesOfRanking(ranking: Ranking, probabilities: boolean): Curves | undefined {
  const { thresholds, truePositives, falsePositives, positives, negatives } = ranking;
  if (positives === 0 || negatives === 0) return undefined;
  // Points are spaced evenly along the length of the ROC curve, so that its steep start keeps its shape.
  const step = (point: number): number =>
    Math.floor(((truePositives[point] / positives + falsePositives[point] / negatives) * MAX_POINTS) / 2);
  const kept: number[] = [];
  for (let point = 0; point < thresholds.length; point++)
    if (point === 0 || step(point) > step(point - 1)) kept.push(point);
  const points = kept.map((point) => {
    const [hits, called] = [truePositives[point], truePositives[point] + falsePositives[point]];
    return {
      threshold: thresholds[point],
      precision: hits / called,
      recall: hits / positives,
      f1: (2 * hits) / (called + positives),
    };
  });
  return {
    roc: [[0, 0], ...kept.map((point): Point => [falsePositives[point] / negatives, truePositives[point] / positives])],
    precisionRecall: points.map(({ recall, precision }): Point => [recall, precision]),
    calibration: probabilities ? calibrationBins(ranking) : undefined,
    thresholds: points,
  };
}

export const curvesOf = ({ truth, scores, probabilities = false, weights }: Scored): Curves | undefined =>
  scores && curvesOfRanking(rank(scores[1], truth, 1, weights), probabilities);
