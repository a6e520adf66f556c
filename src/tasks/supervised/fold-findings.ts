// Merges the findings of folds, so that a problem which every fold meets is reported once.
import { listOf } from '../../core/errors.js';
import type { RaisedFinding } from '../../core/findings.js';

/** Folds often find one problem in slightly different sets of columns. */
function isSameProblem(one: RaisedFinding, other: RaisedFinding): boolean {
  if (one.code !== other.code || one.subject !== other.subject) return false;
  // Nothing but the message tells one bare warning from another.
  if (one.code === 'plugin.warning') return one.message === other.message;
  if (one.columns.length === 0) return other.columns.length === 0;
  return one.columns.some((name) => other.columns.includes(name));
}

interface Problem {
  first: RaisedFinding;
  added: string[];
  /** The fits that met it, by position. */
  fits: Set<number>;
}

/**
 * Takes the findings of the saved model, and then those of each fold. The first fit to meet a problem gives its
 * message. Later fits add their columns, and are counted.
 */
export function mergedOverFolds(fits: readonly (readonly RaisedFinding[])[]): RaisedFinding[] {
  const problems: Problem[] = [];
  for (const [at, findings] of fits.entries()) {
    const earlier = [...problems];
    for (const finding of findings) {
      const same = earlier.filter(({ first }) => isSameProblem(first, finding));
      const known = same.flatMap(({ first, added }) => [...first.columns, ...added]);
      if (same.length === 0) problems.push({ first: finding, added: [], fits: new Set([at]) });
      else same[0].added.push(...finding.columns.filter((name) => !known.includes(name)));
      for (const problem of same) problem.fits.add(at);
    }
  }
  return problems.map(({ first, added, fits: met }) => {
    const [isSaved, folds] = [met.has(0), met.size - Number(met.has(0))];
    // A plug-in's bare warning is matched by its text, which programs may rely on.
    if (folds === 0 || first.code === 'plugin.warning') return first;
    const where = `${isSaved ? 'also ' : ''}in ${folds} of ${fits.length - 1} folds`;
    const more = added.length > 0 ? `, where it also affects ${listOf(added)}` : '';
    const message = `${first.message} This was found ${where}${more}.`;
    return { ...first, message, columns: [...first.columns, ...added] };
  });
}
