import { type Steps, stepwise } from '../../numeric/steps.js';
import { isBlankWord, unpadded } from '../values/cells.js';
import { MONTHS } from '../values/date-formats.js';
import { DateEvidence } from '../values/dates.js';
import { readNumber } from '../values/numbers.js';
import { filledCells, type TextRecord } from './records.js';

/** Where the table lies among a file's first records. */
export interface Layout {
  /** Records above the header or the first row, such as a title. */
  skipped: number;
  header?: TextRecord;
  /** The fields of a row. */
  width: number;
  /** Every row ends with a delimiter that the header lacks. */
  trailing: boolean;
  /** The header lacked a name for the first field, as R writes it, and has been given one. */
  rowNames?: boolean;
  /** Each of the first rows has one field more than the header. */
  isNameShort?: boolean;
  /** Which columns hold numbers, dates or periods in the first rows. */
  typed: boolean[];
  /** The table's last line, if the options give it. */
  lastLine?: number;
  /** The header of another table, among the records above this one. */
  tableAbove?: { header: TextRecord; lastLine: number };
}

export interface LayoutHints {
  header?: boolean;
  skip?: number;
  lastLine?: number;
  /** Names that a header would hold. */
  names: readonly string[];
  /** True if the options name the columns, so the file may have no header. */
  named: boolean;
}

const MAX_TITLE_RECORDS = 30;
const ROWS_JUDGED = 20;

export const loosely = (name: string): string => unpadded(name).toLowerCase();

/** Whether the text is a number or a date. */
export function isValue(cell: string): boolean {
  const text = unpadded(cell);
  if (!/\d/.test(text)) return false;
  if (readNumber(text, '.') || readNumber(text, ',')) return true;
  return text.length >= 6 && new DateEvidence({ requested: false }).add(text, { file: '', line: 0 });
}

const YEAR = '(?:19|20)\\d\\d';
const MONTH = `(?:${MONTHS.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join('|')}|sept)\\.?`;
const PERIOD = new RegExp(
  `^(?:(?:fy ?)?${YEAR}(?:[-/_ 年第]*(?:[qhwm]?\\d{1,4}|${MONTH}))?(?:年|月|季度)?|(?:${MONTH}|[qhw]\\d\\d?|[1-4]q)[-/ ']*(?:${YEAR}|\\d\\d)|\\d\\d?[-/]${YEAR})$`,
  'i',
);

/** Whether the text is a number, a date, or a period such as `2024 Q1`. */
export const isValueOrPeriod = (cell: string): boolean => isValue(cell) || PERIOD.test(unpadded(cell));

/** Whether the cells only draw a line across the table, as `----+-----` does. Shorter marks, such as `--`, are blanks. */
export const isRule = (cells: readonly string[]): boolean =>
  /^[-=_*+|:\s─━═┼╋╬]*$/.test(cells.join('')) && cells.some((cell) => /[-=_─━═]{4}/.test(cell));

/** A line under a header may have short dashes, as in Markdown. */
export const isUnderline = (cells: readonly string[]): boolean =>
  isRule(cells) || (filledCells(cells).length > 1 && filledCells(cells).every((cell) => /^:?[-=]{3}:?$/.test(cell)));

export const isWord = (cell: string): boolean =>
  unpadded(cell) !== '' && !isValue(cell) && !isBlankWord(unpadded(cell));
export const isComment = ({ cells }: TextRecord): boolean => /^\s*(?:#|\/\/|--\s)/.test(cells[0] ?? '');
export const hasContent = ({ cells }: TextRecord): boolean => cells.some((cell) => unpadded(cell) !== '');

/** The most common number of fields; of equally common ones, the first. */
function usualWidth(records: readonly TextRecord[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of records) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const maxCount = Math.max(0, ...counts.values());
  const widths = [...counts].filter(([, count]) => count === maxCount).map(([width]) => width);
  return widths.find((width) => width > 1) ?? widths[0] ?? 0;
}

function typedColumns(rows: readonly TextRecord[], width: number, isTyped = isValue): boolean[] {
  const judged = rows.filter(hasContent).slice(0, ROWS_JUDGED);
  return Array.from({ length: width }, (_, column) => {
    const cells = judged.map((row) => row.cells[column] ?? '');
    const others = cells.filter((cell) => !isTyped(cell));
    return cells.length - others.length > others.filter(isWord).length;
  });
}

function holdsNames({ cells }: TextRecord, names: readonly string[]): boolean {
  const known = new Set(names.map(loosely));
  const found = cells.filter((cell) => known.has(loosely(cell))).length;
  return found > 0 && found >= Math.min(cells.length, known.size) / 2;
}

function isHeader(record: TextRecord, below: readonly TextRecord[], hints: LayoutHints): boolean {
  const { cells } = record;
  if (holdsNames(record, hints.names)) return true;
  const typed = typedColumns(below, cells.length);
  const words = cells.filter((cell, column) => typed[column] && isWord(cell)).length;
  const values = cells.filter((cell, column) => typed[column] && isValue(cell));
  // A header may hold years or months, next to a word.
  const isPeriod = (cell: string): boolean => /^\s*(?:19|20)\d\d(?:[-/]\d\d?){0,2}\s*$/.test(cell);
  const isRising = values.every((cell, at) => isPeriod(cell) && (at === 0 || cell > values[at - 1]));
  if (words > 0) return !hints.named || words >= values.length;
  if (values.length > 0)
    return (
      values.length > 1 &&
      isRising &&
      !hints.named &&
      !cells.every(isValue) &&
      !below.some((row) => row.cells.filter(isPeriod).length >= values.length)
    );
  if (hints.named || (below.length === 0 && cells.some(isValue))) return false;
  const others = below.filter((row) => row.cells.join() !== cells.join());
  const recurring = cells.filter((cell, column) => cell !== '' && others.some((row) => row.cells[column] === cell));
  return recurring.length <= cells.length / 2;
}

/** Counts the records above the table. A record that could be a row of the table is never counted. */
function countTitles(records: readonly TextRecord[], hints: LayoutHints): number {
  const width = usualWidth(records.filter(hasContent));
  const start = Math.max(0, records.findIndex(hasContent));
  const isFull = (record: TextRecord): boolean => {
    const { cells } = record;
    const filled = filledCells(cells).length;
    const isWide = cells.length === width || (cells.length > 2 && Math.abs(cells.length - width) === 1);
    return isWide && (filled > width / 2 || (filled > 0 && cells[0] === '' && cells.at(-1) !== ''));
  };
  const isTitle = (record: TextRecord): boolean => !hasContent(record) || isComment(record);
  const top = records.slice(0, MAX_TITLE_RECORDS);

  const named = top.findIndex((record) => record.cells.length >= width - 1 && holdsNames(record, hints.names));
  if (named >= 0 && !top.slice(0, named).some((record) => isFull(record) && record.cells.some(isValue))) return named;

  for (const [at, record] of top.entries()) {
    const next = records[at + 1];
    const isAboveGap = next && !hasContent(next) && record.cells.length !== width;
    if (!isFull(record) || isAboveGap || (isComment(record) && record.cells.length !== width)) continue;
    const below = records.slice(at + 1);
    const overValues = typedColumns(below, width).some((typed, column) => typed && isWord(record.cells[column] ?? ''));
    // If a fuller header follows, this record is a title that holds delimiters, or a row of headings for groups of
    // columns.
    const hasGaps = record.cells.length !== width || record.cells.lastIndexOf('') > 0;
    if (hasGaps && next?.cells.length === width && next.cells.every(isWord) && overValues) continue;
    const above = records.slice(start, at);
    const isSetApart = above.some((title) => !hasContent(title) || title.cells.length === width);
    const isPhrase = ({ cells }: TextRecord): boolean => filledCells(cells).length === 1 && /[^\w.-]/.test(cells[0]);
    const isAllWords = filledCells(record.cells).every(isWord);
    const isNamed = hints.header !== false && (overValues || (isAllWords && (isSetApart || above.every(isPhrase))));
    const isProse = (title: TextRecord): boolean => isTitle(title) || (isPhrase(title) && isWord(title.cells[0]));
    const hasValues = record.cells.some(isValue) && width > 2;
    return isNamed || above.every(isTitle) || (hasValues && above.every(isProse)) ? at : start;
  }
  return start;
}

export const ROW_NAME = 'row_name';

/** The layout of R's `write.table`: quoted names, and rows that start with a quoted name of their own. */
function layoutWithRowNames(records: readonly TextRecord[]): Layout | undefined {
  const [header, ...rows] = records.filter(hasContent);
  if (
    rows.length === 0 ||
    header !== records[0] ||
    !header.cells.every((cell) => isWord(cell) && header.isQuoted(cell))
  )
    return undefined;
  const width = header.cells.length + 1;
  const areNamed = rows.every(({ cells, isQuoted }) => cells.length === width && cells[0] !== '' && isQuoted(cells[0]));
  const areDistinct = new Set(rows.map(({ cells }) => cells[0])).size === rows.length;
  // With no numbers or dates in the second record, this could be a quoted title above a header.
  if (!areNamed || !areDistinct || rows.every(({ cells }) => cells.at(-1) === '')) return undefined;
  if (width === 2 && !rows[0].cells.some(isValue)) return undefined;
  const named = { ...header, cells: [ROW_NAME, ...header.cells] };
  return { skipped: 0, header: named, width, trailing: false, rowNames: true, typed: typedColumns(rows, width) };
}

/** Whether a record holds distinct names, and the next one has a number or a date under one of them. */
export function headsRows({ cells }: TextRecord, next: TextRecord | undefined): boolean {
  const names = filledCells(cells);
  if (next?.cells.length !== cells.length || names.length < 2 || new Set(names).size < names.length) return false;
  if (!names.every((name) => isWord(name) && /\p{L}/u.test(name)) || isValueOrPeriod(names[0])) return false;
  return next.cells.some((cell, column) => isValue(cell) && isWord(cells[column]));
}

/** Lines of settings, such as `Year,2024`, are no table. They seldom have a header and three rows of numbers. */
function tableAmong(titles: readonly TextRecord[]): Layout['tableAbove'] {
  const at = titles.findIndex((record, at) => [1, 2, 3].every((step) => headsRows(record, titles[at + step])));
  if (at < 0) return undefined;
  const end = titles.findIndex((record, below) => below > at && !headsRows(titles[at], record));
  return { header: titles[at], lastLine: titles[(end < 0 ? titles.length : end) - 1].line };
}

export const findLayout = stepwise(function* (head: readonly TextRecord[], hints: LayoutHints): Steps<Layout> {
  const { lastLine, skip } = hints;
  const records = head
    .filter(({ line }) => line <= (lastLine ?? line))
    .map((record) => (isRule(record.cells) ? { ...record, cells: [] } : record));
  const layout = yield* layoutOf(records, hints);
  const tableAbove = skip === undefined ? tableAmong(records.slice(0, layout.skipped)) : undefined;
  return { ...layout, lastLine, tableAbove };
});

function* layoutOf(records: readonly TextRecord[], hints: LayoutHints): Steps<Layout> {
  const { skip } = hints;
  const withRowNames = !skip && hints.header !== false && layoutWithRowNames(records);
  if (withRowNames) return withRowNames;
  const given = records.findIndex((record) => record.line > (skip ?? 0) && hasContent(record));
  const skipped = given < 0 ? records.length : skip === undefined ? countTitles(records, hints) : given;
  yield;
  const [first, ...below] = records.slice(skipped).filter(hasContent);
  if (!first) return { skipped, width: 0, trailing: false, typed: [] };
  if (!(hints.header ?? isHeader(first, below, hints))) {
    const width = usualWidth([first, ...below]);
    return { skipped, width, trailing: false, typed: typedColumns([first, ...below], width, isValueOrPeriod) };
  }
  // A longer table further down has no say in this one's shape.
  const further = below.findIndex(
    (record, at) => at > 1 && headsRows(record, below[at + 1]) && record.cells.length !== first.cells.length,
  );
  if (further > 0) below.length = further;
  const usual = usualWidth(below);
  const named = first.cells.length;
  const isSpare = usual === named - 1 && first.cells.at(-1) === '';
  const width = isSpare ? usual : named;
  const isNameShort = below.length > 1 && below.every(({ cells }) => cells.length === named + 1);
  const trailing = usual === named + 1 && below.every(({ cells }) => cells.length !== usual || cells.at(-1) === '');
  return { skipped, header: first, width, trailing, isNameShort, typed: typedColumns(below, width, isValueOrPeriod) };
}
