// Finds the segments that a model clearly serves worse than the others.

import { counted } from '../../core/errors.js';
import { type Figure, type Segment, type SegmentedRows, segmentsOf } from '../../metrics/segments.js';
import { normalQuantile } from '../../numeric/distributions.js';
import { sum } from '../../numeric/stats.js';
import { type BuiltInFinding, scoredCheck } from '../check.js';
import { firstRepeat, heldOutScores, joinFolds } from './held-out.js';
import { type Getters, tableFrom } from './table-from.js';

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
      if (found.length === 0) return [];
      return {
        code: 'fairness.worse-segment' as const,
        message: `The model serves the segment ${segment.column} = ${segment.segment} clearly worse: ${found.join(', and ')}. Review its decisions there, or give the segment a model of its own.`,
        columns: [segment.column],
        subject: segment.segment,
      };
    });
  const rest = faults.splice(MAX_WARNINGS);
  if (rest.length === 0) return faults;
  const message = `The model serves ${counted(rest.length, 'more segment')} clearly worse. The table of segments lists them.`;
  const columns = [...new Set(rest.flatMap((fault) => fault.columns))];
  return [...faults, { code: 'fairness.worse-segment', message, columns }];
}

const withInterval = (name: string, of: (segment: Segment) => Figure | null): Getters<Segment> => ({
  [name]: (segment) => of(segment)?.value ?? null,
  [`${name}_low`]: (segment) => of(segment)?.interval?.low ?? null,
  [`${name}_high`]: (segment) => of(segment)?.interval?.high ?? null,
});

const SEGMENTS: Getters<Segment> = {
  column: (one) => one.column,
  segment: (one) => one.segment,
  rows: (one) => one.rows,
  bads: (one) => one.bads,
  ...withInterval('bad_rate', (one) => one.badRate),
  mean_probability: (one) => one.meanProbability,
  ...withInterval('auc', (one) => one.auc),
  gini: (one) => one.auc && 2 * one.auc.value - 1,
  ks: (one) => one.ks,
  ...withInterval('approval_rate', (one) => one.approvalRate),
  approved_bad_rate: (one) => one.approvedBadRate,
};

export const segments = scoredCheck({
  type: 'segments',
  summary: 'Measures a two-class model on each segment of `evaluate.by`, and finds those that it serves worse.',
  findings: {
    'fairness.worse-segment': {
      severity: 'warning',
      meaning:
        'In one segment of `evaluate.by`, the model ranks rows clearly worse than in the others, or its probabilities are clearly further from the true rate.',
      hint: "Review the model's decisions in that segment, or give the segment a model of its own.",
    },
  },
  run(subject) {
    if (subject.classes?.length !== 2 || subject.tested.length === 0) return undefined;
    const { by = [] } = subject.settings.evaluate ?? {};
    const columns = by.map((_, at) => joinFolds(firstRepeat(subject).map(({ evaluated }) => evaluated[at])));
    const all = columns
      .filter((column, at) => columns.findIndex(({ name }) => name === column.name) === at)
      .flatMap((column) => segmentsOf(heldOutScores(subject), column));
    const tables = all.length > 0 ? { segments: tableFrom(all, SEGMENTS) } : undefined;
    return { findings: worseSegments(all), adds: { review: { segments: all }, tables } };
  },
});
