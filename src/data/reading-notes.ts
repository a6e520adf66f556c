// Decides which of the reader's findings a user gets to see, in a result and in an error.
import { listening, type Notes, raise } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { Finding } from '../core/findings.js';
import type { Relation } from '../core/sql.js';

/** These name columns, but they doubt the shape of the whole table. */
const ABOUT_SHAPE = ['data.row-names', 'data.repeated-name', 'data.unnamed-values'];
const ABOUT_TEXT = /^(?:data|time)\.(?:read-as-text|mixed-values|\w+-in-strings)$/;
const WANTS_NO_TEXT = /\btext\b|varchar|string|not a number/i;

/** Notes for a reader, which drop its findings about the values of columns that nothing uses. */
export const onlyAboutUsed = (notes: Notes, isUsed: (column: string) => boolean): Notes =>
  listening((finding) => {
    const { code, columns } = finding;
    if (columns.length === 0 || ABOUT_SHAPE.includes(code) || columns.some((name) => isUsed(name)))
      raise(notes, finding);
  }, notes.count);

const wordsOf = (text: string): string => ` ${text.toLowerCase().replace(/[^\p{L}\p{N}_]+/gu, ' ')} `;

/** Why columns are text: those that the error names, or else all that drew a finding. */
function causesOfText({ message }: AssayError, findings: readonly Finding[], sources: readonly Relation[]): string[] {
  if (!WANTS_NO_TEXT.test(message)) return [];
  const found = findings.filter(({ code }) => ABOUT_TEXT.test(code));
  const causes = new Map([
    ...sources.flatMap(({ whyText = [] }) => [...whyText]),
    ...found.map(({ columns, message }) => [columns[0], message] as const),
  ]);
  const named = [...causes].filter(([column]) => wordsOf(message).includes(wordsOf(column)));
  return named.length > 0 ? named.map(([, cause]) => cause) : found.map((finding) => finding.message);
}

/**
 * A failed command prints no findings, so the error gets those that may explain it. A column is often missing because
 * of a wrong sheet or header, and it is often text because of one mistyped value.
 */
export function withReadingWarnings(
  error: unknown,
  findings: readonly Finding[],
  sources: Iterable<Relation> = [],
): unknown {
  if (!(error instanceof AssayError)) return error;
  const causes =
    error.code === 'MISSING_COLUMN'
      ? findings.filter(({ severity }) => severity !== 'info').map(({ message }) => message)
      : causesOfText(error, findings, [...sources]);
  const fresh = [...new Set(causes)].filter((cause) => !error.hint?.includes(cause));
  error.hint = [error.hint, ...fresh].filter(Boolean).join('\n') || undefined;
  return error;
}
