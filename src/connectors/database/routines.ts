// A server plans a stored function or a trigger only when it runs, so only its text shows which tables it may touch.
import { escapeRegExp } from '../../core/regexp.js';

export interface Routine {
  name: string;
  /** Null where the user may not see it. */
  body: string | null;
}

/** These hold the word FROM, and name no table. */
const OTHER_FROM = /\b(?:distinct|(?:extract|substring|trim|overlay)\s*\((?:(?!\bselect\b)[^()])*?)\s+from\b/gi;
const READS_ROWS = /\b(?:from|table|execute|call)\b/i;
const CHANGES_ROWS =
  /\b(?:delete\b[^;]*\bfrom|update\b[^;]*\bset|replace\s+into|merge\s+into|truncate\s+[\w"]|execute\s)/i;

/** The routines that `sql` calls, directly or through other routines. */
function calledBy(sql: string, routines: readonly Routine[]): Routine[] {
  const texts = [sql];
  const called = new Set<Routine>();
  for (const text of texts) {
    for (const routine of routines) {
      const name = `["\`]?${escapeRegExp(routine.name)}["\`]?`;
      const call = new RegExp(`(?<![\\w$])(?:${name}\\s*\\(|call\\s+(?:\\S+\\.)?${name}(?![\\w$]))`, 'i');
      if (called.has(routine) || !call.test(text)) continue;
      called.add(routine);
      texts.push(routine.body ?? '');
    }
  }
  return [...called];
}

/** Whether a trigger's body may delete or change rows. One that only inserts, as into a log, does not. */
export function mayChangeRows(body: string | null, routines: readonly Routine[] = []): boolean {
  const bodies = [body, ...calledBy(body ?? '', routines).map((routine) => routine.body)];
  return bodies.some((text) => text === null || CHANGES_ROWS.test(text));
}

/** The reason why `sql` may read more tables than its plan shows. */
export function hiddenByFunction(sql: string, routines: readonly Routine[]): string | undefined {
  const reader = calledBy(sql, routines).find(
    ({ body }) => body === null || READS_ROWS.test(body.replace(OTHER_FROM, '')),
  );
  return reader && `it calls the function ${reader.name}, which may read any table`;
}
