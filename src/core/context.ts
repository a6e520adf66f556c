import type { Count } from './counts.js';
import {
  type Finding,
  type FindingDetails,
  isCode,
  publicFinding,
  type RaisedFinding,
  SEVERITIES,
  uncodedFinding,
} from './findings.js';

/** Where a stage or a reader reports what it found and what it changed. */
export interface Notes {
  /**
   * The message is a full sentence: what looks wrong, and what to do about it. With a code, such as
   * `{ code: 'acme.stale-rates', severity: 'serious' }`, programs can test for it. Assay's own code calls `raise`.
   * A number is ignored, so that `messages.forEach(context.warn)` works.
   */
  warn(message: string, finding?: (FindingDetails & { code: string }) | number): void;
  count(count: Count): void;
}

export interface Context extends Notes {
  /** The one source of randomness; see `createRandom`. */
  seed: number;
  threads: number;
  /** True while other fits run beside this one, so that it does best on one worker thread. */
  isOneOfMany?: boolean;
  signal?: AbortSignal;
  progress(message: string, fraction?: number): void;
  /** Records the version of software that only some runs use, such as TensorFlow.js, in the run's record. */
  recordVersions?(versions: Record<string, string>): void;
}

/** Reports findings. It goes through `warn` because that is the method that plug-ins and their tests supply. */
export function raise(notes: Pick<Notes, 'warn'>, ...findings: readonly RaisedFinding[]): void {
  for (const finding of findings) notes.warn(finding.message, finding);
}

/** Notes that hand each finding to `onFinding`. A plug-in's bare message gets the code `plugin.warning`. */
export function listening(onFinding: (finding: RaisedFinding) => void, count: Notes['count'] = () => {}): Notes {
  return {
    warn(text, finding) {
      const message = String(text);
      if (typeof finding !== 'object' || !isCode(finding?.code))
        return onFinding(uncodedFinding('plugin.warning', message));
      const { code, severity: given, columns = [] } = finding;
      const severity = given && SEVERITIES.includes(given) ? given : 'warning';
      onFinding({ ...finding, code, severity, message, columns: [columns].flat().map(String) });
    },
    count,
  };
}

/** Collects notes. Equal findings are kept once; equal counts add up, and zero counts are left out. */
export class Journal implements Notes {
  readonly raised: RaisedFinding[] = [];
  /** The messages of the findings above `info`. */
  readonly warnings: string[] = [];
  readonly counts: Count[] = [];

  get findings(): Finding[] {
    return this.raised.map(publicFinding);
  }

  warn = listening((finding) => {
    const { code, message, severity } = finding;
    const columns = `${finding.columns}`;
    if (this.raised.some((one) => one.code === code && one.message === message && `${one.columns}` === columns)) return;
    this.raised.push(finding);
    if (severity !== 'info' && !this.warnings.includes(message)) this.warnings.push(message);
  }).warn;

  count = (entry: Count): void => {
    if (entry.count === 0) return;
    let same = this.counts.find((c) => c.step === entry.step && c.what === entry.what && c.column === entry.column);
    if (same) same.count += entry.count;
    else {
      same = { ...entry };
      this.counts.push(same);
    }
    if (same.count !== 1) delete same.one;
  };

  replayInto(notes: Notes): void {
    raise(notes, ...this.raised);
    for (const count of this.counts) notes.count(count);
  }
}

export const SILENT: Notes = { warn: () => {}, count: () => {} };

export const withNotes = (context: Context, notes: Notes): Context => ({
  ...context,
  warn: notes.warn,
  count: notes.count,
});
