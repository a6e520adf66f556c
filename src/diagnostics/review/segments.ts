// Finds the segments that a model clearly serves worse than the others.
import type { Notes } from '../../core/context.js';
import { counted } from '../../core/errors.js';
import type { Segment, SegmentedRows } from '../../metrics/segments.js';
import { normalQuantile } from '../../numeric/distributions.js';
import { sum } from '../../numeric/stats.js';

/** The chance of any false warning in a run, shared among all its tests (Bonferroni). */
const RISK = 0.01;
/** Large tables make trifles significant. These are the least gaps that matter: in AUC, and in log-odds. */
const MIN_GAP = { auc: 0.05, calibration: Math.log(1.25) };
const MAX_WARNINGS = 5;

type Test = keyof Segment['tests'];

/** The mean of the column's other segments, by their rows. */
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

/** A segment is set against the others, so that a fault of the whole model is not laid on one of them. */
export function warnOfWorseSegments(segments: readonly Segment[], notes: Notes): void {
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
      return found.length
        ? `The model serves the segment ${segment.column} = ${segment.segment} clearly worse: ${found.join(', and ')}.`
        : [];
    });
  for (const fault of faults.slice(0, MAX_WARNINGS))
    notes.warn(`${fault} Review its decisions there, or give the segment a model of its own.`);
  if (faults.length > MAX_WARNINGS)
    notes.warn(
      `The model serves ${counted(faults.length - MAX_WARNINGS, 'more segment')} clearly worse: see the segments table.`,
    );
}
