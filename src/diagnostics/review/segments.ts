// Finds the segments that a model clearly serves worse than the others.

import { counted } from '../../core/errors.js';
import { type Segment, type SegmentedRows, segmentsOf } from '../../metrics/segments.js';
import { normalQuantile } from '../../numeric/distributions.js';
import { sum } from '../../numeric/stats.js';
import { inTurns } from '../../numeric/steps.js';
import { type BuiltInFinding, scoredCheck } from '../check.js';
import { heldOutScores, segmentColumns } from './held-out.js';
import { describeSegments, measureSegments, type SegmentFault } from './segments-by-loss.js';
import { type Getters, tableFrom, withCounts, withInterval } from './table-from.js';

/** The chance of any false warning in a run, shared among all its tests (Bonferroni). */
const RISK = 0.01;
/** In a large table even a tiny gap is significant. These are the smallest gaps that matter: in AUC, and in log-odds. */
const MIN_GAP = { auc: 0.05, calibration: Math.log(1.25) };
const MAX_WARNINGS = 5;

type Test = keyof Segment['tests'];

/** The mean of the column's other segments, weighted by their rows. */
function ofOthers(segments: readonly Segment[], own: Segment, test: Test): SegmentedRows | undefined {
  const others = segments.flatMap((other) => {
    const tested = other.tests[test];
    return tested && other !== own && other.column === own.column ? { rows: other.rows, ...tested } : [];
  });
  const total = sum(others.map(({ rows }) => rows));
  if (others.length === 0) return undefined;
  return {
    value: sum(others.map(({ rows, value }) => rows * value)) / total,
    error: Math.hypot(...others.map(({ rows, error }) => rows * error)) / total,
  };
}

const percent = (share: number): string => `${(share * 100).toFixed(1)}%`;

/** Each segment is compared with the others, so that no segment is blamed for a fault of the whole model. */
export function worseSegments(segments: readonly Segment[]): BuiltInFinding<'fairness.worse-segment'>[] {
  const tests = sum(segments.map(({ tests }) => Object.values(tests).filter(Boolean).length));
  const critical = -normalQuantile(RISK / 2 / Math.max(tests, 1));
  const isClear = (test: Test, gap: number, ...errors: number[]): boolean =>
    gap > Math.max(MIN_GAP[test], critical * Math.hypot(...errors));
  const faults = segments
    .toSorted((a, b) => b.rows - a.rows)
    .flatMap((segment) => {
      const { auc, calibration } = segment.tests;
      const [otherAuc, otherCalibration] = [
        ofOthers(segments, segment, 'auc'),
        ofOthers(segments, segment, 'calibration'),
      ];
      const found: string[] = [];
      if (auc && otherAuc && isClear('auc', otherAuc.value - auc.value, auc.error, otherAuc.error)) {
        found.push(`its AUC is ${auc.value.toFixed(3)}, against ${otherAuc.value.toFixed(3)} in the other segments`);
      }
      if (calibration && otherCalibration && Math.abs(calibration.value) > Math.abs(otherCalibration.value)) {
        const { value, error } = calibration;
        if (
          isClear('calibration', Math.abs(value), error) &&
          isClear('calibration', Math.abs(value - otherCalibration.value), error, otherCalibration.error)
        ) {
          found.push(
            `it predicts a bad rate of ${percent(segment.meanProbability ?? 0)}, where the true one is ${percent(segment.badRate.value)}`,
          );
        }
      }
      return { column: segment.column, segment: segment.segment, found };
    });
  return findingsOf(faults, 'decisions');
}

function findingsOf(all: readonly SegmentFault[], outputs: string): BuiltInFinding<'fairness.worse-segment'>[] {
  const faults = all
    .filter(({ found }) => found.length > 0)
    .map(({ column, segment, found }) => ({
      code: 'fairness.worse-segment' as const,
      message: `The model serves the segment ${column} = ${segment} clearly worse: ${found.join(', and ')}. Review its ${outputs} there, or give the segment a model of its own.`,
      columns: [column],
      subject: segment,
    }));
  const rest = faults.splice(MAX_WARNINGS);
  if (rest.length === 0) return faults;
  const message = `The model serves ${counted(rest.length, 'more segment')} clearly worse. The table of segments lists them.`;
  const columns = [...new Set(rest.flatMap((fault) => fault.columns))];
  return [...faults, { code: 'fairness.worse-segment', message, columns }];
}

const SEGMENTS: Getters<Segment> = {
  column: (one) => one.column,
  segment: (one) => one.segment,
  ...withCounts<Segment>(['rows', 'bads'], (one) => one),
  ...withInterval<Segment>('bad_rate', (one) => one.badRate),
  mean_probability: (one) => one.meanProbability,
  ...withInterval<Segment>('auc', (one) => one.auc),
  gini: (one) => one.auc && 2 * one.auc.value - 1,
  ks: (one) => one.ks,
  ...withInterval<Segment>('approval_rate', (one) => one.approvalRate),
  approved_bad_rate: (one) => one.approvedBadRate,
};

export const segments = scoredCheck({
  type: 'segments',
  summary: 'Measures a model on each segment of `evaluate.by`, and finds those that it serves worse.',
  findings: {
    'fairness.worse-segment': {
      severity: 'warning',
      meaning:
        'In one segment of `evaluate.by`, the model ranks rows clearly worse than in the others, or its predictions are clearly further from the truth. In a regression, errors that only grow with the prediction do not count.',
      hint: "Review the model's decisions in that segment, or give the segment a model of its own.",
    },
  },
  async run(subject) {
    if (subject.tested.length === 0) return undefined;
    const columns = segmentColumns(subject);
    if (subject.classes?.length !== 2) {
      if (columns.length === 0) return undefined;
      const { result, faults, table } = await inTurns(measureSegments(subject, columns, RISK), subject.context.signal);
      return { result, findings: findingsOf(faults, 'predictions'), adds: { tables: { segments: table } } };
    }
    const all = columns.flatMap((column) => segmentsOf(heldOutScores(subject), column));
    const tables = all.length > 0 ? { segments: tableFrom(all, SEGMENTS) } : undefined;
    return { findings: worseSegments(all), adds: { review: { segments: all }, tables } };
  },
  describe: describeSegments,
});
