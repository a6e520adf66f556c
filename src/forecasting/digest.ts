// Merges the findings of many series, so that a problem which thousands share is reported once.
import { listening, type Notes, raise } from '../core/context.js';
import { counted } from '../core/errors.js';
import type { RaisedFinding } from '../core/findings.js';

/** A series by its display name, such as `sales of store a`, and the label column that its values come from. */
export interface NamedSeries {
  name: string;
  label: string;
}

interface SharedProblem {
  first: RaisedFinding;
  columns: Set<string>;
  series: Set<string>;
}

const MAX_WORDINGS = 3;

/** Passes on one finding for each code and subject, and adds up counts by label. Call `finish` after the last series. */
export class Digest {
  private readonly problems = new Map<string, SharedProblem>();
  private readonly wordings = new Map<string, string[]>();

  constructor(
    private readonly notes: Notes,
    private readonly isMany: boolean,
  ) {}

  /** The notes for one series. A finding that names no column, or names the series, gets the label as its column. */
  about(name: string, label: string): Notes {
    const columnOf = (column: string): string => (column === name ? label : column);
    return listening(
      (finding) =>
        this.add(name, { ...finding, columns: finding.columns.length ? finding.columns.map(columnOf) : [label] }),
      (count) => this.notes.count(count.column === name ? { ...count, column: label } : count),
    );
  }

  finish(): void {
    for (const { first, columns, series } of this.problems.values()) {
      const others = counted(series.size - 1, 'other series has', 'other series have');
      const message = series.size > 1 ? `${first.message} ${others} the same problem.` : first.message;
      raise(this.notes, { ...first, message, columns: [...columns] });
    }
    this.problems.clear();
    this.wordings.clear();
  }

  /** Bare warnings from one place may say different things, so the first few wordings are each reported. */
  private keyOfBare(kind: string, wording: string): string {
    const wordings = this.wordings.get(kind) ?? [];
    this.wordings.set(kind, wordings);
    if (!wordings.includes(wording) && wordings.length < MAX_WORDINGS) wordings.push(wording);
    return `${kind} ${wordings.indexOf(wording)}`;
  }

  private add(name: string, finding: RaisedFinding): void {
    if (!this.isMany) {
      raise(this.notes, finding);
      return;
    }
    const subject = finding.subject === name ? undefined : finding.subject;
    const kind = JSON.stringify([finding.code, finding.severity, subject]);
    const key = finding.code === 'plugin.warning' ? this.keyOfBare(kind, finding.message.replaceAll(name, '')) : kind;
    const problem = this.problems.get(key) ?? { first: { ...finding, subject }, columns: new Set(), series: new Set() };
    this.problems.set(key, problem);
    for (const column of finding.columns) problem.columns.add(column);
    problem.series.add(name);
  }
}

/** Two frames, so that warnings which go through one helper function still differ. */
const CALL_SITE_FRAMES = 2;

/**
 * A plug-in's bare warning has no code to merge by, and its text differs from series to series. These notes give it
 * the place in the plug-in that raised it as its subject, so that each kind of warning is still reported once.
 */
export function withCallSites(notes: Notes): Notes {
  const messagesBySite = new Map<string, string[]>();
  const { warn } = listening((finding) => {
    if (finding.code !== 'plugin.warning') return raise(notes, finding);
    const caller = { stack: '' };
    Error.captureStackTrace(caller, warn);
    const frames = String(caller.stack).split('\n');
    const inSource = frames.filter((frame) => /:\d+:\d+\)?$/.test(frame) && !/[ (]node:/.test(frame));
    const site = inSource.slice(0, CALL_SITE_FRAMES).join();
    // One line may raise several different warnings for a series, as a loop does.
    const messages = [...new Set([...(messagesBySite.get(site) ?? []), finding.message])];
    messagesBySite.set(site, messages);
    raise(notes, { ...finding, subject: `${site} ${messages.indexOf(finding.message)}` });
  });
  return { warn, count: notes.count };
}
