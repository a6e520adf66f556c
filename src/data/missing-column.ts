import { AssayError } from '../core/errors.js';

/** Adds the reader's warnings to a missing-column error, because the cause is often a wrong sheet or header. */
export function withReadingWarnings(error: unknown, warnings: readonly string[]): unknown {
  if (error instanceof AssayError && error.code === 'MISSING_COLUMN') {
    const fresh = [...new Set(warnings)].filter((warning) => !error.hint?.includes(warning));
    error.hint = [error.hint, ...fresh].filter(Boolean).join('\n') || undefined;
  }
  return error;
}
