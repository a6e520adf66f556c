// Turns JSON values into the texts of cells, and avoids the parser's rounding.
import { randomUUID } from 'node:crypto';
import { AssayError, messageOf } from '../../../core/errors.js';
import { refuseDeepNesting } from '../../../core/nesting.js';
import { DOUBLE_DIGITS } from '../../losses.js';

/**
 * A number that the parser would round or refuse is replaced by a string with this prefix. It is random, so no file
 * holds it.
 */
const VERBATIM = `${randomUUID()}:`;
const NESTED_VERBATIM = new RegExp(`"${VERBATIM}(?:(-?\\d[^"]*)"|)`, 'g');
/** Python writes NaN and Infinity for blanks, though JSON has no such words. */
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*|NaN|-?Infinity/g;
const ALWAYS_VERBATIM = /^(?:NaN|-?Infinity|-?\d{16,})$/;
const MAY_HOLD_VERBATIM = /(?<![.\d])\d{16}|NaN|Infinity/;
const LONG_NUMBERS = /\d[\d.]{15,}(?:[eE][-+]?\d+)?/g;
const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;

const significantDigits = (number: string): string => number.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');

function isRounded(token: string): boolean {
  if (token.length <= DOUBLE_DIGITS || !JSON_NUMBER.test(token)) return false;
  const parsed = String(Number(token));
  return parsed !== token && significantDigits(parsed) !== significantDigits(token);
}

/** Long whole numbers always keep their digits. `exact` keeps those of fractions too, which is slower. */
export function parseJson(text: string, file: string, line?: number, exact = false): unknown {
  const rounds = exact && Boolean(text.match(LONG_NUMBERS)?.some(isRounded));
  const mark = (token: string): string =>
    token[0] !== '"' && (ALWAYS_VERBATIM.test(token) || (rounds && isRounded(token))) ? `"${VERBATIM}${token}"` : token;
  const marked = rounds || MAY_HOLD_VERBATIM.test(text) ? text.replace(STRING_OR_NUMBER, mark) : text;
  let value: unknown;
  try {
    value = JSON.parse(marked.trim());
  } catch (cause) {
    const hint = 'The file should hold one object a line, or one array of objects.';
    throw new AssayError('INVALID_DATA', `This is not valid JSON: ${messageOf(cause)}.`, { file, line, hint, cause });
  }
  refuseDeepNesting(value, { file, line, hint: 'Flatten or remove that field.' });
  return value;
}

/** Whether the file has this value between quotes. */
export const isString = (value: unknown): value is string => typeof value === 'string' && !value.startsWith(VERBATIM);

/** Nested values are kept as their JSON text. */
export function cellText(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (typeof value === 'object') return JSON.stringify(value).replace(NESTED_VERBATIM, (_, number) => number ?? '"');
  const text = String(value);
  return text.startsWith(VERBATIM) ? text.slice(VERBATIM.length) : text;
}
