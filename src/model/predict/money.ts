// The columns of money that a decision reads: the costs of mistakes, and the amount at risk.
import type { Notes } from '../../core/context.js';

/** How many values of a column of money are blank, and how many are negative. */
export interface OddMoney {
  blanks: number;
  negatives: number;
}

export const costRule = (name: string): string => `The cost "${name}" must be a number of 0 or more in every row.`;

export function oddMoneyOf(values: Float64Array): OddMoney {
  const odd = { blanks: 0, negatives: 0 };
  for (const value of values) {
    if (Number.isNaN(value)) odd.blanks++;
    else if (value < 0) odd.negatives++;
  }
  return odd;
}

export function reportOddAmounts(column: string, { blanks, negatives }: OddMoney, notes: Notes): void {
  const report = (count: number, how: string): void =>
    notes.count({ step: 'expected loss', what: `rows ${how}`, one: `row ${how}`, column, count });
  if (blanks > 0) report(blanks, 'with no amount, and so no expected loss');
  if (negatives > 0) report(negatives, 'with a negative amount, and so a negative expected loss');
}
