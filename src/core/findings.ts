// What Assay has to say about data or a model, as data that a program can test.

/** In rising order. `serious` means that the figures or the predictions are probably wrong. */
export const SEVERITIES = ['info', 'warning', 'serious'] as const;
export type Severity = (typeof SEVERITIES)[number];

export interface Finding {
  /** `FAMILY.NAME`, such as `leak.single-column`. A code keeps its meaning in every later release. */
  code: string;
  severity: Severity;
  /** What was found. It can be read alone, because `warnings` holds only the messages. */
  message: string;
  /** What to do about findings with this code. */
  hint?: string;
  /** The columns that it is about, if any. */
  columns: string[];
  /** True when the experiment's `accept` lists it. Its severity is then `info`. */
  accepted?: true;
  /** The reason that `accept` gives. */
  reason?: string;
}

/** A finding on its way to a result, with the data by which it is merged or filtered. */
export interface RaisedFinding extends Finding {
  /** What it is about besides columns, such as a file, a stage or an option. */
  subject?: string;
  /** The values in the data that it is about. */
  values?: readonly number[];
}

/** One entry in the manual's list of codes. */
export interface FindingKind {
  severity: Severity;
  /** What a finding with this code means. */
  meaning: string;
  /** What to do about it. */
  hint: string;
}

export type FindingKinds<Code extends string = string> = Readonly<Record<Code, FindingKind>>;

/** What one finding adds to the declaration of its code, or overrides in it. */
export type FindingDetails = Partial<Pick<RaisedFinding, 'severity' | 'hint' | 'subject' | 'values'>> & {
  columns?: readonly string[];
};

export interface FindingMaker<Code extends string = string> {
  (code: Code, message: string, details?: FindingDetails): RaisedFinding;
  readonly kinds: FindingKinds<Code>;
}

/** Declares some codes, and returns the function that makes findings with them. */
export function declareFindings<Code extends string>(kinds: FindingKinds<Code>): FindingMaker<Code> {
  const make = (code: Code, message: string, details: FindingDetails = {}): RaisedFinding => {
    const { severity = kinds[code].severity, hint = kinds[code].hint, columns = [], ...data } = details;
    return { code, severity, message, hint, columns: [...columns], ...data };
  };
  return Object.assign(make, { kinds });
}

export const uncodedFinding = declareFindings({
  'plugin.warning': {
    severity: 'warning',
    meaning: 'A plug-in gave a warning and no code for it.',
    hint: "Read the message. The plug-in's author can give it a code of its own.",
  },
  'run.old-warning': {
    severity: 'warning',
    meaning:
      'The run was stored by a release before 0.3.0, in which warnings had no codes. Any `--fail-on` fails on it, as it might be serious.',
    hint: 'Run the experiment again, so that each warning gets its code and its severity.',
  },
});

export const isCode = (text: unknown): text is string =>
  typeof text === 'string' && /^[a-z][a-z\d-]*\.[a-z\d][a-z\d.-]*$/i.test(text);

export const familyOf = (code: string): string => code.split('.')[0];

export const isAtLeast = (severity: Severity, floor: Severity): boolean =>
  SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(floor);

/** The messages of the findings above `info`. */
export const warningsOf = (findings: readonly Finding[]): string[] => [
  ...new Set(findings.filter(({ severity }) => severity !== 'info').map(({ message }) => message)),
];

/** The finding as programs and stored runs get it. */
export function publicFinding({ code, severity, message, hint, columns, accepted, reason }: RaisedFinding): Finding {
  return {
    code,
    severity,
    message,
    ...(hint && { hint }),
    columns,
    ...(accepted && { accepted }),
    ...(reason && { reason }),
  };
}
