import { AssayError, type ErrorDetails, type KeyPath } from './errors.js';

/** Far above any real data, and far below the depth at which `JSON.stringify` runs out of stack. */
const MAX_DEPTH = 200;
/** How many keys of the path an error shows, as in `rows.3.address`. */
const KEYS_SHOWN = 3;

function pathTooDeep(value: object, depth: number): KeyPath | undefined {
  if (depth > MAX_DEPTH) return [];
  const items: unknown[] = Array.isArray(value) ? value : Object.values(value);
  for (let at = 0; at < items.length; at++) {
    const item = items[at];
    const path = typeof item === 'object' && item !== null && pathTooDeep(item, depth + 1);
    if (path) return [Array.isArray(value) ? at : Object.keys(value)[at], ...path];
  }
  return undefined;
}

/**
 * Refuses JSON that is nested too deeply. Call it before anything else walks the value. `place` gives its file and
 * line.
 */
export function refuseDeepNesting(value: unknown, place?: Pick<ErrorDetails, 'file' | 'line' | 'hint'>): void {
  const path = typeof value === 'object' && value !== null && pathTooDeep(value, 1);
  if (!path) return;
  throw new AssayError('INVALID_DATA', `This is nested more than ${MAX_DEPTH} levels deep.`, {
    hint: 'Give each field a number, text, true, false or null.',
    ...place,
    path: path.slice(0, KEYS_SHOWN),
  });
}
