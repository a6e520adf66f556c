import { unpadded } from '../values/cells.js';
import { isComment, isRule, isValue, isValueOrPeriod, isWord, type Layout } from './layout.js';
import { filledCells, type TextRecord } from './records.js';
import { isMeanLabel } from './subtotals.js';

const TOTAL = '(?:grand |sub)?totals?|sum|summe|gesamt|合计|总计|合計|總計|小计|汇总';
const TOTAL_LABEL = new RegExp(`^(?:${TOTAL})\\s*[:：]?$`, 'i');
const NOTE =
  /^\(?\d[\d,]* (?:rows?|records?)\b|^(?:source|notes?|exported|generated|printed|end of|total)\b|^(?:数据来源|来源|注|备注|制表|导出)/i;

/** Starts that a name or a category hardly ever has. */
const CREDIT =
  /^\(\d[\d,]* (?:rows?|records?)\b|^(?:(?:data )?sources?|notes?|data from \w+|last updated|(?:generated|exported|printed) (?:on|at|by)|applied filters|quelle|stand|数据来源|来源|注|备注)\s*[:：]|^(?:©|copyright\b|page \d+ of \d+$)/i;
/** A label that ends in a colon, a footnote's mark, or a sentence. */
const PROSE = /[:：]$|^(?:\*+|\[\w\]|\(?\d\)) ?\p{L}|©|copyright|(?:\S+\s+){4}\S|[，。]/iu;

/** This many lines at the end of a file are searched for notes. */
export const MAX_FOOTER_RECORDS = 60;
/** A total, or an empty line that sets short lines apart, is among the last few. */
export const NEAR_END = 10;

/** A period with a mark, such as `Dec 2023 (p)`, starts a row. */
const isMarkedPeriod = (cell: string): boolean => isValueOrPeriod(cell.replace(/\s*(?:\*+|[([]\w+[)\]]|\b[a-z])$/, ''));

const isLabel = (cell: string): boolean => isWord(cell) && !isValueOrPeriod(cell) && !isMarkedPeriod(cell);

/** Whether the cells hold nothing but a line such as `Source: …` or `(12 rows)`. */
export const isCredit = (cells: readonly string[]): boolean =>
  CREDIT.test(unpadded(cells[0])) && filledCells(cells).length === 1;

/** Whether the end of a file's text needs a closer look for notes and totals. */
export function mayHaveFooter(tail: string, delimiter: string, { typed }: Layout): boolean {
  const lines = tail
    .trimEnd()
    .split(/\r?\n/)
    .slice(-NEAR_END / 2);
  return lines.some((line, at) => {
    const cells = line.replaceAll('"', '').split(delimiter);
    // The tail may start in the middle of a line, and a line in the middle of a quoted field.
    if (at > 0 && at === lines.length - 1 && cells.length >= typed.length && typed[0] && isLabel(cells[0])) return true;
    if (typed.length > 1 && (isRule(cells) || isCredit(cells))) return true;
    const filled = filledCells(cells);
    return filled.length > 0 && (TOTAL_LABEL.test(filled[0]) || (filled.length === 1 && NOTE.test(filled[0])));
  });
}

/** Whether the last line could be a mean of the rows, or a total with no label: an empty cell, then values. */
export function mayEndInSummary(tail: string, delimiter: string): boolean {
  const cells = tail.trimEnd().split('\n').at(-1)?.split(delimiter) ?? [''];
  if (isMeanLabel(cells[0].replaceAll('"', ''))) return true;
  return cells[0] === '' && cells.some(isValue) && !/\p{L}/u.test(cells.join(''));
}

export const hasTotalLabel = ({ cells }: TextRecord): boolean => TOTAL_LABEL.test(filledCells(cells)[0] ?? '');

/**
 * Whether a record is certainly a total: its label is in a column of numbers or dates, or it is blank where rows have
 * text.
 */
export function isTotal(record: TextRecord, { typed }: Layout): boolean {
  const cells = record.cells.map(unpadded);
  const label = cells.findIndex((cell) => cell !== '');
  if (!hasTotalLabel(record) || !cells.slice(label + 1).every((cell) => cell === '' || isValue(cell))) return false;
  return typed[label] || typed.some((isTyped, column) => !isTyped && column !== label);
}

/** Whether the row holds some words in its first cell, and nothing else. */
export function mayBeSectionTitle(cells: readonly string[]): boolean {
  const first = unpadded(cells[0] ?? '');
  return /\p{L}{2}/u.test(first) && filledCells(cells).length === 1 && isLabel(first);
}

/**
 * Whether a record is a heading between rows. To differ from a truncated row, it must be in a column of numbers or
 * dates, or follow an empty line.
 */
export function isSectionTitle({ cells }: TextRecord, { width, typed }: Layout, afterGap: boolean): boolean {
  if (width < 2 || !mayBeSectionTitle(cells)) return false;
  return cells.length === 1 ? typed[0] || afterGap : width > 2 && cells.length === width && typed[0];
}

/** Whether a record is a line of prose under the table. A truncated row does not count. */
export function isNote(record: TextRecord, { width, typed }: Layout, afterGap: boolean): boolean {
  const filled = filledCells(record.cells);
  const isShort = record.cells.length < width;
  if (width < 2 || isValueOrPeriod(filled[0]) || !(isShort || (filled.length === 1 && typed[0]))) return false;
  return afterGap || isComment(record) || NOTE.test(filled[0]);
}

/** Whether a record has words where rows have their date or number, and none of a row's other values. */
function lacksValues({ cells }: TextRecord, { typed }: Layout): boolean {
  const first = unpadded(cells[0]);
  if (!typed[0] || !isLabel(first) || filledCells(cells).length > 2) return false;
  const second = cells.findIndex((cell, column) => column > 0 && unpadded(cell) !== '');
  return second < 0 || /[:：]$/.test(first) || (typed[second] && isWord(cells[second]));
}

/**
 * Where the notes start among a file's last records, or their number if there are none. No line from there on can be a
 * row, and the first one shows that it is a note: by its words, or by the empty line or the rule above it.
 */
export function startOfNotes(last: readonly TextRecord[], layout: Layout): number {
  const isGap = ({ cells }: TextRecord): boolean => filledCells(cells).length === 0 || isRule(cells);
  const mayBeNote = (record: TextRecord): boolean => lacksValues(record, layout) || isCredit(record.cells);
  const start = last.findLastIndex((record) => !isGap(record) && !mayBeNote(record)) + 1;
  const at = last.findIndex((record, at) => {
    if (at < start || isGap(record)) return false;
    const first = unpadded(record.cells[0]);
    // Among names, only the empty line tells a note from a row that has no other values.
    return (
      (at > 0 && isGap(last[at - 1])) ||
      (layout.typed[0] && (NOTE.test(first) || PROSE.test(first) || CREDIT.test(first)))
    );
  });
  return at < 0 || layout.width < 2 ? last.length : at;
}
