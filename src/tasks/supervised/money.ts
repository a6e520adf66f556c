// The columns of money in a run: the costs of mistakes, and the amount at risk.
import type { Notes } from '../../core/context.js';
import { AssayError, counted, type KeyPath } from '../../core/errors.js';
import type { ColumnSchema } from '../../core/table/columns.js';
import { spreadRows } from '../../core/table/table.js';
import type { SupervisedColumns } from '../../experiment/labelled.js';
import type { RowSet } from '../../experiment/row-set.js';
import type { Money } from '../../metrics/policy.js';
import { extentAmong, rangeOf } from '../../metrics/value-range.js';
import type { PipelineBody } from '../../model/file/data.js';
import { MAX_ROWS } from '../../model/predict/drift.js';
import { costRule, type OddMoney, reportOddAmounts } from '../../model/predict/money.js';

type Roles = Pick<SupervisedColumns, 'money' | 'id' | 'weight' | 'weightsAreCounts'>;

export const labelAsMoney = ({ name }: ColumnSchema, part: keyof Money): AssayError =>
  new AssayError('INVALID_EXPERIMENT', `"${name}" is the label, so it is not known when a row is decided.`, {
    path: pathOfMoney(part),
    hint: 'Name a column of money, such as the amount of the loan.',
  });

/** Refuses a column of money that has another role, under which its figures would be wrong. */
export function checkMoneyRoles({ money = {}, id, weight, weightsAreCounts }: Roles): void {
  for (const [part, column] of Object.entries(money)) {
    const refusal = (message: string, hint: string): AssayError =>
      new AssayError('INVALID_EXPERIMENT', `"${column.name}" is also ${message}`, {
        path: pathOfMoney(part as keyof Money),
        hint,
      });
    if (weightsAreCounts && column === weight)
      throw refusal(
        'the weight, so every total of money would count it twice.',
        'Remove `weight`, which says how many rows each row stands for. Costs and losses already count each row by its money.',
      );
    if (id.includes(column))
      throw refusal('in the id, whose values are names and not numbers.', 'Take it out of `id`.');
  }
}

export const pathOfMoney = (part: keyof Money): KeyPath =>
  part === 'amount' ? ['evaluate', part] : ['threshold', 'cost', part];

/** A row cannot be decided without its costs. It can be without its amount, so odd amounts are only counted. */
export function checkMoney(name: string, part: keyof Money, odd: OddMoney, notes: Notes): void {
  if (part === 'amount') reportOddAmounts(name, odd, notes);
  if (part === 'amount' || odd.blanks + odd.negatives === 0) return;
  const faults = [
    odd.blanks && `blank in ${counted(odd.blanks, 'row')}`,
    odd.negatives && `negative in ${counted(odd.negatives, 'row')}`,
  ];
  throw new AssayError('INVALID_DATA', `${costRule(name)} It is ${faults.filter(Boolean).join(' and ')}.`, {
    path: pathOfMoney(part),
    hint: 'Correct those rows, or derive a cost in prep. For example, greatest(coalesce(x, 0), 0) turns them into 0.',
  });
}

/** The columns that a saved model reads: those of its pipeline, and then the further ones of its decision. */
export function withMoneyColumns(
  read: ColumnSchema[],
  { amount, ...costs }: Money<ColumnSchema> = {},
): Pick<PipelineBody, 'columns' | 'decisionColumns'> {
  const needed = Object.values(costs);
  const further = [...new Set([...needed, ...(amount ? [amount] : [])])].filter((column) => !read.includes(column));
  if (further.length === 0) return { columns: read };
  const marked = further.map((column) => {
    const { optional: _, ...schema } = column;
    return needed.includes(column) ? schema : { ...schema, optional: true as const };
  });
  return { columns: [...read, ...marked], decisionColumns: further.map(({ name }) => name) };
}

/** A cost in other units changes every decision, so it is guarded as a feature is. One that never varied has no range to go by. */
export async function moneyRangesOf(
  { unfiltered }: RowSet,
  money: Money<ColumnSchema>,
  names: readonly string[],
): Promise<PipelineBody['decisionRanges']> {
  const { data, rows } = await unfiltered.sample();
  const ranges = Object.entries(money).flatMap(([part, { name }]) => {
    const values = data.money?.[part as keyof Money];
    if (!values || !names.includes(name)) return [];
    const sample = Float64Array.from(spreadRows(rows.length, MAX_ROWS), (at) => values[rows[at]]);
    const range = rangeOf(sample, extentAmong(values, rows));
    return range && range.min < range.max ? [[name, range]] : [];
  });
  return Object.fromEntries(ranges);
}
