// A file is read more than once: first for its types, then for its rows. It must not change in between.
import { statSync } from 'node:fs';
import { AssayError } from '../core/errors.js';
import type { DirectRows } from '../core/sql.js';
import { stepsOf, stepwise } from '../numeric/steps.js';

/** Throws if a file has changed. */
export type ChangeCheck = () => void;

function stampOf(path: string): string {
  try {
    const found = statSync(path, { bigint: true });
    return found.isFile() ? `${found.ino} ${found.size} ${found.mtimeNs}` : 'a pipe';
  } catch {
    return 'gone';
  }
}

export function watchFile(file: string): ChangeCheck {
  const stamp = stampOf(file);
  return () => {
    if (stampOf(file) === stamp) return;
    const hint = 'Wait until whatever writes it has finished, or read a copy.';
    throw new AssayError('INVALID_DATA', 'The file changed while it was being read.', { file, hint });
  };
}

export function checkAll(checks: Iterable<ChangeCheck>): void {
  for (const check of checks) check();
}

/**
 * Checks the files after each read. If one has changed, that error replaces any other, because it is the likely cause.
 */
export function withChangeChecks(direct: DirectRows, checks: readonly ChangeCheck[]): DirectRows {
  return {
    ...direct,
    collect: stepwise(function* (names) {
      try {
        return yield* stepsOf(direct.collect, [names], direct);
      } finally {
        checkAll(checks);
      }
    }),
    async *stream(names) {
      try {
        yield* direct.stream(names);
      } finally {
        checkAll(checks);
      }
    },
  };
}

/**
 * Finds the files that a query may read, from the paths and view names in its text. Stored tables depend on no file.
 */
export class WatchedFiles {
  private readonly checks = new Map<string, readonly ChangeCheck[]>();

  /** `mention` is a view's name, or a path as SQL spells it. */
  set(mention: string, checks: readonly ChangeCheck[]): void {
    if (checks.length) this.checks.set(mention.toLowerCase(), checks);
    else this.checks.delete(mention.toLowerCase());
  }

  reachedBy(sql: string): ChangeCheck[] {
    if (this.checks.size === 0) return [];
    const text = sql.toLowerCase().replaceAll('""', '"');
    const words = new Set(text.match(/\w+/g));
    const isMentioned = (mention: string): boolean =>
      /^\w+$/.test(mention) ? words.has(mention) : text.includes(mention);
    return [...new Set([...this.checks].flatMap(([mention, checks]) => (isMentioned(mention) ? checks : [])))];
  }

  check(sql: string): void {
    checkAll(this.reachedBy(sql));
  }
}
