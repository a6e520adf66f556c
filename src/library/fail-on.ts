// `--fail-on`: the findings that fail a command.

import { type Acceptance, withAccepted } from '../core/accept.js';
import type { Journal } from '../core/context.js';
import type { Count } from '../core/counts.js';
import type { RaisedFinding } from '../core/findings.js';
import { type Finding, familyOf, isAtLeast, SEVERITIES, type Severity, warningsOf } from '../core/findings.js';
import { libraryFinding } from './findings.js';

export interface FailOnOptions {
  /**
   * Codes, families or severities, such as `leak.single-column`, `leak` or `serious`. The result then lists the findings
   * that match under `failedOn`. The work is done and stored all the same.
   */
  failOn?: string | readonly string[];
}

export interface FailedOn {
  /** The findings that `failOn` names. It is absent unless that option was given. */
  failedOn?: Finding[];
}

const namesOf = (failOn: FailOnOptions['failOn'] = []): string[] =>
  [failOn].flat().flatMap((text) =>
    String(text)
      .split(',')
      .map((name) => name.trim()),
  );

/** Each of these might stand for any finding, and a gate that cannot tell must not pass. */
const UNKNOWN = ['run.old-warning', 'release.unknown-findings', 'plugin.check-skipped'];

const isSeverity = (name: string): name is Severity => SEVERITIES.includes(name as Severity);

function matches(finding: Finding, name: string): boolean {
  const { code, severity } = finding;
  if (code === name || UNKNOWN.includes(code)) return true;
  return isSeverity(name) ? isAtLeast(severity, name) : familyOf(code) === name && severity !== 'info';
}

export function failedOn(findings: readonly Finding[], failOn: FailOnOptions['failOn']): FailedOn {
  if (failOn === undefined) return {};
  const names = namesOf(failOn);
  return { failedOn: findings.filter((finding) => !finding.accepted && names.some((name) => matches(finding, name))) };
}

/** Warns of each name in one of these families, which the command at hand never raises. */
export const outOfReach = (
  failOn: FailOnOptions['failOn'],
  families: readonly string[],
  remedy: string,
): RaisedFinding[] =>
  namesOf(failOn)
    .filter((name) => families.includes(familyOf(name)))
    .map((name) => libraryFinding('release.cannot-fail', `--fail-on ${name} cannot fail here. ${remedy}`));

/** The same for prediction, which does not know what training found. */
export const outOfReachOfPrediction = (failOn: FailOnOptions['failOn']): RaisedFinding[] =>
  outOfReach(failOn, ['leak', 'split'], 'Such findings come from training. Test for them with "assay check".');

/** Refuses a name that no finding could match. `found` holds findings that a stored run already has. */
export async function checkFailOn(
  failOn: FailOnOptions['failOn'],
  plugins: readonly object[],
  found: readonly Finding[] = [],
): Promise<void> {
  if (failOn !== undefined) (await import('./codes.js')).refuseUnknownFailOn(namesOf(failOn), plugins, found);
}

/** What the use of a model has found. The `accept` of the model's experiment holds for it too. */
export function notedBy(
  journal: Journal,
  accept: readonly Acceptance[] | undefined,
  failOn?: FailOnOptions['failOn'],
): { findings: Finding[]; warnings: string[]; counts: Count[] } & FailedOn {
  const findings = withAccepted(journal.findings, accept);
  return { findings, warnings: warningsOf(findings), counts: journal.counts, ...failedOn(findings, failOn) };
}
