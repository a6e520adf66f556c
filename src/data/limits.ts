import { AssayError, counted } from '../core/errors.js';

const MEGABYTE = 2 ** 20;

export const MOST_ROW_BYTES = 2 * MEGABYTE;
const MOST_COLUMNS = 10_000;
/** For what must be parsed whole: a JSON array, or a workbook once unpacked. */
const MOST_DOCUMENT_BYTES = 400 * MEGABYTE;

export const rowTooLong = (file: string, line: number): AssayError =>
  new AssayError('LIMIT_EXCEEDED', `A row is longer than the limit of ${MOST_ROW_BYTES / MEGABYTE} MB.`, {
    file,
    line,
    hint: 'Look for a quote that is never closed, and check that the file is a table.',
  });

export function checkColumnCount(count: number, file: string): void {
  if (count <= MOST_COLUMNS) return;
  const message = `There are ${counted(count, 'column')}; the limit is ${counted(MOST_COLUMNS, 'column')}.`;
  throw new AssayError('LIMIT_EXCEEDED', message, { file, hint: 'Check the `delimiter`, or keep fewer columns.' });
}

export function checkDocumentSize(bytes: number, file: string): void {
  if (bytes <= MOST_DOCUMENT_BYTES) return;
  const message = `The content is larger than ${MOST_DOCUMENT_BYTES / MEGABYTE} MB, the limit for this format.`;
  throw new AssayError('LIMIT_EXCEEDED', message, { file, hint: 'Save it as CSV, JSON Lines or Parquet.' });
}
