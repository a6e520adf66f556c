// Findings and counts in the terminal. Serious findings come after the result, where they are seen.
import type { Notes } from '../core/context.js';
import { type Count, countsByKind, describeCounts } from '../core/counts.js';
import { counted, listOf } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import { type Listeners, notesFor } from '../library/context.js';
import type { FailedOn } from '../library/fail-on.js';
import { byCode, findingLine, routineLine } from '../report/findings.js';
import { type CommonFlags, note } from './output.js';

export const FAILED_GATE = 3;
const MAX_OWNERS = 3;

/** Prints each finding when it is raised. */
export const terminalListeners: Listeners = { onFinding: (finding) => note(findingLine([finding])) };

export const terminalNotes: Notes = notesFor(terminalListeners);

/** What one piece of work has to say. Of several, each has a name. */
export interface Noted {
  name?: string;
  findings: readonly Finding[];
  counts?: readonly Count[];
}

/** The items of all the lists, without those whose key an earlier list had. */
function firstOfEach<T>(lists: readonly (readonly T[])[], keyOf: (item: T) => string): T[] {
  const seen = new Set<string>();
  return lists.flatMap((list) => {
    const fresh = list.filter((item) => !seen.has(keyOf(item)));
    for (const item of fresh) seen.add(keyOf(item));
    return fresh;
  });
}

/** A run's name may hold commas. */
const ownersText = (names: readonly string[]): string =>
  [...names.slice(0, MAX_OWNERS), ...(names.length > MAX_OWNERS ? [`${names.length - MAX_OWNERS} more`] : [])].join(
    '; ',
  );

/** Names the runs that a line concerns, unless it concerns them all. */
function withOwners(line: string, all: readonly Noted[], has: (one: Noted) => boolean): string {
  const names = all.filter(has).map(({ name = '' }) => name);
  return names.length === all.length ? line : `${line} [${ownersText(names)}]`;
}

function countLines(all: readonly Noted[]): string[] {
  const linesOf = ({ counts = [] }: Noted): string[] => describeCounts(counts);
  return [...new Set(all.flatMap(linesOf))].map((line) => withOwners(line, all, (one) => linesOf(one).includes(line)));
}

/** Each kind of count once. One that is not the same in every run says so. */
function countsOfAll(all: readonly Noted[]): Count[] {
  const lists = all.map(({ counts = [] }) => countsByKind(counts));
  const kindOf = ({ step, what }: Count): string => `${step} ${what}`;
  return firstOfEach(lists, kindOf).map((first) => {
    const isSame = (other: Count): boolean => kindOf(other) === kindOf(first) && other.count === first.count;
    const runs = lists.filter((list) => list.some(isSame)).length;
    if (runs === all.length) return first;
    const where = ` in ${runs} of ${all.length} runs`;
    return { ...first, what: first.what + where, one: first.one && first.one + where };
  });
}

/** Prints counts and warnings, then the result, then the serious findings. Without `verbose`, each code is one line. */
export async function printAround(
  all: readonly Noted[],
  { verbose }: Pick<CommonFlags, 'verbose'>,
  printResult: () => unknown,
): Promise<void> {
  const keyOf = ({ code, severity, columns, message }: Finding): string =>
    JSON.stringify([code, severity, columns, message]);
  const findings = firstOfEach(
    all.map((one) => one.findings),
    keyOf,
  );
  const isNote = ({ severity }: Finding): boolean => severity === 'info';
  const groups = verbose
    ? byCode(findings).flatMap((group) => group.map((finding) => [finding]))
    : byCode(findings.filter((finding) => !isNote(finding)));
  const tell = (group: Finding[]): void => {
    // The line gives the first finding's figures, so it names only the runs that have just those.
    const hasFirst = (one: Noted): boolean => one.findings.some((finding) => keyOf(finding) === keyOf(group[0]));
    note(withOwners(findingLine(group), all, hasFirst));
  };
  for (const line of verbose ? countLines(all) : [routineLine(countsOfAll(all), findings.filter(isNote))])
    if (line) note(line);
  const isSerious = ([{ severity }]: Finding[]): boolean => severity === 'serious';
  groups.filter((group) => !isSerious(group)).forEach(tell);
  try {
    await printResult();
  } finally {
    groups.filter(isSerious).forEach(tell);
  }
}

/** Exit code 3 where `--fail-on` matched, unless something else has failed already. */
export function failOnFindings({ failedOn = [] }: FailedOn): void {
  if (failedOn.length === 0) return;
  const codes = [...new Set(failedOn.map(({ code }) => code))];
  note(`Failed, because --fail-on matches ${counted(failedOn.length, 'finding')}: ${listOf(codes)}.`);
  process.exitCode ||= FAILED_GATE;
}
