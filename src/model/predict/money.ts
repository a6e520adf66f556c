// The columns of money that a decision reads: the costs of mistakes, and the amount at risk.
import type { Notes } from '../../core/context.js';
import { AssayError } from '../../core/errors.js';
import { readValues } from '../../core/table/deferred.js';
import type { Table } from '../../core/table/table.js';
import type { MistakeCosts } from '../../metrics/policy.js';
import type { PipelineBody } from '../file/data.js';

/** How many values of a column of money are blank, and how many are negative. */
export interface OddMoney {
  blanks: number;
  negatives: number;
}

export const costRule = (name: string): string => `The cost "${name}" must be a number of 0 or more in every row.`;

/** Names the first row that cannot be decided. The table holds the model's columns, and `placeOf` finds its rows in the data. */
export function refuseOddCosts(body: PipelineBody, { columns }: Table, placeOf: (row: number) => number): void {
  const { costs } = body as { costs?: MistakeCosts };
  for (const name of Object.values(costs ?? {})) {
    const column = columns[body.columns.findIndex((one) => one.name === name)];
    const values = column?.kind === 'number' ? readValues(column) : [];
    const row = values.findIndex((value) => !(value >= 0));
    if (row < 0) continue;
    const found = `Row ${(placeOf(row) + 1).toLocaleString('en-US')} has ${Number.isNaN(values[row]) ? 'a blank' : values[row]}.`;
    throw new AssayError('INVALID_DATA', `${costRule(name)} ${found}`, {
      hint: 'Correct that row and any others like it, or leave them out.',
    });
  }
}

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
