// The columns of money that a decision reads: the costs of mistakes, and the amount at risk.
import type { Notes } from '../../core/context.js';
import type { Money } from '../../metrics/policy.js';

export const costRule = (name: string): string => `The cost "${name}" must be a number of 0 or more in every row.`;

export function reportOddAmounts(column: string, odd: { blanks: number; negatives: number }, notes: Notes): void {
  const report = (count: number, how: string): void =>
    notes.count({ step: 'expected loss', what: `rows ${how}`, one: `row ${how}`, column, count });
  if (odd.blanks > 0) report(odd.blanks, 'with no amount, and so no expected loss');
  if (odd.negatives > 0) report(odd.negatives, 'with a negative amount, and so a negative expected loss');
}

export function countOddAmounts(column: string, money: Money | undefined, notes: Notes): void {
  const odd = { blanks: 0, negatives: 0 };
  for (const amount of money?.amount ?? []) {
    if (Number.isNaN(amount)) odd.blanks++;
    else if (amount < 0) odd.negatives++;
  }
  reportOddAmounts(column, odd, notes);
}
