import { isBlankWord, unpadded } from '../values/cells.js';
import { isComment, isValue, type Layout } from './layout.js';
import { filledCells, type TextRecord } from './records.js';
import { isMeanLabel } from './subtotals.js';

const TOTAL = '(?:grand |sub)?totals?|sum|summe|gesamt|合计|总计|合計|總計|小计|汇总';
const TOTAL_LABEL = new RegExp(`^(?:${TOTAL})\\s*[:：]?$`, 'i');
const NOTE =
  /^\(?\d[\d,]* (?:rows?|records?)\b|^(?:source|notes?|exported|generated|printed|end of|total)\b|^(?:数据来源|来源|注|备注|制表|导出)/i;

export const MAX_FOOTER_RECORDS = 5;

/** Whether the end of a file's text needs a closer look for notes and totals. */
export function mayHaveFooter(tail: string, delimiter: string): boolean {
  const lines = tail.trimEnd().split(/\r?\n/).slice(-MAX_FOOTER_RECORDS);
  return lines.some((line) => {
    const filled = filledCells(line.replaceAll('"', '').split(delimiter));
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
  const first = unpadded(cells[0]);
  return /\p{L}{2}/u.test(first) && filledCells(cells).length === 1 && !isValue(first) && !isBlankWord(first);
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
  if (width < 2 || isValue(filled[0]) || !(isShort || (filled.length === 1 && typed[0]))) return false;
  return afterGap || isComment(record) || NOTE.test(filled[0]);
}
