import { isValue } from './layout.js';

/**
 * Whether a field with line breaks is really several rows, caught between two quotes that were meant as ordinary
 * characters. The test: each of its lines has the fields of a row, with numbers or dates in the same columns as this
 * row.
 */
export function swallowsRows(cells: readonly string[], delimiter: string): boolean {
  const valued = cells.map(isValue);
  return cells.some((cell, column) => {
    if (!cell.includes('\n') || !cell.includes(delimiter)) return false;
    const lines = cell.split(/\r?\n/).map((line) => line.split(delimiter));
    const last = lines.length - 1;
    const rows = lines.map((fields, at) => [
      ...(at === 0 ? cells.slice(0, column) : []),
      ...fields,
      ...(at === last ? cells.slice(column + 1) : []),
    ]);
    const fitting = rows.filter(
      (row) => row.length === cells.length && row.every((field, at) => !valued[at] || !/\p{L}{3}/u.test(field)),
    );
    const holdsValues = rows.some((row, line) =>
      row.some((field, at) => valued[at] && (at < column ? line > 0 : line < last) && isValue(field)),
    );
    const isConvincing = holdsValues || (rows.length + cells.length > 4 && !rows.flat().includes(''));
    // A row between the two quotes may have a delimiter inside quotes of its own.
    return fitting.length >= 0.9 * rows.length && isConvincing;
  });
}

export const strayQuoteMessage = (file: string, line: number): string =>
  `A quote on line ${line} of ${file} opens a field that runs over the next lines, though they look like rows of ` +
  'their own. If it is an ordinary character, as in 27" for inches, correct the line or set `quote: ""`.';
