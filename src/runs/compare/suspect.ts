import { type Finding, familyOf } from '../../core/findings.js';
import type { RunRecord } from '../store/record.js';

/** Warnings that the metrics may be too good. One from before 0.3.0 has no code of its own, so it may be such a warning. */
const castsDoubt = ({ code, severity }: Finding): boolean =>
  severity !== 'info' && (familyOf(code) === 'leak' || code === 'split.repeated-ids' || code === 'run.old-warning');

const subjectOf = ({ code, columns, message }: Finding): string =>
  JSON.stringify([code, code === 'run.old-warning' ? message : columns]);

/**
 * Whether `other` may be ahead of `run` for a wrong reason. Removing a column that leaks rightly lowers a metric, so
 * the run that still has the column is no standard to hold the later one to.
 */
export function isSuspect(other: RunRecord, run: RunRecord): boolean {
  const isShared = (finding: Finding): boolean => run.findings.some((own) => subjectOf(own) === subjectOf(finding));
  return other.findings.some(
    (finding) => finding.severity === 'serious' || (castsDoubt(finding) && !isShared(finding)),
  );
}
