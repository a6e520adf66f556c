import { eastAsianWidth } from 'get-east-asian-width';
import type { Cell } from '../core/table/table.js';

const BLANK = '–';
const NAMED_CONTROLS: Readonly<Record<string, string>> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };
/** Control characters, line separators, and the marks that reorder the text around them. */
const CONTROLS = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const LOOKS_NUMERIC = /^[-+−]?\d[\d,]*(\.\d+)?(e[-+]\d+)?( ?%| s|[MBT])?$/;

/** Escapes control characters, so that text from a data file cannot move the cursor or fake a line of output. */
export const plainText = (text: string): string =>
  text.replace(CONTROLS, (mark) => NAMED_CONTROLS[mark] ?? `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** The columns that text takes: two for a Chinese character, none for an accent or a joiner. */
export function columnsTaken(text: string): number {
  if (/^[ -~]*$/.test(text)) return text.length;
  let columns = 0;
  for (const character of text.replace(/[\p{Mn}\p{Me}\p{Cf}]/gu, ''))
    columns += eastAsianWidth(character.codePointAt(0) ?? 0);
  return columns;
}

const isExtreme = (value: number): boolean => value !== 0 && !(Math.abs(value) >= 1e-6 && Math.abs(value) < 1e21);

/** The decimals that a value needs: two for large amounts, otherwise four, and never fewer than three digits. */
function decimalsOf(value: number): number {
  if (Number.isInteger(value) || isExtreme(value)) return 0;
  const size = Math.abs(value);
  const max = size >= 1000 ? 2 : Math.max(4, 2 - Math.floor(Math.log10(size)));
  return value.toFixed(max).replace(/0+$/, '').split('.')[1].length;
}

function withDecimals(value: number, decimals: number): string {
  if (Number.isNaN(value)) return BLANK;
  if (!Number.isFinite(value)) return String(value);
  return isExtreme(value) ? value.toExponential(2) : value.toFixed(decimals);
}

/** A number for people. Digits are not grouped, as a whole number may be an id or a date. */
export function formatNumber(value: number | null | undefined): string {
  return value === null || value === undefined ? BLANK : withDecimals(value, decimalsOf(value));
}

export interface FormattedColumn {
  cells: string[];
  /** Whether the column reads best aligned to the right. */
  numeric: boolean;
}

/** The cells of one column as text, with its numbers given the same decimals so that their points line up. */
export function formatColumn(values: readonly Cell[]): FormattedColumn {
  let decimals = 0;
  for (const value of values) if (typeof value === 'number') decimals = Math.max(decimals, decimalsOf(value));
  const cells = values.map((value) => {
    if (typeof value !== 'number') return value === null ? BLANK : String(value);
    // A tiny value elsewhere in the column must not make a large one show its floating-point error.
    const meaningful = Math.max(0, 14 - Math.floor(Math.log10(Math.abs(value) + 1)));
    return withDecimals(value, Math.min(decimals, meaningful));
  });
  const filled = cells.filter((cell) => cell !== BLANK && cell !== '');
  return { cells, numeric: filled.length > 0 && filled.every((cell) => LOOKS_NUMERIC.test(cell)) };
}

/** Lines of aligned columns under a ruled heading, with no line break at the end. */
export function renderTable(columns: readonly string[], rows: readonly (readonly Cell[])[]): string {
  const padded = columns.map((name, position) => {
    const { cells, numeric } = formatColumn(rows.map((row) => row[position] ?? null));
    const texts = [name, ...cells].map(plainText);
    const widths = texts.map(columnsTaken);
    const width = widths.reduce((widest, next) => Math.max(widest, next), 1);
    const lines = texts.map((text, line) => {
      const gap = ' '.repeat(width - widths[line]);
      return numeric ? gap + text : text + gap;
    });
    return lines.toSpliced(1, 0, '─'.repeat(width));
  });
  return Array.from({ length: rows.length + 2 }, (_, line) =>
    padded
      .map((column) => column[line])
      .join('  ')
      .trimEnd(),
  ).join('\n');
}
