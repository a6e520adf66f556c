import { AssayError, counted } from '../core/errors.js';

const MEGABYTE = 2 ** 20;

export const MAX_ROW_BYTES = 2 * MEGABYTE;
const MAX_COLUMNS = 10_000;
/** For content that must be parsed in one piece: a JSON document, or an unpacked workbook. */
const MAX_DOCUMENT_BYTES = 400 * MEGABYTE;

export const MAX_ARCHIVE_ENTRIES = 100_000;
/** Real tables compress about 3 to 50 times. A file that is made to fill a disk compresses about 1,000 times. */
const MAX_EXPANSION = 200;
const MAX_SHEET_CELLS = 50_000_000;

export const rowTooLong = (file: string, line: number): AssayError =>
  new AssayError('LIMIT_EXCEEDED', `A row is longer than the limit of ${MAX_ROW_BYTES / MEGABYTE} MB.`, {
    file,
    line,
    hint: 'Look for a quote that is never closed, and check that the file is a table.',
  });

export function checkColumnCount(count: number, file: string): void {
  if (count <= MAX_COLUMNS) return;
  const message = `There are ${counted(count, 'column')}; the limit is ${counted(MAX_COLUMNS, 'column')}.`;
  throw new AssayError('LIMIT_EXCEEDED', message, { file, hint: 'Check the `delimiter`, or keep fewer columns.' });
}

export function checkDocumentSize(bytes: number, file: string): void {
  if (bytes <= MAX_DOCUMENT_BYTES) return;
  const message = `The content is larger than ${MAX_DOCUMENT_BYTES / MEGABYTE} MB, the limit for this format.`;
  throw new AssayError('LIMIT_EXCEEDED', message, { file, hint: 'Save it as CSV, JSON Lines or Parquet.' });
}

/** Returns a function that adds up the bytes unpacked from an archive, and throws once they pass the limit. */
export function unpackingAllowance(packedBytes: number, file: string): (bytes: number) => void {
  let left = Math.max(MAX_DOCUMENT_BYTES, MAX_EXPANSION * packedBytes);
  return (bytes) => {
    left -= bytes;
    if (left >= 0) return;
    const limit = `${MAX_DOCUMENT_BYTES / MEGABYTE} MB and over ${MAX_EXPANSION} times its own size`;
    const hint = 'If you trust it, unpack it first.';
    throw new AssayError('LIMIT_EXCEEDED', `The archive unpacks to over ${limit}, which is the limit.`, { file, hint });
  };
}

export function checkCellCount(count: number, file: string): void {
  if (count <= MAX_SHEET_CELLS) return;
  const message = `The sheet spans ${counted(count, 'cell')}; the limit is ${counted(MAX_SHEET_CELLS, 'cell')}.`;
  throw new AssayError('LIMIT_EXCEEDED', message, {
    file,
    hint: 'Remove stray cells far from the table, or save it as CSV.',
  });
}
