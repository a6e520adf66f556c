import { existsSync } from 'node:fs';
import type { Notes } from '../core/context.js';
import { AssayError } from '../core/errors.js';
import type { SqlSession } from '../core/sql.js';
import { refuseWriteIntoTable } from './files.js';
import type { FormatWriter, RowsToWrite } from './formats/format.js';
import {
  DEFAULT_FORMAT,
  extensionOf,
  FILE_FORMATS,
  hasExtension,
  titlesOf,
  WRITABLE_FORMATS,
  type WritableFormat,
} from './formats/index.js';
import type { OutputFile } from './options.js';
import { STANDARD_OUTPUT } from './output/rows.js';

const invalid = (key: string, message: string, hint: string): AssayError =>
  new AssayError('INVALID_EXPERIMENT', message, { path: [key], hint });

function formatOf({ format: given, path, template }: OutputFile): WritableFormat {
  const named = WRITABLE_FORMATS.find(({ name }) => name === given);
  if (named) return named;
  for (const { refusedOutputs: refused } of FILE_FORMATS)
    if (refused && hasExtension(path, refused)) throw invalid('path', refused.message, refused.hint);
  // A template may be meant to write code.
  const isCode = /^[cm]?[jt]s$/.test(extensionOf(path)) && template === undefined;
  if (isCode && existsSync(path))
    throw invalid(
      'path',
      `${path} is code, such as an experiment, and would be overwritten.`,
      'Write to another file.',
    );
  if (/^(?:ya?ml|assay)$/.test(extensionOf(path)) && existsSync(path))
    throw invalid('path', `${path} is an experiment or a model, and would be overwritten.`, 'Write to another file.');
  return WRITABLE_FORMATS.find((format) => hasExtension(path, format)) ?? DEFAULT_FORMAT;
}

/** Refuses an option that only other formats follow. */
function checkOptions(output: OutputFile, format: WritableFormat): void {
  const optionsOf = ({ writer }: WritableFormat): FormatWriter['options'] => writer.options;
  for (const key of WRITABLE_FORMATS.flatMap(optionsOf)) {
    if (output[key] === undefined || output[key] === false || optionsOf(format).includes(key)) continue;
    const others = titlesOf(
      WRITABLE_FORMATS.filter((other) => optionsOf(other).includes(key)),
      'or',
    );
    throw invalid(key, `\`${key}\` does not apply to the ${format.name} format.`, `Remove it, or write ${others}.`);
  }
}

export function checkOutputPath(path: string): void {
  if (path !== STANDARD_OUTPUT) refuseWriteIntoTable(path);
}

/** Writes rows to one file, or to standard output if the path is `-`. The file appears whole or not at all. Returns the row count. */
export async function writeRows(
  rows: RowsToWrite,
  output: OutputFile,
  notes: Notes,
  session?: SqlSession,
): Promise<number> {
  const format = formatOf(output);
  checkOptions(output, format);
  checkOutputPath(output.path);
  return format.writer.write({ rows, output, notes, session });
}
