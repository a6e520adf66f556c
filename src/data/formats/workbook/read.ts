// One sheet of a workbook as a table.

import { raise } from '../../../core/context.js';
import { AssayError, listOf, suggest } from '../../../core/errors.js';
import { type ColumnSchema, isNumeric, isTime } from '../../../core/table/columns.js';
import { type CountLabel, counting } from '../../count-labels.js';
import { dataFinding } from '../../findings.js';
import { checkCellCount, checkColumnCount } from '../../limits.js';
import type { FilePart, ReadJob } from '../../part.js';
import { findLayout, type LayoutHints, loosely } from '../../text/layout.js';
import type { TextRecord } from '../../text/records.js';
import type { TextSource } from '../../text/source.js';
import { NUMBER, unmistakable } from '../lines.js';
import { cellText, hasNoValue, numberKind, type Sheet, timesHundred } from './cells.js';
import { ERROR, NO_RESULT } from './xml.js';

const HEAD_ROWS = 60;

const CHANGES = {
  error: { what: 'error cells, such as #DIV/0!, read as blank', one: 'error cell, such as #DIV/0!, read as blank' },
  unsaved: counting('formula', 'with no saved result read as blank'),
  percent: counting('percentage', 'read as shown, so that 24% is 24'),
  merged: {
    what: 'cells given the value of the merged cell that covers them',
    one: 'cell given the value of the merged cell that covers it',
  },
};

/** The part of a sheet that holds values. `left` is its first column, from 0. */
interface Extent {
  sheet: Sheet;
  filledRows: number;
  height: number;
  left: number;
  width: number;
}

/** A sheet states its own size, but often wrongly. */
function extentOf(sheet: Sheet): Extent {
  let [filledRows, height, left, right] = [0, 0, Number.POSITIVE_INFINITY, -1];
  sheet.rows.forEach((row, at) => {
    const isFilled = (cell: (typeof row)[number]): boolean => cell?.t === 'e' || (cell?.v ?? '') !== '';
    const first = row?.findIndex(isFilled) ?? -1;
    if (first < 0) return;
    [filledRows, height] = [filledRows + 1, at + 1];
    [left, right] = [Math.min(left, first), Math.max(right, row.findLastIndex(isFilled))];
  });
  return { sheet, filledRows, height, left, width: Math.max(0, right - left + 1) };
}

function chooseSheet(sheets: Sheet[], hints: LayoutHints, file: string, { source, notes }: ReadJob): Extent {
  const { sheet: wanted } = source;
  const names = sheets.map(({ name }) => name);
  const named = sheets.find(({ name }) => loosely(name) === loosely(String(wanted)));
  const given = wanted === undefined ? undefined : typeof wanted === 'number' ? (sheets[wanted - 1] ?? named) : named;
  if (wanted !== undefined && !given)
    throw new AssayError('INVALID_DATA', `There is no sheet "${wanted}".`, {
      file,
      hint: suggest(String(wanted), names),
    });
  const damaged = (given ? [given] : sheets.filter(({ hidden }) => !hidden)).find((sheet) => sheet.damaged);
  if (damaged) {
    const hint = 'Open and save it in a spreadsheet, or choose another with `sheet`.';
    throw new AssayError('INVALID_DATA', `The sheet "${damaged.name}" cannot be read.`, { file, hint });
  }
  if (given) return extentOf(given);
  const filled = sheets.map(extentOf).filter(({ filledRows }) => filledRows > 0);
  if (filled.length === 0) throw new AssayError('INVALID_DATA', 'The file is empty.', { file });
  const visible = filled.filter(({ sheet }) => !sheet.hidden);
  const candidates = visible.length ? visible : filled;
  // A cover or a page of notes has a single column.
  const isTable = ({ filledRows, width }: Extent): boolean => filledRows > 1 && width > 1;
  const tables = candidates.filter(isTable);
  const known = new Set(hints.names.map(loosely));
  const holdsKnown = ({ sheet }: Extent): boolean =>
    sheet.rows.slice(0, HEAD_ROWS).some((row) => row?.some((cell) => known.has(loosely(String(cell?.v)))));
  const chosen = tables.find(holdsKnown) ?? tables[0] ?? candidates[0];
  if (tables.length > 1 || chosen.sheet.hidden || (!isTable(chosen) && filled.length > 1)) {
    const list = listOf(filled.map(({ sheet }) => `${sheet.name}${sheet.hidden ? ' (hidden)' : ''}`));
    raise(
      notes,
      dataFinding(
        'data.sheet-choice',
        `${file} has the sheets ${list}. Assay reads "${chosen.sheet.name}". Choose another with \`sheet\`.`,
        { subject: file },
      ),
    );
  }
  return chosen;
}

function recordsOf({ sheet, height, left, width }: Extent): TextRecord[] {
  const isQuoted = (): boolean => false;
  const empty: string[] = new Array(width).fill('');
  return Array.from({ length: height }, (_, at) => {
    const row = sheet.rows[at];
    const cells = row ? empty.map((_, column) => cellText(row[left + column], sheet.from1904)) : empty;
    return { cells, line: at + 1, isQuoted };
  });
}

/**
 * A merged cell stores its value only in its first row. Copies the value to the other rows, and returns the cells that
 * were filled.
 */
function fillMergedDown({ sheet, height, left }: Extent): { row: number; column: number }[] {
  const filled: { row: number; column: number }[] = [];
  for (const { s: start, e: end } of sheet.merges) {
    const cell = sheet.rows[start.r]?.[start.c];
    if ((cell?.v ?? '') === '') continue;
    for (let row = start.r + 1; row <= Math.min(end.r, height - 1); row++) {
      const cells = sheet.rows[row];
      // A row with no other values is just the lower half of a tall row.
      if (!cells?.some((other) => (other?.v ?? '') !== '' && !sheet.rows[row - 1]?.includes(other))) continue;
      cells[start.c] = cell;
      filled.push({ row, column: start.c - left });
    }
  }
  return filled;
}

/** Adds the merged heading above a repeated name to that name, as for Q1 under both 2023 and 2024. */
function withHeadings({ cells, line }: TextRecord, { sheet, left }: Extent): string[] {
  return cells.map((name, column) => {
    if (cells.indexOf(name) === cells.lastIndexOf(name)) return name;
    const above = sheet.merges.find(({ s, e }) => e.r === line - 2 && s.c <= left + column && left + column <= e.c);
    return above ? `${cellText(sheet.rows[above.s.r]?.[above.s.c], sheet.from1904)} ${name}`.trim() : name;
  });
}

interface SheetColumn {
  at: number;
  saved?: ColumnSchema;
  /** A model or `types` asks for numbers, so a code is read as the number that the cell holds. */
  wantsNumbers: boolean;
}

/**
 * Writes a column's numbers as text, and returns how many are percentages. 24% becomes 24, as in the CSV file that a
 * spreadsheet saves. The whole column uses the scale that most of its cells have. A model that was trained without
 * percent signs gets the stored 0.24.
 */
function writeNumbers(body: readonly TextRecord[], extent: Extent, { at, saved, wantsNumbers }: SheetColumn): number {
  const cellOf = ({ line }: TextRecord): ReturnType<Sheet['rows'][0]['at']> =>
    extent.sheet.rows[line - 1]?.[extent.left + at];
  const quantities = body.filter((record) => {
    const kind = numberKind(cellOf(record));
    return kind === 'code' ? wantsNumbers : kind !== undefined;
  });
  const percentages = quantities.filter((record) => numberKind(cellOf(record)) === 'percent').length;
  const isPercent = saved
    ? percentages > 0 && Boolean(saved.format?.includes('%'))
    : percentages > quantities.length / 2;
  const words = body.filter(({ cells }) => cells[at] !== '' && !NUMBER.test(cells[at])).length;
  const isText = saved ? saved.type === 'text' : words > quantities.length;
  for (const record of quantities) {
    const value = cellOf(record)?.v as number;
    const text = String(isPercent ? timesHundred(value) : value);
    record.cells[at] = (isText ? text : unmistakable(text)) + (isPercent ? '%' : '');
  }
  return isPercent ? quantities.length : 0;
}

/** Adds Excel's first day to times of day, because a model may have been trained on them as timestamps of that day. */
function addDayToTimes(body: readonly TextRecord[], at: number, { from1904 }: Sheet): void {
  const day = from1904 ? '1904-01-01' : '1899-12-30';
  for (const { cells } of body) if (/^\d\d:\d\d:\d\d/.test(cells[at])) cells[at] = `${day}T${cells[at]}`;
}

function blankOut(body: readonly TextRecord[], at: number, mark: string): number {
  const marked = body.filter(({ cells }) => cells[at] === mark);
  for (const { cells } of marked) cells[at] = '';
  return marked.length;
}

const namedColumns = (columns: readonly string[]): string =>
  `${columns.length > 1 ? 'columns' : 'column'} ${listOf(columns)}`;

export async function openWorkbook({ path, file }: FilePart, hints: LayoutHints, job: ReadJob): Promise<TextSource> {
  const { source, expected, notes, step } = job;
  const { sheets, format } = await (await import('./sheets.js')).readSheets(path, file);
  const extent = chooseSheet(sheets, hints, file, job);
  checkColumnCount(extent.width, file);
  checkCellCount(extent.width * extent.height, file);
  const merged = fillMergedDown(extent);
  const records = recordsOf(extent);
  const head = records.slice(0, HEAD_ROWS + (source.skip ?? 0) + records.findIndex(({ cells }) => cells.some(Boolean)));
  const layout = findLayout(
    head.map((record) => ({ ...record, cells: record.cells.map((cell) => (hasNoValue(cell) ? '#N/A' : cell)) })),
    hints,
  );
  const header = layout.header && withHeadings(layout.header, extent).slice(0, layout.width);
  const top = layout.header?.line ?? layout.skipped;
  const body = records.slice(top, source.lastLine);
  const [unsaved, repeated]: string[][] = [[], []];
  for (let at = 0; at < extent.width; at++) {
    const name = source.columns?.[at] ?? (header?.[at]?.trim() || `column${at + 1}`);
    const tally = (label: CountLabel, count: number): number => {
      notes.count({ step, column: name, ...label, count });
      return count;
    };
    const saved = expected?.find((column) => loosely(column.name) === loosely(name));
    const type = saved?.type ?? Object.entries(source.types ?? {}).find(([key]) => loosely(key) === loosely(name))?.[1];
    const reading = { at, saved, wantsNumbers: type !== undefined && isNumeric(type) };
    if (saved && isTime(saved.type)) addDayToTimes(body, at, extent.sheet);
    tally(CHANGES.error, blankOut(body, at, ERROR));
    if (tally(CHANGES.unsaved, blankOut(body, at, NO_RESULT))) unsaved.push(name);
    tally(CHANGES.percent, writeNumbers(body, extent, reading));
    const copies = merged.filter(({ row, column }) => column === at && row > top).length;
    if (tally(CHANGES.merged, copies)) repeated.push(name);
  }
  if (unsaved.length > 0) {
    const message = `${file} has formulas with no saved result, in ${namedColumns(unsaved)}. They are read as blank. Open and save the file in a spreadsheet.`;
    raise(notes, dataFinding('data.unsaved-formulas', message, { columns: unsaved, subject: file }));
  }
  if (repeated.length > 0) {
    const message = `${file} has cells merged over several rows, in ${namedColumns(repeated)}. Each of those rows gets the value, so a sum counts it several times.`;
    raise(notes, dataFinding('data.merged-cells', message, { columns: repeated, subject: file }));
  }
  return {
    header,
    width: layout.width,
    layout,
    records: () => [records],
    detected: { format, sheet: extent.sheet.name, header: header !== undefined },
  };
}
