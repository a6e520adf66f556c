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

/** Takes the findings of each fit. The first fit to meet a problem gives its message, and later fits add their columns. */
export function mergedOverFolds(fits: readonly (readonly RaisedFinding[])[]): RaisedFinding[] {
  const problems: { first: RaisedFinding; added: string[] }[] = [];
  for (const findings of fits) {
    const earlier = [...problems];
    for (const finding of findings) {
      const same = earlier.filter(({ first }) => isSameProblem(first, finding));
      const known = same.flatMap(({ first, added }) => [...first.columns, ...added]);
      if (same.length === 0) problems.push({ first: finding, added: [] });
      else same[0].added.push(...finding.columns.filter((name) => !known.includes(name)));
    }
  }
  return problems.map(({ first, added }) => {
    if (added.length === 0) return first;
    const message = `${first.message} In some folds, the same problem also affects ${listOf(added)}.`;
    return { ...first, message, columns: [...first.columns, ...added] };
  });
}
