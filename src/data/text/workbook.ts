import { readFileSync } from 'node:fs';
import type { Notes } from '../../core/context.js';
import { AssayError, listOf, messageOf, suggest } from '../../core/errors.js';
import { checkColumnCount, checkDocumentSize } from '../limits.js';
import type { FileSource } from '../options.js';
import { findLayout, hasContent, type LayoutHints, loosely } from './layout.js';
import type { TextRecord } from './records.js';
import type { TextSource } from './sources.js';

type Sheet = { sheet: string; data: unknown[][] };

const HEAD_ROWS = 60;
const ZIP_ENTRY = Buffer.from('504b0102', 'hex');

/** The sizes that the archive's directory states for its entries once unpacked. */
function unpackedSize(zip: Buffer): number {
  const end = zip.lastIndexOf('504b0506', undefined, 'hex');
  if (end < 0 || end + 20 > zip.length) return 0;
  let size = 0;
  for (let at = zip.indexOf(ZIP_ENTRY, zip.readUInt32LE(end + 16)); at >= 0 && at + 28 < end; ) {
    const stated = zip.readUInt32LE(at + 24);
    // All ones means that the size is kept elsewhere, as streaming writers do even for small entries.
    if (stated !== 0xffffffff) size += stated;
    at = zip.indexOf(ZIP_ENTRY, at + 46);
  }
  return size;
}

async function readSheets(path: string, file: string, size: number): Promise<Sheet[]> {
  checkDocumentSize(size, file);
  const zip = readFileSync(path);
  checkDocumentSize(unpackedSize(zip), file);
  const { default: readWorkbook } = await import('read-excel-file/node');
  try {
    return await readWorkbook(zip, { trim: false });
  } catch (cause) {
    const hint = 'Save it again as .xlsx with no password, or as CSV. Unpack a zip archive first.';
    throw new AssayError('INVALID_DATA', `This is not a workbook that can be read: ${messageOf(cause)}`, {
      file,
      hint,
      cause,
    });
  }
}

function cellOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  if (!(value instanceof Date)) return String(value);
  // A sheet keeps a time as a fraction of a day, which is a little off the second that was typed.
  const time = new Date(Math.round(value.getTime() / 1000) * 1000);
  return Number.isNaN(time.getTime()) ? '#NUM!' : time.toISOString().slice(0, 19).replace('T00:00:00', '');
}

function chooseSheet(sheets: Sheet[], { sheet }: FileSource, hints: LayoutHints, file: string, notes: Notes): Sheet {
  const names = sheets.map((one) => one.sheet);
  if (sheet !== undefined) {
    const named = sheets.find((one) => loosely(one.sheet) === loosely(String(sheet)));
    const found = typeof sheet === 'number' ? (sheets[sheet - 1] ?? named) : named;
    if (found) return found;
    throw new AssayError('INVALID_DATA', `There is no sheet "${sheet}".`, {
      file,
      hint: suggest(String(sheet), names),
    });
  }
  const filled = sheets.filter(({ data }) => data.length > 0);
  // A cover or a page of notes has a single column.
  const tables = filled.filter(({ data }) => data.length > 1 && data[0].length > 1);
  const wanted = new Set(hints.names.map(loosely));
  const holdsWanted = ({ data }: Sheet): boolean =>
    data.slice(0, HEAD_ROWS).some((row) => row.some((cell) => wanted.has(loosely(cellOf(cell)))));
  const chosen = tables.find(holdsWanted) ?? tables[0] ?? filled[0] ?? { sheet: '', data: [] };
  if (tables.length > 1) {
    notes.warn(`${file} has the sheets ${listOf(names)}; "${chosen.sheet}" is read. Choose another with \`sheet\`.`);
  }
  return chosen;
}

export async function workbookSource(
  path: string,
  file: string,
  size: number,
  source: FileSource,
  hints: LayoutHints,
  notes: Notes,
): Promise<TextSource> {
  const { sheet, data } = chooseSheet(await readSheets(path, file, size), source, hints, file, notes);
  checkColumnCount(data[0]?.length ?? 0, file);
  const isQuoted = (): boolean => false;
  const records = data.map((row, index): TextRecord => ({ cells: row.map(cellOf), line: index + 1, isQuoted }));
  const margin = records
    .filter(hasContent)
    .reduce((least, { cells }) => Math.min(least, cells.findIndex(Boolean)), 1e9);
  if (margin > 0) for (const record of records) record.cells = record.cells.slice(margin);
  const layout = findLayout(records.slice(0, HEAD_ROWS + (source.skip ?? 0)), hints);
  return {
    header: layout.header?.cells.slice(0, layout.width),
    width: layout.width,
    layout,
    records: () => [records],
    detected: { format: 'xlsx', sheet, header: layout.header !== undefined },
  };
}
