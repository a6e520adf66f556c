import { distance } from 'fastest-levenshtein';

/** Stable: programs may branch on these. */
export type ErrorCode =
  | 'INVALID_EXPERIMENT'
  | 'INVALID_ARGUMENT'
  | 'FILE_NOT_FOUND'
  | 'INVALID_DATA'
  | 'AMBIGUOUS_DATA'
  | 'MISSING_COLUMN'
  | 'INVALID_SQL'
  | 'TOO_FEW_ROWS'
  | 'LIMIT_EXCEEDED'
  | 'FIT_FAILED'
  | 'INVALID_MODEL'
  | 'INVALID_RUN'
  | 'RUN_NOT_FOUND'
  | 'MISSING_PLUGIN'
  | 'UNSUPPORTED'
  | 'WRITE_FAILED'
  | 'SERVICE_FAILED'
  | 'ABORTED';

/** A position in an experiment, such as `['features', 0, 'columns']`. */
export type KeyPath = readonly (string | number)[];

export interface ErrorDetails {
  /** How to fix it. */
  hint?: string;
  /** The experiment key that is wrong. A stage gives it relative to its own options, and `atKey` completes it. */
  path?: KeyPath;
  file?: string;
  line?: number;
  cause?: unknown;
}

const FAULTS_OF_THE_SURROUNDINGS: ReadonlySet<ErrorCode> = new Set(['WRITE_FAILED', 'SERVICE_FAILED', 'ABORTED']);

/**
 * An error that the user can act on. Any other error is a bug in Assay.
 *
 * @example
 * function explain(error: unknown): string {
 *   if (!(error instanceof AssayError)) throw error;
 *   return `${error.code}: ${error.message} ${error.hint ?? ''}`;
 * }
 */
export class AssayError extends Error {
  override readonly name = 'AssayError';
  readonly code: ErrorCode;
  hint?: string;
  path?: KeyPath;
  file?: string;
  line?: number;

  constructor(code: ErrorCode, message: string, details: ErrorDetails = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.hint = details.hint;
    this.path = details.path;
    this.file = details.file;
    this.line = details.line;
  }
}

/** The platform lacks something. Work that goes on after bad input, such as tuning, must stop for this. */
export class PlatformError extends AssayError {
  constructor(message: string, details?: ErrorDetails) {
    super('UNSUPPORTED', message, details);
  }
}

export const isInputFault = (error: unknown): boolean =>
  error instanceof AssayError && !(error instanceof PlatformError) && !FAULTS_OF_THE_SURROUNDINGS.has(error.code);

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Where, what and how to fix it, as shown to a person. */
export function explainError(error: unknown): string {
  if (!(error instanceof AssayError)) return messageOf(error);
  const place = error.file ? `${error.file}${error.line ? `:${error.line}` : ''}: ` : '';
  const key = error.path?.length ? `${error.path.join('.')}: ` : '';
  return `${place}${key}${error.message}${error.hint ? `\n${error.hint}` : ''}`;
}

/** Runs `work`, and places any fault that it raises under the experiment key `path`. */
export async function atKey<T>(path: KeyPath, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof AssayError && !error.file) error.path = [...path, ...(error.path ?? [])];
    throw error;
  }
}

export const cancellation = (signal: AbortSignal): AssayError =>
  new AssayError('ABORTED', 'The work was cancelled.', { cause: signal.reason });

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw cancellation(signal);
}

const plain = (name: string): string => name.slice(0, 200).toLowerCase().replace(/[-_ ]/g, '');

/** The choice that is spelled most like `name`, and the number of edits between them. Case and separators do not count. */
export function nearestOf(name: string, choices: readonly string[]): { choice: string; gap: number } | undefined {
  const ranked = choices.map((choice) => ({ choice, gap: distance(plain(name), plain(choice)) }));
  return ranked.sort((a, b) => a.gap - b.gap)[0];
}

/** A hint that names the nearest right name, or lists the choices when none is near. */
export function suggest(wrong: string, given: readonly string[]): string {
  const choices = given.filter((choice) => choice !== wrong);
  const nearest = nearestOf(wrong, choices);
  if (nearest && nearest.gap <= Math.max(2, wrong.length / 3) && nearest.gap < plain(wrong).length) {
    return `Did you mean "${nearest.choice}"?`;
  }
  return choices.length ? `Choose from: ${listOf(choices, 50)}.` : 'There is nothing to choose from.';
}

export function listOf(names: readonly string[], most = 8): string {
  const shown = names.slice(0, most).join(', ');
  return names.length > most ? `${shown} and ${names.length - most} more` : shown;
}

/** Such as "a, b or c". */
export const joinedWith = (conjunction: 'and' | 'or', names: readonly string[]): string =>
  names.length > 1 ? `${names.slice(0, -1).join(', ')} ${conjunction} ${names.at(-1)}` : names[0];

/** `counted(1200, 'row')` is "1,200 rows". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${count === 1 ? noun : plural}`;
}

export const wholePercent = (share: number): string => `${Math.round(share * 100)}%`;

/** A value for a message: four digits, or all those before the point. A year gets no separator. */
export const numberText = (value: number): string =>
  Math.abs(value) >= 1e15 || (value !== 0 && Math.abs(value) < 1e-6)
    ? value.toExponential(2)
    : value.toLocaleString('en-US', {
        maximumSignificantDigits: Math.max(4, `${Math.trunc(Math.abs(value))}`.length),
        useGrouping: !(Number.isInteger(value) && value >= 1800 && value <= 2200),
      });
