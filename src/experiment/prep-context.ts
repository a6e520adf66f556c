// What prep knows that explains, or excuses, something that a later part of the run reports.
import { listening, type Notes, raise } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import type { Roles } from '../core/stage/prep.js';

/** For a kind of error, the findings that may explain it. */
const CAUSES: Record<string, string[] | undefined> = {
  TOO_FEW_ROWS: ['prep.no-repeat-events', 'time.stray-last-day'],
  // Local midnights that are read in UTC put two days on one.
  INVALID_DATA: ['time.local-midnight'],
};

/** Adds to an error what reading and prep found that may be its cause. */
export function withLikelyCause(error: unknown, findings: readonly Finding[]): unknown {
  if (error instanceof AssayError) {
    const causes = findings.filter(({ code }) => CAUSES[error.code]?.includes(code)).map(({ message }) => message);
    if (causes.length > 0) error.hint = [...causes, error.hint].filter(Boolean).join('\n');
  }
  return error;
}

/** The default features of snapshots may repeat each other or be constant. The user did not choose them, so that is no warning. */
export function excusingUsualFeatures(roles: Roles | undefined, notes: Notes): Notes {
  const usual = roles?.snapshots?.usual;
  if (!usual) return notes;
  return listening((finding) => {
    const isOurs =
      ['fit.collinear', 'data.constant-column'].includes(finding.code) &&
      finding.columns.every((name) => usual.includes(name));
    raise(notes, isOurs ? { ...finding, severity: 'info' } : finding);
  }, notes.count);
}
