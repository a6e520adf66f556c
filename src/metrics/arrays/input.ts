// Checks the arrays and the options that a program passes to `metrics`.
import { AssayError, counted, type KeyPath, suggest } from '../../core/errors.js';

export const invalidInput = (message: string, hint?: string, path?: KeyPath): AssayError =>
  new AssayError('INVALID_ARGUMENT', message, { hint, path });

/** A value as a program would write it, so that `'1'` and `1` can be told apart. */
export function shown(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 40));
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Promise) return 'a promise';
  return isList(value) ? 'an array' : 'an object';
}

export const isList = (value: unknown): value is ArrayLike<unknown> =>
  Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);

/** Refuses anything but arrays of one length, with at least one value. The keys name the arguments. */
export function checkLists(lists: Record<string, unknown>): void {
  const lengths = Object.entries(lists).map(([name, list]) => {
    if (isList(list)) return { name, length: list.length };
    throw invalidInput(`Expected an array or a typed array as ${name}, but got ${shown(list)}.`);
  });
  const [first] = lengths;
  const other = lengths.find(({ length }) => length !== first.length);
  if (other) {
    throw invalidInput(
      `The lengths differ: ${first.name} has ${counted(first.length, 'value')}, and ${other.name} has ${other.length}.`,
      'Give one value for each row, in the same order.',
    );
  }
  if (first.length === 0)
    throw new AssayError('TOO_FEW_ROWS', `There is nothing to measure: ${first.name} is empty.`, {
      hint: 'Give at least one row.',
    });
}

export function refuseBlank(value: unknown, name: string, row: number): void {
  const isBlank =
    value === null || value === undefined || Number.isNaN(value) || (typeof value === 'string' && !value.trim());
  if (isBlank)
    throw invalidInput(`${name}[${row}] is ${shown(value)}.`, 'Leave that row out of every array, or fill it.');
}

export function numbersIn(list: ArrayLike<unknown>, name: string, hint = 'Give a number for each row.'): Float64Array {
  const numbers = new Float64Array(list.length);
  for (let row = 0; row < numbers.length; row++) {
    const value = list[row];
    numbers[row] = typeof value === 'number' || typeof value === 'bigint' ? Number(value) : Number.NaN;
    if (Number.isFinite(numbers[row])) continue;
    refuseBlank(value, name, row);
    throw invalidInput(`${name}[${row}] is ${shown(value)}, which is not a finite number.`, hint);
  }
  return numbers;
}

/** Turns an array of rows, each an array of numbers, into columns. */
export function columnsIn(rows: ArrayLike<unknown>, name: string): Float64Array[] {
  const width = isList(rows[0]) ? rows[0].length : 0;
  const columns = Array.from({ length: width }, () => new Float64Array(rows.length));
  for (let row = 0; row < rows.length; row++) {
    const values = rows[row];
    if (!isList(values) || values.length !== width || width === 0) {
      const found = isList(values) ? `has ${counted(values.length, 'value')}` : `is ${shown(values)}`;
      throw invalidInput(`${name}[${row}] ${found}.`, 'Each row must be an array of numbers, and all of one length.');
    }
    for (const [at, value] of numbersIn(values, `${name}[${row}]`).entries()) columns[at][row] = value;
  }
  return columns;
}

export function weightsIn(weights: unknown, rows: ArrayLike<unknown>, name = 'truth'): Float64Array | undefined {
  if (weights === undefined) return undefined;
  checkLists({ [name]: rows, weights });
  const numbers = numbersIn(weights as ArrayLike<unknown>, 'weights');
  const negative = numbers.findIndex((weight) => weight < 0);
  if (negative >= 0) throw invalidInput(`weights[${negative}] is ${numbers[negative]}.`, 'A weight must be 0 or more.');
  if (numbers.some((weight) => weight > 0)) return numbers;
  throw new AssayError('TOO_FEW_ROWS', 'There is nothing to measure: every weight is 0.', {
    hint: 'Some rows must weigh more than 0.',
  });
}

/** An option that was ignored would give a wrong number, so an unknown one is refused. */
export function checkOptions(options: unknown, known: readonly string[]): void {
  if (options === undefined) return;
  const choices = known.length ? `They are { ${known.join(', ')} }.` : 'This metric takes none.';
  if (typeof options !== 'object' || options === null || isList(options))
    throw invalidInput(`Expected an object of options, but got ${shown(options)}.`, choices);
  const stray = Object.entries(options).find(([key, value]) => value !== undefined && !known.includes(key))?.[0];
  if (stray) throw invalidInput(`Unknown option "${stray}".`, known.length ? suggest(stray, known) : choices);
}
